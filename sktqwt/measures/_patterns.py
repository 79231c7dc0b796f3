"""Permutation entropy, and dispersion entropy, which counts patterns of amplitudes likewise."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .._core import (
    AnyArray,
    FloatArray,
    as_signals,
    check_integer,
    inlined,
    kernel,
    summing_kernel,
)
from ..exceptions import SettingError
from ._energy import entropy_of
from ._rows import measure_rows

_MAX_ORDER = 10
_MOST_PATTERNS = 2**22
_MOST_COUNTED = 2**10 - 1
_TALLIES = 4  # smooth signals repeat a pattern, and one counter would wait on itself


def permutation_entropy(
    x: ArrayLike, m: int = 3, delay: int = 1, *, normalize: bool = False
) -> FloatArray:
    """Permutation entropy, in nats.

    ``-sum(p ln p)`` over the relative frequencies of the orderings of ``m`` samples. Of two
    equal samples the earlier one ranks lower.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    m : int, default=3
        Pattern length, from 2 to 10.
    delay : int, default=1
        Spacing of a pattern's samples.
    normalize : bool, default=False
        Divide by the maximum, ``ln m!``.

    Returns
    -------
    ndarray of shape (...)
        The entropy; NaN for a constant signal, which has no order.

    References
    ----------
    Bandt and Pompe, Phys. Rev. Lett. 88, 174102 (2002).

    Examples
    --------
    Bandt and Pompe's series has 1.522 bits.

    >>> import numpy as np
    >>> from sktqwt.measures import permutation_entropy
    >>> print((permutation_entropy([4, 7, 9, 10, 6, 11, 3]) / np.log(2)).round(3))
    1.522
    """
    m = check_integer("m", m, 2)
    delay = check_integer("delay", delay)
    if m > _MAX_ORDER:
        raise SettingError(f"m must be at most {_MAX_ORDER}, got {m}: there are m! patterns.")
    n_patterns = math.factorial(m)

    def entropies(rows: FloatArray) -> FloatArray:
        if m == 3:
            return entropy_of(_shares_of_triples(rows, delay))
        return _ordinal_entropies(rows, m, delay, n_patterns)

    signals = x if m == 3 else as_signals(x)
    found = measure_rows(entropies, signals, (m - 1) * delay + 1, f"m={m}, delay={delay}")
    return found / math.log(n_patterns) if normalize else found


def dispersion_entropy(
    x: ArrayLike, m: int = 2, n_classes: int = 6, delay: int = 1, *, normalize: bool = False
) -> FloatArray:
    """Shannon entropy of the patterns of m amplitude classes.

    The classes are equally likely under a normal law with the signal's mean and deviation.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    m : int, default=2
        Length of a pattern.
    n_classes : int, default=6
        Number of classes.
    delay : int, default=1
        Samples between the elements of a pattern.
    normalize : bool, default=False
        Divide by ``m ln(n_classes)``, the largest possible value.

    Returns
    -------
    ndarray of shape (...)
        In nats. NaN for a flat signal.

    References
    ----------
    Rostaghi and Azami, IEEE Signal Process. Lett. 23, 610 (2016).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import dispersion_entropy
    >>> x = np.random.default_rng(0).normal(size=100_000)
    >>> print(dispersion_entropy(x, normalize=True).round(3))
    1.0
    """
    m = check_integer("m", m)
    delay = check_integer("delay", delay)
    n_classes = check_integer("n_classes", n_classes, 2)
    if m * np.log(n_classes) > np.log(_MOST_PATTERNS):
        raise SettingError(f"n_classes ** m must be at most {_MOST_PATTERNS}; lower one of them.")
    borders = ndtri(np.arange(1, n_classes) / n_classes)
    entropies = partial(_class_entropies, borders=borders, m=m, delay=delay)
    found = measure_rows(entropies, as_signals(x), (m - 1) * delay + 2, f"m={m}, delay={delay}")
    return found / (m * np.log(n_classes)) if normalize else found


@kernel
def _ordinal_entropies(rows: FloatArray, m: int, delay: int, n_patterns: int) -> FloatArray:
    n = rows.shape[1] - (m - 1) * delay
    codes = np.empty(n, np.uint32)
    counts = np.zeros((n_patterns, _TALLIES), np.uint32)
    entropies = np.zeros(len(rows))
    for row in range(len(rows)):
        # The Lehmer code: how many later samples lie below each one, in factorial base.
        codes[:] = 0
        place_value = n_patterns
        for first in range(m - 1):
            place_value //= m - first
            step = np.uint32(place_value)
            for second in range(first + 1, m):
                earlier = rows[row, first * delay :]
                later = rows[row, second * delay :]
                for i in range(n):
                    codes[i] += step * np.uint32(later[i] < earlier[i])
        entropies[row] = _entropy_of_codes(codes, counts)
    return entropies


@summing_kernel
def _class_entropies(rows: FloatArray, borders: FloatArray, m: int, delay: int) -> FloatArray:
    n_classes = len(borders) + 1
    n = rows.shape[1] - (m - 1) * delay
    classes = np.empty(rows.shape[1], np.uint32)
    codes = np.empty(n, np.uint32)
    counts = np.zeros((n_classes**m, _TALLIES), np.uint32)
    entropies = np.zeros(len(rows))
    for row in range(len(rows)):
        classes[:], codes[:] = 0, 0
        for edge in rows[row].mean() + rows[row].std() * borders:
            for i in range(len(classes)):
                classes[i] += rows[row, i] >= edge
        for d in range(m):
            later = classes[d * delay :]
            for i in range(n):
                codes[i] = codes[i] * n_classes + later[i]
        entropies[row] = _entropy_of_codes(codes, counts)
    return entropies


@inlined
def _entropy_of_codes(codes: AnyArray, counts: AnyArray) -> float:
    """`counts` is work space, (n_patterns, _TALLIES), which comes and is left all zero."""
    n, n_patterns, entropy = len(codes), len(counts), 0.0
    for i in range(n):
        counts[codes[i], np.uint32(i & (_TALLIES - 1))] += 1
    for i in range(min(n, n_patterns)):
        pattern = i if n_patterns <= n else codes[i]
        count = 0
        for tally in range(_TALLIES):
            count += counts[pattern, tally]
            counts[pattern, tally] = 0
        if count:
            entropy -= count / n * np.log(count / n)
    return entropy


@summing_kernel
def _shares_of_triples(rows: FloatArray, delay: int) -> FloatArray:
    """Six counters of ten bits fit in one integer, whose sum vectorises where a histogram does not.

    The first share is NaN if a sample is not finite.
    """
    n = rows.shape[1] - 2 * delay
    counts = np.zeros((len(rows), 6))
    for row in range(len(rows)):
        total = rows[row, n:].sum()
        for start in range(0, n, _MOST_COUNTED):
            first = rows[row, start:]
            counters = 0
            second = first[delay:]
            third = first[2 * delay :]
            for i in range(min(_MOST_COUNTED, n - start)):
                code = 2 * ((second[i] < first[i]) + (third[i] < first[i])) + (third[i] < second[i])
                counters += 1 << 10 * code
                total += first[i]
            for code in range(6):
                counts[row, code] += (counters >> 10 * code) & _MOST_COUNTED
        counts[row, 0] += 0 * total
    return counts / n
