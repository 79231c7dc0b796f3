"""Pauses in a recording, across which its samples were joined."""

from collections.abc import Sequence
from typing import NamedTuple

from ._seizures import Event

# MNE's own marks for a join: no window is cut across the one, and no filter runs across the other.
_JOIN_LABELS = ("BAD boundary", "EDGE boundary")


class Pause(NamedTuple):
    """`at` is in seconds of stored signal. `length` is None if the file does not give it."""

    at: float
    length: float | None


def join_marks(times: Sequence[float]) -> list[Event]:
    return [Event(time, time, label) for time in times for label in _JOIN_LABELS]


def to_stored_time(elapsed: float, pauses: Sequence[Pause]) -> float:
    """From seconds on the clock to seconds of signal. A time within a pause goes to its join."""
    for pause in pauses:
        if elapsed <= pause.at:
            break
        elapsed = max(pause.at, elapsed - (pause.length or 0))
    return elapsed


def onto_samples(events: Sequence[Event], pauses: Sequence[Pause]) -> list[Event]:
    return [
        event._replace(
            start=to_stored_time(event.start, pauses), stop=to_stored_time(event.stop, pauses)
        )
        for event in events
    ]
