"""What the review server takes from this package, under names that are not for users."""

from ._pages import render as _render
from ._review import render_review as _render_review
from ._review_eeg import OTHER_KINDS as _OTHER_KINDS, PageSignals as _PageSignals
from ._review_overview import pack_bands as _pack_bands

__all__ = ["_OTHER_KINDS", "_PageSignals", "_pack_bands", "_render", "_render_review"]
