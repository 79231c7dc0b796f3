"""Sample and approximate entropy, which count the templates that match.

Samples are replaced by their ranks, and each one's tolerance by the range of ranks within it,
so the counts are exact. In order of their first sample, a template's candidates are one short run.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._core import (
    AnyArray,
    FloatArray,
    IntArray,
    as_signals,
    check_integer,
    check_length,
    check_real,
    is_flat,
    kernel,
)
from ._rows import measure_each


def sample_entropy(x: ArrayLike, m: int = 2, r: float = 0.2) -> FloatArray:
    """Sample entropy, ``-ln(A / B)``.

    Of the first ``n_times - m`` templates, B pairs match over m samples and A over m + 1. Two
    match if all their samples differ by less than `r` standard deviations.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    m : int, default=2
        Length of a template.
    r : float, default=0.2
        Tolerance, in standard deviations of the signal.

    Returns
    -------
    ndarray of shape (...)
        In nats. NaN for a flat signal, and where no pair matches.

    References
    ----------
    Richman and Moorman, Am. J. Physiol. Heart Circ. Physiol. 278, H2039 (2000).

    Examples
    --------
    White noise has ``-ln(erf(r / 2)) = 2.19``.

    >>> import numpy as np
    >>> from sktqwt.measures import sample_entropy
    >>> print(sample_entropy(np.random.default_rng(0).normal(size=20_000)).round(1))
    2.2
    """
    return _entropies(x, m, r, is_sample=True)


def approximate_entropy(x: ArrayLike, m: int = 2, r: float = 0.2) -> FloatArray:
    """Approximate entropy, ``phi(m) - phi(m + 1)``.

    ``phi(m)`` is the mean, over the templates of m samples, of the logarithm of the share that
    match it, itself included. Two match if no samples differ by more than `r` standard deviations.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    m : int, default=2
        Length of a template.
    r : float, default=0.2
        Tolerance, in standard deviations of the signal.

    Returns
    -------
    ndarray of shape (...)
        In nats. NaN for a flat signal.

    References
    ----------
    Pincus, Proc. Natl. Acad. Sci. USA 88, 2297 (1991).

    Examples
    --------
    >>> from sktqwt.measures import approximate_entropy
    >>> print(abs(approximate_entropy([0, 1] * 500)).round(3))
    0.0
    """
    return _entropies(x, m, r, is_sample=False)


def _entropies(x: ArrayLike, m: int, r: float, *, is_sample: bool) -> FloatArray:
    signals = as_signals(x)
    m, r, n_times = check_integer("m", m), check_real("r", r), signals.shape[-1]
    check_length(n_times, m + 2, f"m={m}")
    # Narrow ranks put more comparisons in each vector instruction.
    ranks = np.empty((m + 1, n_times), np.int16 if n_times < 2**15 else np.int32)

    def entropy(signal: FloatArray) -> float:
        tolerance = r * signal.std()
        tolerance = np.nextafter(tolerance, 0) if is_sample else tolerance
        shorter, longer = _count(signal, np.argsort(signal), tolerance, is_sample, ranks)
        if not is_sample:
            return _phi(shorter) - _phi(longer)
        return np.log(shorter.sum() / longer.sum()) if longer.any() else np.nan

    return measure_each(entropy, signals, is_flat(signals))


def _phi(counts: IntArray) -> float:
    """A place without a whole template has the count 0."""
    matches = counts[counts > 0]
    return np.log(matches / len(matches)).mean()


@kernel
def _count(
    x: FloatArray, order: IntArray, tolerance: float, is_sample: bool, ranks: AnyArray
) -> tuple[IntArray, IntArray]:
    """Sample entropy counts each pair once, and leaves out the last template of m samples."""
    n = len(x)
    m = len(ranks) - 1
    rank, lows, highs = np.empty(n, ranks.dtype), np.empty(n, ranks.dtype), np.empty(n, ranks.dtype)
    low = high = 0
    for k in range(n):
        while x[order[k]] - x[order[low]] > tolerance:
            low += 1
        while high < n and x[order[high]] - x[order[k]] <= tolerance:
            high += 1
        rank[order[k]], lows[k], highs[k] = k, low, high
    # Row 0 flags the templates that count. Row d has the rank of sample d, or -1 past the end.
    for k in range(n):
        ranks[0, k] = order[k] + m - 1 + is_sample < n
        for d in range(1, m + 1):
            ranks[d, k] = rank[order[k] + d] if order[k] + d < n else -1

    shorter, longer, alive = np.zeros(n, np.int64), np.zeros(n, np.int64), np.empty_like(rank)
    for k in range(n):
        if not ranks[0, k]:
            continue
        first = k + 1 if is_sample else lows[k]
        last = highs[k]
        matched = ranks[0, first:last]
        size = last - first
        for d in range(1, m):
            others, least, beyond = ranks[d, first:last], lows[ranks[d, k]], highs[ranks[d, k]]
            for j in range(size):
                alive[j] = matched[j] & (others[j] >= least) & (others[j] < beyond)
            matched = alive[:size]
        others, least, beyond = ranks[m, first:last], lows[ranks[m, k]], highs[ranks[m, k]]
        n_shorter = n_longer = np.int32(0)
        for j in range(size):
            n_shorter = np.int32(n_shorter + matched[j])
            n_longer = np.int32(
                n_longer + (matched[j] & (others[j] >= least) & (others[j] < beyond))
            )
        shorter[k] = n_shorter
        longer[k] = n_longer if ranks[m, k] >= 0 else 0
    return shorter, longer
