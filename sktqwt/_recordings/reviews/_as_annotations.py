"""A review as annotations, and the decisions that follow when someone edits those."""

from collections.abc import Sequence

from .._seizure_labels import Meaning, is_bad_to_mne, meaning_of
from .._seizures import Event, as_events, find_seizures, spans_labelled
from .._spans import gaps_between, merge_spans, subtract_spans
from ._decisions import (
    NOT_REVIEWED,
    SEIZURE_VERDICTS,
    UNJUDGED,
    UNSURE,
    Decisions,
    Mark,
)

_VERDICT_OF_LABEL = {
    "rejected": "rejected",
    "artefact": "artefact",
    "artifact": "artefact",
    "unsure": "unsure",
    UNSURE.lower(): "unsure",
}


def review_events(decisions: Decisions, duration: float, detected: Sequence[Event]) -> list[Event]:
    """Time that was only read gets none, as background gets none in any other recording."""
    reviewed = decisions.reviewed()
    marks = [mark.as_event() for mark in reviewed if mark.verdict != "read"]
    # None is shown in a reference seizure, which a click on the one could delete in its place.
    waiting = [Event(*e[:2], UNJUDGED) for e in decisions.unjudged(detected, SEIZURE_VERDICTS)]
    gaps = as_events(gaps_between([*reviewed, *waiting], duration), NOT_REVIEWED)
    return sorted(marks + waiting + gaps)


def has_review_meaning(label: str) -> bool:
    return meaning_of(label) is not Meaning.UNRELATED or _verdict_of(label) is not None


def edited_decisions(
    events: Sequence[Event],
    duration: float,
    earlier: Decisions = Decisions(),  # noqa: B008  (it is immutable)
    detected: Sequence[Event] = (),
) -> Decisions:
    """`events` are the `review_events` of the `earlier` decisions, after someone's edits.

    Deleting a seizure or a detection rejects it. Time is read once nothing says that it is not.
    A disagreement stays until a verdict is drawn over it.
    """
    drawn = _marks_in(events)
    shown = [m for m in earlier.reviewed() if m.verdict != "read"]
    present = {mark.as_event() for mark in drawn}
    gone = [piece for piece in shown if piece.as_event() not in present]
    disputes = earlier.with_verdict("disputed")
    changed = [mark for mark in earlier.marks if mark not in disputes and _is_part(mark, gone)]
    kept = [mark for mark in earlier.marks if mark not in changed]
    unchanged = {piece.as_event() for piece in shown if _is_part(piece, kept)}
    # An annotation holds no note, so a mark takes those of the ones that it was made from.
    new = [
        mark.inheriting(changed + disputes) for mark in drawn if mark.as_event() not in unchanged
    ]
    marks = [*(m for m in kept if m not in disputes), *Decisions.of(disputes).without(new).marks]
    marks += new

    waiting = merge_spans(spans_labelled(events, UNJUDGED)).tolist()
    unjudged = Decisions.of(marks).unjudged(earlier.unjudged(detected, SEIZURE_VERDICTS))
    rejections = (Mark(event.start, event.stop, "rejected") for event in unjudged)
    marks += [
        Mark(mark.start, mark.stop, "rejected").inheriting([mark])
        for mark in changed
        if (mark.verdict in SEIZURE_VERDICTS or mark.replaces) and not mark.overlaps_any(new)
    ]
    marks += [mark for mark in rejections if not mark.overlaps_any(waiting)]

    said_read = (event for event in events if meaning_of(event.label) is Meaning.DENIED)
    unread = subtract_spans(spans_labelled(events, NOT_REVIEWED), said_read)
    covered = subtract_spans(waiting + marks, earlier.read)
    read = gaps_between([*unread, *covered], duration).round(3)
    return Decisions.of(marks, map(tuple, read.tolist()))


def _marks_in(events: Sequence[Event]) -> list[Mark]:
    events = [event.rounded() for event in events]  # MNE's times are not exact
    seizures = find_seizures(events).seizures
    marks = [Mark(e.start, e.stop, "accepted", e.label) for e in seizures]
    for start, stop, label, _ in events:
        if label not in (NOT_REVIEWED, UNJUDGED) and (verdict := _verdict_of(label)):
            note = "" if label.lower() in _VERDICT_OF_LABEL else label
            marks.append(Mark(start, stop, verdict, note=note))
    return marks


def _verdict_of(label: str) -> str | None:
    """Whatever may be a seizure, or is to be left out, must not become background."""
    is_unclear = meaning_of(label) is Meaning.DOUBTFUL or is_bad_to_mne(label)
    return _VERDICT_OF_LABEL.get(label.lower(), "unsure" if is_unclear else None)


def _is_part(mark: Mark, others: list[Mark]) -> bool:
    """Whether it overlaps one with which it would be joined."""
    alike = SEIZURE_VERDICTS if mark.verdict in SEIZURE_VERDICTS else [mark.verdict]
    return mark.overlaps_any(other for other in others if other.verdict in alike)
