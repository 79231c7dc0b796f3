"""Phase entropies of the bispectrum."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from .._core import (
    FloatArray,
    as_signals,
    check_integer,
    check_length,
    check_memory,
    is_flat,
    summing_kernel,
)
from ._energy import entropy_of
from ._rows import measure_each


def bispectral_entropy(x: ArrayLike, n_fft: int = 256) -> FloatArray:
    """The two normalised bispectral (phase) entropies.

    The bispectrum ``X(f1) X(f2) conj(X(f1 + f2))`` is averaged over half-overlapping
    segments, with their means removed and no window. Over the bins ``1 <= f2 <= f1``,
    ``f1 + f2 <= n_fft / 2``, the first entropy is that of its magnitude and the second that
    of its squared magnitude. Both are divided by the logarithm of the number of bins.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    n_fft : int, default=256
        Segment length, at least 8.

    Returns
    -------
    ndarray of shape (..., 2)
        Both entropies, between 0 and 1; NaN for a constant signal.

    References
    ----------
    Sharma, Pachori and Acharya, Entropy 17, 5218 (2015).

    Examples
    --------
    Three coupled tones fill a single bin.

    >>> import numpy as np
    >>> from sktqwt.measures import bispectral_entropy
    >>> phase = 2 * np.pi * np.arange(1024) / 256
    >>> bispectral_entropy(sum(np.cos(f * phase) for f in (9, 20, 29))).round(3)
    array([0., 0.])
    """
    n_fft = check_integer("n_fft", n_fft, 8)
    signals = as_signals(x)
    check_length(signals.shape[-1], n_fft, f"n_fft={n_fft}")
    check_memory(f"A bispectrum with n_fft={n_fft}", 2 * n_fft**2, "Lower n_fft.")

    def entropies(signal: FloatArray) -> ArrayLike:
        # Sixth powers of the signal follow, so bring it near 1 first.
        scaled = (signal - signal.mean()) / np.ptp(signal)
        # A segment's mean reaches only bin 0, which is not used.
        spectra = fft.rfft(sliding_window_view(scaled, n_fft)[:: n_fft // 2].T, axis=0)
        if not (squared := _squared_bispectrum(spectra.real.copy(), spectra.imag.copy())).any():
            return np.nan
        weights = np.array([np.sqrt(squared), squared])
        return entropy_of(weights / weights.sum(axis=1, keepdims=True)) / np.log(len(squared))

    return measure_each(entropies, signals, is_flat(signals), 2)


@summing_kernel
def _squared_bispectrum(real: FloatArray, imag: FloatArray) -> FloatArray:
    """Of spectra (n_bins, n_segments), whose parts vectorise better than complex numbers."""
    top = len(real) - 1
    squared = np.empty((top // 2) * (top - top // 2))
    done = 0
    for low in range(1, top // 2 + 1):
        for high in range(low, top - low + 1):
            total = 0j
            both = low + high
            for k in range(real.shape[1]):
                pair = complex(real[low, k], imag[low, k]) * complex(real[high, k], imag[high, k])
                total += pair * complex(real[both, k], -imag[both, k])
            squared[done] = total.real**2 + total.imag**2
            done += 1
    return squared
