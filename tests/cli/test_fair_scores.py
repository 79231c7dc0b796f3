"""A model's events are no reference, and the people whom it was trained on are no test."""

import json
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from sktqwt import KNNEntropy, SeizureDetector
from sktqwt.adapters import epochs_from_raw
from sktqwt.clinical import (
    evaluate_patients,
    pool_patients,
    read_seizures,
    score_events,
    write_events,
)
from sktqwt.datasets import make_raw
from sktqwt.io import inspect_recording, load_model, read_raw, save_model
from sktqwt.review import Review

NAMES = ["C3-P3", "C4-P4"]


def recording(seed=1, seizures=((90, 20),)):
    return make_raw(130, seizures, sfreq=100, ch_names=NAMES, random_state=seed)


def save(raw, path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    mne.export.export_raw(path, raw) if path.endswith(".edf") else raw.save(path)


@pytest.fixture(scope="module")
def events():
    found = SeizureDetector.pretrained().predict(recording())
    assert len(found) == 1
    return found


@pytest.mark.parametrize("file", ["night_eeg.fif", "night.edf"])
def test_events_that_are_saved_into_a_recording_are_no_reference(run, events, file):
    save(recording().set_annotations(events), file)
    save(recording(), "truth_eeg.fif")
    assert inspect_recording(file)["seizures"] == []
    for command in (f"evaluate {file} --model shipped", f"score {file} {file}"):
        status, _, (error,) = run(command)
        assert (status, "a model's output is no reference" in error) == (1, True)
    assert json.loads(run(f"score truth_eeg.fif {file} --json")[1])["f1"] == 1
    checked = run(f"evaluate {file} --model shipped --json --seizure-label seizure/detected")
    assert json.loads(checked[1])["pooled"]["f1"] == 1


@pytest.mark.parametrize("file", ["events.txt", "events.csv", "events-annot.fif"])
def test_events_that_mne_saved_are_detections_and_no_reference(run, events, file):
    events.save(file)
    save(recording(), "night_eeg.fif")
    assert list(read_seizures(file).description) == ["seizure/detected"]
    assert json.loads(run(f"score night_eeg.fif {file} --json")[1])["f1"] == 1
    status, _, (error,) = run(f"evaluate night_eeg.fif --model shipped --annotations {file}")
    assert (status, "a model's output is no reference" in error) == (1, True)


def test_a_recording_with_a_models_events_can_be_reviewed_and_described(run, events):
    save(recording().set_annotations(events), "night_eeg.fif")
    assert run("features night_eeg.fif -o table.csv --set qen")[0] == 0
    assert not pd.read_csv("table.csv")["seizure"].any()
    review = Review("night_eeg.fif", "review")
    review.raw.annotations.append(5, 10, "seizure")
    review.save()
    assert read_seizures("review", "night_eeg.fif").onset.tolist() == [5]


def test_events_that_a_person_has_renamed_are_a_reference(run, events):
    save(raw := recording(seizures=[]), "night_eeg.fif")
    write_events("night_events.tsv", events.copy().rename({"seizure/detected": "seizure"}), raw)
    assert list(read_raw("night_eeg.fif").annotations.description) == ["sz"]


def test_nothing_in_python_learns_from_them_or_scores_against_them(events):
    raw, shipped = recording().set_annotations(events), SeizureDetector.pretrained()
    for use in (
        lambda: score_events(raw, events, raw),
        lambda: evaluate_patients(shipped, [raw], ["a"], n_folds=None),
        lambda: shipped.adapt(raw),
        lambda: epochs_from_raw(raw, 4),
    ):
        with pytest.raises(ValueError, match="a model's output is no reference"):
            use()


def test_beside_a_persons_labels_they_stay_the_models(events, tmp_path):
    raw = recording().set_annotations(events + mne.Annotations(5, 10, "seizure"))
    scores = score_events(raw, raw.annotations, raw)
    assert (scores["seizures"], scores["detected"], scores["false_alarms"]) == (1, 0, 1)
    with pytest.raises(ValueError, match="a person's seizures and a model's events"):
        write_events(tmp_path / "both.tsv", raw.annotations, raw)


@pytest.mark.parametrize("seizures", [[(90, 20)], []])
def test_events_that_are_written_without_scores_are_no_reference(run, seizures):
    raw = recording(seizures=seizures)
    found = SeizureDetector.pretrained().predict(raw)
    save(raw.set_annotations(None), "night_eeg.fif")
    write_events("first.tsv", found, raw)
    write_events("night_events.tsv", read_seizures("first.tsv"), raw)
    assert len(read_seizures("night_events.tsv")) == len(found) == len(seizures)
    with pytest.warns(UserWarning, match="looks like a detector's output"):
        assert not len(read_raw("night_eeg.fif").annotations)


def test_the_shipped_detectors_patients_are_reported_apart(run):
    save(recording(1), "study/chb01/chb01_03_eeg.fif")
    save(recording(2, []).set_annotations(mne.Annotations(9, 20, "sz")), "study/chb02/a_eeg.fif")
    assert run("detect study -o found --jobs 1")[0] == 0
    for command in ("score study found", "evaluate study --model shipped --report page.html"):
        result = json.loads(run(f"{command} --json")[1])
        assert [row["trained_on"] for row in result["patients"]] == [True, False]
        assert [row["detected"] for row in result["patients"]] == [1, 0]
        assert (result["pooled"]["seizures"], result["pooled"]["sensitivity"]) == (1, 0)
        new, _, known = run(command)[1].partition("trained on these patients")
        assert ("chb01" in new, "chb02" in new, "chb01" in known) == (False, True, True)
    assert {row["seizures"] for row in result["thresholds"]} == {1}
    new, _, known = Path("page.html").read_text("utf-8").partition("was trained on</h2>")
    assert ("chb01" in new, "chb01" in known) == (False, True)


def test_a_real_file_of_chb_mit_gets_no_pooled_score(run, data_path):
    file = data_path / "chbmit" / "chb01_03_Seizure.edf"
    write_events("truth.tsv", mne.Annotations(1, 40, "sz"), 41)
    run("detect -o found.tsv", file)
    assert "no fair test" in run("score truth.tsv found.tsv")[1]
    text = run("evaluate --model shipped --annotations truth.tsv --json --report a.html", file)[1]
    assert json.loads(text)["pooled"]["sensitivity"] is None


def test_a_detector_of_ones_own_knows_its_people_by_name_and_by_signal(tmp_path):
    own = recording(5)
    fitted = SeizureDetector(make_pipeline(KNNEntropy(), LogisticRegression()), verbose=False)
    save_model(fitted.fit([own, recording(6)], groups=["Annabel", "bob"]), tmp_path / "model")
    loaded, renamed = load_model(tmp_path / "model"), own.copy().apply_function(lambda x: 2 * x)
    assert loaded.was_trained_on(renamed, "someone")
    assert loaded.was_trained_on(recording(7), "annabel")
    assert not loaded.was_trained_on(recording(7), "carl")


def test_a_detector_that_an_earlier_release_adapted_knows_the_shipped_patients():
    adapted = load_model(Path(__file__).parents[1] / "stored" / "0.3.0" / "adapted.sktqwt")
    assert [adapted.was_trained_on(recording(), name) for name in ("PN00", "PN01")] == [True, False]


def test_files_of_unknown_patients_give_no_interval():
    counts = {"seizures": [9, 4, 2], "detected": [9, 1, 1], "false_alarms": [1, 3, 0], "hours": 24}
    people, files = (
        pool_patients(pd.DataFrame(counts, names))
        for names in (list("abc"), ["a.edf", "b.edf", "c"])
    )
    assert np.isfinite(people["low"]).all()
    assert files["low"].isna().all()
    assert files["value"].equals(people["value"])
