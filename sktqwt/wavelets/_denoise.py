"""Denoising by thresholds on the TQWT's coefficients."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.special import chdtri

from .._core import (
    BoolArray,
    FloatArray,
    as_rows,
    as_signals,
    check_choice,
    check_real_or_choice,
    is_flat,
    mirrored,
    row_blocks,
)
from ._filter_bank import tqwt_wavelet_norms
from ._stages import resolve_levels
from ._tqwt import itqwt, tqwt

_MEDIAN_OF_ABS_NORMAL = 0.6744897501960817
_N_BANDS, _N_FLAT_BANDS = 16, 12  # of equal width, in which the spectrum is searched for a floor
_MISSED_FLOORS = 2e-4  # the chance, for each band, that white noise alone is so uneven


def tqwt_denoise(
    x: ArrayLike,
    q: float = 2.0,
    redundancy: float = 3.0,
    n_levels: int | None = None,
    *,
    threshold: float | str = "bayes",
    shrinkage: str = "soft",
    noise: float | str | None = None,
) -> FloatArray:
    """Remove white noise by shrinking the coefficients of every level but the low-pass.

    A level's noise is that of the signal times its :func:`tqwt_wavelet_norms`. The ends are
    reflected, so that drift does not wrap around.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    q, redundancy, n_levels
        As in :func:`tqwt`.
    threshold : {"bayes", "universal"} or float, default="bayes"
        ``"bayes"`` gives each level its noise variance over its signal's deviation, which suits
        EEG. Else the level's noise times ``sqrt(2 ln n_times)``, or times this number.
    shrinkage : {"soft", "hard"}, default="soft"
        Whether coefficients above the threshold are lowered by it, or kept.
    noise : float or "finest", optional
        The noise's standard deviation, in the signal's units. By default it is the height of the
        spectrum's floor, and a signal without a flat floor is left as it is. ``"finest"`` is the
        textbook estimate, from the median size of the first level, which takes whatever fills the
        highest band for noise.

    Returns
    -------
    ndarray of shape (..., n_times)
        The signals with less noise.

    References
    ----------
    Chang, Yu and Vetterli, IEEE Trans. Image Process. 9, 1532 (2000). Donoho and Johnstone,
    Biometrika 81, 425 (1994).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.wavelets import tqwt_denoise
    >>> wave = np.sin(0.1 * np.arange(2048))
    >>> noisy = wave + np.random.default_rng(0).normal(0, 0.5, 2048)
    >>> bool(np.std(tqwt_denoise(noisy) - wave) < 0.2)
    True
    """
    signals = as_signals(x)
    n_times = signals.shape[-1]
    rows = as_rows(signals)
    n_levels = resolve_levels(n_times, q, redundancy, n_levels)
    is_soft = check_choice("shrinkage", shrinkage, ("soft", "hard")) == "soft"
    factor = check_real_or_choice("threshold", threshold, ("bayes", "universal"), inclusive=True)
    if factor == "universal":
        factor = np.sqrt(2 * np.log(n_times))
    if noise is not None:
        check_real_or_choice("noise", noise, ("finest",), inclusive=True)
    norms = tqwt_wavelet_norms(2 * n_times, q, redundancy, n_levels)
    result = np.empty_like(rows)
    for block in row_blocks(len(rows), int(8 * redundancy * n_times)):
        levels = tqwt(mirrored(rows[block]), q, redundancy, n_levels)
        sigma: Any = _noise_floor(rows[block]) if noise is None else noise
        if noise == "finest":
            finest = np.median(abs(levels[0]), axis=1, keepdims=True)
            sigma = finest / (_MEDIAN_OF_ABS_NORMAL * norms[0])
        for level, norm in zip(levels[:-1], norms, strict=False):
            limit = _bayes(level, sigma * norm) if factor == "bayes" else factor * sigma * norm
            level -= level.clip(-limit, limit) if is_soft else level * (abs(level) <= limit)
        result[block] = itqwt(levels, q, redundancy, 2 * n_times)[:, :n_times]
    result[is_flat(rows)] = rows[is_flat(rows)]
    return result.reshape(signals.shape)


def _noise_floor(rows: FloatArray) -> FloatArray:
    """Each row's deviation of white noise, as a column; 0 if its spectrum has no floor.

    White noise is in every band, so it cannot exceed the weakest. It makes a floor if the upper
    bands are no stronger than that but by chance, where clean EEG keeps falling.
    """
    power = fft.dct(rows, norm="ortho")[:, 1:] ** 2
    bands = np.array_split(power, min(_N_BANDS, power.shape[1]), axis=1)
    means = np.column_stack([band.mean(axis=1) for band in bands])
    width = bands[-1].shape[1]
    # The median passes over hum, and over the lower bands in which the signal stands out.
    weakest = means.min(axis=1)
    typical = np.median(means[:, -_N_FLAT_BANDS:], axis=1)
    is_flat_floor = typical * chdtri(width, 1 - _MISSED_FLOORS) < weakest * chdtri(width, 0.5)
    is_flat_floor &= ~_is_falling(power[:, power.shape[1] // 2 :])
    # The weakest of many bands lies this far below their mean.
    shortfall = chdtri(width, len(bands) / (len(bands) + 1)) / width
    return np.sqrt(is_flat_floor * weakest / shortfall)[:, None]


def _is_falling(power: FloatArray) -> BoolArray:
    """Whether the first half of these coefficients has more power, by three standard errors."""
    without_hum = np.minimum(power, 10 * np.median(power, axis=1, keepdims=True))
    lower, upper = (half.mean(axis=1) for half in np.array_split(without_hum, 2, axis=1))
    return lower > upper * np.exp(3 * np.sqrt(8 / power.shape[1]))


def _bayes(level: FloatArray, sigma: FloatArray | float) -> FloatArray:
    """A level with no more than its noise gets a limit so high that it is cleared."""
    excess = np.square(level).mean(axis=1, keepdims=True) - sigma**2
    return sigma**2 / np.sqrt(np.maximum(excess, np.finfo(float).tiny))
