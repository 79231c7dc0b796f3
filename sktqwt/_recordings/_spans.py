"""Spans as rows of (start, stop) in seconds, and the windows that lie in them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._core import BoolArray, FloatArray

Span = tuple[float, float]
Spans = Iterable[Sequence[Any]]  # rows, events or marks: each begins with a start and a stop
_SHORTEST_GAP = 0.02  # seconds; a shorter one comes from rounding the times in a file


def as_spans(events: Spans) -> FloatArray:
    rows = events if isinstance(events, np.ndarray) else [event[:2] for event in events]
    return np.array(rows, dtype=float).reshape(-1, 2)


def merge_spans(spans: Spans, max_gap: float = 0.0) -> FloatArray:
    """Sort (start, stop) rows, and join those no further apart than `max_gap`."""
    merged: list[list[float]] = []
    for start, stop in sorted(as_spans(spans).tolist()):
        if merged and start - merged[-1][1] <= max_gap:
            merged[-1][1] = max(merged[-1][1], stop)
        else:
            merged.append([start, stop])
    return as_spans(merged)


def gaps_between(spans: Spans, duration: float = np.inf) -> FloatArray:
    """The parts of a recording that lie in none of the spans."""
    gaps = np.concatenate([[0], merge_spans(spans).ravel(), [np.inf]]).reshape(-1, 2)
    return parts_within(gaps, 0, duration)


def parts_within(spans: FloatArray, start: float, stop: float) -> FloatArray:
    parts = spans.clip(start, stop)
    return parts[parts[:, 0] + _SHORTEST_GAP <= parts[:, 1]]


def subtract_spans(spans: Spans, removed: Spans) -> FloatArray:
    free = gaps_between(removed)
    return as_spans(part for span in merge_spans(spans) for part in parts_within(free, *span))


def covered_fraction(
    onsets: FloatArray, duration: float | FloatArray, spans: FloatArray
) -> FloatArray:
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


def touches(onsets: FloatArray, duration: float | FloatArray, spans: FloatArray) -> BoolArray:
    """Which windows overlap a span. A span without duration, such as a join, counts too."""
    n_begun = np.searchsorted(np.sort(spans[:, 0]), onsets + duration - 1e-9)
    n_over = np.searchsorted(np.sort(spans[:, 1]), onsets + 1e-9, side="right")
    return n_begun > n_over
