"""Pauses in a recording, across which its samples were joined."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import mne

from ._annotated import add_events
from ._notes import read_note, write_note
from ._seizures import Event

# MNE's own marks for a join: no window is cut across the one, and no filter runs across the other.
_JOIN_LABELS = ("BAD boundary", "EDGE boundary")


class Pause(NamedTuple):
    """`at` is in seconds of stored signal. `length` is None if the file does not give it."""

    at: float
    length: float | None


def join_marks(times: Sequence[float]) -> list[Event]:
    return [Event(time, time, label) for time in times for label in _JOIN_LABELS]


def note_pauses(raw: mne.io.BaseRaw, pauses: Sequence[Pause]) -> None:
    """Mark their joins bad, and remember their lengths for `pauses_of`."""
    add_events(raw, join_marks([pause.at for pause in pauses]))
    write_note(raw.info, "pauses", [(at + raw.first_time, length) for at, length in pauses])


def pauses_of(raw: mne.io.BaseRaw) -> list[Pause]:
    """Those before the first sample of a cropped recording come out negative."""
    return [
        Pause(at - raw.first_time, length) for at, length in read_note(raw.info, "pauses") or ()
    ]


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
