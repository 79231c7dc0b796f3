"""Study folders: the recordings in them, and their patients."""

from ._search import (
    RESUME_FOLDER,
    events_name,
    find_detections,
    find_recordings,
    find_references,
    fingerprint,
    warn_about_missing_references,
)
