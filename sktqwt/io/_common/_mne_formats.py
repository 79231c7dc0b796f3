"""Recordings in the formats that MNE reads."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import mne

from ..._core import AnyArray, FloatArray
from ..._recordings import Pause, events_of
from ._channel_choice import choose_channels
from ._recording import Options, Recording

_JOIN_LABELS = ("boundary", "New Segment/")  # EEGLAB's and BrainVision's

Reader = Callable[..., "mne.io.BaseRaw"]
# From an index of channels and the first and last sample to volts. Workers need to pickle it.
ReadSamples = Callable[[AnyArray, int, int], FloatArray]


def read_with_mne(
    file: Path, options: Options, read: Reader | None = None, **more: Any
) -> Recording:
    """By MNE's general reader, or by `read` with `more` arguments."""
    raw, n_lost = open_with_mne(file, read or mne.io.read_raw, **more)
    return as_recording(raw, file, options, n_lost_marks=n_lost)


def as_recording(raw: mne.io.BaseRaw, file: Path, options: Options, **more: Any) -> Recording:
    """With the chosen channels, the pauses that its marks show, and `more` of its fields."""
    choice = choose_channels(raw.info, file, options)
    if choice.kept != raw.ch_names:
        raw.reorder_channels(choice.kept)
    joins = [e.start for e in events_of(raw) if e.label.startswith(_JOIN_LABELS)]
    pauses = [Pause(start, None) for start in joins if start > 1.5 / raw.info["sfreq"]]
    return Recording(raw, file, choice, pauses=pauses, **more)


def open_on_demand(
    file: Path, info: mne.Info, n_times: int, read: ReadSamples, step: int = 2**14
) -> mne.io.BaseRaw:
    """A Raw that asks `read` for at most `step` samples at a time."""
    # Its base class is slow to import, and in MNE 1.9 loads Matplotlib.
    from ._lazy_raw import RawOnDemand

    extras = {"read": read, "step": step}
    return RawOnDemand(
        info, last_samps=[n_times - 1], filenames=[file], raw_extras=[extras], verbose="error"
    )


def open_with_mne(file: Path, read: Reader, **more: Any) -> tuple[mne.io.BaseRaw, int]:
    """The recording, and how many of its marks MNE has dropped for lying outside it."""
    # Some readers print remarks, whatever the log level.
    with (
        unreadable(file),
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(record=True, action="always") as said,
        mne.use_log_level("warning"),
    ):
        raw = read(file, verbose="warning", **more)
        if not (isinstance(raw, mne.io.BaseRaw) and raw.ch_names and raw.n_times):
            raise ValueError("it holds no continuous signals")
        raw[:, raw.n_times - 1 :]  # a file that was cut short opens well, and fails only here
    # MNE tells of them in a warning only.
    omitted = (re.match(r"Omitted (\d+) annotation", str(each.message)) for each in said)
    return raw, sum(int(match[1]) for match in omitted if match)


@contextlib.contextmanager
def unreadable(file: Path) -> Iterator[None]:
    """Turn whatever a library's reader raises for a damaged file into one clear error."""
    try:
        yield
    except (PermissionError, MemoryError):
        raise
    except Exception as error:
        raise ValueError(f"{file} cannot be read as a recording{_explain(file, error)}") from error


def _explain(file: Path, error: Exception) -> str:
    text = re.sub(r"""(?:Posix|Windows)Path\((['"].*?['"])\)""", r"\1", str(error))
    reason = " ".join(text.split())[:200] or type(error).__name__
    if re.search(r"(?<!\.fif)\.gz$|\.(zip|bz2|xz|7z)$", file.name.lower()):
        return ": it is compressed. Unpack it first."
    if file.suffix.lower() in (".npy", ".npz", ".mat"):  # NumPy's reason would advise unpickling
        return (
            ": it is damaged, or not a plain array of numbers. Save it again with numpy.save, "
            "numpy.savez or MATLAB's save."
        )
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
