"""Entropies of a signal's energy, over samples and over bands."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from .._core import FloatArray, as_signals, check_choice, check_real, is_flat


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
    >>> print(shannon_entropy([0, 1, -2]).round(3))
    -5.545
    """
    energy = np.square(as_signals(x))
    return -np.vecdot(energy, np.log(np.maximum(energy, np.finfo(float).tiny)))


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
        return entr(shares).sum(axis=-1)
    moment = (shares**order).sum(axis=-1)
    return np.log(moment) / (1 - order) if kind == "renyi" else (1 - moment) / (order - 1)
