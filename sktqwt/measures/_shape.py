"""The shape of each band's waveform, and how the bands relate to one another."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core import (
    FloatArray,
    as_rows,
    as_unchecked_signals,
    check_choices,
    check_finite,
    check_length,
    is_flat,
    summing_kernel,
)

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
    signals = as_unchecked_signals(x)
    check_length(signals.shape[-1], 3, "shape statistics")
    rows = as_rows(signals)
    values = _shapes(rows)
    if np.isnan(values[:, 0]).any():
        check_finite(signals)
    values[is_flat(rows)] = np.nan
    if compress:
        values[:, :2] = np.arcsinh(values[:, :2])
        values[:, 2:] = np.log(np.where(values[:, 2:] > 0, values[:, 2:], np.nan))
    chosen = values[:, [SHAPES.index(name) for name in names]]
    return chosen.reshape(*signals.shape[:-1], len(names))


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
    n_bands, n_times = signals.shape[-2:]
    check_length(n_times, 2, "amplitudes")
    groups = signals.reshape(-1, n_bands, n_times)
    deviations, coupling = _profiles(groups)
    if np.isnan(deviations).any():
        check_finite(signals)
    deviations[:, :-1][is_flat(groups)] = 0
    logs = np.log(np.where(deviations > 0, deviations, np.nan))
    amplitudes, total = logs[:, :-1], logs[:, -1:]
    coupling[np.isnan(amplitudes[:, 2:] + amplitudes[:, :-2]) | np.isinf(coupling)] = np.nan
    every = (amplitudes, amplitudes - total, np.diff(amplitudes), coupling)
    values = np.hstack([every[PROFILES.index(name)] for name in names])
    return values.reshape(*signals.shape[:-2], values.shape[1])


@summing_kernel
def _shapes(rows: FloatArray) -> FloatArray:
    n = rows.shape[1]
    values = np.empty((len(rows), 4))
    for index in range(len(rows)):
        row, later = rows[index], rows[index, 1:]
        total = 0.0
        for i in range(n):
            total += row[i]
        mean, mean_slope = total / n, (row[-1] - row[0]) / (n - 1)
        last = row[-1] - mean
        m2, m3, m4, s2, s3 = last**2, last**3, last**4, 0.0, 0.0
        for i in range(n - 1):
            centred, slope = row[i] - mean, later[i] - row[i] - mean_slope
            square, steepness = centred * centred, slope * slope
            m2, m3, m4 = m2 + square, m3 + square * centred, m4 + square * square
            s2, s3 = s2 + steepness, s3 + steepness * slope
        m2, s2 = m2 / n, s2 / (n - 1)
        values[index, 0] = m3 / n / (m2 * np.sqrt(m2))
        values[index, 1] = s3 / (n - 1) / (s2 * np.sqrt(s2))
        values[index, 2] = m4 / n / (m2 * m2)
        values[index, 3] = np.sqrt(s2 / m2)
    return values


@summing_kernel
def _profiles(groups: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Standard deviations of each band and then of their sum, and the envelope couplings."""
    n_groups, n_bands, n = groups.shape
    deviations = np.empty((n_groups, n_bands + 1))
    coupling = np.empty((n_groups, max(n_bands - 2, 0)))
    whole = np.empty(n)
    means, sums, spreads = np.empty(n_bands), np.empty(n_bands), np.empty(n_bands)
    for group in range(n_groups):
        whole[:] = 0
        for band in range(n_bands):
            row = groups[group, band]
            total = magnitude = power = product = 0.0
            for i in range(n):
                total += row[i]
            mean = means[band] = total / n
            higher, higher_mean = groups[group, max(band - 2, 0)], means[max(band - 2, 0)]
            for i in range(n):
                centred = row[i] - mean
                whole[i] += centred
                power += centred * centred
                magnitude += abs(centred)
                product += abs(centred) * abs(higher[i] - higher_mean)
            deviations[group, band] = np.sqrt(power / n)
            spread = power - magnitude * magnitude / n
            sums[band], spreads[band] = magnitude, spread if spread > 1e-12 * power else np.nan
            if band >= 2:
                shared = product - magnitude * sums[band - 2] / n
                coupling[group, band - 2] = shared / np.sqrt(spreads[band] * spreads[band - 2])
        power = 0.0
        for i in range(n):
            power += whole[i] * whole[i]
        deviations[group, n_bands] = np.sqrt(power / n)
    return deviations, coupling
