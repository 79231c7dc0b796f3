"""How far the review of a study has come, and which event is next."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .._core import abridge
from .._recordings import SEIZURE_VERDICTS, Decisions, Event
from ..io._seizure_lists._review_file import read_review
from ._detections import Detections
from ._store import Entry

_NO_PEAK = -1  # lower than any event's, so that disagreements are the most uncertain


class Waiting(NamedTuple):
    """An unjudged event or a disagreement, as the queue sorts it. `place` is its recording's."""

    peak: float
    place: int
    start: float
    id: str


class Progress:
    """One recording's, from its review's file, which another program may have changed.

    `problem` is a remark. If the recording `is_blocked`, it also says why no event can be judged.
    """

    def __init__(self, entry: Entry, peaks: dict[Event, float], seconds: float, problem: str):
        self.entry, self.peaks, self.seconds, self.problem = entry, peaks, seconds, problem
        decisions = Decisions()
        self.is_blocked = False
        try:
            if entry.review.exists():
                review = read_review(entry.review)
                decisions = review.decisions
                self.seconds = review.identity.duration
            entry.present_file()
        except (ValueError, OSError) as error:
            self.problem = str(error)
            self.is_blocked = True
        self.unjudged = decisions.unjudged(peaks)
        self.disputes = decisions.with_verdict("disputed")
        self.n_unsure = len(decisions.with_verdict("unsure"))
        reviewed = [] if decisions.is_empty else decisions.reviewed()
        self.n_seizures = sum(mark.verdict in SEIZURE_VERDICTS for mark in reviewed)
        self.reviewed_seconds = sum(mark.stop - mark.start for mark in reviewed)


class Queue:
    """The unjudged events of a study, and its disagreements."""

    def __init__(self, entries: Iterable[Entry], detections: Detections):
        self._rows = []  # each event's peak but not the scores, so that a large study fits
        for entry in entries:
            found = detections.of(entry.name)
            peaks = {e: found.findings.peak(*e[:2]) or 0 for e in found.findings.events}
            self._rows.append((entry, peaks, found.seconds, found.problem))

    def progress(self) -> list[Progress]:
        return [Progress(*row) for row in self._rows]

    def next_event(self, order: str, after: str = "", time: float = 0) -> Waiting | None:
        """The one that follows a `time` in the recording with the id `after`, or else the first."""
        waiting = []
        current = None
        for place, row in enumerate(self.progress()):
            id = row.entry.id
            peaks = {e.start: peak for e, peak in row.peaks.items() if order == "uncertain"}
            if not row.is_blocked:
                waiting += [
                    Waiting(peaks.get(e.start, _NO_PEAK), place, e.start, id) for e in row.unjudged
                ]
                waiting += [Waiting(_NO_PEAK, place, mark.start, id) for mark in row.disputes]
            if id == after:
                current = Waiting(peaks.get(time, _NO_PEAK), place, time, id)
        later = [each for each in waiting if current and each > current]
        return min(later or waiting, default=None)


def summarise(rows: Sequence[Progress]) -> str:
    n_events = sum(len(row.peaks) for row in rows)
    n_judged = n_events - sum(len(row.unjudged) for row in rows)
    read = sum(r.reviewed_seconds for r in rows)
    seconds = sum(r.seconds for r in rows)
    text = (
        f"{n_judged} of {n_events} event(s) are judged, and "
        f"{int(100 * read / (seconds or 1) + 1e-3)}% of {seconds / 3600:.3g} h is reviewed."
    )
    if n_disputes := sum(len(row.disputes) for row in rows):
        text += f" {n_disputes} disagreement(s) are not settled."
    if troubled := [row.entry.name for row in rows if row.problem]:
        text += f" {abridge(troubled, 3)} cannot be opened, or has no detections."
    return text
