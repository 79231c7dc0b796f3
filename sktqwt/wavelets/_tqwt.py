"""Coefficients of the tunable-Q wavelet transform, and its inverse."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._core import FloatArray, as_signals
from ._stages import levels


def tqwt(
    x: ArrayLike, q: float = 1.0, redundancy: float = 3.0, n_levels: int | None = None
) -> list[FloatArray]:
    """Tunable-Q wavelet transform.

    The transform is a tight frame: the coefficients hold the energy of the signal. For
    even lengths they are those of Selesnick's toolbox.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Real signals of any length.
    q : float, default=1.0
        Quality factor, at least 1. Higher values give narrower bands.
    redundancy : float, default=3.0
        Oversampling rate, above 1. Higher values give more overlap between bands.
    n_levels : int, optional
        Number of stages. By default, as many as the length allows.

    Returns
    -------
    list of ndarray
        ``n_levels + 1`` coefficient arrays, highest frequency first, low-pass last.

    References
    ----------
    Selesnick, IEEE Trans. Signal Process. 59, 3560 (2011).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.wavelets import tqwt
    >>> [len(band) for band in tqwt(np.ones(48), q=3, n_levels=3)]
    [24, 20, 16, 28]
    """
    signals = as_signals(x)
    bank = list(levels(signals.shape[-1], q, redundancy, n_levels))
    spectrum = fft.rfft(signals, norm="ortho")
    return [
        fft.irfft(spectrum[..., bins] * np.sqrt(gains), size, norm="ortho")
        for size, bins, gains in bank
    ]


def itqwt(
    coefficients: Sequence[ArrayLike], q: float, redundancy: float, n_times: int
) -> FloatArray:
    """Invert :func:`tqwt`.

    Parameters
    ----------
    coefficients : sequence of array-like
        As :func:`tqwt` returns them.
    q, redundancy : float
        The values given to :func:`tqwt`.
    n_times : int
        Length of the original signals.

    Returns
    -------
    ndarray of shape (..., n_times)
        The signals.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.wavelets import itqwt, tqwt
    >>> x = np.random.default_rng(0).normal(size=101)
    >>> np.allclose(itqwt(tqwt(x, 2.5, 3), 2.5, 3, 101), x)
    True
    """
    bands = [as_signals(band) for band in coefficients]
    bank = list(levels(n_times, q, redundancy, len(bands) - 1))
    expected = [level.size for level in bank]
    if (found := [band.shape[-1] for band in bands]) != expected:
        raise ValueError(
            f"The coefficients have lengths {found}, but these settings give {expected}. "
            "Pass the q, redundancy and n_times of the forward transform."
        )
    spectrum = np.zeros((*bands[-1].shape[:-1], n_times // 2 + 1), dtype=complex)
    for level, band in zip(bank, bands, strict=True):
        spectrum[..., level.bins] += fft.rfft(band, norm="ortho") * np.sqrt(level.gains)
    return fft.irfft(spectrum, n_times, norm="ortho")
