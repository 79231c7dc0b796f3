"""Study folders: the recordings in them, and their patients."""

from ._search import (
    LEDGER_FOLDER,
    events_name,
    find_detections,
    find_recordings,
    find_references,
    fingerprint,
    is_folder,
    warn_about_missing_references,
)
