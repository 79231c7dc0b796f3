"""Entropies of a signal's energy, over samples and over bands."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._core import (
    AnyArray,
    FloatArray,
    as_signals,
    check_choice,
    check_real,
    is_flat,
    row_blocks,
    summing_kernel,
)
from ._rows import measure_rows, variance
from ._statistics import periodogram

_FACTORS = 1000  # mantissas, each below 2, whose product cannot overflow
_CACHE_SHARE = 16  # of the usual block, so that temporaries stay near the processor


def shannon_entropy(x: ArrayLike) -> FloatArray:
    """Non-normalised Shannon entropy, ``-sum(x**2 ln x**2)``, with ``0 ln 0 = 0``.

    The result depends on the signal's units and length. The papers use microvolts.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.

    Returns
    -------
    ndarray of shape (...)
        The entropy.

    Examples
    --------
    >>> from sktqwt.measures import shannon_entropy
    >>> print(shannon_entropy([0, 1, -2]).round(3))
    -5.545
    """
    return entropy_of(np.square(as_signals(x)))


def wavelet_entropy(bands: ArrayLike, kind: str = "shannon", order: float = 2) -> FloatArray:
    """Entropy of the shares ``p`` of a signal's energy in its bands, in nats.

    Shannon's is ``-sum(p ln p)``, Renyi's ``ln(sum(p**a)) / (1 - a)`` and Tsallis's
    ``(1 - sum(p**a)) / (a - 1)``. At ``a = 1`` the last two equal the first.

    Parameters
    ----------
    bands : array-like of shape (..., n_bands, n_times)
        Sub-band signals.
    kind : {"shannon", "renyi", "tsallis"}, default="shannon"
        Which entropy.
    order : float, default=2
        The ``a`` above.

    Returns
    -------
    ndarray of shape (...)
        The entropy; NaN if every band is constant.

    References
    ----------
    Sharma, Pachori and Acharya, Entropy 17, 5218 (2015).

    Examples
    --------
    >>> from sktqwt.measures import wavelet_entropy
    >>> print(wavelet_entropy([[1, -1], [-1, 1]], "tsallis"))
    0.5
    """
    check_choice("kind", kind, ("shannon", "renyi", "tsallis"))
    order = check_real("order", order)
    signals = as_signals(bands, min_ndim=2)
    energy = np.vecdot(signals, signals)
    total = np.where(is_flat(signals).all(axis=-1), np.nan, energy.sum(axis=-1))
    shares = energy / total[..., None]
    if kind == "shannon" or order == 1:
        return entropy_of(shares)
    moment = (shares**order).sum(axis=-1)
    return np.log(moment) / (1 - order) if kind == "renyi" else (1 - moment) / (order - 1)


def log_energy_entropy(x: ArrayLike) -> FloatArray:
    """The sum of ``ln(x**2)``, in which samples that are exactly 0 count for nothing.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.

    Returns
    -------
    ndarray of shape (...)
        A gain g adds ``2 ln g`` for each sample that is not 0. NaN for a flat signal.

    References
    ----------
    Coifman and Wickerhauser, IEEE Trans. Inf. Theory 38, 713 (1992).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import log_energy_entropy
    >>> print(log_energy_entropy([np.e, 0, -np.e]))
    4.0
    """
    return 2 * measure_rows(_log_products, as_signals(x), 2, "log-energy entropy")


def sure_entropy(x: ArrayLike, threshold: float = 1.0, *, standardize: bool = True) -> FloatArray:
    """SURE entropy: the number of samples beyond ``p``, plus the sum of ``min(x**2, p**2)``.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    threshold : float, default=1.0
        The ``p`` above.
    standardize : bool, default=True
        Divide each signal by its standard deviation first. Without it, the result depends on units.

    Returns
    -------
    ndarray of shape (...)
        NaN for a flat signal.

    References
    ----------
    Donoho and Johnstone, J. Am. Stat. Assoc. 90, 1200 (1995).

    Examples
    --------
    >>> from sktqwt.measures import sure_entropy
    >>> print(sure_entropy([1, -3, 0.5], 2, standardize=False))
    6.25
    """
    threshold = check_real("threshold", threshold)
    measure = partial(_sure_entropies, threshold=threshold, standardize=bool(standardize))
    return measure_rows(measure, as_signals(x), 2, "SURE entropy")


def spectral_entropy(x: ArrayLike, *, normalize: bool = False) -> FloatArray:
    """Shannon entropy of the one-sided periodogram, without the mean and with no taper.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    normalize : bool, default=False
        Divide by the logarithm of the number of frequencies, ``n_times // 2 + 1``.

    Returns
    -------
    ndarray of shape (...)
        In nats. NaN for a flat signal.

    References
    ----------
    Inouye et al., Electroencephalogr. Clin. Neurophysiol. 79, 204 (1991).

    Examples
    --------
    Two equal sines have ``ln 2``.

    >>> import numpy as np
    >>> from sktqwt.measures import spectral_entropy
    >>> t = 2 * np.pi * np.arange(64) / 64
    >>> print(spectral_entropy(np.sin(3 * t) + np.sin(9 * t)).round(3))
    0.693
    """

    def entropies(rows: FloatArray) -> FloatArray:
        n_times = rows.shape[1]
        found = np.empty(len(rows))
        for block in row_blocks(len(rows), _CACHE_SHARE * n_times):
            power = periodogram(rows[block] - rows[block, :1])
            found[block] = entropy_of(power / power.sum(axis=1, keepdims=True))
        return found / np.log(n_times // 2 + 1) if normalize else found

    return measure_rows(entropies, x, 2, "spectral entropy")


def entropy_of(shares: AnyArray) -> AnyArray:
    """``-sum(p ln p)`` over the last axis, with ``0 ln 0 = 0``. SciPy's is not vectorised."""
    return 0 - np.vecdot(shares, np.log(shares + np.finfo(shares.dtype).tiny))


@summing_kernel
def _sure_entropies(rows: FloatArray, threshold: float, standardize: bool) -> FloatArray:
    entropies = np.empty(len(rows))
    for index in range(len(rows)):
        row = rows[index]
        total = 0.0
        scale = np.sqrt(variance(row)) if standardize else 1.0
        for i in range(len(row)):
            total += 1 + threshold**2 if abs(row[i]) > threshold * scale else (row[i] / scale) ** 2
        entropies[index] = total
    return entropies


@summing_kernel
def _log_products(rows: FloatArray) -> FloatArray:
    """The logarithm of the product of the magnitudes that are not 0, without one for each."""
    logs = np.zeros(len(rows))
    for index in range(len(rows)):
        for start in range(0, rows.shape[1], _FACTORS):
            part, exponent, product = rows[index, start : start + _FACTORS], 0, 1.0
            for i in range(len(part)):
                size = abs(part[i]) + (part[i] == 0)
                is_tiny = size < 1e-300  # perhaps subnormal, with no exponent to read
                bits = np.float64(size * (2.0**64 if is_tiny else 1.0)).view(np.int64)
                exponent += (bits >> 52) - (1023 + 64 * is_tiny)
                product *= np.int64(bits & (2**52 - 1) | 1023 << 52).view(np.float64)
            logs[index] += np.log(product) + exponent * np.log(2)
    return logs
