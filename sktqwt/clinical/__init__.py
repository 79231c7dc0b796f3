"""From long recordings to scored seizure annotations, and ranking of focal channels."""

from ..io import read_seizures, write_events
from ._classified_recording import predict_recording
from ._detector import SeizureDetector
from ._evaluation import Evaluation, cross_validate_patients, evaluate_patients
from ._file_scores import score_files, score_study
from ._focal import rank_focal_channels
from ._patient_scores import pool_patients
from ._scoring import score_events
from ._stream import SeizureStream
from ._study_detection import detect_study
from ._thresholds import threshold_table

__all__ = [
    "Evaluation",
    "SeizureDetector",
    "SeizureStream",
    "cross_validate_patients",
    "detect_study",
    "evaluate_patients",
    "pool_patients",
    "predict_recording",
    "rank_focal_channels",
    "read_seizures",
    "score_events",
    "score_files",
    "score_study",
    "threshold_table",
    "write_events",
]
