"""The seizure detector: preprocessing, training data, the network, and scoring."""

import lazy_loader as _lazy_loader

# Lazily, so that detecting loads nothing that only training needs.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
