"""Kozachenko-Leonenko entropy of a signal's amplitudes."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma

from .._core import FloatArray, as_signals, batches, check_integer, inlined, kernel
from ._rows import measure_rows

_BLOCK_SAMPLES = 2**15


def knn_entropy(x: ArrayLike, n_neighbors: int = 4) -> FloatArray:
    """Differential entropy from k-nearest-neighbour distances, in nats.

    ``H = psi(N) - psi(k) + ln 2 + mean(ln eps)``, where ``eps`` is the distance from each of
    the ``N`` samples to its k-th nearest neighbour in amplitude. A gain ``g`` adds ``ln g``.

    Equal samples would make that infinite. They are taken to be quantised, and scattered
    by a fixed pseudo-random sequence over a cell as wide as the gap to the nearest other
    value. Samples without an equal are left alone.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    n_neighbors : int, default=4
        The ``k`` above.

    Returns
    -------
    ndarray of shape (...)
        The entropy; NaN for a constant signal.

    References
    ----------
    Kraskov, Stoegbauer and Grassberger, Phys. Rev. E 69, 066138 (2004).

    Examples
    --------
    A standard normal variable has ``ln(2 pi e) / 2 = 1.42`` nats.

    >>> import numpy as np
    >>> from sktqwt.measures import knn_entropy
    >>> x = np.random.default_rng(0).normal(size=1_000_000)
    >>> print(knn_entropy(x).round(2))
    1.42
    """
    k = check_integer("n_neighbors", n_neighbors)

    def entropies(rows: FloatArray) -> FloatArray:
        n_times = rows.shape[1]
        mean_logs = np.empty(len(rows))
        for block in batches(len(rows), _BLOCK_SAMPLES // n_times):
            # The product copies. On AMD's Zen 3, np.sort's copy is 12 times slower at some offsets.
            ordered = rows[block] * 1.0
            ordered.sort()
            distances = _neighbour_distances(ordered, k)
            mean_logs[block] = np.log(distances, out=distances).mean(axis=1)
        return mean_logs + digamma(n_times) - digamma(k) + np.log(2)

    return measure_rows(entropies, as_signals(x), k + 1, f"n_neighbors={k}")


@kernel
def _neighbour_distances(ordered: FloatArray, k: int) -> FloatArray:
    """In sorted order, a sample and its k nearest neighbours are k + 1 consecutive values."""
    n = ordered.shape[1]
    distances = np.full(ordered.shape, np.inf)
    for row in range(len(ordered)):
        values = ordered[row]
        nearest = distances[row]
        n_ties = 0
        for i in range(n - 1):
            n_ties += values[i] == values[i + 1]
        if n_ties:
            _scatter_ties(values)
        last = values[k:]
        for place in range(k + 1):
            centre = values[place:]
            best = nearest[place:]
            for i in range(n - k):
                best[i] = min(best[i], max(centre[i] - values[i], last[i] - centre[i]))
        if n_ties:
            # A cell only a few floats wide cannot part all its samples.
            for i in range(n):
                if nearest[i] == 0:
                    nearest[i] = np.spacing(abs(values[i]))
    return distances


@inlined
def _scatter_ties(values: FloatArray) -> None:
    n = len(values)
    start, below = 0, -np.inf
    while start < n:
        level = values[start]
        stop = start + 1
        while stop < n and values[stop] == level:
            stop += 1
        if stop - start > 1:
            width = min(level - below, values[stop] - level if stop < n else np.inf)
            # Normalised sums of exponential gaps are uniform draws that come out sorted.
            position = 0.0
            for i in range(start, stop):
                position -= np.log(_uniform(2 * i))
                values[i] = position
            span = position - np.log(_uniform(2 * stop - 1))
            for i in range(start, stop):
                values[i] = level + width * (values[i] / span - 0.5)
        start, below = stop, level


@inlined
def _uniform(index: int) -> float:
    """A number in (0, 1) that depends on `index` alone: the SplitMix64 hash."""
    bits = np.uint64(index + 1) * 0x9E3779B97F4A7C15
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB
    return (((bits ^ (bits >> 31)) >> 12) + 0.5) / 2.0**52
