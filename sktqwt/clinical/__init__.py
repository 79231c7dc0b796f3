"""From long recordings to scored seizure annotations, and to where seizures begin."""

from ..io import read_seizures, write_events
from ._classified_recording import predict_recording
from ._contact_scores import ContactScores, rank_study, score_contacts
from ._detector import SeizureDetector
from ._evaluation import Evaluation, cross_validate_patients, evaluate_patients, threshold_table
from ._file_scores import score_files, score_study
from ._localization import (
    find_interictal_events,
    locate_seizures,
    rank_contacts,
    rank_focal_channels,
)
from ._patient_scores import pool_patients
from ._scoring import score_events
from ._stream import SeizureStream
from ._study_detection import detect_study

__all__ = [
    "ContactScores",
    "Evaluation",
    "SeizureDetector",
    "SeizureStream",
    "cross_validate_patients",
    "detect_study",
    "evaluate_patients",
    "find_interictal_events",
    "locate_seizures",
    "pool_patients",
    "predict_recording",
    "rank_contacts",
    "rank_focal_channels",
    "rank_study",
    "read_seizures",
    "score_contacts",
    "score_events",
    "score_files",
    "score_study",
    "threshold_table",
    "write_events",
]
