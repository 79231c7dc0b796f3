"""How far the review of a study has come, and which event is next."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._core import message_of
from .._recordings import SEIZURE_VERDICTS, Decisions, Event, Mark, as_spans
from ..io import _read_review
from ._detections import Detected
from ._opened import Entry


class Waiting(NamedTuple):
    """An event that nobody has judged. `place` is its recording's in the study."""

    peak: float
    place: int
    start: float


class Progress(NamedTuple):
    entry: Entry
    seconds: float
    n_events: int
    waiting: list[Waiting]
    n_seizures: int
    n_unsure: int
    reviewed_seconds: float
    problem: str


class _Queued(NamedTuple):
    """Each event's peak but not the scores, so that a large study takes little memory."""

    entry: Entry
    peaks: dict[Event, float]
    seconds: float
    problem: str


class Queue:
    def __init__(self) -> None:
        self._rows: list[_Queued] = []

    def add(self, entry: Entry, detected: Detected) -> None:
        findings, summary, _ = detected
        peaks = {e: findings.peak(e.start, e.stop) or 0.0 for e in findings.events}
        problem = message_of(summary.get("error", "")).with_flags
        self._rows.append(_Queued(entry, peaks, detected.seconds, problem))

    def progress(self) -> list[Progress]:
        """From the files, which another program may have changed."""
        return list(map(self._progress, range(len(self._rows))))

    def next_event(
        self, order: str, after: Entry | None, time: float
    ) -> tuple[Entry, float] | None:
        """The one that follows a place in a recording, or else the first."""
        skipped = 0 if order == "uncertain" else 1  # a key without the peak sorts by time
        waiting = sorted(event[skipped:] for row in self.progress() for event in row.waiting)
        if after is not None:
            place = [row.entry for row in self._rows].index(after)
            peaks = {event.start: peak for event, peak in self._rows[place].peaks.items()}
            current = Waiting(peaks.get(time, -1.0), place, time)[skipped:]
            waiting = [key for key in waiting if key > current] or waiting
        return (self._rows[int(waiting[0][-2])].entry, waiting[0][-1]) if waiting else None

    def _progress(self, place: int) -> Progress:
        entry, peaks, seconds, problem = self._rows[place]
        decisions = Decisions()
        try:
            if entry.review.exists():
                review = _read_review(entry.review)
                decisions, seconds = review.decisions, review.identity.duration
            if not entry.file.exists():
                raise FileNotFoundError(f"{entry.file} is no longer there.")
            waiting = [Waiting(peaks[e], place, e.start) for e in decisions.unjudged(peaks)]
        except (ValueError, OSError) as error:
            waiting, problem = [], str(error)
        reviewed = decisions.reviewed()
        counts = _count(reviewed, SEIZURE_VERDICTS), _count(decisions.marks, ["unsure"])
        reviewed_seconds = float(np.diff(as_spans(reviewed)).sum())
        return Progress(entry, seconds, len(peaks), waiting, *counts, reviewed_seconds, problem)


def _count(marks: Sequence[Mark], verdicts: Sequence[str]) -> int:
    return sum(mark.verdict in verdicts for mark in marks)
