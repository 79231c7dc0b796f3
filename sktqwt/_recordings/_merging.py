"""Taking a colleague's decisions into a review.

The review's marks then belong to several people, and `raters` has what each of them decided alone.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

from .._core import FloatArray
from ._agreement import agree, opinion_of, overlapping
from ._decisions import Decisions, Mark
from ._spans import Span, as_spans, merge_spans, subtract_spans

OWNER = ""  # the name of the review's own reviewer


def merge_decisions(
    review: Decisions, raters: Mapping[str, Decisions], name: str, sent: Decisions
) -> tuple[Decisions, dict[str, Decisions]]:
    """The review and its raters after the colleague `name` has `sent` their decisions."""
    theirs = _updated(raters.get(name, Decisions()), sent)
    updated = {**raters, OWNER: independent_decisions(review, raters), name: theirs}
    return _merged(review, raters, name, theirs), updated


def independent_decisions(review: Decisions, raters: Mapping[str, Decisions]) -> Decisions:
    """What the review's owner decided without having seen a colleague's verdict on that time."""
    seen = [piece for name in raters if name != OWNER for piece in opinion_of(raters[name])]
    own = (mark for mark in review.marks if mark.reviewer == OWNER and mark.verdict != "disputed")
    later = Decisions.of(own, review.read).without(seen)
    return _together(raters.get(OWNER, Decisions()).within(seen), later)


def _updated(before: Decisions, now: Decisions) -> Decisions:
    """A person's newer file, with what only their earlier one has: they may have begun anew.

    An earlier seizure stays only if the newer file says nothing of any of it.
    """
    said = opinion_of(now)
    kept = (m for m in before.marks if m.verdict != "accepted" or not _overlaps_any(m, said))
    return _together(Decisions.of(kept, before.read).without(said), now)


def _merged(
    review: Decisions, raters: Mapping[str, Decisions], name: str, theirs: Decisions
) -> Decisions:
    """Only what the colleague has changed is looked at, so that what was settled stays so."""
    old, now = opinion_of(raters.get(name, Decisions())), opinion_of(theirs)
    pairs = list(overlapping(old, now))
    same = [span for span, a, b in pairs if (a.verdict, a.note) == (b.verdict, b.note)]
    changed = subtract_spans(as_spans([*old, *now]), as_spans(same))

    # A disagreement in that time falls apart into its verdicts, which are then compared again.
    reopened = [m for m in review.marks if m.verdict == "disputed" and _overlaps_any(m, changed)]
    marks = [mark for mark in review.marks if mark not in reopened]
    marks += [verdict for dispute in reopened for verdict in dispute.verdicts]
    earlier = Decisions.of(mark for mark in marks if mark.reviewer == name)
    others = Decisions.of((mark for mark in marks if mark.reviewer != name), review.read)

    # Where the review has overruled the colleague, a new note is no reason to ask again.
    repeated = as_spans(span for span, a, b in pairs if agree(a, b))
    settled = subtract_spans(repeated, as_spans([*earlier.marks, *reopened]))
    scope = subtract_spans(as_spans([*changed, *reopened]), settled)
    opinions = _opinions(others, raters) | {name: now}
    disputed = _differences(opinions.values(), scope)

    others = _cut(others, disputed)
    new = _as_marks(theirs, name).without([*same, *disputed]).marks
    marks = [*_added(others, new, settled), *earlier.within(same).without(disputed).marks]
    marks += [_dispute(span, opinions, marks) for span in disputed]
    noted = (m.with_notes(each.note for each in reopened if each.overlaps(m[:2])) for m in marks)
    return Decisions.of(noted, others.read)


def _opinions(review: Decisions, raters: Mapping[str, Decisions]) -> dict[str, list[Mark]]:
    """Each person's, as far as the review has not overruled it."""
    own = opinion_of(Decisions.of((m for m in review.marks if m.reviewer == OWNER), review.read))
    opinions = {OWNER: own}
    for name in raters.keys() - {OWNER}:
        theirs = opinion_of(raters[name])
        holding = [m for m in review.marks if m.reviewer == name or m.verdict == "reference"]
        shared = [span for span, a, b in overlapping(own, theirs) if agree(a, b)]
        opinions[name] = list(Decisions.of(theirs).within([*holding, *shared]).marks)
    return opinions


def _differences(opinions: Iterable[list[Mark]], scope: FloatArray) -> list[Span]:
    pairs = (pair for both in combinations(opinions, 2) for pair in overlapping(*both))
    differing = as_spans(span for span, a, b in pairs if not agree(a, b))
    within = merge_spans(subtract_spans(differing, subtract_spans(differing, scope)))
    return [(start, stop) for start, stop in within.tolist()]


def _cut(review: Decisions, disputed: list[Span]) -> Decisions:
    """A standing reference would overrule a disagreement, so it becomes a mark and is cut too."""
    marks = (m.confirmed() if _overlaps_any(m, disputed) else m for m in review.marks)
    return Decisions.of(marks, review.read).without(disputed)


def _as_marks(theirs: Decisions, name: str) -> Decisions:
    """Under their name, the time that they have read too."""
    read = [piece for piece in theirs.reviewed() if piece.verdict == "read"]
    marks = (mark for mark in (*theirs.marks, *read) if mark.verdict != "reference")
    return Decisions.of(mark._replace(reviewer=name) for mark in marks)


def _added(review: Decisions, new: Iterable[Mark], settled: FloatArray) -> list[Mark]:
    """All the marks, but one that repeats the owner's only leaves its note and its type there.

    Another colleague's mark cannot stand in for it, since they may change theirs.
    """
    marks = list(review.marks)
    own = {
        index: mark
        for index, mark in enumerate(marks)
        if mark.reviewer == OWNER and mark.verdict not in ("reference", "read")
    }
    judged = {None, *(mark.replaces for mark in own.values())}
    for mark in new:
        # A verdict on a reference is kept whole, or else that reference would stand again.
        taken = [*settled, *(own.values() if mark.replaces in judged else [])]
        parts = Decisions((mark,)).without(taken).marks
        index = next((index for index in own if own[index].overlaps(mark[:2])), None)
        if not parts and index is not None:
            noted = marks[index].with_notes([mark.note and f"{mark.reviewer}: {mark.note}"])
            marks[index] = noted._replace(label=noted.label or mark.label)
        marks += parts
    return marks


def _dispute(span: Span, opinions: Mapping[str, list[Mark]], others: list[Mark]) -> Mark:
    """It keeps each person's verdict, and takes over a reference that no other mark judges."""
    verdicts = tuple(
        part._replace(reviewer=name)
        for name in sorted(opinions)
        for part in Decisions.of(opinions[name]).within([span]).marks
    )
    judged = {mark.replaces for mark in others}
    label = next((mark.label for mark in verdicts if mark.label), "")
    dispute = Mark(*span, "disputed", label, verdicts=verdicts)
    return dispute.replacing(mark.replaces for mark in verdicts if mark.replaces not in judged)


def _together(first: Decisions, second: Decisions) -> Decisions:
    both = Decisions.of([*first.marks, *second.marks], [*first.read, *second.read])
    return both.with_references(both.references())


def _overlaps_any(mark: Mark, spans: Iterable[Sequence[Any]]) -> bool:
    return any(map(mark.overlaps, as_spans(spans).tolist()))
