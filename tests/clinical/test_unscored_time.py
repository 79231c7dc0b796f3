"""Time that a detector could not judge is never written or scored as background."""

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

from sktqwt import SeizureDetector
from sktqwt.cli import main
from sktqwt.clinical import (
    evaluate_patients,
    read_seizures,
    score_events,
    score_files,
    score_study,
    threshold_table,
    write_events,
)
from sktqwt.datasets import make_raw
from sktqwt.io import read_raw

pytestmark = pytest.mark.filterwarnings("ignore::sktqwt.exceptions.ScopeWarning")
SHIPPED = SeizureDetector.pretrained().set_params(verbose=False)


def with_flat(raw, start, stop):
    data = raw.get_data()
    data[:, 128 * start : 128 * stop] = 0
    return mne.io.RawArray(data, raw.info).set_annotations(raw.annotations)


def simulated(seconds, seizures=()):
    return make_raw(seconds, list(seizures), sfreq=128)


def rows_of(file):
    table = pd.read_csv(file, sep="\t")
    return table.assign(end=table["onset"] + table["duration"])


@pytest.mark.parametrize("gives_scores", [False, True])
def test_a_flat_stretch_gets_no_row_and_no_hours(tmp_path, gives_scores):
    raw = with_flat(simulated(400, [(40, 20), (250, 20)]), 200, 320)
    events = SHIPPED.predict(raw, scores := SHIPPED.score_windows(raw))
    write_events(file := tmp_path / "found.tsv", events, raw, scores if gives_scores else None)
    rows = rows_of(file)
    assert rows["eventType"].tolist() == ["bckg", "sz", "bckg", "bckg"]
    assert_allclose([rows["end"][2], rows["onset"][3], rows["end"][3]], [200, 320, 400])
    assert set(rows["sktqwt_unscored"]) == {120}
    write_events(reference := tmp_path / "truth.tsv", raw.annotations, raw)
    stream = SHIPPED.stream(raw.info)
    for block in np.array_split(raw.get_data(), 7, axis=1):
        stream.push(block)
    stream.flush()
    for result in (
        score_events(raw, events, raw),
        score_events(raw, stream.events, raw),
        score_events(raw, read_seizures(file), raw),
        score_files(reference, file),
        threshold_table(SHIPPED, [raw], thresholds=[SHIPPED.threshold], scores=[scores]).iloc[0],
    ):
        assert_allclose([result["hours"], result["unscored_hours"]], np.array([280, 120]) / 3600)
        assert (result["seizures"], result["detected"]) == (2, 1)


@settings(max_examples=25)
@given(st.lists(st.sampled_from([0, 0, 0.1, 0.9]), min_size=2, max_size=30).filter(any))
def test_background_is_written_only_where_a_window_was_scored(tmp_path_factory, probability):
    onsets, file = 2.0 * np.arange(len(probability)), tmp_path_factory.mktemp("out") / "found.tsv"
    scores = pd.DataFrame({"onset": onsets, "duration": 8.0, "probability": probability})
    raw = mne.io.RawArray(np.zeros((1, int(onsets[-1]) + 8)), mne.create_info(1, 1, "eeg"))
    write_events(file, events := SeizureDetector().predict(raw, scores), raw)
    seconds, scored = np.arange(raw.n_times) + 0.5, onsets[np.array(probability) > 0, None]

    def within(starts, stops):
        return (
            (seconds > np.reshape(starts, (-1, 1))) & (seconds < np.reshape(stops, (-1, 1)))
        ).any(0)

    quiet = rows_of(file).query("eventType == 'bckg'")
    assert not within(quiet["onset"], quiet["end"])[~within(scored, scored + 8)].any()
    judged = within(scored, scored + 8) | within(events.onset, events.onset + events.duration)
    truth = mne.Annotations([], [], [])
    for found in (events, read_seizures(file)):
        assert 3600 * score_events(truth, found, raw)["hours"] == pytest.approx(judged.sum())


def test_a_study_with_a_flat_file_and_one_outside_the_scope(tmp_path, capsys):
    study, found = tmp_path / "study", tmp_path / "found"
    raws = {
        "sound": simulated(72, [(30, 20)]),
        "narrow": simulated(72).filter(8, 13),
        "flat": with_flat(simulated(72), 0, 72),
    }
    for name, raw in raws.items():
        (study / name).mkdir(parents=True)
        raw.save(study / name / "night_eeg.fif")
    assert main(["detect", str(study), "-o", str(found), "--jobs", "1"]) == 1
    assert "No window could be scored" in capsys.readouterr().err
    assert not (found / "flat" / "night_events.tsv").exists()
    assert rows_of(found / "narrow" / "night_events.tsv").empty

    expected = {"flat": 0, "narrow": 0, "sound": 0.02}
    table = evaluate_patients(SHIPPED, list(raws.values()), list(raws), n_folds=None).patients
    assert table["hours"].to_dict() == pytest.approx(expected)
    (study / "flat" / "night_eeg.fif").unlink()
    table = score_study(study, found)
    assert_allclose(table[["hours", "unscored_hours"]], [[0, 0.02], [0.02, 0]])
    assert np.isnan(table["false_alarms_per_24h"]["narrow"])


def unscored_seconds(raw, events):
    return 3600 * score_events(raw, events, raw)["unscored_hours"]


def test_the_time_follows_a_crop_and_a_long_step():
    raw = with_flat(simulated(200), 100, 160).set_meas_date(1e9)
    events = SHIPPED.predict(raw)
    assert unscored_seconds(raw.copy().crop(20, 120, include_tmax=False), events) == pytest.approx(
        20
    )
    sparse = SeizureDetector.pretrained().set_params(window=10, step=30)
    raw = simulated(100)
    assert unscored_seconds(raw, sparse.predict(raw)) == pytest.approx(60)


def test_two_sound_channels_of_many_show_no_background():
    data = (raw := simulated(100)).get_data()
    data[3:, 20 * 128 : 70 * 128] = np.nan
    events = SHIPPED.predict(mne.io.RawArray(data, raw.info))
    assert unscored_seconds(raw, events) == pytest.approx(50)


def test_a_stream_judges_neither_its_latest_seconds_nor_a_narrow_band_after_a_flat_start():
    raw = simulated(100)
    sound, narrow = SHIPPED.stream(raw.info), SHIPPED.stream(raw.info)
    sound.push(raw.get_data())
    assert unscored_seconds(raw, sound.events) >= sound.delay
    narrow.push(with_flat(raw.copy().filter(8, 13), 0, 40).get_data())
    narrow.flush()
    assert unscored_seconds(raw, narrow.events) == pytest.approx(100)


def test_a_file_without_rows_is_not_taken_for_a_reference(tmp_path):
    raw = simulated(30).filter(8, 13)
    raw.save(tmp_path / "night_eeg.fif")
    write_events(tmp_path / "night_events.tsv", SHIPPED.predict(raw), raw)
    with pytest.warns(UserWarning, match="looks like a detector's output"):
        read_raw(tmp_path / "night_eeg.fif")


def test_locate_does_not_say_no_seizure_outside_the_scope(tmp_path, capsys):
    simulated(30).filter(8, 13).save(file := tmp_path / "night_eeg.fif")
    assert main(["locate", str(file), "-o", str(tmp_path / "out")]) == 1
    assert "cannot say whether it has seizures" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::sktqwt.exceptions.DepthContactWarning")
def test_depth_contacts_are_no_background_to_the_scalp_detector():
    raw = make_raw(60, [(20, 15)], ch_names=["LH1", "LH2", "LH3"]).set_annotations(None)
    scores = score_events(raw, SHIPPED.predict(raw), raw)
    assert (scores["false_alarms"], scores["hours"]) == (1, 0)
