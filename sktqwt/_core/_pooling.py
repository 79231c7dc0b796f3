"""Summaries across channels that pass over undefined values."""

from collections.abc import Sequence

import numpy as np

from ._checks import check_choices
from ._typing import FloatArray, Pooling

_QUANTILES = {"min": 0.0, "median": 0.5, "max": 1.0}
POOLINGS = ("mean", "median", "max", "min", "std", "low_quarter", "top_quarter")


def check_pooling(pooling: Pooling) -> list[str]:
    return [] if pooling is None else check_choices("channel_pooling", pooling, POOLINGS)


def pool_channels(values: FloatArray, poolings: Sequence[str]) -> FloatArray:
    """Replace the channels on axis 1 by summaries, which are NaN only if every channel is."""
    # Sorting puts NaN last, and makes the rounding independent of the channel order.
    ordered = np.sort(values, axis=1)
    counts = np.maximum((~np.isnan(ordered)).sum(axis=1, keepdims=True), 1)
    mean = np.nansum(ordered, axis=1, keepdims=True) / counts
    pooled = []
    for name in poolings:
        if name == "mean":
            pooled.append(mean)
        elif name == "std":
            pooled.append(np.sqrt(np.nansum((ordered - mean) ** 2, axis=1, keepdims=True) / counts))
        elif name.endswith("_quarter"):
            size = np.maximum(np.rint(counts / 4), 1)
            first = counts - size if name == "top_quarter" else 0
            places = np.arange(ordered.shape[1]).reshape(-1, *[1] * (ordered.ndim - 2))
            is_inside = (places >= first) & (places < first + size)
            pooled.append(ordered.sum(axis=1, keepdims=True, where=is_inside) / size)
        else:
            rank = _QUANTILES[name] * (counts - 1)
            ranks = (np.floor(rank).astype(int), np.ceil(rank).astype(int))
            low, high = (np.take_along_axis(ordered, index, axis=1) for index in ranks)
            pooled.append((low + high) / 2)
    return np.where(np.isnan(ordered[:, :1]), np.nan, np.concatenate(pooled, axis=1))
