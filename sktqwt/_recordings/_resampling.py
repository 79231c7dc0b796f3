"""A stretch of signal at another rate."""

import mne

from .._core import FloatArray


def resampled(signals: FloatArray, n_times: int) -> FloatArray:
    """The same seconds in `n_times` samples."""
    if signals.shape[-1] == n_times:
        return signals
    mean = signals.mean(axis=-1, keepdims=True)
    options = {"npad": "auto", "verbose": "error"}
    return mne.filter.resample(signals - mean, n_times, signals.shape[-1], **options) + mean
