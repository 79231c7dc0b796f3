"""Merged decisions, second by second against the rule that the manual states."""

import re
from itertools import permutations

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
            (v for v in ("disputed", "accepted", "reference", "unsure") if v in said), None
        )
        return first or ("background" if said else None)

    return list(map(label, SECONDS))


def expected(*people):
    distinct = [set(filter(None, each)) for each in zip(*map(labels, people), strict=True)]
    return ["disputed" if len(each) > 1 else next(iter(each), None) for each in distinct]


def merged(mine, *files):
    """Each file is a name and its decisions. The result is the review and its raters."""
    review, raters, references = mine, {}, mine.references()
    for name, sent in files:
        review, raters = merge_decisions(review, raters, name, sent)
        review = review.with_references(references)
    return review, raters


@given(reviews, reviews, reviews)
def test_one_persons_decision_counts_and_a_difference_is_disputed(mine, bob, eva):
    assert labels(merged(mine, ("bob", bob))[0]) == expected(mine, bob)
    review, _ = merged(mine, ("bob", bob), ("eva", eva))
    assert labels(review) == expected(mine, bob, eva)
    for dispute in (mark for mark in review.marks if mark.verdict == "disputed"):
        for name, alone in {OWNER: mine, "bob": bob, "eva": eva}.items():
            shown = Decisions.of(mark for mark in dispute.verdicts if mark.reviewer == name)
            assert labels(shown) == labels(alone.within([dispute]))


@given(reviews, reviews)
def test_no_note_is_lost(mine, bob):
    marks = [
        part for mark in merged(mine, ("bob", bob))[0].marks for part in (mark, *mark.verdicts)
    ]
    for mark in (mark for mark in (*mine.marks, *bob.marks) if mark.note):
        notes = " ".join(other.note for other in marks if other.overlaps(mark[:2]))
        assert mark.note in re.findall(r"\b\w\b", notes)


@given(reviews, reviews, st.sampled_from(["accepted", "rejected"]))
def test_new_notes_reopen_nothing_and_settling_changes_no_rating(mine, bob, verdict):
    review, raters = merged(mine, ("bob", bob))
    marks = (m._replace(verdict=verdict) if m.verdict == "disputed" else m for m in review.marks)
    settled = Decisions.of(marks, review.read)
    noted = Decisions.of((mark._replace(note="new") for mark in bob.marks), bob.read)
    for sent in (bob, noted):
        again, alone = merge_decisions(settled, raters, "bob", sent)
        assert (labels(again), labels(alone[OWNER])) == (labels(settled), labels(mine))


@given(reviews, reviews, reviews, reviews)
def test_a_later_file_updates_its_persons_decisions_and_no_others(mine, first, eva, second):
    review, raters = merged(mine, ("bob", first), ("eva", eva), ("bob", second))
    assert labels(review) == expected(mine, eva, raters["bob"])
    for label, old, new in zip(*map(labels, (raters["bob"], first, second)), strict=True):
        assert label == (new or old) or (old, new) == ("accepted", None)


def test_a_colleague_who_begins_anew_loses_nothing():
    first = Decisions.of([Mark(5, 9, "accepted"), Mark(20, 30, "accepted")], [(0, 15)])
    second = Decisions.of([Mark(22, 28, "accepted"), Mark(40, 50, "accepted")])
    review, _ = merged(NONE, ("bob", first), ("bob", second))
    spans = [(0, 5), (5, 9), (9, 15), (22, 28), (40, 50)]
    assert [mark[:2] for mark in review.reviewed()] == spans


def test_a_shortened_seizure_differs_from_a_whole_one_without_any_reading():
    mine, theirs = (
        Decisions.of([Mark(*s, "accepted", event=(10, 40))]) for s in [(20, 30), (10, 40)]
    )
    review, _ = merged(mine, ("bob", theirs))
    assert labels(review)[10:40] == ["disputed"] * 10 + ["accepted"] * 10 + ["disputed"] * 10
    assert compare_raters(mine, theirs)["second"] == 20
    assert labels(merged(NONE, ("bob", mine))[0]) == labels(mine)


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
    ("mine", "theirs", "label", "seconds"),
    [
        ([], [Mark(5, 35, "rejected")], "reference", 0),
        ([], [on_reference("rejected")], "background", 0),
        ([on_reference("rejected")], [], "background", 0),
        ([Mark(12, 20, "accepted")], [Mark(15, 25, "rejected")], "reference", 0),
        ([Mark(5, 35, "rejected")], [on_reference("accepted")], "accepted", 20),
        ([on_reference("accepted")], [Mark(5, 35, "artefact")], "accepted", 20),
        ([on_reference("rejected")], [on_reference("accepted")], "disputed", 20),
        ([Mark(12, 20, "accepted")], [on_reference("rejected")], "disputed", 20),
        ([Mark(0, 10, "artefact")], [on_reference("rejected")], "disputed", 20),
        ([on_reference("rejected")], [Mark(12, 20, "accepted")], "disputed", 20),
    ],
)
def test_a_reference_that_was_seen_and_left_standing_is_a_verdict(mine, theirs, label, seconds):
    reference = [Event(10, 30, "seizure")]
    mine, theirs = (Decisions.of(each).with_references(reference) for each in (mine, theirs))
    found = labels(merged(mine, ("bob", theirs))[0])[10:30]
    assert {found[0], found[-1]} == {label}
    sums = compare_raters(mine, theirs)
    assert sum(sums[cell] for cell in ("both", "first", "second")) == seconds


def test_people_can_differ_over_a_reference_that_is_only_an_onset():
    reference = [Event(10, 10, "seizure")]
    standing = Decisions.of([], [(0, 60)]).with_references(reference)
    rejected = Decisions.of([Mark(10, 10, "rejected", replaces=(10, 10))], [(0, 60)])
    for mine, theirs in permutations([standing, rejected]):
        marks = merged(mine, ("bob", theirs))[0].marks
        assert [m[:3] for m in marks if m.verdict != "read"] == [(10, 10.1, "disputed")]
    agreed = merged(standing, ("bob", standing))[0].reviewed()
    assert [mark[:3] for mark in agreed] == [mark[:3] for mark in standing.reviewed()]


def test_a_reference_that_only_one_of_the_two_has_is_that_persons_seizure():
    reference = [Event(10, 30, "seizure")]
    read = Decisions.of([], [(0, 10), (30, 70)]).with_references(reference)
    assert labels(merged(NONE, ("bob", read))[0])[10:30] == ["accepted"] * 20
    blind = Decisions.of([], [(0, 70)])
    review, _ = merged(NONE.with_references(reference), ("bob", blind))
    assert labels(review)[9:31] == ["background", *["disputed"] * 20, "background"]
