"""Sums of fuzzy similarities over pairs of delay vectors, in memory linear in the length.

Vectors arrive in blocks, (n_blocks, n_coordinates, BLOCK), scaled so that the similarity at
Chebyshev distance d is ``2 ** -(d ** power)``. The first `n` are real, and the rest are
OUT_OF_REACH. One vector at a time is compared with LANES of a block, so every load is aligned
and in the L1 cache.

A kernel visits the pairs of blocks that start `lag` vectors apart, for each of `lags`. Within one
block (lag 0) each pair is met twice, and counts half. The float32 kernels take their `power` from
`typed_power`.
"""

import numpy as np

from .._core import AnyArray, FloatArray, IntArray, inlined, kernel
from ._pairs import BLOCK, OUT_OF_REACH
from ._simd import (
    LANES,
    Power,
    Vector,
    farther,
    gaps,
    larger_magnitude,
    load,
    magnitude,
    maximum,
    pick,
    similarity,
    store,
    total,
    zeros,
)

# Loaded from ``BLOCK - lane`` on, these put the vector in that lane out of its own reach.
_OWN_DISTANCES = np.zeros(2 * BLOCK, np.float32)
_OWN_DISTANCES[BLOCK] = OUT_OF_REACH
_USUAL_WIDTHS = np.array([3, 3])


@kernel
def block_sum(
    first: AnyArray,
    second: AnyArray,
    same: bool,
    n: int,
    lags: IntArray,
    power: Power,
) -> float:
    """Sum similarities of vectors in `first` to vectors in `second`, which may be the `same`."""
    width = first.shape[1]
    result = 0.0
    last = (width - 1) * BLOCK
    for lag in lags:
        for start in range(0, n - lag, BLOCK):
            for part in range(0, min(BLOCK, n - lag - start), LANES):
                here = start * width
                there = (start + lag) * width + part
                sums = zeros()
                for lane in range(min(BLOCK, n - start)):
                    gap = pick(first, here + lane + last) - load(second, there + last)
                    distance = larger_magnitude(pick(first, here + lane) - load(second, there), gap)
                    for c in range(BLOCK, last, BLOCK):
                        gap = pick(first, here + lane + c) - load(second, there + c)
                        distance = farther(distance, gap)
                    if same and lag == 0:
                        distance = maximum(distance, load(_OWN_DISTANCES, BLOCK + part - lane))
                    sums += similarity(distance, power)
                result += total(sums) * (1.0 if lag else 0.5)
    return result


@kernel
def pooled_sums(
    vectors: AnyArray,
    unusual_widths: IntArray | None,
    n: int,
    lags: IntArray,
    power: Power,
    work: AnyArray,
) -> tuple[float, float]:
    """Sum similarities at both stages at once, sharing the differences they have in common.

    Channel k owns ``widths[k]`` coordinates, the last of which is its extension. Vectors extended
    in channels k < l line up before k's extension and after l's, and are one coordinate out of
    step in between. Running maxima over those three stretches make each pair of extensions cost
    the same however many channels there are. `work` has room for three vectors for each channel.

    No `unusual_widths` mean two channels with m = 2, for which the compiler unrolls every loop.
    """
    widths = _USUAL_WIDTHS if unusual_widths is None else unusual_widths
    n_channels = len(widths)
    width = vectors.shape[1]
    after = n_channels * LANES  # the maxima before an extension come first in `work`
    short_total = long_total = 0.0
    for lag in lags:
        for start in range(0, n - lag, BLOCK):
            for part in range(0, min(BLOCK, n - lag - start), LANES):
                short = long = zeros()
                for lane in range(min(BLOCK, n - start)):
                    pair = (width * start + lane, width * (start + lag) + part)
                    first = 0
                    in_step = zeros()
                    for k in range(n_channels):
                        own = magnitude(gaps(vectors, pair, first, first))
                        for c in range(first + 1, first + widths[k] - 1):
                            own = farther(own, gaps(vectors, pair, c, c))
                        in_step = maximum(in_step, own) if k else own
                        store(work, k * LANES, in_step)
                        store(work, after + k * LANES, own)
                        first += widths[k]
                    for place in range(after + (n_channels - 2) * LANES, after + LANES, -LANES):
                        store(work, place, maximum(load(work, place), load(work, place + LANES)))

                    if lag == 0:
                        in_step = maximum(in_step, load(_OWN_DISTANCES, BLOCK + part - lane))
                    short += similarity(in_step, power)
                    last = -1
                    terms = zeros()
                    for k in range(n_channels):
                        last += widths[k]
                        distance = farther(in_step, gaps(vectors, pair, last, last))
                        terms += similarity(distance, power)
                    for flip in range(2):
                        terms = _add_crossed(terms, vectors, pair, widths, flip, power, work)
                    long += terms
                short_total += total(short) * (1.0 if lag else 0.5)
                long_total += total(long) * (1.0 if lag else 0.5)
    return short_total, long_total


@inlined
def _add_crossed(
    sums: Vector,
    vectors: AnyArray,
    pair: tuple[int, int],
    widths: IntArray,
    flip: int,
    power: Power,
    work: AnyArray,
) -> Vector:
    """Add the terms in which the single vector, or if `flip` the block, is extended earlier."""
    n_channels = len(widths)
    after = n_channels * LANES
    between = 2 * n_channels * LANES
    apart = (pair[0] + flip * BLOCK, pair[1] - flip * BLOCK)
    first = 0
    for k in range(1, n_channels):
        first += widths[k - 1]
        last = first + widths[k] - 1
        shifted = load(work, 0)  # every extension lines up on the first channel
        for c in range(first + 1, last):
            shifted = farther(shifted, gaps(vectors, apart, c - 1, c))
        tail = magnitude(gaps(vectors, apart, last - 1, last))
        if k + 1 < n_channels:
            tail = maximum(tail, load(work, after + (k + 1) * LANES))
        inside = maximum(load(work, (k - 1) * LANES), shifted)
        inside = farther(inside, gaps(vectors, apart, first - 1, first))
        store(work, between + k * LANES, inside)
        sums += similarity(maximum(inside, tail), power)
        if k > 1:
            through = farther(shifted, gaps(vectors, apart, first - 2 + flip, first - flip))
            for place in range(between + LANES, between + k * LANES, LANES):
                inside = maximum(load(work, place), through)
                store(work, place, inside)
                sums += similarity(maximum(inside, tail), power)
    return sums


@kernel
def block_log_sum(
    first: FloatArray, second: FloatArray, same: bool, n: int, lags: IntArray, power: float
) -> float:
    """The natural logarithm of `block_sum`, in float64: the slow route, which cannot underflow."""
    distances = np.empty(BLOCK)
    nearest, scaled, negligible = np.inf, 0.0, np.inf
    for lag in lags:
        for start in range(0, n - lag, BLOCK):
            here = first[start // BLOCK]
            there = second[(start + lag) // BLOCK]
            for lane in range(min(BLOCK, n - start)):
                distances[:] = 0
                for c, value in enumerate(here[:, lane]):
                    for other in range(BLOCK):
                        distances[other] = max(distances[other], abs(value - there[c, other]))
                for other, distance in enumerate(distances[: n - lag - start]):
                    if distance > negligible or (same and lag == 0 and other == lane):
                        continue
                    cost = distance * distance if power == 2 else distance**power
                    if cost < nearest:
                        nearest, scaled = cost, scaled * np.exp2(cost - nearest)
                        negligible = (nearest + 64) ** (1 / power) * (1 + 1e-12)
                    scaled += np.exp2(nearest - cost) * (1.0 if lag else 0.5)
    return np.log(scaled) - nearest * np.log(2)
