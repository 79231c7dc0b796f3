"""Reading a window of signal, and resampling it."""

from typing import Any

from scipy import fft

from .._core import FloatArray, mirrored


def read_samples(raw: Any, picks: Any, start: int, stop: int) -> FloatArray:
    """Like `raw.get_data`, which in MNE 1.9 builds the whole recording's times on every call."""
    return raw[picks, int(start) : int(stop)][0]


def resampled(signals: FloatArray, n_times: int) -> FloatArray:
    """The same seconds in `n_times` samples. MNE's padding would shift them by part of one."""
    if (length := signals.shape[-1]) == n_times:
        return signals
    spectra = fft.rfft(mirrored(signals))[..., : min(length, n_times)]
    return fft.irfft(spectra, 2 * n_times)[..., :n_times] * n_times / length
