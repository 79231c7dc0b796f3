"""From long recordings to scored seizure annotations, and ranking of focal channels."""

from ..io import read_seizures, write_events
from ._adaptation import describe_adaptation as _describe_adaptation
from ._classified_recording import predict_recording
from ._detector import SeizureDetector
from ._evaluation import Evaluation, cross_validate_patients, evaluate_patients
from ._file_scores import score_files, score_study
from ._findings import Findings as _Findings
from ._focal import rank_focal_channels
from ._one_recording import Job as _Job, detect as _detect
from ._patient_scores import pool_patients
from ._resume_state import ResumeState as _ResumeState
from ._scoring import (
    COUNTS as _COUNTS,
    score_events,
    why_rates_are_missing as _why_rates_are_missing,
)
from ._stream import SeizureStream
from ._studies import (
    known_patients as _known_patients,
    patients_or_files as _patients_or_files,
    required_patients as _required_patients,
)
from ._study_detection import detect_in as _detect_in, detect_study, model_key as _model_key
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
