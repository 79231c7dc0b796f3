"""Study folders: the recordings in them, and their patients."""

from ._references import (
    RESUME_FOLDER,
    detections_folder,
    events_name,
    find_detections,
    find_references,
    fingerprint,
    source_files,
    warn_about_missing_references,
)
from ._search import PATIENTS_ADVICE, find_recordings, search_study
