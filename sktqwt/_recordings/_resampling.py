"""Resampling a window of signal."""

from scipy import fft

from .._core import FloatArray, mirrored


def resampled(signals: FloatArray, n_times: int) -> FloatArray:
    """The same seconds in `n_times` samples. MNE's padding would shift them by part of one."""
    if (length := signals.shape[-1]) == n_times:
        return signals
    spectra = fft.rfft(mirrored(signals))[..., : min(length, n_times)]
    return fft.irfft(spectra, 2 * n_times)[..., :n_times] * n_times / length
