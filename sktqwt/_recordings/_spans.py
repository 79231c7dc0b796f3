"""Annotated time spans, in seconds from the first sample of a recording."""

from __future__ import annotations

import re
from collections.abc import Sequence

import mne
import numpy as np

from .._core import BoolArray, FloatArray

_SEIZURE = re.compile(r"seizure|sz(_.*)?", re.IGNORECASE)


def is_seizure(description: str) -> bool:
    return _SEIZURE.fullmatch(description.strip()) is not None


def seizure_spans(raw: mne.io.BaseRaw) -> FloatArray:
    return _spans(raw, [is_seizure(text) for text in raw.annotations.description])


def bad_spans(raw: mne.io.BaseRaw) -> FloatArray:
    return _spans(raw, [text.lower().startswith("bad") for text in raw.annotations.description])


def _spans(raw: mne.io.BaseRaw, chosen: list[bool]) -> FloatArray:
    # On a Raw, onsets count from the start of acquisition, with or without a measurement date.
    starts = raw.annotations.onset[chosen] - raw.first_time
    return np.column_stack([starts, starts + raw.annotations.duration[chosen]])


def to_spans(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> FloatArray:
    """Seizures as (start, stop) in seconds, from the first sample of `raw` if it is given."""
    if raw is not None and annotations is raw.annotations:
        return seizure_spans(raw)
    chosen = [is_seizure(text) for text in annotations.description]
    starts = annotations.onset[chosen]
    if raw is not None and annotations.orig_time and (date := raw.info["meas_date"]):
        starts = starts + (annotations.orig_time - date).total_seconds() - raw.first_time
    return np.column_stack([starts, starts + annotations.duration[chosen]])


def seizure_channels(annotations: mne.Annotations) -> list[tuple[str, ...]]:
    """The channels of each row of `to_spans`."""
    pairs = zip(annotations.description, annotations.ch_names, strict=True)
    return [tuple(map(str, names)) for text, names in pairs if is_seizure(text)]


def to_annotations(
    spans: FloatArray, raw: mne.io.BaseRaw | None, channels: Sequence[Sequence[str]] | None = None
) -> mne.Annotations:
    """Seizure annotations that `raw.set_annotations` puts in the right place."""
    date = None if raw is None else raw.info["meas_date"]
    onsets = spans[:, 0] + (raw.first_time if raw is not None and date else 0)
    return mne.Annotations(
        onsets, spans[:, 1] - spans[:, 0], ["seizure"] * len(spans), date, ch_names=channels
    )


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
    touched = np.zeros(len(onsets), dtype=bool)
    for start, stop in spans:
        touched |= (onsets < stop - 1e-9) & (onsets + duration > start + 1e-9)
    return touched
