"""Recordings in the formats that MNE reads."""

from __future__ import annotations

import contextlib
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import mne

from ..._core import MAX_ANNOTATION_BYTES, read_text
from ..._recordings import DAY, Pause, to_events
from ._channel_choice import choose_channels
from ._recording import Options, Recording

_JOIN_LABELS = ("boundary", "New Segment/")  # EEGLAB's and BrainVision's
_CLOCK_SLACK = 0.1  # seconds of drift between two of Persyst's time stamps


class UnreadableError(ValueError):
    """MNE cannot open a file."""


def read_with_mne(file: Path, options: Options) -> Recording:
    raw = open_with_mne(file)
    choice = choose_channels(raw.info, file, options.picks)
    if choice.kept != raw.ch_names:
        raw.reorder_channels(choice.kept)
    joins = [e.start for e in to_events(raw.annotations, raw) if e.label.startswith(_JOIN_LABELS)]
    pauses = [Pause(start, None) for start in joins if start > 1.5 / raw.info["sfreq"]]
    return Recording(raw, file, choice, pauses=pauses)


def read_persyst(file: Path, options: Options) -> Recording:
    with contextlib.redirect_stdout(None):  # MNE prints remarks here, whatever the log level
        recording = read_with_mne(file, options)
    recording.pauses = _persyst_pauses(file, recording.raw)
    return recording


def open_with_mne(file: Path, **options: Any) -> mne.io.BaseRaw:
    try:
        # MNE's general reader first imports those of all formats.
        read = mne.io.read_raw_edf if file.suffix.lower() == ".edf" else mne.io.read_raw
        raw = read(file, verbose="error", **options)
        if raw.ch_names and raw.n_times:
            # A file that was cut short opens well, and fails only here.
            with mne.use_log_level("error"):
                raw[:, raw.n_times - 1 :]
    except (PermissionError, MemoryError):
        raise
    except Exception as error:  # MNE's readers raise many kinds for a damaged file
        reason = _explain(file, error)
        raise UnreadableError(f"{file} cannot be read as a recording{reason}") from error
    if not raw.ch_names or not raw.n_times:
        raise ValueError(f"{file} holds no signals; give the recording itself.")
    return raw


def _explain(file: Path, error: Exception) -> str:
    reason = " ".join(str(error).split())[:200] or type(error).__name__
    suffix = file.suffix.lower()
    if suffix in (".gz", ".zip", ".bz2", ".xz", ".7z") and not file.name.endswith(".fif.gz"):
        return ": it is compressed. Unpack it first."
    if reason.startswith("Unsupported file type"):
        return (
            ": its extension is unknown. If it is a table, save it as CSV; else export it as "
            "EDF from the program that made it."
        )
    if re.search(r"[-_]epo\.fif", file.name):
        return ": it holds epochs. Open it with mne.read_epochs, and pass them to an estimator."
    if isinstance(error, ImportError) or re.search("pip install|No module named", str(error)):
        return f" without another package ({reason}). Install that, or export it as EDF."
    if isinstance(error, FileNotFoundError):
        return f" ({reason}). Put the files that came with it beside it, under their first names."
    return f" ({reason}). Copy it again or, from the program that made it, export it as EDF."


def _persyst_pauses(file: Path, raw: mne.io.BaseRaw) -> list[Pause]:
    """[SampleTimes] gives the time of day of some samples. Comments count stored seconds."""
    text = read_text(file, MAX_ANNOTATION_BYTES, "It cannot be a Persyst layout.")
    section = text.lower().partition("[sampletimes]")[2].partition("[")[0]
    stamps = re.findall(r"^ *(\d{1,15}) *= *(\d{1,12}\.?\d*)", section, re.MULTILINE)
    times = [(int(k) / raw.info["sfreq"], float(t)) for k, t in stamps if int(k) < raw.n_times]
    pauses = []
    for (before, began), (at, resumed) in pairwise(sorted(times)):
        gap = resumed - began - (at - before)
        gap = (gap + _CLOCK_SLACK) % DAY - _CLOCK_SLACK if resumed < began else gap
        if gap > _CLOCK_SLACK + 1e-3 * (at - before):
            pauses.append(Pause(at, gap))
    return pauses
