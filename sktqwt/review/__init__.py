"""A reviewer's decisions, made in the browser with ``sktqwt review`` or in MNE's ``raw.plot()``."""

from ._in_mne import Review
from ._merging import merge_reviews

__all__ = ["Review", "merge_reviews"]
