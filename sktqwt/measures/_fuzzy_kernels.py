"""Sums of fuzzy similarities over pairs of delay vectors, in memory linear in the length.

Vectors arrive in blocks, (n_blocks, n_coordinates, LANES), of which the first `n` are real,
scaled so that the similarity at Chebyshev distance d is ``2 ** -(d ** power)``. One vector
at a time is compared with a whole block, so every load is aligned and in the L1 cache.

A kernel visits the blocks (b, b + lag) for each of `lags`. Within one block (lag 0) each
pair is met twice, and counts half.
"""

from typing import Any

import numpy as np

from .._core import AnyArray, FloatArray, IntArray, inlined, kernel
from ._simd import LANES, Vector, larger_magnitude, load, pick, splat, store, total
from ._vector_math import similarity

# Vectors summed in float32 before the total moves on to float64.
_FLUSH = 16


@kernel
def block_sum(
    first: AnyArray, second: AnyArray, same: bool, n: int, lags: IntArray, power: float
) -> float:
    """Sum similarities of vectors in `first` to vectors in `second`, which may be the `same`."""
    size = first.shape[1] * LANES
    beyond, itself = _barriers()
    result = 0.0
    for lag in lags:
        for block in range(len(first) - lag):
            here, there = block * size, (block + lag) * size
            n_here, n_there = min(LANES, n - block * LANES), min(LANES, n - (block + lag) * LANES)
            for start in range(0, n_here, _FLUSH):
                sums = splat(0)
                for lane in range(start, min(start + _FLUSH, n_here)):
                    distance = pick(first, here + lane) - load(second, there)
                    for c in range(LANES, size, LANES):
                        gap = pick(first, here + lane + c) - load(second, there + c)
                        distance = larger_magnitude(distance, gap)
                    if n_there < LANES:
                        distance = larger_magnitude(distance, load(beyond, LANES - n_there))
                    if same and lag == 0:
                        distance = larger_magnitude(distance, load(itself, LANES - lane))
                    sums = sums + similarity(distance, power)
                result += total(sums) * (1.0 if lag else 0.5)
    return result


@kernel
def pooled_sums(
    vectors: AnyArray, widths: IntArray, n: int, lags: IntArray, power: float
) -> tuple[float, float]:
    """Sum similarities at both stages at once, sharing the differences they have in common.

    Channel k owns ``widths[k]`` coordinates, the last of which is its extension.
    """
    if len(widths) == 2 and widths[0] == widths[1] == 3 and power == 2:
        # With the default for a pair as constants, LLVM unrolls every inner loop.
        return _pooled_sums(vectors, (3, 3), n, lags, 2.0)
    return _pooled_sums(vectors, widths, n, lags, power)


@inlined
def _pooled_sums(
    vectors: AnyArray, widths: Any, n: int, lags: IntArray, power: float
) -> tuple[float, float]:
    """The body of `pooled_sums`.

    Vectors extended in channels k < l line up before k's extension and after l's, and are
    one coordinate out of step in between. Running maxima over those three stretches make
    each pair of extensions cost the same however many channels there are.
    """
    n_channels = len(widths)
    size = vectors.shape[1] * LANES
    beyond, itself = _barriers()
    before, after, between = _scratch(n_channels), _scratch(n_channels), _scratch(n_channels)
    short_total = long_total = 0.0
    for lag in lags:
        for block in range(len(vectors) - lag):
            n_here, n_there = min(LANES, n - block * LANES), min(LANES, n - (block + lag) * LANES)
            for start in range(0, n_here, _FLUSH):
                short_sums = long_sums = splat(0)
                for lane in range(start, min(start + _FLUSH, n_here)):
                    pair = (vectors, block * size + lane, (block + lag) * size)
                    first = 0
                    aligned = splat(0)
                    for k in range(n_channels):
                        own = _gap(pair, first, first)
                        for c in range(first + 1, first + widths[k] - 1):
                            own = larger_magnitude(own, _gap(pair, c, c))
                        aligned = larger_magnitude(aligned, own) if k else own
                        if n_there < LANES:
                            aligned = larger_magnitude(aligned, load(beyond, LANES - n_there))
                        store(before, k * LANES, aligned)
                        store(after, k * LANES, own)
                        first += widths[k]
                    for k in range(n_channels - 2, 1, -1):
                        rest = load(after, (k + 1) * LANES)
                        store(after, k * LANES, larger_magnitude(load(after, k * LANES), rest))

                    if lag == 0:
                        aligned = larger_magnitude(aligned, load(itself, LANES - lane))
                    short_sums = short_sums + similarity(aligned, power)
                    last = -1
                    for k in range(n_channels):
                        last += widths[k]
                        distance = larger_magnitude(aligned, _gap(pair, last, last))
                        long_sums = long_sums + similarity(distance, power)

                    work = (before, after, between)
                    long_sums = _add_crossed(long_sums, pair, widths, work, False, power)
                    long_sums = _add_crossed(long_sums, pair, widths, work, True, power)
                short_total += total(short_sums) * (1.0 if lag else 0.5)
                long_total += total(long_sums) * (1.0 if lag else 0.5)
    return short_total, long_total


@inlined
def _add_crossed(
    sums: Vector, pair: tuple, widths: Any, work: tuple, flip: bool, power: float
) -> Vector:
    """Add the terms in which one side is extended in an earlier channel than the other."""
    before, after, between = work
    first = 0
    for k in range(1, len(widths)):
        first += widths[k - 1]
        last = first + widths[k] - 1
        inside = larger_magnitude(load(before, (k - 1) * LANES), _gap(pair, first - 1, first, flip))
        shifted = splat(0)
        for c in range(first + 1, last):
            gap = _gap(pair, c - 1, c, flip)
            shifted = larger_magnitude(shifted, gap) if c > first + 1 else gap
        tail = _gap(pair, last - 1, last, flip)
        if k + 1 < len(widths):
            tail = larger_magnitude(tail, load(after, (k + 1) * LANES))
        inside = larger_magnitude(inside, shifted)
        store(between, k * LANES, inside)
        terms = similarity(larger_magnitude(inside, tail), power)
        if k > 1:
            through = larger_magnitude(shifted, _gap(pair, first - 2, first, flip))
            for place in range(LANES, k * LANES, LANES):
                inside = larger_magnitude(load(between, place), through)
                store(between, place, inside)
                terms = terms + similarity(larger_magnitude(inside, tail), power)
        sums = sums + terms
    return sums


@kernel
def block_log_sum(
    first: FloatArray, second: FloatArray, same: bool, n: int, lags: IntArray, power: float
) -> float:
    """The natural logarithm of `block_sum`, in float64: the slow route, which cannot underflow."""
    distances = np.empty(LANES)
    nearest, scaled, negligible = np.inf, 0.0, np.inf
    for lag in lags:
        for block in range(len(first) - lag):
            for lane in range(min(LANES, n - block * LANES)):
                distances[:] = 0
                for c in range(first.shape[1]):
                    value, others = first[block, c, lane], second[block + lag, c]
                    for other in range(LANES):
                        distances[other] = max(distances[other], abs(value - others[other]))
                for other in range(min(LANES, n - (block + lag) * LANES)):
                    distance = distances[other]
                    if distance > negligible or (same and lag == 0 and other == lane):
                        continue
                    cost = distance * distance if power == 2 else distance**power
                    if cost < nearest:
                        nearest, scaled = cost, scaled * np.exp2(cost - nearest)
                        negligible = (nearest + 64) ** (1 / power) * (1 + 1e-12)
                    scaled += np.exp2(nearest - cost) * (1.0 if lag else 0.5)
    return np.log(scaled) - nearest * np.log(2)


@inlined
def _gap(pair: tuple, early: int, late: int, flip: bool = False) -> Vector:
    """Coordinate `early` of the single vector minus `late` of the block, or the other way."""
    vectors, single, block = pair
    if flip:
        early, late = late, early
    return pick(vectors, single + early * LANES) - load(vectors, block + late * LANES)


@inlined
def _barriers() -> tuple[AnyArray, AnyArray]:
    """Distances that put lanes out of reach: all from a given one on, and that one alone."""
    beyond, itself = np.zeros(2 * LANES, np.float32), np.zeros(2 * LANES, np.float32)
    beyond[LANES:] = itself[LANES] = np.finfo(np.float32).max
    return beyond, itself


@inlined
def _scratch(n_vectors: int) -> AnyArray:
    space = np.empty(n_vectors * LANES + 16, np.float32)
    return space[(64 - np.int64(space.ctypes.data % 64)) // 4 :]
