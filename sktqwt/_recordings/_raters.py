"""Several people's decisions on one recording: merging them, and how far they agree."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from ._decisions import Decisions, Mark
from ._spans import Span, as_spans, merge_spans

OWNER = ""  # the name under which a review keeps its own reviewer's decisions
_MEANINGS = {"accepted": "seizure", "unsure": "unsure", "disputed": "disputed"}
_WORDS = {"accepted": "seizure", "rejected": "no seizure", "read": "background"}
# The cells of two raters' table, named by who says that it is a seizure.
_CELLS = {
    ("seizure", "seizure"): "both",
    ("seizure", "background"): "first",
    ("background", "seizure"): "second",
    ("background", "background"): "neither",
}


def merge_decisions(
    review: Decisions, theirs: Decisions, name: str, before: Decisions
) -> Decisions:
    """Take a colleague's decisions into a review. `before` is what they sent the last time.

    Only what they have changed since then counts, so that a settled dispute stays settled.
    """
    pairs = _overlaps(_opinion(before), _opinion(theirs))
    same = [span for span, old, now in pairs if (old.verdict, old.note) == (now.verdict, now.note)]
    taken = Decisions(tuple(mark for mark in review.marks if mark.reviewer == name))
    others = [mark for mark in review.marks if mark not in taken.marks]
    mine = Decisions.of([*others, *taken.within(same).marks], review.read)
    theirs = theirs.without(same)
    new = [mark._replace(reviewer=name) for mark in _statements(theirs)]

    pairs = _overlaps(_opinion(mine), _opinion(theirs))
    differing = merge_spans(as_spans(span for span, a, b in pairs if _meaning(a) != _meaning(b)))
    spans, said = differing.tolist(), [*_statements(mine), *new]
    mine = mine.without(spans)
    marks = _agreed(mine, Decisions.of(new).without(spans).marks)
    disputes = [_dispute((start, stop), said, marks) for start, stop in spans]
    return Decisions.of([*marks, *disputes], mine.read)


def independent_decisions(review: Decisions, raters: Mapping[str, Decisions]) -> Decisions:
    """What the review's owner decided without having seen a colleague's verdict on that time."""
    seen = [piece for name in raters if name != OWNER for piece in _opinion(raters[name])]
    own = (mark for mark in review.marks if mark.reviewer == OWNER and mark.verdict != "disputed")
    earlier = raters.get(OWNER, Decisions()).within(seen)
    later = Decisions.of(own, review.read).without(seen)
    return Decisions.of(dict.fromkeys((*earlier.marks, *later.marks)), (*earlier.read, *later.read))


def compare_raters(first: Decisions, second: Decisions) -> dict[str, float]:
    """Sums over the time that both call a seizure or background, which add up over recordings.

    They are the seconds of each of the four pairs of labels, and the seizures by who marked them.
    """
    sums = dict.fromkeys(_CELLS.values(), 0.0)
    seizures: dict[str, set[Mark]] = {cell: set() for cell in sums}
    for (start, stop), a, b in _overlaps(_opinion(first), _opinion(second)):
        if cell := _CELLS.get((_meaning(a), _meaning(b))):
            sums[cell] += stop - start
            seizures[cell].update(mark for mark in (a, b) if mark.verdict == "accepted")
    return sums | {
        "seizures_of_both": len(merge_spans(as_spans(seizures["both"]))),
        "only_first": len(seizures["first"] - seizures["both"]),
        "only_second": len(seizures["second"] - seizures["both"]),
    }


def _opinion(decisions: Decisions) -> list[Mark]:
    """What was decided of each time. A standing reference is nobody's verdict, and hides others."""
    standing = [mark for mark in decisions.marks if mark.verdict == "reference"]
    own = [mark for mark in decisions.marks if mark not in standing]
    pieces = Decisions.of(own, decisions.read).reviewed()
    seizures = [piece for piece in pieces if piece.verdict == "accepted"]
    others = Decisions.of(piece for piece in pieces if piece not in seizures)
    return [*seizures, *others.without(standing).marks]


def _statements(decisions: Decisions) -> list[Mark]:
    """The marks, with the time that was only read as marks too."""
    read = _opinion(
        Decisions.of((m for m in decisions.marks if m.verdict != "read"), decisions.read)
    )
    marks = [mark for mark in decisions.marks if mark.verdict != "reference"]
    return marks + [piece for piece in read if piece.verdict == "read"]


def _overlaps(first: list[Mark], second: list[Mark]) -> Iterator[tuple[Span, Mark, Mark]]:
    for a, b in product(first, second):
        if a.overlaps(b[:2]):
            yield (max(a.start, b.start), min(a.stop, b.stop)), a, b


def _meaning(mark: Mark) -> str:
    return _MEANINGS.get(mark.verdict, "background")


def _agreed(review: Decisions, new: Iterable[Mark]) -> list[Mark]:
    """All the marks, but one that repeats the owner's only leaves its note there.

    Another colleague's mark cannot stand in for it, since they may take theirs back.
    """
    own = [mark for mark in review.marks if mark.reviewer == OWNER]
    marks, marked = list(review.marks), _opinion(Decisions.of(own))
    judged = {None, *(mark.replaces for mark in own)}
    for mark in new:
        # A verdict on a reference is kept whole, or else that reference would stand again.
        parts = Decisions((mark,)).without(marked if mark.replaces in judged else []).marks
        if mark.note and not parts:
            repeated = next(m for m in own if m.overlaps(mark[:2]) and m.verdict != "reference")
            index = review.marks.index(repeated)
            marks[index] = marks[index].with_notes([f"{mark.reviewer}: {mark.note}"])
        marks += parts
    return marks


def _dispute(span: Span, said: list[Mark], remaining: list[Mark]) -> Mark:
    """Its note has each person's verdict. It takes over a reference that no other mark judges."""
    near, judged = [m for m in said if m.overlaps(span)], {m.replaces for m in remaining}
    label = next((mark.label for mark in near if mark.label), "")
    dispute = Mark(*span, "disputed", label).with_notes(map(_in_words, near))
    return dispute.replacing(mark.replaces for mark in near if mark.replaces not in judged)


def _in_words(mark: Mark) -> str:
    if mark.verdict == "disputed":
        return mark.note
    verdict = f"{mark.reviewer or 'you'}: {_WORDS.get(mark.verdict, mark.verdict)}"
    return f"{verdict} ({mark.note})" if mark.note else verdict
