"""Training on a review and scoring against it use the reviewed time, and no other."""

import json
import shutil
import warnings
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from sktqwt import SeizureDetector
from sktqwt._detection.preprocessing import Windower
from sktqwt._detection.training_data import label_windows
from sktqwt._recordings import Decisions, Mark
from sktqwt.clinical import (
    cross_validate_patients,
    evaluate_patients,
    pool_patients,
    score_events,
    threshold_table,
)
from sktqwt.datasets import load_study, make_raw
from sktqwt.exceptions import LabelWarning, ReadingWarning
from sktqwt.io import find_recordings, read_raw, read_seizures, write_events
from sktqwt.io._seizure_lists._events_file import review_text
from sktqwt.viz import make_evaluation_page, plot_threshold_table

SHIPPED = SeizureDetector.pretrained().set_params(verbose=False)
EXPORT = "out/reviewed/ann/night_partly_reviewed.tsv"


@pytest.fixture
def reviewed(serve):
    """Ann's second event stays unjudged. Bob's only one is rejected."""
    client = serve()
    client.save(
        "ann", [(150, 160, "unsure"), (170, 180, "artefact", "", "no seizure?")], [[0, 200]]
    )
    client.save("bob", [(96, 124, "rejected"), (200, 220, "accepted")])
    return {"hours": (190 + 48) / 3600, "seizures": 2, "detected": 1, "false_alarms": 1}


def unreviewed(raw):
    rows = (row for row in raw.annotations if row["description"].startswith("BAD"))
    return [(row["onset"], row["onset"] + row["duration"]) for row in rows]


@pytest.mark.parametrize(
    "command",
    [
        *("score out out/detections", "score out out", "score out/reviewed out"),
        *("score study out --annotations out", "evaluate out --model shipped --jobs 1"),
    ],
)
def test_the_commands_score_only_reviewed_time(reviewed, run, command):
    status, text, (warning,) = run(f"{command} --json")
    result = json.loads(text)
    assert {name: result["pooled"][name] for name in reviewed} == pytest.approx(reviewed)
    assert [row["patient"] for row in result["patients"]] == ["ann", "bob"]
    assert (status, "rates are not given" in warning) == (0, True)


def test_scores_say_that_a_recording_without_a_decision_is_left_out(serve, run):
    serve().save("ann", [], [[0, 300]])
    status, _, (warning,) = run("score out out")
    assert (status, "1 of 2 recording(s) have no reference" in warning) == (0, True)
    method = json.loads(run("evaluate out --model shipped --jobs 1 --json")[1])["method"]
    assert "the review has no decision" in method
    assert "rates are not given" in run("score study out --annotations out")[2][-1]


def test_a_review_without_its_detections_says_where_they_may_be(reviewed, run):
    Path("out/detections").rename("found")
    status, _, errors = run("score out out")
    assert (status, "in another folder, name that one" in errors[-1]) == (1, True)
    assert run("score out found")[0] == 0


def test_the_functions_take_the_folder(reviewed):
    with pytest.warns(LabelWarning, match="rates are not given"):
        tables = [
            evaluate_patients(SHIPPED, "out", n_folds=None).patients,
            cross_validate_patients(SHIPPED, Path("out"), training="none"),
        ]
    for table in [*tables, threshold_table(SHIPPED, "out", thresholds=[SHIPPED.threshold])]:
        assert table[list(reviewed)].sum().to_dict() == pytest.approx(reviewed)
    # Ann's unjudged seizure would count against the detector if it were background.
    raws = [read_raw(f"study/{name}/night.edf") for name in ("ann", "bob")]
    naive = cross_validate_patients(SHIPPED, raws, ["ann", "bob"], training="none")
    assert tables[1].loc["ann", "window_auc"] > naive.loc["ann", "window_auc"] + 0.03
    epochs, y, groups = load_study("out", window=4)
    onsets = epochs.metadata["onset"][groups == "ann"]
    assert (onsets.max(), onsets.between(147, 159).any()) == (196, False)
    assert y[groups == "bob"].tolist() == [0] * 7 + [1] * 5


@pytest.mark.slow
def test_train_takes_the_folder_and_does_not_warn_of_what_was_rejected(reviewed, run):
    status, text, errors = run("train out --from shipped -o my.sktqwt --jobs 1")
    assert (status, errors) == (0, [])
    assert "to 2 seizure(s) in 2 of 2 file(s)" in text


def test_the_export_and_the_annotations_say_the_same_as_the_review(reviewed):
    with warnings.catch_warnings(action="error"):
        raw = read_raw("study/ann/night.edf", annotations="out")
        write_events("again.tsv", raw.annotations, raw)
        sheet = pd.read_csv(EXPORT, sep="\t").rename(columns={"sktqwt_review": "Sktqwt Review"})
        sheet.to_csv("sheet.csv", sep=";", decimal=",", index=False)
        for source in (EXPORT, "again.tsv", "sheet.csv", raw.annotations):
            copy = read_raw("study/ann/night.edf", annotations=source)
            assert unreviewed(copy) == [(150, 160), (200, 300)], source
    assert SHIPPED.score_windows(raw).equals(SHIPPED.score_windows(read_raw("study/ann/night.edf")))
    with pytest.warns(ReadingWarning, match="a part of the recording"):
        assert list(read_seizures("out", "bob/night").onset) == [200]


def test_szcore_reads_the_export(reviewed):
    annotations = pytest.importorskip("epilepsy2bids.annotations", reason="see the Makefile")
    mask = annotations.Annotations.loadTsv(EXPORT).getMask(1)
    assert (len(mask), list(np.flatnonzero(mask))) == (300, list(range(58, 94)))


def test_the_export_has_only_szcores_codes():
    annotations = pytest.importorskip("epilepsy2bids.annotations", reason="see the Makefile")
    codes = list(annotations.SeizureType.__members__)
    others = {"sz1": "sz", "seizure": "sz", "sz_foc_ua": "sz_foc", "sz-gen-m": "sz_gen_m"}
    expected = dict(zip(codes, codes, strict=True)) | others
    parts = [code.split("_") for code in codes]
    mixed = ["_".join([*a[:k], *b[k:]]) for a in parts for b in parts for k in (2, 3)]
    for label in {*expected, *mixed}:
        row = review_text(Decisions((Mark(0, 5, "accepted", label),)), 9).splitlines()[1]
        assert row.split("\t")[2] in ([expected[label]] if label in expected else codes), label


def test_a_partly_reviewed_recording_is_not_written_as_an_events_file(reviewed):
    raw = read_raw("study/ann/night.edf", annotations="out")
    with pytest.raises(ValueError, match="would take that for background"):
        write_events("night_events.tsv", raw.annotations, raw)


def test_a_recording_whose_only_decision_was_undone_is_not_used(reviewed, serve, run):
    serve().save("ann")
    assert list(find_recordings("out")["patient"]) == ["bob"]
    assert unreviewed(read_raw("study/ann/night.edf", annotations="out")) == [(0, 300)]
    serve().save("bob")
    assert "2 reviews without a decision" in run("train out -o my.sktqwt")[2][-1]


RATES = ["sensitivity", "precision", "f1", "false_alarms_per_24h"]


@pytest.mark.parametrize(
    ("label", "onset", "length", "given"),
    [
        ("BAD_not_reviewed", 3000, 100, RATES),
        ("BAD_not_reviewed", 2100, 1500, ["precision"]),  # as after judging only the events
        ("BAD_not_reviewed", 2000, 10, []),  # as after reading past an event
        ("BAD_unsure", 2000, 1500, RATES),
    ],
)
def test_a_rate_is_given_only_if_the_review_supports_it(label, onset, length, given):
    truth = mne.Annotations([100, onset], [30, length], ["sz", label])
    scores = score_events(truth, mne.Annotations([110, 1000, 2000], 10, "seizure"), 3600)
    assert [name for name in RATES if np.isfinite(scores[name])] == given
    pooled = pool_patients(pd.DataFrame([scores] * 3)).dropna(how="all")
    assert list(pooled.index.drop("mean_sensitivity", errors="ignore")) == given
    assert ("mean_sensitivity" in pooled.index) == ("sensitivity" in given)


def test_the_far_end_of_a_long_detection_is_unjudged_and_no_false_alarm():
    truth = mne.Annotations([100, 200], [30, 3400], ["sz", "BAD_not_reviewed"])
    scores = score_events(truth, mne.Annotations(100, 1200, "seizure"), 3600)
    assert [scores[name] for name in ("detected", "false_alarms", "unjudged")] == [1, 0, 3]


def test_the_evaluation_page_says_why_it_gives_no_rates(reviewed):
    with pytest.warns(LabelWarning, match="rates are not given") as said:
        result = evaluate_patients(SHIPPED, "out", n_folds=None)
    assert result.thresholds["false_alarms_per_24h"].isna().all()
    page = make_evaluation_page(result)
    assert (str(said[-1].message) in page, "<img" in page) == (True, False)
    with pytest.raises(ValueError, match="no rates to draw"):
        plot_threshold_table(result.thresholds)


def test_no_other_threshold_is_ringed_for_one_that_has_no_rates():
    rates = {"false_alarms_per_24h": [np.nan, 2, 1], "mean_sensitivity": [np.nan, 0.9, 0.8]}
    table = pd.DataFrame(rates, [0.3, 0.5, 0.7])
    for threshold, rings in {0.3: [], 0.5: [[[2, 90]]]}.items():
        ax = plot_threshold_table(table, threshold=threshold, ax=Figure().subplots())
        assert [line.get_xydata().tolist() for line in ax.lines[1:]] == rings


def test_score_says_when_two_seizures_count_as_one(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    for gap, n_seizures in {89: 1, 91: 2}.items():
        write_events("a.tsv", mne.Annotations([100, 130 + gap], 30, "seizure"), 600)
        _, text, warnings = run("score a.tsv a.tsv --json")
        assert json.loads(text)["seizures"] == n_seizures
        assert ["at 219 s begins under 90 s" in each for each in warnings] == [True] * (gap < 90)


def test_a_recording_without_a_review_is_not_background(serve):
    serve().save("ann", read=[[0, 10]])
    with pytest.warns(ReadingWarning, match="holds no review of"):
        assert unreviewed(read_raw("study/bob/night.edf", annotations="out")) == [(0, 300)]


def test_a_review_keeps_the_options_that_open_its_recording(serve):
    Path("tables").mkdir()
    np.savetxt(
        "tables/a.csv", 1e6 * make_raw(20, [], ch_names=["a", "b"]).get_data().T, "%.2f", ","
    )
    serve("tables", "tables/out", sfreq=256).save("a.csv", [(3, 9, "accepted")])
    assert list(serve("tables", "tables/out", sfreq=256).ids) == ["a.csv"]
    (file,) = find_recordings("tables/out")["file"]
    assert read_raw(file).info["sfreq"] == 256
    with pytest.raises(ValueError, match="is for a recording of 20 s"):
        read_raw(file, 128)


def test_a_review_inside_its_study_or_a_second_one_is_not_counted_twice(reviewed, run):
    shutil.copytree("out", "second")
    with pytest.warns(ReadingWarning, match="in the study already"):
        assert len(find_recordings(["out", "second"])) == 2
    shutil.move("out", "study")
    with pytest.warns(ReadingWarning, match="is a review, and is not used"):
        assert len(find_recordings("study")) == 2
    assert json.loads(run("score study second --json")[1])["pooled"]["seizures"] == 1


def test_a_detection_outside_reviewed_time_finds_a_seizure_but_is_no_false_alarm():
    truth = mne.Annotations(
        [0, 500, 1000], [990, 20, 2600], ["BAD_not_reviewed", "sz", "BAD_unsure"]
    )
    for onset, counts in {100: (0, 0), 480: (1, 0), 987: (0, 1), 998: (0, 0)}.items():
        scores = score_events(truth, mne.Annotations(onset, 10, "seizure"), 3600)
        assert (scores["detected"], scores["false_alarms"]) == counts
        assert scores["hours"] == pytest.approx(30 / 3600)


def test_a_rejected_alarm_that_is_shorter_than_a_frame_is_learned_from():
    raw = make_raw(60, [], ch_names=["Cz"])
    raw.set_annotations(mne.Annotations([0, 23], [21, 37], "BAD_not_reviewed"))
    frames = label_windows(SeizureDetector(), [raw], [Windower.of_frames(raw.info, 100)])
    assert (list(frames.start / 256), list(frames.label)) == ([20], [0])
