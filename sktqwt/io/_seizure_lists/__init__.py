"""Seizure lists: reading them, aligning them with a recording, and writing ``events.tsv``."""

from ._events_file import events_template, events_text, mean_probability, write_events
from ._listed_paths import ListedPaths
from ._readers import is_of_one_recording
from ._sidecars import REVIEWED, find_sidecar, is_seizure_list, may_be_reference, skip_detections
from ._sources import attach_seizures, read_listed, read_seizures
