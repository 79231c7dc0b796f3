"""What a recording means: its channels, montage, annotated spans and windows."""

from ._channels import depth_contacts, eeg_channels, is_other_signal, parse_label
from ._grid import WindowGrid
from ._montage import Montage, choose_montage
from ._spans import (
    bad_spans,
    covered_fraction,
    is_seizure,
    merge_spans,
    mostly_in,
    seizure_channels,
    seizure_spans,
    to_annotations,
    to_spans,
    touches,
)

__all__ = [
    "Montage",
    "WindowGrid",
    "bad_spans",
    "choose_montage",
    "covered_fraction",
    "depth_contacts",
    "eeg_channels",
    "is_other_signal",
    "is_seizure",
    "merge_spans",
    "mostly_in",
    "parse_label",
    "seizure_channels",
    "seizure_spans",
    "to_annotations",
    "to_spans",
    "touches",
]
