"""Recordings, seizure lists, study folders and saved models."""

from ._events_file import (
    events_text as _events_text,
    may_be_reference as _may_be_reference,
    mean_probability as _mean_probability,
    write_events,
)
from ._feature_files import TableWriter as _TableWriter
from ._inspection import inspect_recording
from ._list_files import is_of_one_recording as _is_of_one_recording
from ._models import is_model as _is_model, load_model, save_model
from ._neighbours import REVIEWED as _REVIEWED, find_sidecar as _find_sidecar
from ._opening import is_recording as _is_recording
from ._plain_files import parse_known_columns as _parse_known_columns
from ._recording import Recording as _Recording
from ._seizure_sources import read_listed as _read_listed, read_seizures
from ._signals import (
    open_for_seizures as _open_for_seizures,
    open_signals_only as _open_signals_only,
    read_raw,
    read_segments,
    read_signals,
)
from ._study import (
    LEDGER_FOLDER as _LEDGER_FOLDER,
    events_name as _events_name,
    find_detections as _find_detections,
    find_recordings,
    find_references as _find_references,
    fingerprint as _fingerprint,
    is_folder as _is_folder,
    warn_about_missing_references as _warn_about_missing_references,
)

__all__ = [
    "find_recordings",
    "inspect_recording",
    "load_model",
    "read_raw",
    "read_segments",
    "read_seizures",
    "read_signals",
    "save_model",
    "write_events",
]
