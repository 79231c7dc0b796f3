"""Recordings, seizure lists, study folders and saved models."""

from ._common import DESCRIPTION_FILE as _DESCRIPTION_FILE, Recording as _Recording
from ._formats import (
    holds_only_marks as _holds_only_marks,
    is_folder as _is_folder,
    is_recording as _is_recording,
    is_table as _is_table,
)
from ._inspection import (
    describe_list as _describe_list,
    describe_recording as _describe_recording,
    describe_study as _describe_study,
    inspect_recording,
    inspect_seizure_list,
    inspect_study,
)
from ._models import is_model as _is_model, load_model, save_model
from ._readers import open_recording as _open_recording, read_raw, read_segments, read_signals
from ._seizure_lists import (
    REVIEWED as _REVIEWED,
    check_shared_lists as _check_shared_lists,
    events_template as _events_template,
    events_text as _events_text,
    is_seizure_list as _is_seizure_list,
    may_be_reference as _may_be_reference,
    mean_probability as _mean_probability,
    read_listed as _read_listed,
    read_seizures,
    skip_detections as _skip_detections,
    write_events,
)
from ._study import (
    RESUME_FOLDER as _RESUME_FOLDER,
    events_name as _events_name,
    find_detections as _find_detections,
    find_recordings,
    find_references as _find_references,
    fingerprint as _fingerprint,
    search_study as _search_study,
    warn_about_missing_references as _warn_about_missing_references,
)
from ._tables import TableWriter as _TableWriter, parse_known_columns as _parse_known_columns

__all__ = [
    "find_recordings",
    "inspect_recording",
    "inspect_seizure_list",
    "inspect_study",
    "load_model",
    "read_raw",
    "read_segments",
    "read_seizures",
    "read_signals",
    "save_model",
    "write_events",
]
