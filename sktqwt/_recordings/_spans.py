"""Spans as rows of (start, stop) in seconds, and the windows that lie in them."""

import numpy as np

from .._core import BoolArray, FloatArray


def merge_spans(spans: FloatArray, max_gap: float = 0.0) -> FloatArray:
    """Sort (start, stop) rows, and join those no further apart than `max_gap`."""
    merged: list[list[float]] = []
    for start, stop in sorted(spans.tolist()):
        if merged and start - merged[-1][1] <= max_gap:
            merged[-1][1] = max(merged[-1][1], stop)
        else:
            merged.append([start, stop])
    return np.array(merged, dtype=float).reshape(-1, 2)


def covered_fraction(onsets: FloatArray, duration: float, spans: FloatArray) -> FloatArray:
    """How much of each window lies in the spans."""
    covered = np.zeros(len(onsets))
    for start, stop in merge_spans(spans):
        covered += np.clip(np.minimum(onsets + duration, stop) - np.maximum(onsets, start), 0, None)
    return np.round(covered / duration, 9)


def mostly_in(
    onsets: FloatArray, duration: float, spans: FloatArray, share: float = 0.5
) -> BoolArray:
    """Which windows count as lying in the spans."""
    return covered_fraction(onsets, duration, spans) >= share


def touches(onsets: FloatArray, duration: float, spans: FloatArray) -> BoolArray:
    """Which windows overlap a span. A span without duration, such as a join, counts too."""
    n_begun = np.searchsorted(np.sort(spans[:, 0]), onsets + duration - 1e-9)
    n_over = np.searchsorted(np.sort(spans[:, 1]), onsets + 1e-9, side="right")
    return n_begun > n_over
