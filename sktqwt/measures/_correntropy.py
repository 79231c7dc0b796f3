"""Correntropy of a signal with its own past."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core import (
    FloatArray,
    IntArray,
    as_signals,
    check_choice,
    check_distinct,
    check_integer,
    check_length,
    check_real_or_choice,
    inlined,
    is_flat,
    summing_kernel,
)
from ._rows import measure_each

_CELLS_PER_WIDTH = 8
_REACH = 7.0  # kernel widths past which a pair adds less than 1e-10


def correntropy(
    x: ArrayLike,
    kind: str = "correntropy",
    lag: int | Sequence[int] = 1,
    sigma: float | str = "silverman",
) -> FloatArray:
    """Correntropy between a signal and itself at a lag.

    With ``k(u) = exp(-u**2 / (2 sigma**2))``, ``a = x[lag:]``, ``b = x[:-lag]`` and
    ``C(a, b) = mean_ij k(a_i - b_j)``:

    - ``"correntropy"`` is ``V = mean_i k(a_i - b_i)``;
    - ``"centered"`` is ``U = V - C(a, b)``;
    - ``"coefficient"`` is ``U / sqrt((1 - C(a, a)) (1 - C(b, b)))``.

    ``C`` is computed on a grid, to about 1e-5, for little more than the cost of a sort.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    kind : {"correntropy", "centered", "coefficient"}, default="correntropy"
        Which quantity.
    lag : int or sequence of int, default=1
        Delay in samples, or several.
    sigma : float or "silverman", default="silverman"
        Kernel width in the signal's units. ``"silverman"`` is
        ``SD (4 / (3 n_times)) ** (1 / 5)`` of each signal, which makes the result unit-free.

    Returns
    -------
    ndarray of shape (...) or (..., n_lags)
        NaN for a constant signal if the kind is ``"coefficient"`` or sigma is ``"silverman"``.

    References
    ----------
    Rao, Seth, Xu, Chen, Tagare and Principe, Signal Process. 91, 15 (2011).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import correntropy
    >>> wave = np.sin(2 * np.pi * np.arange(1000) / 50)
    >>> print(correntropy(wave, "coefficient", lag=50).round(3))
    1.0
    """
    check_choice("kind", kind, ("correntropy", "centered", "coefficient"))
    lags = np.array(check_distinct("lag", lag, check_integer), dtype=np.int64)
    signals = as_signals(x)
    check_length(n_times := signals.shape[-1], int(lags.max()) + 1, f"lag={lags.max()}")
    is_silverman = check_real_or_choice("sigma", sigma, ("silverman",)) == "silverman"

    def at_each_lag(signal: FloatArray) -> FloatArray:
        row = signal - signal.mean()
        deviation = np.sqrt(row @ row / n_times)
        width = deviation * (4 / (3 * n_times)) ** 0.2 if is_silverman else float(sigma)
        return _correntropy(row / width, kind, lags, deviation / width)

    flat = is_flat(signals)
    values = measure_each(at_each_lag, signals, flat, len(lags))
    if kind != "coefficient" and not is_silverman:
        values[flat] = kind == "correntropy"
    return values.reshape(flat.shape + np.shape(lag))[()]


def _correntropy(row: FloatArray, kind: str, lags: IntArray, deviation: float) -> FloatArray:
    """`row` is in kernel widths. Means of 1 - k keep their digits when the kernel is wide."""
    paired = np.array([-np.expm1(-0.5 * (row[lag:] - row[:-lag]) ** 2).mean() for lag in lags])
    if kind == "correntropy":
        return 1 - paired
    cell = min(1.0, deviation) / _CELLS_PER_WIDTH
    crossed, later, earlier = _mean_dissimilarities(row, np.sort(row), lags, cell)
    if kind == "centered":
        return crossed - paired
    defined = [not (is_flat(row[lag:]) or is_flat(row[:-lag])) for lag in lags]
    return (crossed - paired) / np.sqrt(np.where(defined, later * earlier, np.nan))


@summing_kernel
def _mean_dissimilarities(
    row: FloatArray, ordered: FloatArray, lags: IntArray, cell: float
) -> FloatArray:
    """1 - C(a, b), 1 - C(a, a) and 1 - C(b, b) at each lag, by a Gauss transform on a grid.

    Samples are spread over four cells by a cubic B-spline. That blurs each side by a
    variance of ``cell**2 / 3``, which a narrower kernel takes back.
    """
    n = len(row)
    positions = np.ones(n)
    for i in range(1, n):
        # Shortening gaps that the kernel cannot bridge keeps the grid small for spiky signals.
        positions[i] = positions[i - 1] + min(ordered[i] - ordered[i - 1], _REACH + 1) / cell
    everything = np.zeros(int(positions[-1]) + 3)
    for position in positions:
        _spread(everything, position, 1.0)
    occupied = np.flatnonzero(everything)

    lost_variance = 2 * cell**2 / 3
    n_taps = int(min(_REACH / cell, len(everything)))
    exponents = -0.5 * ((np.arange(n_taps + 1) * cell) ** 2 / (1 - lost_variance))
    exponents -= 0.5 * np.log1p(-lost_variance)
    spans_grid = n_taps == len(everything)
    taps = np.expm1(exponents) if spans_grid else np.exp(exponents)
    taps[0] /= 2

    sums = np.empty((3, len(lags)))
    for column, lag in enumerate(lags):
        later = everything.copy()
        earlier = everything.copy()
        for grid, dropped in ((later, row[:lag]), (earlier, row[n - lag :])):
            for value in dropped:
                _spread(grid, positions[np.searchsorted(ordered, value)], -1.0)
        crossed = within_later = within_earlier = 0.0
        for place in occupied:
            next_later = later[place:]
            next_earlier = earlier[place:]
            near_later = near_earlier = 0.0
            for j in range(min(len(taps), len(next_later))):
                near_later += taps[j] * next_later[j]
                near_earlier += taps[j] * next_earlier[j]
            crossed += later[place] * near_earlier + earlier[place] * near_later
            within_later += 2 * later[place] * near_later
            within_earlier += 2 * earlier[place] * near_earlier
        sums[:, column] = crossed, within_later, within_earlier
    return (0.0 if spans_grid else 1.0) - sums / (n - lags) ** 2


@inlined
def _spread(grid: FloatArray, position: float, weight: float) -> None:
    index = int(position)
    t = position - index
    u = 1 - t
    grid[index - 1] += weight * u**3 / 6
    grid[index] += weight * (2 / 3 - t * t * (1 - t / 2))
    grid[index + 1] += weight * (2 / 3 - u * u * (1 - u / 2))
    grid[index + 2] += weight * t**3 / 6
