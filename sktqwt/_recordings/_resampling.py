"""A stretch of signal at another rate."""

import numpy as np
from scipy import fft

from .._core import FloatArray


def resampled(signals: FloatArray, n_times: int) -> FloatArray:
    """The same seconds in `n_times` samples. MNE's padding would shift them by part of one."""
    if (length := signals.shape[-1]) == n_times:
        return signals
    # Mirrored, so that the ends meet without a step.
    spectra = fft.rfft(np.concatenate([signals, signals[..., ::-1]], axis=-1))
    return (
        fft.irfft(spectra[..., : min(length, n_times)], 2 * n_times)[..., :n_times]
        * n_times
        / length
    )
