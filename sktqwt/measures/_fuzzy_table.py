"""The exact sums of two channels with m = 2, delay 1 and power 2, almost without exponentials.

The similarity of two vectors is the least of those of their coordinates. So all pairs share four
matrices of similarities between single samples: a with a, a with b, b with a and b with b.

Those are made a strip of columns at a time. A row's sample x is rounded to an anchor ``x - s``, of
which there are few, and only the anchors' rows need exponentials. The rest is a factor near 1::

    2 ** -(x - y)**2  =  2 ** -(x - s - y)**2  *  2 ** s**2  *  exp(2 ln 2 s (y - x))

whose Taylor series is a cubic in y. With ``|s| <= 1/32`` it is off by under 2e-7.
"""

import math

import numpy as np

from .._core import AnyArray, FloatArray, IntArray, kernel
from ._pairs import aligned
from ._simd import LANES, cubic, load, minimum, pick, similarity, store, total, zeros

_LN2 = math.log(2)
_TAYLOR = (1.0, 1.0, 1 / 2, 1 / 6)  # the coefficients of exp
_ANCHORS_PER_UNIT = 16
_FARTHEST_ROUNDED = 24  # beyond, the cubic would cancel, so a sample is its own anchor
_SHORTEST, _ROWS_PER_ANCHOR = 1400, 6  # from which on the table pays
_MOST_ANCHORS = 2048  # whose table stays in the L2 cache
_WIDTH = 64  # of a strip; its last two columns only complete the vectors before them
_AHEAD = 5  # rows between the one being made and the one being used, so that stores have landed
_FLUSH = 16  # rows summed in float32 before the total moves on to float64
_AA, _AB, _BA, _BB, _ROW = (k * _WIDTH for k in range(5))
_WRAP = 8 * _ROW - 1  # the latest eight rows are kept


def table_sums(a: FloatArray, b: FloatArray) -> tuple[float, float] | None:
    """Summed similarities before and after the extension; None if a table would not pay."""
    if (n := len(a) - 2) < _SHORTEST:
        return None
    samples = np.append(np.column_stack([a, b]), np.zeros(2 * _WIDTH)).astype(np.float32)
    rounded = np.round(samples * _ANCHORS_PER_UNIT) / _ANCHORS_PER_UNIT
    nearest = np.where(abs(samples) > _FARTHEST_ROUNDED, samples, rounded)
    anchors, chosen = np.unique(nearest, return_inverse=True)
    if len(anchors) > min(n // _ROWS_PER_ANCHOR, _MOST_ANCHORS):
        return None
    work = (aligned(size) for size in (2 * _WIDTH, 2 * _WIDTH * len(anchors), _WRAP + 3, _WIDTH))
    short, long = _sums(samples, n, anchors, chosen, *work)
    # A time point's own two extensions are a pair too.
    steps = abs(np.diff(b))
    own = np.maximum(abs(a[2:] - b[:-2]), np.maximum(steps[:-1], steps[1:]))
    return short, long + np.exp2(-np.minimum(own * own, 100)).sum()


@kernel
def _sums(
    samples: AnyArray,
    n: int,
    anchors: AnyArray,
    chosen: IntArray,
    columns: AnyArray,
    table: AnyArray,
    rows: AnyArray,
    caps: AnyArray,
) -> tuple[float, float]:
    """Over the pairs i < j. `samples` alternates between a and b; the last four are work space."""
    cubics = np.empty((len(samples), 4), np.float32)
    for k, x in enumerate(samples):
        shift = x - anchors[chosen[k]]
        slope = 2 * _LN2 * shift
        square = _LN2 * shift * shift
        scale = 1 + square + square * square / 2
        t = -slope * x
        series = 0.0  # of exp(t), up to the degree that y ** (3 - j) leaves in a cubic
        for j in range(4):
            series += t**j * _TAYLOR[j]
            cubics[k, j] = scale * series * slope ** (3 - j) * _TAYLOR[3 - j]

    short_total = long_total = 0.0
    for start in range(0, n, _WIDTH - 2):
        stop = min(start + _WIDTH - 2, n)
        for j in range(_WIDTH):
            columns[j], columns[_WIDTH + j] = samples[2 * (start + j)], samples[2 * (start + j) + 1]
            caps[j] = 2 * (start + j < stop)
        for k in range(len(anchors)):
            for j in range(0, 2 * _WIDTH, LANES):
                gap = pick(anchors, k) - load(columns, j)
                store(table, 2 * _WIDTH * k + j, similarity(gap, None))
        for first in range(-_AHEAD, stop, _FLUSH):
            short = long = zeros()
            for i in range(first, min(first + _FLUSH, stop)):
                for k in range(2 * (i + _AHEAD), 2 * (i + _AHEAD + 1)):
                    new = (2 * _WIDTH * k) & _WRAP
                    known = 2 * _WIDTH * chosen[k]
                    for j in range(0, 2 * _WIDTH, LANES):
                        factor = cubic(cubics, 4 * k, load(columns, j))
                        store(rows, new + j, factor * load(table, known + j))
                if i >= start:
                    caps[i - start] = 0
                for j in range(0, _WIDTH if i >= 0 else 0, LANES):
                    at0 = ((i * _ROW) & _WRAP) + j
                    at1 = (at0 + _ROW) & _WRAP
                    at2 = (at0 + 2 * _ROW) & _WRAP
                    of_a = minimum(load(rows, at0 + _AA), load(rows, at1 + _AA + 1))
                    of_a = minimum(of_a, load(caps, j))
                    both = minimum(minimum(of_a, load(rows, at0 + _BB)), load(rows, at1 + _BB + 1))
                    short += both
                    long += minimum(both, load(rows, at2 + _AA + 2))
                    long += minimum(both, load(rows, at2 + _BB + 2))
                    # a[i] a[i+1] a[i+2] b[i] b[i+1] against a[j] a[j+1] b[j] b[j+1] b[j+2]...
                    mixed = minimum(minimum(of_a, load(rows, at2 + _AB)), load(rows, at0 + _BB + 1))
                    long += minimum(mixed, load(rows, at1 + _BB + 2))
                    # ...and the other way round.
                    mixed = minimum(minimum(of_a, load(rows, at0 + _BA + 2)), load(rows, at1 + _BB))
                    long += minimum(mixed, load(rows, at2 + _BB + 1))
            short_total += total(short)
            long_total += total(long)
    return short_total, long_total
