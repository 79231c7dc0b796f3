"""A review as annotations, and the decisions that follow when someone edits those."""

from collections.abc import Sequence

import numpy as np

from ..._core import FloatArray
from .._seizure_labels import Meaning, is_bad_to_mne, meaning_of
from .._seizures import Event, find_seizures
from .._spans import as_spans, gaps_between, merge_spans, subtract_spans
from ._decisions import (
    JUDGED_BACKGROUND,
    NOT_REVIEWED,
    SEIZURE_VERDICTS,
    UNJUDGED,
    UNSURE,
    Decisions,
    Mark,
)

_VERDICT_OF_LABEL = {name: name for name in JUDGED_BACKGROUND} | {
    "artifact": "artefact",
    "unsure": "unsure",
    UNSURE.lower(): "unsure",
}
_TOLERANCE = 0.005  # seconds by which a time may be rounded on its way through MNE


def review_events(decisions: Decisions, duration: float, detected: Sequence[Event]) -> list[Event]:
    """Time that was only read gets none, as background gets none in any other recording."""
    reviewed = decisions.reviewed()
    marks = [mark.as_event() for mark in reviewed if mark.verdict != "read"]
    waiting = [Event(*event[:2], UNJUDGED) for event in _waiting(decisions, detected)]
    gaps = gaps_between(as_spans([*reviewed, *waiting]), duration).tolist()
    return sorted([*marks, *waiting, *(Event(start, stop, NOT_REVIEWED) for start, stop in gaps)])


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
    drawn, shown = _marks_in(events), [m for m in earlier.reviewed() if m.verdict != "read"]
    gone = [piece for piece in shown if not any(_is_same(piece, mark) for mark in drawn)]
    disputes = earlier.with_verdict("disputed")
    changed = [m for m in earlier.marks if m not in disputes and any(_is_part(p, m) for p in gone)]
    kept = [mark for mark in earlier.marks if mark not in changed]
    new = [
        _inheriting(mark, [*changed, *disputes])
        for mark in drawn
        if not any(_is_same(piece, mark) and _is_kept(piece, kept) for piece in shown)
    ]
    kept = [*(m for m in kept if m not in disputes), *Decisions.of(disputes).without(new).marks]
    waiting = _spans_of(events, UNJUDGED)
    deleted = [
        _inheriting(Mark(mark.start, mark.stop, "rejected"), [mark])
        for mark in changed
        if mark.verdict in SEIZURE_VERDICTS or mark.replaces
        if not any(other.overlaps(mark[:2]) for other in new)
    ]
    for event in Decisions((*kept, *new)).unjudged(_waiting(earlier, detected)):
        rejection = Mark(event.start, event.stop, "rejected")
        deleted += [] if any(map(rejection.overlaps, waiting.tolist())) else [rejection]
    marks = [*kept, *new, *deleted]

    said_read = as_spans(e for e in events if meaning_of(e.label) is Meaning.DENIED)
    unread = subtract_spans(_spans_of(events, NOT_REVIEWED), said_read)
    covered = subtract_spans(np.vstack([waiting, as_spans(marks)]), as_spans(earlier.read))
    read = gaps_between(np.vstack([unread, covered]), duration).round(3)
    return Decisions.of(marks, map(tuple, read.tolist()))


def _waiting(decisions: Decisions, detected: Sequence[Event]) -> list[Event]:
    """Not those in a reference seizure, which a click on the one could delete in its place."""
    references = decisions.with_verdict("reference")
    unjudged = decisions.unjudged(detected)
    return [event for event in unjudged if not any(m.overlaps(event[:2]) for m in references)]


def _marks_in(events: Sequence[Event]) -> list[Mark]:
    seizures = find_seizures(events).seizures
    marks = [Mark(e.start, e.stop, "accepted", e.label) for e in seizures]
    for start, stop, label, _ in events:
        if label not in (NOT_REVIEWED, UNJUDGED) and (verdict := _verdict_of(label)):
            note = "" if label.lower() in _VERDICT_OF_LABEL else label
            marks.append(Mark(start, stop, verdict, note=note))
    return [mark._replace(start=round(mark.start, 3), stop=round(mark.stop, 3)) for mark in marks]


def _verdict_of(label: str) -> str | None:
    """Whatever may be a seizure, or is to be left out, must not become background."""
    is_unclear = meaning_of(label) is Meaning.DOUBTFUL or is_bad_to_mne(label)
    return _VERDICT_OF_LABEL.get(label.lower(), "unsure" if is_unclear else None)


def _spans_of(events: Sequence[Event], label: str) -> FloatArray:
    return merge_spans(as_spans(event for event in events if event.label == label))


def _is_same(piece: Mark, mark: Mark) -> bool:
    is_there = max(abs(piece.start - mark.start), abs(piece.stop - mark.stop)) < _TOLERANCE
    return is_there and piece.as_event().label == mark.as_event().label


def _is_part(piece: Mark, mark: Mark) -> bool:
    verdicts = {piece.verdict, mark.verdict}
    return piece.overlaps(mark[:2]) and (len(verdicts) == 1 or verdicts == {*SEIZURE_VERDICTS})


def _is_kept(piece: Mark, kept: list[Mark]) -> bool:
    return any(_is_part(piece, mark) for mark in kept)


def _inheriting(mark: Mark, changed: list[Mark]) -> Mark:
    """An annotation holds no note, so a mark takes those of the ones that it was made from."""
    sources = [other for other in changed if other.overlaps(mark[:2])]
    judged = [m[:2] if m.verdict == "reference" else m.replaces for m in sources]
    verdicts = tuple(dict.fromkeys(each for other in sources for each in other.verdicts))
    notes = [other.note for other in (*sources, mark)]
    return mark._replace(note="", verdicts=verdicts).with_notes(notes).replacing(judged)
