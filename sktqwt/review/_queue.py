"""How far the review of a study has come, and which event is next."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._core import abridge
from .._recordings import SEIZURE_VERDICTS, Decisions, Event, Mark
from ..io._seizure_lists._review_file import read_review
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

    `problem` is a remark. If it says why no event can be judged, nothing is `waiting`.
    """

    def __init__(self, entry: Entry, peaks: dict[Event, float], seconds: float, problem: str):
        self.entry, self.peaks, self.seconds, self.problem = entry, peaks, seconds, problem
        decisions = Decisions()
        is_blocked = False
        try:
            if entry.review.exists():
                review = read_review(entry.review)
                decisions = review.decisions
                self.seconds = review.identity.duration
            entry.present_file()
        except (ValueError, OSError) as error:
            self.problem = str(error)
            is_blocked = True
        self.unjudged = decisions.unjudged(peaks)
        self.disputes = decisions.with_verdict("disputed")
        self.waiting: list[Event | Mark] = [] if is_blocked else [*self.unjudged, *self.disputes]
        self.n_unsure = len(decisions.with_verdict("unsure"))
        reviewed = [] if decisions.is_empty else decisions.reviewed()
        self.n_seizures = sum(mark.verdict in SEIZURE_VERDICTS for mark in reviewed)
        self.reviewed_seconds = sum(mark.stop - mark.start for mark in reviewed)


def next_event(
    rows: Sequence[Progress], order: str, after: str = "", time: float = 0
) -> Waiting | None:
    """The one that follows a `time` in the recording with the id `after`, or else the first."""
    waiting = []
    current = None
    for place, row in enumerate(rows):
        id = row.entry.id
        peaks: dict[Any, float] = row.peaks if order == "uncertain" else {}
        waiting += [Waiting(peaks.get(e, _NO_PEAK), place, e.start, id) for e in row.waiting]
        if id == after:
            peak = next((peaks[event] for event in peaks if event.start == time), _NO_PEAK)
            current = Waiting(peak, place, time, id)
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
