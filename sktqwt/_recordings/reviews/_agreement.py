"""What one person says of each time of a recording, and how far two people agree."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from .._spans import Span, as_spans, merge_spans
from ._decisions import Decisions, Mark

# The cells of two raters' table, named by who says that it is a seizure.
_CELLS = {
    ("accepted", "accepted"): "both",
    ("accepted", "background"): "first",
    ("background", "accepted"): "second",
    ("background", "background"): "neither",
}


def opinion_of(decisions: Decisions) -> list[Mark]:
    """One verdict for each time, with the notes and the references of all the marks there.

    Whoever shortens a seizure says that the rest is none. Whoever reads up to a reference seizure
    or judges an event in it, and leaves it standing, says that it is one.
    """
    marks = [mark for mark in decisions.marks if mark.verdict != "reference"]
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
