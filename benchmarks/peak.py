"""How near the exact bivariate kernel comes to the processor's arithmetic peak."""

import math
from functools import partial

import numba
import numpy as np

from sktqwt.measures import multivariate_fuzzy_entropy
from sktqwt.measures._simd import LANES, load, maximum, minimum, pick, total

from .measuring import best_times

# For each pair: four cubics and their factors, twelve minima and five additions.
OPERATIONS = 4 * 4 + 12 + 5
ROUNDS = 2_000_000


@numba.njit
def _busy(values: np.ndarray, rounds: int) -> float:
    """The same mix, half multiply-adds, with nothing to load."""
    a, b, extreme = load(values, 0), load(values, LANES), load(values, 2 * LANES)
    half = pick(values, 0)
    for _ in range(rounds):
        a, b = a * half + half, b * half + half
        extreme = maximum(minimum(extreme, a), b)
    return total(extreme)


def share_of_peak(pair: np.ndarray) -> str:
    values = np.linspace(0.5, 1, 3 * LANES, dtype=np.float32)
    jobs = partial(multivariate_fuzzy_entropy, pair), partial(_busy, values, ROUNDS)
    kernel, bare = best_times(*jobs, repeats=40)
    own = OPERATIONS * math.comb(pair.shape[1] - 2, 2) / kernel / 1e9
    peak = 4 * LANES * ROUNDS / bare / 1e9
    return f"{own:.0f} of {peak:.0f} billion operations a second, {own / peak:.0%}"
