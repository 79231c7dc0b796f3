"""From labelled spans and marks to seizures."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .._core import Message, abridge
from ._seizure_labels import LABELS_OPTION, NO_OWN_LABELS, Meaning, OwnLabels, meaning_of

_LONGEST_MARK = 1.0  # seconds; some formats give every mark one sample, or one second
_SHORTEST = 0.1
_SAME_SEIZURE = 120.0  # seconds between, say, its EEG onset and its clinical onset


class Event(NamedTuple):
    """Seconds from any one origin. `channels` are those that it concerns, if not all."""

    start: float
    stop: float
    label: str
    channels: tuple[str, ...] = ()


class FoundSeizures(NamedTuple):
    """The seizures, under labels that need no `OwnLabels`, and a sentence on each unclear mark."""

    seizures: list[Event]
    warnings: list[str]


def find_seizures(events: Iterable[Event], own: OwnLabels = NO_OWN_LABELS) -> FoundSeizures:
    """Spans as they are, and each onset mark up to the end mark that follows it.

    Onset and end marks add nothing to a span that covers them, so they can be kept beside it.
    """
    spans, doubtful = [], []
    marks: list[tuple[Meaning, Event]] = []
    for event in sorted(events, key=lambda event: event.start):
        meaning = meaning_of(event.label, own)
        if meaning is Meaning.SEIZURE and event.stop - event.start > _LONGEST_MARK:
            spans.append(event)
        elif meaning in (Meaning.SEIZURE, Meaning.ONSET, Meaning.END):
            marks.append((meaning, event))
        elif meaning is Meaning.DOUBTFUL:
            doubtful.append(event)
    loose = [(meaning, mark) for meaning, mark in marks if not _repeats(meaning, mark, spans)]
    paired, lone_ends = _pair(loose)
    seizures = sorted(map(_with_plain_label, spans + paired), key=lambda event: event.start)
    endless = [e for e in paired if e.stop - e.start < _SHORTEST and not _is_within(e, spans)]
    labels = {repr(event.label): None for event in doubtful if not _is_within(event, seizures)}
    return FoundSeizures(seizures, _warnings(endless, lone_ends, list(labels)))


def _is_within(mark: Event, spans: list[Event]) -> bool:
    return any(span.start - _LONGEST_MARK < mark.start < span.stop for span in spans)


def _repeats(meaning: Meaning, mark: Event, spans: list[Event]) -> bool:
    if meaning is Meaning.END:
        return any(span.start < mark.start < span.stop + _LONGEST_MARK for span in spans)
    return meaning is Meaning.ONSET and _is_within(mark, spans)


def _pair(marks: list[tuple[Meaning, Event]]) -> tuple[list[Event], list[Event]]:
    """The seizures, some perhaps without an end, and the ends without an onset."""
    seizures: list[Event] = []
    lone_ends: list[Event] = []
    is_open = is_closed = has_onset = False
    for last, (meaning, mark) in zip([None, *(mark for _, mark in marks)], marks, strict=False):
        is_same_seizure = last is not None and _belong_together(last, mark)
        if meaning is not Meaning.END:
            is_onset = meaning is Meaning.ONSET
            if is_open and is_same_seizure and (has_onset or is_onset):
                has_onset = True
            else:
                is_whole = not is_onset or mark.stop - mark.start > _LONGEST_MARK
                seizures.append(mark if is_whole else mark._replace(stop=mark.start))
                has_onset = is_onset
            is_open, is_closed = True, False
        elif is_open or (is_closed and is_same_seizure):
            seizures[-1] = seizures[-1]._replace(stop=mark.start)
            is_open, is_closed = False, True
        else:
            lone_ends.append(mark)
            is_closed = False
    return seizures, lone_ends


def _belong_together(first: Event, second: Event) -> bool:
    wordings = {re.sub(r"[\W\d_]+", "", mark.label).lower() for mark in (first, second)}
    numbers = {tuple(re.findall(r"\d+", mark.label)) for mark in (first, second)} - {()}
    gap = second.start - first.start
    return gap <= (_SAME_SEIZURE if len(wordings) == 2 > len(numbers) else _LONGEST_MARK)


def _with_plain_label(event: Event) -> Event:
    return event if meaning_of(event.label) is Meaning.SEIZURE else event._replace(label="seizure")


def _warnings(endless: list[Event], lone_ends: list[Event], labels: list[str]) -> list[str]:
    def times(events: list[Event]) -> str:
        return abridge(f"{event.start:g} s" for event in events)

    warnings = []
    if endless:
        warnings.append(
            f"a seizure is marked at {times(endless)} with no duration and no end, so no window "
            "counts as part of it. Give it a duration, or a mark like 'seizure end'."
        )
    if lone_ends:
        warnings.append(
            f"a seizure's end is marked at {times(lone_ends)} with no onset, and is passed over. "
            "Add a mark like 'seizure onset'."
        )
    if labels:
        warnings.append(
            f"{abridge(labels)} may mean a seizure, but is not counted as one. If it is one, "
            "rename it 'seizure', or name it with " + LABELS_OPTION + Message(" on reading.", ".")
        )
    return warnings
