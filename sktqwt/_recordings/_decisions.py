"""What a reviewer decided about the times of a recording, and the labels that follow from it.

The review page works offline too, so ``viz/pages/decisions.js`` repeats the rules of `Decisions`.
A test holds the two to the same results.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .._core import FloatArray
from ._seizures import Event
from ._spans import Span, as_spans, covered_fraction, gaps_between, merge_spans, parts_within

# Time that is neither seizure nor background. MNE leaves out whatever begins with "BAD".
NOT_REVIEWED, UNJUDGED, UNSURE = UNREVIEWED = ("BAD_not_reviewed", "BAD_unjudged", "BAD_unsure")
# Background that someone has judged, where the rest was only read.
JUDGED_BACKGROUND = ("artefact", "rejected")
# "reference" is a seizure of the recording's own labels that the reviewer has not judged.
SEIZURE_VERDICTS = ("accepted", "reference")
# Where marks overlap, the one in the earlier group holds.
_PRECEDENCE = (SEIZURE_VERDICTS, ("unsure",), ("artefact",), ("rejected",), ("read",))
VERDICTS = tuple(verdict for group in _PRECEDENCE[:-1] for verdict in group)
_LABELS = {"unsure": UNSURE, "artefact": "artefact", "rejected": "rejected", "read": "bckg"}
_JUDGED_SHARE = 0.5


class Mark(NamedTuple):
    """`label` is a seizure's type. `replaces` is the reference seizure that it judges, if any."""

    start: float
    stop: float
    verdict: str
    label: str = ""
    note: str = ""
    replaces: Span | None = None

    def overlaps(self, span: Sequence[float]) -> bool:
        return (self.start < span[1] and span[0] < self.stop) or self[:2] == tuple(span)

    def as_event(self) -> Event:
        return Event(self.start, self.stop, _LABELS.get(self.verdict, self.label or "seizure"))


class Decisions(NamedTuple):
    """`read` is the time in which the reviewer saw no seizure other than those in `marks`."""

    marks: tuple[Mark, ...] = ()
    read: tuple[Span, ...] = ()

    def with_references(self, seizures: Iterable[Event]) -> "Decisions":
        """People made the recording's own labels too, so each stands until it is judged."""
        own = [mark for mark in self.marks if mark.verdict != "reference"]
        given = (Mark(round(e.start, 3), round(e.stop, 3), "reference", e.label) for e in seizures)
        judged = [mark.replaces for mark in own if mark.replaces]
        standing = [mark for mark in given if not any(map(mark.overlaps, judged))]
        return self._replace(marks=tuple(sorted([*own, *standing], key=lambda mark: mark[:3])))

    def references(self) -> list[Event]:
        """The reference seizures that these decisions know of, judged or not."""
        spans = (mark[:2] if mark.verdict == "reference" else mark.replaces for mark in self.marks)
        labels = {span: mark.label for span, mark in zip(spans, self.marks, strict=True) if span}
        return sorted(Event(*span, label or "seizure") for span, label in labels.items())

    def reviewed(self) -> list[Mark]:
        """The marks and the time that was read, in order and without overlap."""
        marks = [*self.marks, *(Mark(*span, "read") for span in self.read)]
        pieces = _joined([mark for mark in marks if mark.verdict in SEIZURE_VERDICTS])
        for group in _PRECEDENCE[1:]:
            free = gaps_between(as_spans(pieces), float("inf"))
            for mark in _joined([mark for mark in marks if mark.verdict in group]):
                parts = parts_within(free, mark.start, mark.stop).tolist()
                pieces += [mark._replace(start=start, stop=stop) for start, stop in parts]
        return sorted(pieces, key=lambda mark: mark[:2])

    def labelled(self) -> list[Mark]:
        """The part of that which is known to be seizure or background."""
        return [mark for mark in self.reviewed() if mark.verdict != "unsure"]

    def unjudged(self, events: Iterable[Event]) -> list[Event]:
        """Those of a detector's events that no mark decides, whichever detector it was made for.

        A seizure or a doubt decides every event that it overlaps. Other marks must cover half of
        one, so that a short rejection does not hide a longer event at a lower threshold.
        """
        deciding = [mark for mark in self.marks if mark.verdict in ("accepted", "unsure")]
        denied = merge_spans(as_spans(m for m in self.marks if m.verdict in JUDGED_BACKGROUND))
        return [
            event
            for event in events
            if not any(mark.overlaps(event[:2]) for mark in deciding)
            and _covered(event, denied) < _JUDGED_SHARE
        ]


def _covered(event: Event, spans: FloatArray) -> float:
    near = parts_within(spans, event.start, event.stop)
    seconds = max(event.stop - event.start, 1e-9)
    return float(covered_fraction(as_spans([event])[:, 0], seconds, near)[0])


def _joined(marks: list[Mark]) -> list[Mark]:
    """Overlapping marks as one, with the first type and all the notes."""
    joined: list[Mark] = []
    for mark in sorted(marks, key=lambda mark: mark[:3]):
        if not joined or not joined[-1].overlaps(mark[:2]):
            joined.append(mark)
            continue
        last = joined[-1]
        joined[-1] = last._replace(
            stop=max(last.stop, mark.stop),
            verdict=min(last.verdict, mark.verdict, key=lambda verdict: verdict == "reference"),
            label=last.label or mark.label,
            note="; ".join(filter(None, (last.note, mark.note))),
        )
    return joined
