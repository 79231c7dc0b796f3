"""Where sliding windows fall in a recording, their labels, and reading and resampling them."""

from __future__ import annotations

from typing import Any, NamedTuple

import mne
import numpy as np
import pandas as pd
from scipy import fft

from .._core import FloatArray, IntArray, check_real, is_flat, mirrored, refusal
from ..exceptions import SettingError
from ._annotated import bad_spans, check_reference, events_of, faulty_spans, seizure_spans
from ._montage import Montage
from ._seizures import spans_labelled
from ._spans import as_spans, gaps_between, merge_spans, mostly_in, touches

_WINDOWS_PER_READ = 32


class WindowGrid(NamedTuple):
    """Windows of `length` samples, each starting at the sample nearest a multiple of `hop`."""

    length: int
    hop: float

    @classmethod
    def from_seconds(cls, window: float, step: float, sfreq: float) -> WindowGrid:
        grid = cls(round(check_real("window", window) * sfreq), check_real("step", step) * sfreq)
        if grid.length < 2 or grid.hop < 1 - 1e-9:
            raise SettingError(
                f"window={window} and step={step} are in seconds, and must span at least two "
                f"samples and one at {sfreq:g} Hz."
            )
        return grid

    def start(self, index: Any) -> Any:
        return np.floor(index * self.hop + 0.5).astype(np.int64)

    def count(self, n_samples: int) -> int:
        """How many whole windows fit."""
        return max(0, int(np.ceil((n_samples - self.length + 0.5) / self.hop)))

    def starts(self, n_samples: int) -> IntArray:
        return self.start(np.arange(self.count(n_samples)))

    def starts_in(self, raw: mne.io.BaseRaw, cure: str | None = None) -> IntArray:
        if raw.n_times < self.length:
            sfreq = raw.info["sfreq"]
            cure = cure or "Use a shorter window or a longer recording."
            raise ValueError(
                f"The recording lasts {raw.n_times / sfreq:g} s, less than one window of "
                f"{self.length / sfreq:g} s. {cure}"
            )
        return self.starts(raw.n_times)


def usable_windows(
    raw: mne.io.BaseRaw, grid: WindowGrid, min_overlap: float = 0.5
) -> tuple[IntArray, IntArray]:
    """The first sample of each window that touches no bad span; and 1 in a seizure, else 0."""
    starts = grid.starts_in(raw)
    sfreq = raw.info["sfreq"]
    duration = grid.length / sfreq
    starts = starts[~touches(starts / sfreq, duration, bad_spans(raw))]
    if not len(starts):
        raise refusal("Every window touches a BAD_ annotation; use a shorter", window=None)
    is_seizure = mostly_in(starts / sfreq, duration, seizure_spans(raw), min_overlap)
    return starts, is_seizure.astype(np.int64)


def windows_by_class(
    raw: mne.io.BaseRaw, grid: WindowGrid, label: Any, names: set[str] | None
) -> pd.DataFrame:
    """The `start`, `onset` and `label` of each good window that lies wholly in exactly one class.

    The classes are the annotations with these `names`, or else the recording's own `label`, or
    else 1 for its seizures and 0 for the time between them.
    """
    sfreq = raw.info["sfreq"]
    bad = faulty_spans(raw)
    starts = grid.starts(raw.n_times)
    spans: dict[Any, FloatArray]
    if names:
        events = events_of(raw)
        bounds = [merge_spans(np.round(sfreq * spans_labelled(events, name)), 1) for name in names]
        spans = {name: own / sfreq for name, own in zip(names, bounds, strict=True)}
        # Windows count from each annotation's onset, so that one of its own length fits into it.
        runs = [a + grid.starts(b - a) for a, b in np.vstack(bounds).clip(0, raw.n_times)]
        starts = np.unique(np.concatenate([[], *runs])).astype(int)
    elif label is None:
        check_reference(raw.annotations, raw)
        bad = bad_spans(raw)
        seizures = seizure_spans(raw)
        spans = {0: gaps_between(seizures), 1: seizures}
    else:
        spans = {label: as_spans([(0, np.inf)])}
    onsets = starts / sfreq
    duration = grid.length / sfreq
    is_in = pd.DataFrame({key: mostly_in(onsets, duration, spans[key], 1) for key in spans})
    table = pd.DataFrame({"start": starts, "onset": onsets, "label": is_in.idxmax(axis=1)})
    return table[(is_in.sum(axis=1) == 1) & ~touches(onsets, duration, bad)]


def projected(raw: Any) -> Any:
    """The recording with its projectors applied, as MNE's Epochs apply them. It is not changed."""
    is_pending = not all(projector["active"] for projector in raw.info["projs"])
    return raw.copy().apply_proj(verbose="error") if is_pending else raw


def read_samples(raw: Any, picks: Any, start: int, stop: int) -> FloatArray:
    """Like `raw.get_data`, which in MNE 1.9 builds the whole recording's times on every call."""
    return raw[picks, int(start) : int(stop)][0]


def read_windows(
    raw: Any, montage: Montage, starts: IntArray, length: int, n_times: int
) -> FloatArray:
    """The derivations of windows of `length` samples at ascending `starts`, in `n_times` each."""
    windows = np.empty((len(starts), len(montage.names), n_times))
    # Neighbours are read together, since opening the file takes longer than reading a window.
    is_first = np.diff(starts, prepend=-np.inf) > 2 * length
    is_first[::_WINDOWS_PER_READ] = True
    for run in np.split(np.arange(len(starts)), np.flatnonzero(is_first))[1:]:
        first = starts[run[0]]
        derived = montage.derive(read_samples(raw, montage.picks, first, starts[run[-1]] + length))
        for index in run:
            own = derived[:, starts[index] - first :][:, :length]
            # Resampling leaves rounding errors, which would hide that a channel is flat.
            windows[index] = np.where(is_flat(own)[:, None], own[:, :1], resampled(own, n_times))
    return windows


def resampled(signals: FloatArray, n_times: int) -> FloatArray:
    """The same seconds in `n_times` samples. MNE's padding would shift them by part of one."""
    if (length := signals.shape[-1]) == n_times:
        return signals
    spectra = fft.rfft(mirrored(signals))[..., : min(length, n_times)]
    return fft.irfft(spectra, 2 * n_times)[..., :n_times] * n_times / length
