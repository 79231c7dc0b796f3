"""The commands' input and output files."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

import mne

from .._core import check_writable
from .._recordings import is_seizure
from ..clinical import read_seizures
from ..io import read_raw

_RECORDING_SUFFIXES = {".edf", ".bdf", ".fif", ".vhdr", ".eeg", ".set", ".mat", ".npy"}


def open_recording(file: str, arguments: Namespace, *, use_sidecar: bool = True) -> mne.io.BaseRaw:
    """The recording, with the seizures of NAME_events.tsv if that lies beside it."""
    names = ("sfreq", "units", "decimal", "variable")
    raw = read_raw(
        file, **{name: value for name, value in vars(arguments).items() if name in names}
    )
    if use_sidecar and sidecar_of(file).exists():
        replace_seizures(raw, read_seizures(sidecar_of(file)))
    return raw


def sidecar_of(file: str) -> Path:
    stem = Path(file).stem.removesuffix("_eeg").removesuffix("_ieeg")
    return Path(file).with_name(f"{stem}_events.tsv")


def replace_seizures(raw: mne.io.BaseRaw, seizures: mne.Annotations) -> None:
    if len(seizures) and seizures.onset.max() >= raw.n_times / raw.info["sfreq"]:
        raise ValueError("A listed seizure starts after the recording ends; check that they match.")
    own = raw.annotations
    own.delete([index for index, text in enumerate(own.description) if is_seizure(text)])
    own.append(seizures.onset + raw.first_time, seizures.duration, seizures.description)


def is_recording(file: str) -> bool:
    return Path(file).suffix.lower() in _RECORDING_SUFFIXES


def check_output(output: str, others: Iterable[str]) -> None:
    """Fail before the work rather than after it, and never write over data."""
    target = check_writable(output)
    if target in {Path(other).expanduser().resolve() for other in others}:
        raise ValueError(f"{output} is also one of the command's other files; choose another name.")
    # "-o *.edf" makes the first recording the output.
    if is_recording(output):
        raise ValueError(f"{output} is named like a recording; choose another name for the output.")


def shows_progress(arguments: Namespace) -> bool:
    return not arguments.quiet and sys.stderr.isatty()
