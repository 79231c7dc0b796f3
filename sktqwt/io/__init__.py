"""Recordings, seizure lists and saved models."""

from ._events_file import mean_probability as _mean_probability, write_events
from ._inspection import inspect_recording
from ._list_files import is_of_one_recording as _is_of_one_recording
from ._models import load_model, save_model
from ._neighbours import find_sidecar as _find_sidecar
from ._opening import is_recording as _is_recording
from ._plain_files import parse_known_columns as _parse_known_columns
from ._recording import Options as _Options, Recording as _Recording
from ._seizure_sources import read_listed as _read_listed, read_seizures
from ._signals import open_recording as _open_recording, read_raw, read_segments, read_signals

__all__ = [
    "inspect_recording",
    "load_model",
    "read_raw",
    "read_segments",
    "read_seizures",
    "read_signals",
    "save_model",
    "write_events",
]
