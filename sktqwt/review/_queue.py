"""How far the review of a study has come, and which event is next."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._core import abridge
from .._recordings import SEIZURE_VERDICTS, Decisions, Event, Mark, as_spans
from ..io._seizure_lists._review_file import read_review
from ._detections import Detected
from ._opened import Entry

_NO_PEAK = -1.0  # lower than any event's, so that disagreements are the most uncertain


class Waiting(NamedTuple):
    """An unjudged event, or a disagreement. `place` is its recording's in the study."""

    peak: float
    place: int
    start: float


class Progress(NamedTuple):
    """`problem` is a remark. If the recording `is_blocked`, it also says why none can be judged."""

    entry: Entry
    seconds: float
    n_events: int
    unjudged: list[Waiting]
    disputes: list[Waiting]
    n_seizures: int
    n_unsure: int
    reviewed_seconds: float
    problem: str
    is_blocked: bool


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
        self._rows.append(_Queued(entry, peaks, detected.seconds, summary.get("error", "")))

    def progress(self) -> list[Progress]:
        """From the files, which another program may have changed."""
        return list(map(self._progress, range(len(self._rows))))

    def next_event(
        self, order: str, after: Entry | None, time: float
    ) -> tuple[Entry, float] | None:
        """The one that follows a place in a recording, or else the first."""
        skipped = 0 if order == "uncertain" else 1  # a key without the peak sorts by time
        rows = (row for row in self.progress() if not row.is_blocked)
        waiting = sorted(each[skipped:] for row in rows for each in (*row.unjudged, *row.disputes))
        if after is not None:
            place = [row.entry for row in self._rows].index(after)
            peaks = {event.start: peak for event, peak in self._rows[place].peaks.items()}
            current = Waiting(peaks.get(time, _NO_PEAK), place, time)[skipped:]
            waiting = [key for key in waiting if key > current] or waiting
        return (self._rows[int(waiting[0][-2])].entry, waiting[0][-1]) if waiting else None

    def _progress(self, place: int) -> Progress:
        entry, peaks, seconds, problem = self._rows[place]
        decisions, is_blocked = Decisions(), False
        try:
            if entry.review.exists():
                review = read_review(entry.review)
                decisions, seconds = review.decisions, review.identity.duration
            if not entry.file.exists():
                raise FileNotFoundError(f"{entry.file} is no longer there.")
        except (ValueError, OSError) as error:
            problem, is_blocked = str(error), True
        unjudged = [Waiting(peaks[e], place, e.start) for e in decisions.unjudged(peaks)]
        starts = [mark.start for mark in decisions.with_verdict("disputed")]
        waiting = unjudged, [Waiting(_NO_PEAK, place, start) for start in starts]
        reviewed = [] if decisions.is_empty else decisions.reviewed()
        counts = _count(reviewed, SEIZURE_VERDICTS), _count(decisions.marks, ["unsure"])
        read = float(np.diff(as_spans(reviewed)).sum())
        return Progress(entry, seconds, len(peaks), *waiting, *counts, read, problem, is_blocked)


def summarise(rows: Sequence[Progress]) -> str:
    n_events = sum(row.n_events for row in rows)
    n_judged = n_events - sum(len(row.unjudged) for row in rows)
    read, seconds = sum(r.reviewed_seconds for r in rows), sum(r.seconds for r in rows)
    text = (
        f"{n_judged} of {n_events} event(s) are judged, and "
        f"{int(100 * read / (seconds or 1) + 1e-3)}% of {seconds / 3600:.3g} h is reviewed."
    )
    if n_disputes := sum(len(row.disputes) for row in rows):
        text += f" {n_disputes} disagreement(s) are not settled."
    if troubled := [row.entry.name for row in rows if row.problem]:
        text += f" {abridge(troubled, 3)} cannot be opened, or has no detections."
    return text


def _count(marks: Sequence[Mark], verdicts: Sequence[str]) -> int:
    return sum(mark.verdict in verdicts for mark in marks)
