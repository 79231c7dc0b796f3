"""From labelled spans and marks to seizures."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._core import BoolArray, FloatArray
from ._account import Outcome, doubt
from ._seizure_labels import (
    NO_OWN_LABELS,
    OF_A_SEIZURE,
    Meaning,
    OwnLabels,
    hints_at_an_end,
    meaning_of,
)
from ._spans import as_spans, subtract_spans, touches

LONGEST_MARK = 1.0  # seconds; some formats give every mark one sample, or one second
_SHORTEST = 0.1
_SAME_SEIZURE = 120.0  # seconds between, say, its EEG onset and its clinical onset
_SEIZURE_NUMBER = re.compile(r"(?i)(?:seizure|sz)[ #_]*0*(\d+)")

SEIZURE = Outcome("seizure{s}", is_used=True)
SAME_SEIZURE = Outcome("more of the same seizure", is_used=True)
DOUBTFUL = Outcome(
    "not understood",
    advice=doubt(
        "{texts} may mean a seizure, so that time counts as neither seizure nor background. If it "
        "is one, name it on reading with",
        seizure_labels="",
    ),
)
_REMARK = Outcome("remark{s} on a seizure")
_ENDLESS = Outcome(
    "seizure{s} without an end",
    is_used=True,
    advice="a seizure is marked at {times} with no duration and no end, so the next five "
    "minutes count as neither seizure nor background. Give it a duration, or a mark like "
    "'seizure end'.",
)
_LONE_END = Outcome(
    "end{s} without an onset",
    advice="a seizure's end is marked at {times} with no onset, so the five minutes before count "
    "as neither seizure nor background. Add a mark like 'seizure onset'.",
)
_BY_MEANING = {
    Meaning.UNRELATED: Outcome("other event{s}"),
    Meaning.DENIED: Outcome("no seizure"),
    Meaning.DETECTED: Outcome("event{s} of a detector"),
    Meaning.DOUBTFUL: DOUBTFUL,
}
# The seconds before and after a mark without a length in which its seizure may lie. A seizure
# seldom lasts over five minutes, and a witness marks it within one.
_REACH = {DOUBTFUL: (60, 300), _ENDLESS: (0, 300), _LONE_END: (300, 0)}


class Event(NamedTuple):
    """Seconds from any one origin. `channels` are those that it concerns, if not all."""

    start: float
    stop: float
    label: str
    channels: tuple[str, ...] = ()

    @property
    def is_span(self) -> bool:
        """Whether it has a length of its own, and is no mere mark of a time."""
        return self.stop - self.start > LONGEST_MARK

    def rounded(self) -> "Event":
        """To milliseconds, as reviews and pages keep their times."""
        return self._replace(start=round(self.start, 3), stop=round(self.stop, 3))


def as_events(spans: FloatArray, label: str) -> list[Event]:
    return [Event(start, stop, label) for start, stop in spans.tolist()]


def spans_labelled(events: Iterable[Event], *labels: str) -> FloatArray:
    return as_spans(event for event in events if event.label in labels)


class FoundSeizures(NamedTuple):
    """The seizures, under labels that need no `OwnLabels`.

    `members` has the indices of the events that make each, and `outcomes` one for each event.
    """

    seizures: list[Event]
    members: list[list[int]]
    outcomes: list[Outcome]


def find_seizures(events: Iterable[Event], own: OwnLabels = NO_OWN_LABELS) -> FoundSeizures:
    """Spans as they are, and each onset mark up to the end mark that follows it.

    Onset and end marks add nothing to a span that covers them, so they can be kept beside it.
    """
    events = list(events)
    meanings = [meaning_of(event.label, own) for event in events]
    outcomes = [_BY_MEANING.get(meaning, SAME_SEIZURE) for meaning in meanings]
    order = [index for index, meaning in enumerate(meanings) if meaning in OF_A_SEIZURE]
    order.sort(key=lambda index: events[index].start)
    members = [[k] for k in order if meanings[k] is Meaning.SEIZURE and events[k].is_span]
    starts, stops = as_spans(events).T
    is_end = np.array([meaning is Meaning.END for meaning in meanings])
    in_span = _within(starts - LONGEST_MARK * is_end, [events[index] for (index,) in members])

    latest: list[int] = []  # the marks of the latest seizure, unless a lone end has followed it
    for index in order:
        is_covered = events[index].is_span if meanings[index] is Meaning.SEIZURE else in_span[index]
        if is_covered:
            continue
        if latest and _continues(latest, index, events, meanings):
            latest.append(index)
        elif is_end[index]:
            latest = []
            outcomes[index] = _LONE_END
        else:
            members.append(latest := [index])
    members.sort(key=lambda indices: events[indices[0]].start)

    seizures = []
    for indices in members:
        first = indices[0]
        last = indices[-1]
        start, stop, label, channels = events[first]
        if meanings[last] is Meaning.END:
            stop = events[last].start
        elif meanings[first] is Meaning.ONSET and not events[first].is_span:
            stop = start
        label = label if meaning_of(label) is Meaning.SEIZURE else "seizure"
        seizures.append(Event(start, stop, label, channels))
        outcomes[first] = _ENDLESS if stop - start < _SHORTEST and not in_span[first] else SEIZURE

    firsts = starts - _SHORTEST
    lasts = np.maximum(firsts, stops - LONGEST_MARK)
    for index in np.flatnonzero(_within(firsts, seizures) & _within(lasts, seizures)).tolist():
        # Between paired marks, an onset or an end that is not understood may part two seizures.
        label = events[index].label
        if outcomes[index] is DOUBTFUL and (in_span[index] or not hints_at_an_end(label)):
            outcomes[index] = _REMARK
    return FoundSeizures(seizures, members, outcomes)


def doubtful_spans(events: Sequence[Event], found: FoundSeizures) -> FloatArray:
    """The time that may belong to a seizure, outside those that were `found` in these events."""
    spans = []
    for event, outcome in zip(events, found.outcomes, strict=True):
        if outcome in _REACH:
            before, after = (0, 0) if outcome is DOUBTFUL and event.is_span else _REACH[outcome]
            spans.append((event.start - before, event.stop + after))
    return subtract_spans(spans, found.seizures)


def _within(times: FloatArray, spans: list[Event]) -> BoolArray:
    """Which times lie in one of the spans, or just before it."""
    return touches(times, 0, as_spans(spans) - [LONGEST_MARK, 0])


def _continues(marks: list[int], index: int, events: list[Event], meanings: list[Meaning]) -> bool:
    """Whether the mark at `index` belongs to the seizure of the `marks` just before it."""
    mark = events[index]
    last = marks[-1]
    if meanings[last] is Meaning.END:
        may_follow = meanings[index] is Meaning.END
    elif meanings[index] is Meaning.END:
        # The end of seizure 2 is not that of seizure 1.
        return len({*_SEIZURE_NUMBER.findall(f"{events[marks[0]].label}|{mark.label}")}) < 2
    else:
        # Marks that only say "seizure" are one each, unless an onset joins them from the start.
        may_follow = any(meanings[each] is Meaning.ONSET for each in (index, *marks[:2]))
    return may_follow and _belong_together(events[last], mark)


def _belong_together(first: Event, second: Event) -> bool:
    wordings = {re.sub(r"[\W\d_]+", "", mark.label).lower() for mark in (first, second)}
    numbers = {tuple(re.findall(r"\d+", mark.label)) for mark in (first, second)} - {()}
    gap = second.start - first.start
    return gap <= (_SAME_SEIZURE if len(wordings) == 2 > len(numbers) else LONGEST_MARK)
