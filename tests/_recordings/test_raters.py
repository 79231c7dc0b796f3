"""Merged decisions, second by second against the rule that the manual states."""

import re

import numpy as np
import pytest
from hypothesis import given, strategies as st
from sklearn.metrics import confusion_matrix

from sktqwt._recordings import (
    OWNER,
    Decisions,
    Event,
    Mark,
    compare_raters,
    independent_decisions,
    merge_decisions,
)

NONE = Decisions()
SECONDS = np.arange(70) + 0.5
spans = st.tuples(st.integers(0, 50), st.integers(1, 20)).map(lambda s: (s[0], sum(s)))
verdicts = st.sampled_from(["accepted", "unsure", "artefact", "rejected"])
marks = st.builds(
    lambda s, v, n: Mark(*s, v, note=n), spans, verdicts, st.sampled_from(["", "a", "b"])
)
reviews = st.builds(Decisions.of, st.lists(marks, max_size=4), st.lists(spans, max_size=2))


def labels(decisions):
    def label(second):
        said = {mark.verdict for mark in decisions.marks if mark.start < second < mark.stop}
        said |= {"read" for start, stop in decisions.read if start < second < stop}
        first = next(
            (v for v in ("accepted", "reference", "disputed", "unsure") if v in said), None
        )
        return first or ("background" if said else None)

    return list(map(label, SECONDS))


def expected(*people):
    distinct = [set(filter(None, each)) for each in zip(*map(labels, people), strict=True)]
    return ["disputed" if len(each) > 1 else next(iter(each), None) for each in distinct]


@given(reviews, reviews, reviews)
def test_one_persons_decision_counts_and_a_difference_is_disputed(mine, bob, eva):
    merged = merge_decisions(mine, bob, "bob", NONE)
    assert labels(merged) == expected(mine, bob)
    assert labels(merge_decisions(merged, eva, "eva", NONE)) == expected(mine, bob, eva)


@given(reviews, reviews)
def test_no_note_is_lost(mine, bob):
    merged = merge_decisions(mine, bob, "bob", NONE)
    for mark in (mark for mark in (*mine.marks, *bob.marks) if mark.note):
        notes = " ".join(other.note for other in merged.marks if other.overlaps(mark[:2]))
        assert mark.note in re.findall(r"\b\w\b", notes)


@given(reviews, reviews, st.sampled_from(["accepted", "rejected"]))
def test_the_same_file_again_reopens_nothing_and_settling_changes_no_rating(mine, bob, verdict):
    merged = merge_decisions(mine, bob, "bob", NONE)
    marks = (m._replace(verdict=verdict) if m.verdict == "disputed" else m for m in merged.marks)
    settled = Decisions.of(marks, merged.read)
    assert labels(merge_decisions(settled, bob, "bob", bob)) == labels(settled)
    assert labels(independent_decisions(settled, {OWNER: mine, "bob": bob})) == labels(mine)


@given(reviews, reviews)
def test_a_colleagues_later_file_replaces_their_earlier_one(first, second):
    merged = merge_decisions(NONE, first, "bob", NONE)
    assert labels(merge_decisions(merged, second, "bob", first)) == labels(second)


@given(reviews, reviews, reviews, reviews)
def test_a_later_file_overrules_nobody_else(mine, first, eva, second):
    merged = merge_decisions(merge_decisions(mine, first, "bob", NONE), eva, "eva", NONE)
    found = labels(merge_decisions(merged, second, "bob", first))
    for label, earlier, now in zip(found, labels(merged), expected(mine, eva, second), strict=True):
        assert label == ("disputed" if earlier == "disputed" else now)


@given(reviews, reviews)
def test_agreement_counts_the_seconds_as_scikit_learn_does(mine, bob):
    known = ["background", "accepted"]
    pairs = [p for p in zip(labels(mine), labels(bob), strict=True) if set(p) <= set(known)]
    table = confusion_matrix(*zip(*pairs, strict=True), labels=known) if pairs else np.zeros(4)
    sums = compare_raters(mine, bob)
    assert [sums[cell] for cell in ("neither", "second", "first", "both")] == list(table.ravel())


def on_reference(verdict, start=10, stop=30):
    return Mark(start, stop, verdict, replaces=(10, 30))


@pytest.mark.parametrize(
    ("mine", "theirs", "label"),
    [
        ([], [Mark(5, 35, "rejected")], "reference"),
        ([Mark(5, 35, "rejected")], [on_reference("accepted")], "accepted"),
        ([Mark(5, 35, "rejected")], [on_reference("rejected")], "background"),
        ([on_reference("rejected")], [], "background"),
        ([on_reference("rejected")], [on_reference("accepted")], "disputed"),
        ([Mark(10, 30, "accepted")], [on_reference("rejected")], "disputed"),
        ([on_reference("accepted")], [Mark(5, 35, "artefact")], "accepted"),
    ],
)
def test_a_reference_stands_until_someone_judges_it_itself(mine, theirs, label):
    reference = [Event(10, 30, "seizure")]
    mine, theirs = (Decisions.of(each).with_references(reference) for each in (mine, theirs))
    merged = merge_decisions(mine, theirs, "bob", NONE).with_references(reference)
    assert set(labels(merged)[10:30]) == {label}
