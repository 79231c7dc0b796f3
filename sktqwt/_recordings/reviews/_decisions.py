"""What a reviewer decided about the times of a recording, and the labels that follow from it.

The review page works offline too, so ``viz/pages/decisions.js`` repeats the rules of `Decisions`.
A test holds the two to the same results.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._core import FloatArray
from .._seizures import Event
from .._spans import (
    Span,
    Spans,
    as_spans,
    gaps_between,
    merge_spans,
    parts_within,
    subtract_spans,
)

# Time that is neither seizure nor background. MNE leaves out whatever begins with "BAD".
NOT_REVIEWED, UNJUDGED, UNSURE = UNREVIEWED = ("BAD_not_reviewed", "BAD_unjudged", "BAD_unsure")
# Background that someone has judged, where the rest was only read.
JUDGED_BACKGROUND = ("artefact", "rejected")
# "reference" is a seizure of the recording's own labels that the reviewer has not judged.
SEIZURE_VERDICTS = ("accepted", "reference")
# "disputed" is time on which two people differ, and which nobody has settled.
_DOUBTS = ("disputed", "unsure")
# Where marks overlap, the one in the earlier group holds.
_PRECEDENCE = (
    ("disputed",),
    SEIZURE_VERDICTS,
    ("unsure",),
    ("artefact",),
    ("rejected",),
    ("read",),
)
VERDICTS = tuple(verdict for group in _PRECEDENCE for verdict in group)
_LABELS = {
    "disputed": UNSURE,
    "unsure": UNSURE,
    "artefact": "artefact",
    "rejected": "rejected",
    "read": "bckg",
}
LONGEST_NOTE = 2000
_ONSET_SECONDS = 0.1
_JUDGED_SHARE = 0.5


class Mark(NamedTuple):
    """`label` is a seizure's type, and `reviewer` the colleague from whose review the mark came.

    `replaces` is the reference seizure that it judges, and `event` the detection that it was made
    on, if any. Only a colleague's time is a mark with the verdict "read". A disagreement keeps
    each person's `verdicts` on its time. So does a mark that repeats or overrules another's.
    """

    start: float
    stop: float
    verdict: str
    label: str = ""
    note: str = ""
    replaces: Span | None = None
    event: Span | None = None
    reviewer: str = ""
    verdicts: tuple["Mark", ...] = ()

    @property
    def reference(self) -> Span | None:
        """The reference seizure that it is, or that it judges."""
        return self[:2] if self.verdict == "reference" else self.replaces

    def overlaps(self, span: Sequence[Any]) -> bool:
        return (self.start < span[1] and span[0] < self.stop) or self[:2] == tuple(span[:2])

    def overlaps_any(self, spans: Spans) -> bool:
        return any(map(self.overlaps, spans))

    def as_event(self) -> Event:
        return Event(self.start, self.stop, _LABELS.get(self.verdict, self.label or "seizure"))

    def confirmed(self) -> "Mark":
        """A standing reference as a seizure that was accepted. Any other mark stays as it is."""
        is_standing = self.verdict == "reference"
        return self._replace(verdict="accepted", replaces=self[:2]) if is_standing else self

    def with_length(self) -> "Mark":
        """People cannot differ over no time, so a mark of a mere onset is given a little."""
        return self._replace(stop=self.stop + _ONSET_SECONDS * (self.start == self.stop))

    def with_notes(self, notes: Iterable[str]) -> "Mark":
        distinct = dict.fromkeys(filter(None, (self.note, *notes)))
        return self._replace(note="; ".join(distinct)[:LONGEST_NOTE])

    def replacing(self, references: Iterable[Span | None]) -> "Mark":
        ends = [float(end) for span in references for end in span or ()]
        return self._replace(replaces=(min(ends), max(ends)) if ends else None)

    def inheriting(self, marks: Iterable["Mark"]) -> "Mark":
        """With the notes, the references and the people's verdicts of those that it overlaps."""
        sources = list(filter(self.overlaps, marks))
        verdicts = tuple(dict.fromkeys(each for mark in sources for each in mark.verdicts))
        noted = self._replace(note="", verdicts=verdicts).with_notes(
            m.note for m in (*sources, self)
        )
        return noted.replacing(mark.reference for mark in sources)


class Decisions(NamedTuple):
    """`read` is the time in which the reviewer saw no seizure other than those in `marks`."""

    marks: tuple[Mark, ...] = ()
    read: tuple[Span, ...] = ()

    @classmethod
    def of(cls, marks: Iterable[Mark], read: Iterable[Span] = ()) -> "Decisions":
        return cls(tuple(sorted(marks, key=lambda mark: mark[:3])), tuple(read))

    @property
    def is_empty(self) -> bool:
        return not (self.read or self.judgements())

    def judgements(self) -> list[Mark]:
        """The marks other than standing references."""
        return [mark for mark in self.marks if mark.verdict != "reference"]

    def with_verdict(self, *verdicts: str) -> list[Mark]:
        return [mark for mark in self.marks if mark.verdict in verdicts]

    def without(self, removed: Spans) -> "Decisions":
        """The decisions on all other time. The references stay whole."""
        cuts = as_spans(removed).tolist()
        free = gaps_between(cuts)
        marks = []
        for mark in self.marks:
            is_cut = mark.verdict != "reference" and mark.overlaps_any(cuts)
            marks += _parts(mark, free) if is_cut else [mark]
        return self.of(marks, map(tuple, subtract_spans(self.read, cuts).tolist()))

    def within(self, spans: Spans) -> "Decisions":
        return self.without(gaps_between(spans))

    def with_references(self, seizures: Iterable[Event]) -> "Decisions":
        """People made the recording's own labels too, so each stands until it is judged."""
        own = self.judgements()
        given = (Mark(*e.rounded()[:2], "reference", e.label) for e in seizures)
        judged = [mark.replaces for mark in own if mark.replaces]
        standing = [mark for mark in given if not mark.overlaps_any(judged)]
        return self.of([*own, *standing], self.read)

    def references(self) -> list[Event]:
        """The reference seizures that these decisions know of, judged or not."""
        labels = {mark.reference: mark.label for mark in self.marks if mark.reference}
        return sorted(Event(*span, label or "seizure") for span, label in labels.items())

    def reviewed(self) -> list[Mark]:
        """The marks and the time that was read, in order and without overlap."""
        whole = self.of([*self.marks, *(Mark(*span, "read") for span in self.read)])
        pieces: list[Mark] = []
        for group in _PRECEDENCE:
            free = gaps_between(pieces)
            for mark in _joined(whole.with_verdict(*group)):
                is_onset = mark.start == mark.stop and group is SEIZURE_VERDICTS
                pieces += [mark] if is_onset else _parts(mark, free)
        return sorted(pieces, key=lambda mark: mark[:2])

    def labelled(self) -> list[Mark]:
        """The part of that which is known to be seizure or background."""
        return [mark for mark in self.reviewed() if mark.verdict not in _DOUBTS]

    def is_whole(self, duration: float) -> bool:
        """Whether all of the recording is known to be seizure or background."""
        return not len(gaps_between(self.labelled(), duration))

    def unjudged(
        self, events: Iterable[Event], seizures: Sequence[str] = ("accepted",)
    ) -> list[Event]:
        """Those of a detector's events that no mark decides, whichever detector it was made for.

        A seizure or a doubt decides every event that it overlaps. Other marks must cover half of
        one, so that a short rejection does not hide a longer event at a lower threshold.
        `seizures` are the verdicts that count as one.
        """
        deciding = self.with_verdict(*seizures, *_DOUBTS)
        denied = merge_spans(self.with_verdict(*JUDGED_BACKGROUND))
        return [
            event
            for event in events
            if not any(mark.overlaps(event) for mark in deciding)
            and _covered(event, denied) < _JUDGED_SHARE
        ]


def _covered(event: Event, spans: FloatArray) -> float:
    seconds = np.diff(parts_within(spans, event.start, event.stop)).sum()
    return round(seconds / max(event.stop - event.start, 1e-9), 9)


def _parts(mark: Mark, free: FloatArray) -> list[Mark]:
    parts = parts_within(free, mark.start, mark.stop).tolist()
    return [mark._replace(start=start, stop=stop) for start, stop in parts]


def _joined(marks: list[Mark]) -> list[Mark]:
    """Sorted marks that overlap or meet as one, with the first type and all the notes."""
    joined: list[Mark] = []
    for mark in marks:
        if not joined or joined[-1].stop < mark.start:
            joined.append(mark)
            continue
        last = joined[-1]
        joined[-1] = last._replace(
            stop=max(last.stop, mark.stop),
            verdict=mark.verdict if last.verdict == "reference" else last.verdict,
            label=last.label or mark.label,
            note="; ".join(filter(None, (last.note, mark.note))),
        )
    return joined
