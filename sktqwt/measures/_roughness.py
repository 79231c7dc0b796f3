"""Measures built on the differences between samples."""

import numpy as np
from numpy.typing import ArrayLike

from .._core import FloatArray, check_choice, check_integer, summing_kernel
from ._rows import measure_rows, variance


def line_length(x: ArrayLike) -> FloatArray:
    """The mean of ``|x[n] - x[n - 1]|``.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.

    Returns
    -------
    ndarray of shape (...)
        In the signal's units.

    References
    ----------
    Esteller, Echauz, Tcheng, Litt and Pless, Proc. IEEE EMBS 2, 1707 (2001).

    Examples
    --------
    >>> from sktqwt.measures import line_length
    >>> print(line_length([0, 2, 1]))
    1.5
    """
    return measure_rows(_mean_steps, x, 2, "line length", is_defined_if_flat=True)


def teager_energy(x: ArrayLike) -> FloatArray:
    """The mean of ``x[n]**2 - x[n - 1] x[n + 1]``.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.

    Returns
    -------
    ndarray of shape (...)
        In the signal's units, squared.

    References
    ----------
    Kaiser, Proc. IEEE ICASSP 1, 381 (1990).

    Examples
    --------
    A sine of amplitude A and angular frequency w has ``(A sin w)**2``.

    >>> import numpy as np
    >>> from sktqwt.measures import teager_energy
    >>> print(teager_energy(2 * np.sin(np.pi / 6 * np.arange(100))).round(6))
    1.0
    """
    return measure_rows(_teager_energies, x, 3, "Teager energy", is_defined_if_flat=True)


def hjorth_complexity(x: ArrayLike) -> FloatArray:
    """The mobility of the first difference over that of the signal.

    Mobility is the standard deviation of the first difference over that of the signal.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.

    Returns
    -------
    ndarray of shape (...)
        1 for a sine, and more for anything else. NaN for a flat signal or a straight line.

    References
    ----------
    Hjorth, Electroencephalogr. Clin. Neurophysiol. 29, 306 (1970).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import hjorth_complexity
    >>> print(hjorth_complexity(np.sin(0.3 * np.arange(10_000))).round(3))
    1.0
    """
    return measure_rows(_complexities, x, 4, "Hjorth complexity")


def fractal_dimension(x: ArrayLike, kind: str = "higuchi", k_max: int = 10) -> FloatArray:
    """Fractal dimension of the waveform.

    Higuchi's is the slope of ``ln L(k)`` against ``ln(1 / k)``, where L(k) is the length of the
    curve through every k-th sample. Katz's is ``ln(L / a) / ln(d / a)``, with L the sum of the
    absolute steps, a their mean, and d the largest distance from the first sample.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    kind : {"higuchi", "katz"}, default="higuchi"
        Which estimate.
    k_max : int, default=10
        Higuchi's largest k.

    Returns
    -------
    ndarray of shape (...)
        NaN for a flat signal, and where a logarithm or the quotient is undefined.

    References
    ----------
    Higuchi, Physica D 31, 277 (1988). Katz, Comput. Biol. Med. 18, 145 (1988).

    Examples
    --------
    A random walk has dimension 1.5.

    >>> import numpy as np
    >>> from sktqwt.measures import fractal_dimension
    >>> print(fractal_dimension(np.random.default_rng(0).normal(size=100_000).cumsum()).round(2))
    1.5
    """
    if check_choice("kind", kind, ("higuchi", "katz")) == "katz":
        return measure_rows(_katz_dimensions, x, 3, "Katz's dimension")
    k_max = check_integer("k_max", k_max, 2)

    def slopes(rows: FloatArray) -> FloatArray:
        scales = -np.log(np.arange(1, k_max + 1))
        scales -= scales.mean()
        return np.vecdot(np.log(_curve_lengths(rows, k_max)), scales) / (scales @ scales)

    return measure_rows(slopes, x, 2 * k_max, f"k_max={k_max}")


def _mean_steps(rows: FloatArray) -> FloatArray:
    return _curve_lengths(rows, 1)[:, 0] / (rows.shape[1] - 1)


def _teager_energies(rows: FloatArray) -> FloatArray:
    middle = rows[:, 1:-1]
    return (np.vecdot(middle, middle) - np.vecdot(rows[:, :-2], rows[:, 2:])) / middle.shape[1]


@summing_kernel
def _katz_dimensions(rows: FloatArray) -> FloatArray:
    dimensions = np.empty(len(rows))
    n_steps = rows.shape[1] - 1
    for index in range(len(rows)):
        row, length, farthest = rows[index], 0.0, np.int64(0)
        for i in range(n_steps):
            length += abs(row[i + 1] - row[i])
            # Positive floats order as their bits do, and a maximum of integers vectorises.
            farthest = np.maximum(farthest, np.float64(abs(row[i + 1] - row[0])).view(np.int64))
        extent = np.log(n_steps * np.int64(farthest).view(np.float64) / length)
        dimensions[index] = np.log(n_steps) / extent if abs(extent) > 1e-11 else np.nan
    return dimensions


@summing_kernel
def _complexities(rows: FloatArray) -> FloatArray:
    n = rows.shape[1]
    complexities, slopes, bends = np.empty(len(rows)), np.empty(n - 1), np.empty(n - 2)
    for index in range(len(rows)):
        row = rows[index]
        for i in range(n - 1):
            slopes[i] = row[i + 1] - row[i]
        for i in range(n - 2):
            bends[i] = slopes[i + 1] - slopes[i]
        of_row = variance(row)
        of_slopes = variance(slopes)
        # The slope of a straight line varies by rounding alone.
        is_straight = of_slopes < 1e-29 * (of_row + row[0] ** 2)
        complexity = np.sqrt(variance(bends)) * np.sqrt(of_row) / of_slopes
        complexities[index] = np.nan if is_straight else complexity
    return complexities


@summing_kernel
def _curve_lengths(rows: FloatArray, k_max: int) -> FloatArray:
    """The k curves of one k have either of two numbers of steps, so one pass serves them all."""
    n = rows.shape[1]
    lengths = np.empty((len(rows), k_max))
    for index in range(len(rows)):
        for k in range(1, k_max + 1):
            n_steps, n_longer = divmod(n - k, k)
            row, later, total, extra = rows[index], rows[index, k:], 0.0, 0.0
            for i in range(n - k):
                total += abs(later[i] - row[i])
            for first in range(n_longer):
                for step in range(n_steps + 1):
                    extra += abs(later[first + step * k] - row[first + step * k])
            mean_steps = (total - extra) / n_steps + extra / (n_steps + 1)
            lengths[index, k - 1] = mean_steps * (n - 1) / k**3
    return lengths
