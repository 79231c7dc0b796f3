"""Taking a colleague's decisions into a review, and how far two people agree.

The review's marks then belong to several people, and `raters` has what each of them decided alone.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product

from ..._core import FloatArray
from .._seizures import Event
from .._spans import Span, as_spans, merge_spans, subtract_spans
from ._decisions import Decisions, Mark

OWNER = ""  # the name of the review's own reviewer

# The cells of two raters' table, named by who says that it is a seizure.
_CELLS = {
    ("accepted", "accepted"): "both",
    ("accepted", "background"): "first",
    ("background", "accepted"): "second",
    ("background", "background"): "neither",
}


def merge_decisions(
    review: Decisions, raters: Mapping[str, Decisions], name: str, sent: Decisions
) -> tuple[Decisions, dict[str, Decisions]]:
    """The review and its raters after the colleague `name` has `sent` their decisions.

    Only what the colleague has changed is looked at, so that what was settled stays so.
    """
    before = raters.get(name, Decisions())
    theirs = _updated(before, sent)
    old = opinion_of(before)
    now = opinion_of(theirs)
    pairs = list(overlapping(old, now))
    same = [span for span, a, b in pairs if (a.verdict, a.note) == (b.verdict, b.note)]
    changed = subtract_spans(old + now, same)

    # A disagreement in that time falls apart into its verdicts, which are then compared again.
    reopened = [m for m in review.with_verdict("disputed") if m.overlaps_any(changed)]
    marks = [mark for mark in review.marks if mark not in reopened]
    marks += [part for m in reopened for part in Decisions(m.verdicts).within([m]).marks]
    earlier = Decisions.of(mark for mark in marks if mark.reviewer == name)
    others = Decisions.of((mark for mark in marks if mark.reviewer != name), review.read)

    # Where the review has overruled the colleague, a new note is no reason to ask again.
    repeated = (span for span, a, b in pairs if agree(a, b))
    settled = subtract_spans(repeated, [*earlier.marks, *reopened])
    scope = subtract_spans([*changed, *reopened], settled)
    opinions = _opinions(others, raters, theirs.references()) | {name: now}
    disputed = _differences(opinions.values(), scope)

    others = _cut(others, disputed)
    new = _cut(_as_marks(theirs, name, review.references()), disputed).without(same).marks
    marks = [*_added(others, new, settled), *earlier.within(same).without(disputed).marks]
    marks += [_dispute(span, opinions, marks) for span in disputed]
    noted = (m.with_notes(each.note for each in reopened if each.overlaps(m)) for m in marks)
    updated = {**raters, OWNER: independent_decisions(review, raters), name: theirs}
    return Decisions.of(noted, others.read), updated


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
    kept = (m for m in before.marks if m.verdict != "accepted" or not m.overlaps_any(said))
    return _together(Decisions.of(kept, before.read).without(said), now)


def _opinions(
    review: Decisions, raters: Mapping[str, Decisions], known: list[Event]
) -> dict[str, list[Mark]]:
    """Each person's, as far as the review has not overruled it.

    A reference that is not `known` to the colleague counts as the owner's seizure.
    """
    marks = (m if m.overlaps_any(known) else m.confirmed() for m in review.marks)
    own = opinion_of(Decisions.of((mark for mark in marks if mark.reviewer == OWNER), review.read))
    opinions = {OWNER: own}
    for name in raters.keys() - {OWNER}:
        theirs = opinion_of(raters[name])
        holding = [m for m in review.marks if m.reviewer == name or m.verdict == "reference"]
        shared = [span for span, a, b in overlapping(own, theirs) if agree(a, b)]
        opinions[name] = list(Decisions.of(theirs).within([*holding, *shared]).marks)
    return opinions


def _differences(opinions: Iterable[list[Mark]], scope: FloatArray) -> list[Span]:
    differing = [
        span
        for both in combinations(opinions, 2)
        for span, a, b in overlapping(*both)
        if not agree(a, b)
    ]
    return subtract_spans(differing, subtract_spans(differing, scope)).tolist()


def _cut(review: Decisions, disputed: list[Span]) -> Decisions:
    """A standing reference stays whole, so one that is disputed first becomes a mark."""
    pairs = ((mark, mark.confirmed().with_length()) for mark in review.marks)
    marks = (cut if cut.overlaps_any(disputed) else mark for mark, cut in pairs)
    return Decisions.of(marks, review.read).without(disputed)


def _as_marks(theirs: Decisions, name: str, known: list[Event]) -> Decisions:
    """Under their name, with their read time, and references of theirs that the review lacks."""
    read = [piece for piece in theirs.reviewed() if piece.verdict == "read"]
    opinion = opinion_of(theirs)
    marks = (
        mark.confirmed()._replace(reviewer=name)
        for mark in (*theirs.marks, *read)
        if mark.verdict != "reference"
        or (mark.with_length().overlaps_any(opinion) and not mark.overlaps_any(known))
    )
    return Decisions.of(marks)


def _added(review: Decisions, new: Sequence[Mark], settled: FloatArray) -> list[Mark]:
    """All the marks. Where a new one repeats the owner's, it is only among that one's verdicts.

    Another colleague's mark cannot stand in for it, since they may change theirs.
    """
    own = [
        m for m in review.marks if m.reviewer == OWNER and m.verdict not in ("reference", "read")
    ]
    judged = {None, *(mark.replaces for mark in own)}
    marks = [_with_verdicts(mark, new) if mark in own else mark for mark in review.marks]
    for mark in new:
        # A verdict on a reference is kept whole, or else that reference would stand again.
        taken = [*settled, *(own if mark.replaces in judged else [])]
        marks += Decisions((mark,)).without(taken).marks
    return marks


def _with_verdicts(mark: Mark, new: Sequence[Mark]) -> Mark:
    """They take the place of the same person's earlier ones, and may give a seizure its type."""
    added = [each for each in new if each.verdict != "read" and each.overlaps(mark)]
    kept = [each for each in mark.verdicts if not added or each.reviewer != added[0].reviewer]
    label = next((each.label for each in (mark, *added) if each.label), "")
    return mark._replace(label=label, verdicts=(*kept, *added))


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


def opinion_of(decisions: Decisions) -> list[Mark]:
    """One verdict for each time, with the notes and the references of all the marks there.

    Whoever shortens a seizure says that the rest is none. Whoever reads up to a reference seizure
    or judges an event in it, and leaves it standing, says that it is one.
    """
    marks = decisions.judgements()
    accepted = decisions.with_verdict("accepted")
    shortened = [span for mark in accepted for span in (mark.event, mark.replaces) if span]
    starts, stops = as_spans([*marks, *decisions.read]).T
    standing = decisions.with_verdict("reference")
    seen = (m for m in standing if ((starts <= m.stop) & (m.start <= stops)).any())
    marks = [mark.confirmed().with_length()._replace(verdicts=()) for mark in (*marks, *seen)]
    pieces = Decisions.of(marks, [*decisions.read, *shortened]).reviewed()
    return [piece._replace(note="").inheriting(marks) for piece in pieces]


def overlapping(first: Sequence[Mark], second: Sequence[Mark]) -> Iterator[tuple[Span, Mark, Mark]]:
    """Each two marks that overlap, after the span that they share."""
    for a, b in product(first, second):
        if a.overlaps(b):
            yield (max(a.start, b.start), min(a.stop, b.stop)), a, b


def agree(first: Mark, second: Mark) -> bool:
    return _meaning(first) == _meaning(second)


def compare_raters(first: Decisions, second: Decisions) -> dict[str, float]:
    """Sums over the time that both call a seizure or background, which add up over recordings.

    They are the seconds of each of the four pairs of labels, and the seizures by who marked them.
    A reference seizure that both have left standing says little about them, and is left out.
    """
    shared = overlapping(first.with_verdict("reference"), second.with_verdict("reference"))
    given = [Mark(*span, "reference").with_length() for span, _, _ in shared]
    opinions = (
        [piece for piece in opinion_of(each) if not piece.overlaps_any(given)]
        for each in (first, second)
    )
    sums = dict.fromkeys(_CELLS.values(), 0.0)
    seizures: dict[str, set[Mark]] = defaultdict(set)
    for (start, stop), a, b in overlapping(*opinions):
        if cell := _CELLS.get((_meaning(a), _meaning(b))):
            sums[cell] += stop - start
            seizures[cell].update(mark for mark in (a, b) if mark.verdict == "accepted")
    return sums | {
        "seizures_of_both": len(merge_spans(seizures["both"])),
        "only_first": len(seizures["first"] - seizures["both"]),
        "only_second": len(seizures["second"] - seizures["both"]),
    }


def _meaning(mark: Mark) -> str:
    return mark.verdict if mark.verdict in ("accepted", "unsure") else "background"
