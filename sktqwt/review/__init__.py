"""A reviewer's decisions, made in the browser with ``sktqwt review`` or in MNE's ``raw.plot()``."""

from ._in_mne import Review
from ._merging import merge_and_report as _merge_and_report, merge_reviews
from ._options import NOT_FOR_READING as _NOT_FOR_READING, EarlierOptions as _EarlierOptions
from ._queue import summarise as _summarise
from ._server import listen as _listen, make_server as _make_server
from ._session import Session as _Session

__all__ = ["Review", "merge_reviews"]
