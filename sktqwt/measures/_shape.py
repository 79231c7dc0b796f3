"""The shape of each band's waveform, and how the bands relate to one another."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core import (
    FloatArray,
    as_unchecked_signals,
    check_choices,
    check_finite,
    check_length,
    is_flat,
    summing_kernel,
)
from ._rows import measure_rows, variance

SHAPES = ("skewness", "slope_skewness", "kurtosis", "mobility")
PROFILES = ("log_amplitude", "relative_amplitude", "amplitude_step", "envelope_coupling")
# How many bands further down a statistic looks; the lowest ones have no value.
PROFILE_REACH = {"amplitude_step": 1, "envelope_coupling": 2}


def band_shape(
    x: ArrayLike, statistics: str | Sequence[str] = SHAPES, compress: bool = False
) -> FloatArray:
    """Unit-free statistics of each signal's waveform.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    statistics : str or sequence of str
        By default all of: ``"skewness"``; ``"slope_skewness"``, that of the first
        difference, which tells a steep rise from a steep fall; ``"kurtosis"``, 3 for Gaussian
        noise and more for bursts; and Hjorth's ``"mobility"``, the standard deviation of the
        first difference over that of the signal.
    compress : bool, default=False
        Tame their long tails: ``asinh`` of a skewness, ``ln`` of the others.

    Returns
    -------
    ndarray of shape (..., n_statistics)
        NaN for a constant signal.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import band_shape
    >>> band_shape(np.sin(2 * np.pi * np.arange(1000) / 100), "kurtosis").round(3)
    array([1.5])
    """
    names = check_choices("statistics", statistics, SHAPES)
    values = measure_rows(_shapes, x, 3, "shape statistics")
    if compress:
        skewnesses = values[..., :2]
        others = values[..., 2:]
        skewnesses[:] = np.arcsinh(skewnesses)
        others[:] = _log(others)
    return values[..., [SHAPES.index(name) for name in names]]


def band_profile(bands: ArrayLike, statistics: str | Sequence[str] = PROFILES) -> FloatArray:
    """How amplitude is spread over the bands, and whether they swell together.

    Parameters
    ----------
    bands : array-like of shape (..., n_bands, n_times)
        Sub-band signals, highest first.
    statistics : str or sequence of str
        By default all of: ``"log_amplitude"``, the logarithm of a band's standard deviation;
        ``"relative_amplitude"``, that minus the same for the sum of the bands;
        ``"amplitude_step"``, that of the next band down minus this one's; and
        ``"envelope_coupling"``, the correlation between the magnitudes of this band and of
        the second one down, which spikes raise. Only the first depends on units.

    Returns
    -------
    ndarray of shape (..., n_values)
        Statistic by statistic: ``n_bands`` values each, but one fewer for the step and two
        fewer for the coupling. NaN where a band is constant.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import band_profile
    >>> band_profile([[1, -1], [np.e, -np.e]], ["log_amplitude", "amplitude_step"])
    array([0., 1., 1.])
    """
    names = check_choices("statistics", statistics, PROFILES)
    signals = as_unchecked_signals(bands, min_ndim=2)
    check_length(signals.shape[-1], 2, "amplitudes")
    groups = signals.reshape(-1, *signals.shape[-2:])
    (variances, sizes, products), of_sum = _moments(groups)
    if np.isnan(variances).any():
        check_finite(signals)
    variances[is_flat(groups)] = np.nan
    amplitudes = _log(variances) / 2
    spreads = variances - sizes**2  # of the magnitudes
    spreads = np.sqrt(np.where(spreads > 1e-12 * variances, spreads, np.nan))
    coupling = (products[:, 2:] - sizes[:, 2:] * sizes[:, :-2]) / spreads[:, 2:] / spreads[:, :-2]
    every = (amplitudes, amplitudes - _log(of_sum) / 2, np.diff(amplitudes), coupling)
    values = np.hstack([every[PROFILES.index(name)] for name in names])
    return values.reshape(*signals.shape[:-2], values.shape[1])


def _log(values: FloatArray) -> FloatArray:
    return np.log(np.where(values > 0, values, np.nan))


@summing_kernel
def _shapes(rows: FloatArray) -> FloatArray:
    n = rows.shape[1]
    values = np.empty((len(rows), 4))
    for index in range(len(rows)):
        row = rows[index]
        mean = row.mean()
        mean_slope = (row[-1] - row[0]) / (n - 1)
        last = row[-1] - mean
        m2, m3, m4, s2, s3 = last**2, last**3, last**4, 0.0, 0.0
        for i in range(n - 1):
            centred = row[i] - mean
            slope = row[i + 1] - row[i] - mean_slope
            m2 += centred**2
            m3 += centred**3
            m4 += centred**4
            s2 += slope**2
            s3 += slope**3
        spread = np.sqrt(m2 / n)
        slope_spread = np.sqrt(s2 / (n - 1))
        values[index] = (
            m3 / m2 / spread,
            s3 / s2 / slope_spread,
            m4 / m2 / spread**2,
            slope_spread / spread,
        )
    return values


@summing_kernel
def _moments(groups: FloatArray) -> tuple[FloatArray, ...]:
    """Three means of each centred band, and as a column the variance of the bands' sum.

    They are of its square, of its magnitude, and of that times the second band up's magnitude.
    """
    n_groups, n_bands, n = groups.shape
    sums = np.empty((3, n_groups, n_bands))
    of_sum, means, whole = np.empty((n_groups, 1)), np.empty(n_bands), np.empty(n)
    for group in range(n_groups):
        whole[:] = 0
        for band in range(n_bands):
            row = groups[group, band]
            above = max(band - 2, 0)
            mean = means[band] = row.mean()
            higher = groups[group, above]
            higher_mean = means[above]
            power = magnitude = product = 0.0
            for i in range(n):
                centred = row[i] - mean
                whole[i] += centred
                power += centred * centred
                magnitude += abs(centred)
                product += abs(centred) * abs(higher[i] - higher_mean)
            sums[:, group, band] = power, magnitude, product
        of_sum[group, 0] = variance(whole)
    return sums / n, of_sum
