"""Summaries across channels that pass over undefined values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._checks import check_choices
from ._typing import FloatArray, IntArray, Pooling

POOLINGS = ("mean", "median", "max", "min", "std", "low_quarter", "top_quarter")


def check_pooling(pooling: Pooling) -> list[str]:
    return [] if pooling is None else check_choices("channel_pooling", pooling, POOLINGS)


def pool_channels(values: FloatArray, poolings: Sequence[str]) -> FloatArray:
    """Replace the channels on axis 1 by summaries, which are NaN only if every channel is."""
    # Sorting puts NaN last, and makes the rounding independent of the channel order.
    ordered = np.sort(values, axis=1)
    counts: Any = ordered.shape[1]
    if np.isnan(ordered[:, -1]).any():
        counts = np.maximum((~np.isnan(ordered)).sum(axis=1, keepdims=True), 1)
    quarter = np.maximum(np.rint(counts / 4), 1)
    ranks = np.arange(ordered.shape[1]).reshape(-1, *[1] * (ordered.ndim - 2))
    # All but the standard deviation are the mean of the values from one rank up to another.
    spans: dict[str, Any] = {
        "mean": (0, counts),
        "median": ((counts - 1) // 2, counts // 2 + 1),
        "max": (counts - 1, counts),
        "min": (0, 1),
        "low_quarter": (0, quarter),
        "top_quarter": (counts - quarter, counts),
    }

    def mean_of(terms: FloatArray, start: IntArray | int, stop: IntArray | int) -> FloatArray:
        is_inside = (ranks >= start) & (ranks < stop)
        return terms.sum(axis=1, keepdims=True, where=is_inside) / (stop - start)

    pooled = [
        np.sqrt(mean_of((ordered - mean_of(ordered, 0, counts)) ** 2, 0, counts))
        if name == "std"
        else mean_of(ordered, *spans[name])
        for name in poolings
    ]
    return np.concatenate(pooled, axis=1)
