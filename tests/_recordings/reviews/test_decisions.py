"""Labels come from people: time that nobody reviewed is neither seizure nor background."""

import mne
import numpy as np
from hypothesis import given, strategies as st

from sktqwt._recordings import (
    VERDICTS,
    Decisions,
    Event,
    Mark,
    as_annotations,
    covered_fraction,
    display_montages,
    edited_decisions,
    merge_spans,
    review_events,
    to_spans,
    unreviewed_spans,
)

SECONDS = np.arange(120.0)
spans = st.tuples(st.integers(0, 100), st.integers(2, 20)).map(lambda s: (s[0], sum(s)))
marks = st.builds(lambda span, verdict: Mark(*span, verdict), spans, st.sampled_from(VERDICTS))
reviews = st.builds(
    Decisions,
    st.lists(marks, max_size=6, unique=True).map(lambda m: tuple(sorted(m))),
    st.lists(spans, max_size=3).map(tuple),
)
detections = st.lists(spans, max_size=3).map(
    lambda s: [Event(*span, "seizure") for span in merge_spans(np.reshape(s, (-1, 2))).tolist()]
)


def label_of(second, decisions):
    said = {mark.verdict for mark in decisions.marks if mark.start <= second < mark.stop}
    if said & {"accepted", "reference"} and "disputed" not in said:
        return "seizure"
    is_read = any(start <= second < stop for start, stop in decisions.read)
    return "background" if (said or is_read) and not said & {"unsure", "disputed"} else "neither"


@given(reviews)
def test_each_second_gets_the_label_that_was_decided(decisions):
    annotations = as_annotations(review_events(decisions, 120, []))
    seizure, neither = (
        covered_fraction(SECONDS, 1, f(annotations, None)) > 0 for f in (to_spans, unreviewed_spans)
    )
    found = np.select([neither, seizure], ["neither", "seizure"], "background")
    assert list(found) == [label_of(second, decisions) for second in SECONDS]


@given(reviews, detections)
def test_the_way_through_annotations_changes_no_label(decisions, detected):
    again = edited_decisions(review_events(decisions, 120, detected), 120, decisions, detected)
    assert again.marks == decisions.marks
    assert [label_of(t, again) for t in SECONDS] == [label_of(t, decisions) for t in SECONDS]


@given(reviews, detections, st.integers(0, 99))
def test_deleting_one_annotation_changes_no_label_elsewhere(decisions, detected, choice):
    events = review_events(decisions, 120, detected) or [Event(0, 0, "")]
    deleted = events.pop(choice % len(events))
    again = edited_decisions(events, 120, decisions, detected)
    for second in SECONDS[(deleted.start > SECONDS) | (deleted.stop <= SECONDS)]:
        assert label_of(second, again) == label_of(second, decisions)


def test_montages_are_offered_where_the_electrodes_allow():
    def offered(names):
        return list(display_montages(mne.create_info(names.split(), 100, "eeg")))

    cap = "Fp1 F7 T3 T5 O1 F3 C3 P3 Fz Cz Pz Fp2 F4 C4 P4 O2 F8 T4 T6"
    assert offered(cap) == ["Longitudinal", "Transverse", "Average", "As recorded"]
    stored = "FP1-F7 F7-T7 T7-P7 P7-O1 P3-O1 FP2-F8 F8-T8 T8-P8 P8-O2 P4-O2 FZ-CZ"
    assert offered(stored) == ["Longitudinal", "As recorded"]
    assert offered("AF3 FC5 FC6 AF4 O1 O2") == ["Bipolar", "Average", "As recorded"]
    assert offered("LH1 LH2 LH3 LH4 LH5 LH6") == ["Bipolar", "Average", "As recorded"]
    assert offered("C3 C4") == ["As recorded"]


def test_the_bipolar_montage_runs_along_each_shaft_and_leaves_no_contact_out():
    def traces(depth, scalp=""):
        kinds = ["seeg"] * len(depth.split()) + ["eeg"] * len(scalp.split())
        info = mne.create_info([*depth.split(), *scalp.split()], 100, kinds)
        return {k: " ".join(t.name for t in traces) for k, traces in display_montages(info).items()}

    found = traces("LH10 LH9 LH2 LH1 LH5 A1-Ref A2-Ref G-1 G-2")["Bipolar"]
    assert found == "LH1-LH2 LH5 LH9-LH10 A1-A2 G1-G2"
    assert "Bipolar" not in traces("LH1-LH2 LH2-LH3 LH3-LH4")
    assert "Bipolar" not in traces("LH1-2 LH2-3 LH3-4")
    assert traces("LH1-A1 LH2-A1")["Bipolar"] == "LH1-LH2"
    assert traces("1 2", "F7 T3 T5 O1 P3")["Longitudinal"] == "F7-T7 T7-P7 P7-O1 P3-O1 1-2"
    mixed = traces("LH1 LH2", "Fp1 F7 T3 T5 O1 F3 C3 P3 Fz Cz Pz Fp2 F4 C4 P4 O2 F8 T4 T6")
    assert [name for name in mixed if mixed[name].endswith(" LH1-LH2")] == [*mixed][:3]
