"""Reading windows of signal, and resampling them."""

from typing import Any

import numpy as np
from scipy import fft

from .._core import FloatArray, IntArray, is_flat, mirrored
from ._montage import Montage

_WINDOWS_PER_READ = 32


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
