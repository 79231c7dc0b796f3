"""From long recordings to scored seizure annotations, and ranking of focal channels."""

from ..io import read_seizures, write_events
from ._detector import SeizureDetector
from ._focal import rank_focal_channels
from ._scoring import cross_validate_patients, score_events
from ._stream import SeizureStream
from ._thresholds import threshold_table

__all__ = [
    "SeizureDetector",
    "SeizureStream",
    "cross_validate_patients",
    "rank_focal_channels",
    "read_seizures",
    "score_events",
    "threshold_table",
    "write_events",
]
