"""From labelled spans and marks to seizures."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from .._core import FloatArray
from ._account import Outcome, doubt
from ._seizure_labels import (
    NO_OWN_LABELS,
    OF_A_SEIZURE,
    Meaning,
    OwnLabels,
    hints_at_an_end,
    meaning_of,
)
from ._spans import as_spans, merge_spans, subtract_spans

LONGEST_MARK = 1.0  # seconds; some formats give every mark one sample, or one second
_SHORTEST = 0.1
_SAME_SEIZURE = 120.0  # seconds between, say, its EEG onset and its clinical onset

SEIZURE = Outcome("seizure{s}", is_used=True)
SAME_SEIZURE = Outcome("more of the same seizure", is_used=True)
OTHER_EVENT = Outcome("other event{s}")
NO_SEIZURE = Outcome("no seizure")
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
    Meaning.UNRELATED: OTHER_EVENT,
    Meaning.DENIED: NO_SEIZURE,
    Meaning.DETECTED: Outcome("event{s} of a detector"),
    Meaning.DOUBTFUL: DOUBTFUL,
    Meaning.END: _LONE_END,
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


def as_events(spans: FloatArray, label: str) -> list[Event]:
    return [Event(start, stop, label) for start, stop in spans.tolist()]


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
    spans, marks = [], []
    for index in sorted(range(len(events)), key=lambda index: events[index].start):
        event = events[index]
        if meanings[index] is Meaning.SEIZURE and event.stop - event.start > LONGEST_MARK:
            spans.append((event, [index]))
        elif meanings[index] in OF_A_SEIZURE:
            marks.append(index)
    in_span, loose = _within([event for event, _ in spans]), []
    for index in marks:
        time = events[index].start - LONGEST_MARK * (meanings[index] is Meaning.END)
        if meanings[index] is not Meaning.SEIZURE and in_span(time):
            outcomes[index] = SAME_SEIZURE
        else:
            loose.append(index)
    found = sorted(spans + _pair(loose, events, meanings), key=lambda pair: pair[0].start)
    for seizure, (first, *others) in found:
        is_endless = seizure.stop - seizure.start < _SHORTEST and not in_span(seizure.start)
        outcomes[first] = _ENDLESS if is_endless else SEIZURE
        for index in others:
            outcomes[index] = SAME_SEIZURE
    seizures = [_with_plain_label(seizure) for seizure, _ in found]
    in_seizure = _within(seizures)
    for index, event in enumerate(events):
        if outcomes[index] is DOUBTFUL and in_seizure(event.start - _SHORTEST):
            # Between paired marks, an onset or an end that is not understood may part two seizures.
            is_inside = in_span(event.start) or not hints_at_an_end(event.label)
            is_over = in_seizure(max(event.start - _SHORTEST, event.stop - LONGEST_MARK))
            outcomes[index] = _REMARK if is_inside and is_over else DOUBTFUL
    return FoundSeizures(seizures, [members for _, members in found], outcomes)


def doubtful_spans(events: Sequence[Event], found: FoundSeizures) -> FloatArray:
    """The time that may belong to a seizure, outside those that were `found` in these events."""
    spans = []
    for (start, stop, *_), outcome in zip(events, found.outcomes, strict=True):
        if outcome in _REACH:
            is_span = outcome is DOUBTFUL and stop - start > LONGEST_MARK
            before, after = (0, 0) if is_span else _REACH[outcome]
            spans.append((start - before, stop + after))
    return subtract_spans(merge_spans(as_spans(spans)), as_spans(found.seizures))


def _within(spans: list[Event]) -> Callable[[float], bool]:
    """A test of whether a time lies in one of these sorted spans, or just before it."""
    starts = [span.start - LONGEST_MARK for span in spans]
    reach = list(accumulate((span.stop for span in spans), max))
    return lambda time: (n_begun := bisect_left(starts, time)) > 0 and time < reach[n_begun - 1]


def _pair(
    marks: list[int], events: Sequence[Event], meanings: Sequence[Meaning]
) -> list[tuple[Event, list[int]]]:
    """The seizures that these marks make, some perhaps without an end, each with its marks."""
    seizures: list[tuple[Event, list[int]]] = []
    is_open = is_closed = has_onset = False
    for last, index in zip([None, *marks], marks, strict=False):
        mark, meaning = events[index], meanings[index]
        is_same_seizure = last is not None and _belong_together(events[last], mark)
        if meaning is not Meaning.END:
            is_onset = meaning is Meaning.ONSET
            if is_open and is_same_seizure and (has_onset or is_onset):
                seizures[-1][1].append(index)
                has_onset = True
            else:
                is_whole = not is_onset or mark.stop - mark.start > LONGEST_MARK
                seizures.append((mark if is_whole else mark._replace(stop=mark.start), [index]))
                has_onset = is_onset
            is_open, is_closed = True, False
        elif (is_open and _may_end(seizures[-1][0], mark)) or (is_closed and is_same_seizure):
            seizure, members = seizures[-1]
            seizures[-1] = seizure._replace(stop=mark.start), [*members, index]
            is_open, is_closed = False, True
        else:
            is_open = is_closed = False
    return seizures


def _may_end(onset: Event, end: Event) -> bool:
    """The end of seizure 2 is not that of seizure 1."""
    return len({*re.findall(r"(?i)(?:seizure|sz)[ #_]*0*(\d+)", f"{onset.label}|{end.label}")}) < 2


def _belong_together(first: Event, second: Event) -> bool:
    wordings = {re.sub(r"[\W\d_]+", "", mark.label).lower() for mark in (first, second)}
    numbers = {tuple(re.findall(r"\d+", mark.label)) for mark in (first, second)} - {()}
    gap = second.start - first.start
    return gap <= (_SAME_SEIZURE if len(wordings) == 2 > len(numbers) else LONGEST_MARK)


def _with_plain_label(event: Event) -> Event:
    return event if meaning_of(event.label) is Meaning.SEIZURE else event._replace(label="seizure")
