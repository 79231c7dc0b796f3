"""Which pairs of delay vectors a fuzzy entropy compares, and how much each one counts."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._core import AnyArray, IntArray
from ._vector_math import MAX_GAP

# A coordinate so far from any real one that their similarity is next to 0.
OUT_OF_REACH = MAX_GAP / 2
# Vectors in a block. It shapes an estimate's sample, so it is the same on every processor.
BLOCK = 64
# Blocks whose inner pairs an estimate still visits: one in this many.
_INNER_THINNING = 8


class Stratum(NamedTuple):
    """The pairs of blocks `lags` vectors apart, among the first `n` vectors, and their weight."""

    n: int
    lags: IntArray
    weight: float


class PairPlan(NamedTuple):
    """`order` lists the time point in each lane of each block, (n_blocks, BLOCK)."""

    n: int
    order: IntArray
    strata: list[Stratum]
    is_exact: bool

    def arrange(self, coordinates: list[AnyArray], dtype: type) -> AnyArray:
        """Lay out rows of coordinates as blocks, with OUT_OF_REACH past the last vector."""
        space = aligned(self.order.size * len(coordinates), dtype)
        blocks = space.reshape(len(self.order), len(coordinates), BLOCK)
        for c, values in enumerate(coordinates):
            blocks[:, c] = values.take(self.order)
        blocks[-1, :, self.n % BLOCK or BLOCK :] = OUT_OF_REACH
        return blocks


def aligned(size: int, dtype: type = np.float32) -> AnyArray:
    """Zeros that start on a cache line."""
    space: AnyArray = np.zeros(size + 16, dtype)
    return space[-space.ctypes.data % 64 // space.itemsize :][:size]


@lru_cache(maxsize=8)
def plan_pairs(n: int, max_pairs: int | None) -> PairPlan:
    """Plan all pairs of `n` vectors, or a balanced sample of about `max_pairs` of them.

    For a sample, time is cut into BLOCK segments and every block draws one vector from each.
    Each block then meets the same number of others. So every vector has the same number of
    partners, spread evenly over the signal, and no lag is favoured: a periodic signal
    cannot alias with the design.
    """
    n_blocks = -(-n // BLOCK)
    order = np.minimum(np.arange(n_blocks * BLOCK), n - 1).reshape(n_blocks, BLOCK)
    n_pairs = math.comb(n, 2)
    budget = max_pairs or n_pairs
    # How many following blocks each block meets.
    reach = max(1, int(budget / (n * BLOCK) - 0.5 / _INNER_THINNING))
    if budget >= n_pairs or 2 * reach + 1 >= n_blocks:
        return PairPlan(n, order, [Stratum(n, np.arange(0, n, BLOCK), 1.0)], is_exact=True)

    n_full = n // BLOCK
    # The legacy generator's stream is frozen, so the sample is the same everywhere.
    draws = np.random.RandomState(0).random_sample((n_full, BLOCK))
    order[:n_full] = draws.argsort(axis=0) + np.arange(BLOCK) * n_full
    lags = BLOCK * np.r_[1 : reach + 1, n_blocks - reach : n_blocks]
    n_within = n_full * math.comb(BLOCK, 2) + math.comb(n % BLOCK, 2)
    # The blocks meet in a ring, in which the last one's empty lanes are missed on both sides.
    n_visited = reach * BLOCK * (2 * n - order.size)
    n_inner = max(1, n_full // _INNER_THINNING)
    within = Stratum(n_inner * BLOCK, np.array([0]), n_within / n_inner / math.comb(BLOCK, 2))
    between = Stratum(n, lags, (n_pairs - n_within) / n_visited)
    return PairPlan(n, order, [between, within], is_exact=False)
