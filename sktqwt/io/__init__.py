"""Recordings, seizure lists, study folders and saved models."""

from ._inspection import inspect_recording, inspect_seizure_list, inspect_study
from ._models._model_file import load_model, save_model
from ._readers import read_raw, read_segments, read_signals
from ._seizure_lists._events_file import write_events
from ._seizure_lists._read_seizures import read_seizures
from ._study._search import find_recordings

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
