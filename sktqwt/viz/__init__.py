"""Matplotlib figures, and HTML pages of detections."""

import lazy_loader as _lazy_loader

# Lazily, so that the review server does not keep Matplotlib in its memory.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
