"""What every package stands on: checks, limits, the input gate, base classes, atomic files."""

import lazy_loader as _lazy_loader

# Lazily, so that the array functions load neither scikit-learn nor MNE.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
