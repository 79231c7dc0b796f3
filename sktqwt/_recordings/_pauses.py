"""Pauses in a recording, across which its samples were joined."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import mne
import numpy as np

from .._core import FloatArray
from ._annotated import add_events, events_of
from ._seizures import Event
from ._spans import as_spans

# MNE's own marks for a join: no window is cut across the one, and no filter runs across the other.
_JOIN_LABELS = ("BAD boundary", "EDGE boundary")
_PAUSE_LABEL = re.compile(r"pause of (\d+\.?\d*) s")


class Pause(NamedTuple):
    """`at` is in seconds of stored signal. `length` is None if the file does not give it."""

    at: float
    length: float | None


def join_marks(times: Sequence[float]) -> list[Event]:
    return [Event(time, time, label) for time in times for label in _JOIN_LABELS]


def mark_pauses(raw: mne.io.BaseRaw, pauses: Sequence[Pause]) -> None:
    """Mark each join bad, and note the pause's length in an annotation for `pauses_of`."""
    lengths = [Event(at, at, f"pause of {length:.12g} s") for at, length in pauses if length]
    add_events(raw, join_marks([pause.at for pause in pauses]) + lengths)


def pauses_of(raw: mne.io.BaseRaw) -> list[Pause]:
    """The pauses whose length is known."""
    return [
        Pause(event.start, float(match[1]))
        for event in events_of(raw)
        if (match := _PAUSE_LABEL.fullmatch(event.label))
    ]


def joins_of(raw: mne.io.BaseRaw) -> list[Pause]:
    """Every join, with the length of its pause if that is known."""
    edges = (e.start for e in events_of(raw) if e.label == _JOIN_LABELS[1])
    return sorted(map(Pause._make, (dict.fromkeys(edges) | dict(pauses_of(raw))).items()))


def is_join_mark(label: str) -> bool:
    return label in _JOIN_LABELS or is_pause_length(label)


def is_pause_length(label: str) -> bool:
    return _PAUSE_LABEL.fullmatch(label) is not None


def to_stored_time(elapsed: FloatArray, pauses: Sequence[Pause]) -> FloatArray:
    """From seconds on the clock to seconds of signal. A time within a pause goes to its join."""
    stored = elapsed
    for at, length in pauses:
        stored = np.clip(at, stored - (length or 0), stored)
    return stored


def onto_samples(events: Sequence[Event], pauses: Sequence[Pause]) -> list[Event]:
    spans = to_stored_time(as_spans(events), pauses).tolist()
    return [e._replace(start=a, stop=b) for (a, b), e in zip(spans, events, strict=True)]
