"""The shipped detector: its events, its stream, its thresholds and adapting it."""

import copy
import re
import subprocess
import sys
import warnings
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logit
from sklearn.base import clone

from benchmarks.train_detector import write_shipped
from sktqwt import SeizureDetector, TQWTClassifier
from sktqwt._detection import SHIPPED_FILE, read_shipped
from sktqwt.clinical import (
    cross_validate_patients,
    evaluate_patients,
    read_seizures,
    score_events,
    threshold_table,
    write_events,
)
from sktqwt.datasets import make_raw
from sktqwt.exceptions import DepthContactWarning, LabelWarning
from sktqwt.io import load_model, read_raw, save_model
from tests.builders import bonn, with_rhythm

ADAPTED_BY_0_2_0 = Path(__file__).parents[1] / "stored" / "0.2.0" / "adapted.sktqwt"
TEMPORAL = ["F7", "T7", "P7", "F8", "T8", "P8"]


@pytest.fixture
def shipped():
    return SeizureDetector.pretrained().set_params(verbose=False)


def test_the_file_is_small_plain_and_written_the_same_each_time(tmp_path):
    assert SHIPPED_FILE.stat().st_size < 3e6
    assert b"sklearn" not in b"".join(array.tobytes() for array in np.load(SHIPPED_FILE).values())
    write_shipped(tmp_path / "again.npz", *read_shipped())
    old, new = (dict(np.load(file)) for file in (SHIPPED_FILE, tmp_path / "again.npz"))
    assert old.keys() == new.keys()
    assert all(old[name].tobytes() == new[name].tobytes() for name in old)


def test_it_loads_without_skops():
    code = (
        "import sys, sktqwt; sktqwt.SeizureDetector.pretrained(); assert 'skops' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_it_is_the_default_design(shipped):
    differences = shipped.get_params().items() - SeizureDetector(verbose=False).get_params().items()
    assert {name for name, _ in differences} <= {"threshold"}
    assert SeizureDetector.pretrained().pipeline_ is not shipped.pipeline_


@pytest.mark.parametrize("onset", [0, 31, 150])
@pytest.mark.parametrize("seconds", [8, 25])
def test_events_start_at_the_onset_wherever_it_is(shipped, onset, seconds):
    events = shipped.predict(make_raw(200, [(onset, seconds)], random_state=onset))
    assert len(events) == 1
    assert events.onset[0] == pytest.approx(onset, abs=4)
    assert events.onset[0] + events.duration[0] == pytest.approx(onset + seconds, abs=6)


def test_most_seizures_of_6_s_are_found(shipped):
    """They fill less than a window, and where they lie among the frames decides some."""
    raws = [make_raw(90, [(5 * k, 6)], sfreq=128, random_state=k) for k in range(16)]
    assert n_found(shipped, raws) >= 12


def test_a_clip_shorter_than_a_window_is_one_short_window(shipped):
    raw = make_raw(6, [(0, 6)])
    stream, scores = shipped.stream(raw.info), shipped.score_windows(raw)
    assert scores[["onset", "duration"]].to_numpy().tolist() == [[0, 6]]
    assert_allclose(pd.concat([stream.push(raw.get_data()), stream.flush()]), scores)
    with pytest.raises(ValueError, match="least the network reads"):
        shipped.predict(raw.crop(tmax=3))


def test_a_file_compares_its_first_minute_with_the_minutes_after(shipped):
    """So its start gets the scores that the same signal gets once there is a background."""
    data = make_raw(80, [], sfreq=128).get_data()
    raw = mne.io.RawArray(np.tile(data, 4), make_raw(8, [], sfreq=128).info)
    offline = logit(shipped.score_windows(raw)["probability"].to_numpy())
    streamed = logit(shipped.stream(raw.info).push(raw.get_data())["probability"].to_numpy())
    first, later = slice(10, 25), slice(90, 105)
    assert_allclose(offline[later], streamed[later], atol=1e-9)
    errors = [np.abs(each[first] - each[later]).mean() for each in (offline, streamed)]
    assert errors[0] < errors[1] / 2


def test_its_features_are_a_table_with_names(shipped):
    raw = make_raw(30, [], ch_names=TEMPORAL).set_annotations(mne.Annotations(25, 5, "BAD_"))
    raw = with_rhythm(raw, 0, 12, {"T7": 3}).set_annotations(raw.annotations)
    table = shipped.get_features(raw)
    assert list(table) == shipped.pipeline_.feature_names_
    assert table.index.levshape == (14, 4)
    assert np.exp(table.loc[(0, "F7-T7"), "peak_frequency"]) - 0.25 == pytest.approx(5.7, rel=0.05)
    level = table["level"].unstack()
    assert_allclose(table["level_lag_2"].unstack(), level.diff(2))
    assert table.loc[22:].isna().all(axis=None)
    pd.testing.assert_frame_equal(shipped.set_params(chunk_duration=7).get_features(raw), table)
    assert "burst_frequency" not in load_model(ADAPTED_BY_0_2_0).get_features(raw)
    with pytest.raises(ValueError, match="has a pipeline"):
        SeizureDetector(TQWTClassifier(q=1), step=4).fit(
            make_raw(60, [(20, 20)], ch_names=["Cz"])
        ).get_features(raw)


def test_a_saved_network_finds_its_features_by_name(shipped, tmp_path):
    raw, network = make_raw(100, [(70, 20)], ch_names=TEMPORAL), shipped.pipeline_
    expected, names = shipped.score_windows(raw), network.feature_names_
    first, second = map(names.index, ("detail_lag_1", "field_side"))
    names[first], names[second] = names[second], names[first]
    for rows in (network.scaling_.T, *(weights["frame"] for weights in network.weights_)):
        rows[[first, second]] = rows[[second, first]]
    assert not np.allclose(shipped.score_windows(raw), expected)
    save_model(shipped, tmp_path / "model")
    assert_allclose(load_model(tmp_path / "model").score_windows(raw), expected)
    names[first] = "spike_rate"
    save_model(shipped, tmp_path / "model")
    with pytest.raises(ValueError, match=r"spike_rate.*Upgrade sktqwt"):
        load_model(tmp_path / "model")


def test_a_saved_detector_still_leaves_clipped_signal_out(shipped):
    raw = make_raw(30, [], ch_names=TEMPORAL).apply_function(lambda x: x.clip(-2e-5, 2e-5))
    assert shipped.score_windows(raw)["probability"].all()
    with pytest.raises(ValueError, match="No window could be scored"):
        load_model(ADAPTED_BY_0_2_0).predict(raw)


def test_a_steady_hum_is_no_seizure(shipped, rng):
    raw = make_raw(300, [])
    hum = 2e-4 * rng.normal(size=(19, 1)) * np.sin(2 * np.pi * 4.3 * raw.times)
    assert not shipped.predict(mne.io.RawArray(raw.get_data() + hum, raw.info))


def test_events_name_the_channels_that_led_them(shipped, tmp_path):
    plain = make_raw(400, [(330, 30)])
    mirror = [name.translate(str.maketrans("12345678", "21436587")) for name in plain.ch_names]
    data = plain.get_data()
    data[:, 330 * 256 :] = 0.7 * (data + plain.get_data(mirror))[:, 330 * 256 :]  # on both sides
    raw = with_rhythm(mne.io.RawArray(data, plain.info), 100, 20, {"F8": 0.5, "T8": 1, "P8": 0.5})
    raw = with_rhythm(raw, 220, 20, {"F3": 0.5, "C3": 1, "P3": 0.5})
    events = shipped.predict(raw.rename_channels({"T8": "T4", "C3": "EEG C3"}))
    right, left, widespread = map(set, events.ch_names)
    assert {"T4"} < right <= {"Fp2", "F8", "T4", "P8", "O2"}
    assert {"EEG C3"} < left <= {"Fp1", "F3", "EEG C3", "P3", "O1"}
    assert not widespread
    assert list(raw.set_annotations(events).annotations.ch_names) == list(events.ch_names)
    write_events(tmp_path / "events.tsv", events, raw, scores=shipped.score_windows(raw))
    written = pd.read_csv(tmp_path / "events.tsv", sep="\t")["channels"]
    assert [tuple(cell.split(",")) for cell in written] == [*events.ch_names[:2], ("all",)]


def test_awkward_channel_names_stay_text_in_one_cell(tmp_path):
    events = mne.Annotations([1], 5, "seizure", ch_names=[("=cmd()", 'a,"b\tc\n')])
    write_events(tmp_path / "events.tsv", events, 60)
    assert pd.read_csv(tmp_path / "events.tsv", sep="\t")["channels"][0] == "'=cmd(),a  b c "
    assert len(read_seizures(tmp_path / "events.tsv")) == 1


@pytest.mark.parametrize(
    ("settings", "sfreq"),
    [({}, 256), ({}, 173.61), ({"window": 5, "step": 0.5}, 256), ({"smoothing": 10}, 200)],
)
def test_streamed_events_equal_offline_ones(shipped, rng, settings, sfreq):
    raw = make_raw(176, [(16, 12), (90, 20), (156, 20)], sfreq=sfreq)  # too short to look ahead
    expected, stream, alarms = (
        shipped.set_params(**settings).predict(raw),
        shipped.stream(raw.info),
        [],
    )
    for block in np.split(raw.get_data(), np.sort(rng.integers(raw.n_times, size=150)), axis=1):
        stream.push(block)
        alarms += list(stream.ongoing.onset)
    assert len(stream.events) == 2
    stream.flush()
    assert not stream.ongoing
    assert len(expected) == 3
    assert set(expected.onset[:2]) <= set(alarms) <= set(expected.onset)
    for name in ("onset", "duration", "ch_names"):
        assert_array_equal(getattr(stream.events, name), getattr(expected, name))


@pytest.mark.parametrize(
    ("names", "kind", "fate"),
    [
        (["LH1", "LH2", "LH3"], "eeg", "are scored"),
        (["C3", "C4"], "seeg", "are scored"),
        ([*TEMPORAL, "LH1", "LH2"], "eeg", "are left out"),
    ],
)
def test_it_says_when_it_is_given_depth_contacts(shipped, detector, names, kind, fate):
    raw = mne.io.RawArray(
        make_raw(20, [], ch_names=names).get_data(), mne.create_info(names, 256, kind)
    )
    with pytest.warns(DepthContactWarning, match=f"for scalp EEG.*{names[-1]}.*{fate}"):
        shipped.predict(raw)
    with warnings.catch_warnings(action="error", category=DepthContactWarning):
        detector.predict(raw)  # a detector of one's own may well be for them


def test_a_threshold_can_be_chosen_by_its_cost(shipped):
    table = shipped.threshold_table_
    for budget in (0, 2, 10):
        threshold = SeizureDetector.pretrained(false_alarms_per_24h=budget).threshold
        assert table["false_alarms_per_24h"][threshold] <= budget
        assert table["false_alarms_per_24h"].shift()[threshold] > budget
    with pytest.raises(ValueError, match="false_alarms_per_24h must be"):
        SeizureDetector.pretrained(false_alarms_per_24h=-1)


def test_the_threshold_table_of_a_case_worked_by_hand(shipped):
    def recording(seizures, peaks):
        scores = pd.DataFrame(
            {"onset": 2.0 * np.arange(1797), "duration": 8.0, "probability": 0.01}
        )
        scores.loc[[time // 2 for time in peaks], "probability"] = list(peaks.values())
        return make_raw(3600, [(time, 20) for time in seizures], sfreq=25, ch_names=["Cz"]), scores

    raws, scores = zip(
        recording([100, 1000], {100: 0.9, 1000: 0.6}),
        recording([500], {500: 0.6, 2000: 0.55}),
        recording([700], {700: 0.95}),
        recording([], {300: 0.85, 900: 0.5}),
        strict=True,
    )
    table = threshold_table(shipped, raws, list("aabc"), thresholds=[0.8, 0.5], scores=scores)
    columns = ["mean_sensitivity", "sensitivity", "false_alarms_per_24h"]
    assert list(table.index) == [0.5, 0.8]
    assert_allclose(table[columns], [[1, 1, 18], [2 / 3, 0.5, 6]])
    with pytest.raises(ValueError, match="one entry for each"):
        threshold_table(shipped, raws, ["a"])


@pytest.mark.slow
def test_adapting_rejects_an_alarm_and_keeps_seizures(shipped, tmp_path):
    first, later = (
        with_rhythm(make_raw(400, [], random_state=k), 300, 20, {"F7": 0.5, "T7": 1, "P7": 0.5})
        for k in (1, 2)
    )
    before = copy.deepcopy(shipped).score_windows(later)
    assert len(shipped.predict(later)) == 1
    with pytest.raises(ValueError, match="nothing to adapt to"):
        shipped.adapt(first)
    first.set_annotations(mne.Annotations(0, 400, "bckg"))
    with pytest.warns(LabelWarning) as caught:
        adapted = shipped.adapt([first, make_raw(200, [(120, 20)]).set_annotations(None)])
    unlabelled, unlearned = (str(each.message) for each in caught)
    assert "no labels at all" in unlabelled
    assert re.search(r"finds 1 event.* (29|30)\d-3[12]\d s of recording 1", unlearned)
    assert adapted.adaptation_["false_alarms"].to_dict() == {"before": 1, "after": 0}
    assert not adapted.predict(later)
    assert len(adapted.predict(make_raw(200, [(120, 20)]))) == 1
    assert_array_equal(shipped.score_windows(later), before)
    assert not hasattr(adapted, "threshold_table_")
    save_model(adapted, tmp_path / "adapted")
    loaded = load_model(tmp_path / "adapted")
    assert_array_equal(loaded.score_windows(later), adapted.score_windows(later))
    assert loaded.adaptation_.equals(adapted.adaptation_)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::sktqwt.exceptions.LabelWarning")
def test_adapting_to_reviewed_recordings_needs_no_warning(shipped, tmp_path):
    quiet = make_raw(30, [], ch_names=TEMPORAL)
    quiet.save(tmp_path / "quiet_raw.fif")
    write_events(tmp_path / "quiet.tsv", quiet.annotations, quiet)
    listed = read_raw(tmp_path / "quiet_raw.fif", annotations=tmp_path / "quiet.tsv")
    marked = quiet.copy().set_annotations(mne.Annotations(0, 30, "bckg"))
    adapted = shipped.adapt([make_raw(60, [(20, 20)]), listed, marked])
    assert adapted.adaptation_["detected"].tolist() == [1, 1]
    assert not hasattr(shipped, "adaptation_")


def test_cross_validation_does_not_throw_the_shipped_detector_away(shipped, monkeypatch):
    raws, calls = [make_raw(60, [(20, 20)], random_state=k) for k in range(2)], []
    for name in ("fit", "adapt"):

        def record(self, raws, groups=None, name=name):
            calls.append((name, hasattr(self, "pipeline_"), list(groups)))
            return shipped

        monkeypatch.setattr(SeizureDetector, name, record)
    for evaluate in (cross_validate_patients, lambda *given: evaluate_patients(*given).patients):
        assert evaluate(shipped, raws, ["a", "b"])["detected"].tolist() == [1, 1]
    assert not calls
    cross_validate_patients(shipped, raws, ["a", "b"], training="adapt")
    assert calls == [("adapt", True, ["b"]), ("adapt", True, ["a"])]
    with pytest.raises(ValueError, match="This detector is adapted"):
        cross_validate_patients(load_model(ADAPTED_BY_0_2_0), raws, ["a", "b"])
    cross_validate_patients(load_model(ADAPTED_BY_0_2_0), raws, ["a", "b"], training="fit")
    assert calls[2:] == [("fit", False, ["b"]), ("fit", False, ["a"])]
    with pytest.raises(ValueError, match="training must be one of"):
        cross_validate_patients(shipped, raws, ["a", "b"], training="tune")


@pytest.mark.filterwarnings("error:To load this model")
def test_it_can_be_saved_and_cloned(shipped, tmp_path):
    save_model(shipped, tmp_path / "model")
    assert load_model(tmp_path / "model").threshold_table_.equals(shipped.threshold_table_)
    assert not hasattr(clone(shipped), "pipeline_")


def test_adapting_names_what_is_wrong(shipped):
    raw = make_raw(60, [(20, 20)], ch_names=["Cz"])
    with pytest.raises(ValueError, match="has a pipeline"):
        SeizureDetector(TQWTClassifier(q=1), step=4).fit(raw).adapt(raw)
    with pytest.raises(ValueError, match="not fitted"):
        SeizureDetector().adapt(raw)
    with pytest.raises(ValueError, match="one entry for each"):
        shipped.adapt([raw], groups=["a", "b"])
    with pytest.raises(ValueError, match="No window of these recordings"):
        shipped.adapt(
            raw.copy().set_annotations(mne.Annotations([0, 0], 60, ["BAD_unreviewed", "bckg"]))
        )
    with pytest.warns(UserWarning, match="all seizure"):
        shipped.adapt(raw.crop(21, 39))


def scalp(data_path, source, patient=None):
    index = pd.read_csv(data_path / "scalp" / "index.csv").query("source == @source")
    files = index["file"][(index["patient"] == patient) | (patient is None)]
    paths = [str(data_path / "scalp" / file) for file in files]
    return [
        read_raw(path).set_annotations(read_seizures(path.replace("eeg.edf", "events.tsv")))
        for path in paths
    ]


def n_found(detector, raws):
    return sum(score_events(raw, detector.predict(raw), raw)["detected"] for raw in raws)


def test_it_finds_seizures_of_a_source_that_it_was_not_trained_on(shipped, data_path):
    """Bonn's set S has seizures, and its set Z healthy people, each on one channel."""
    info = mne.create_info(["Cz"], 173.61, "eeg")
    ictal, healthy = (
        [
            len(shipped.predict(mne.io.RawArray(1e-6 * x[None], info)))
            for x in bonn(data_path, name, 50)
        ]
        for name in "SZ"
    )
    assert np.mean(ictal) >= 0.8
    assert sum(healthy) <= 1


@pytest.mark.parametrize("sfreq", [100, 128, 500])
def test_real_events_survive_another_rate_gain_and_order(shipped, data_path, sfreq):
    raw = read_raw(data_path / "chbmit" / "chb01_03_Seizure.edf").load_data()
    other = raw.copy().resample(sfreq).reorder_channels(raw.ch_names[::-1])
    found, expected = (
        shipped.predict(other.apply_function(lambda x: 0.1 - 7 * x)),
        shipped.predict(raw),
    )
    assert len(expected) == 1
    assert_allclose([found.onset, found.duration], [expected.onset, expected.duration], atol=2.1)


def test_a_single_real_recording_is_enough_to_fit(data_path):
    first, *others = scalp(data_path, "onsets", "chb01")
    fitted = SeizureDetector(verbose=False).fit(first)
    table = threshold_table(fitted, others, thresholds=[fitted.threshold]).iloc[0]
    assert (table["detected"], table["false_alarms"]) == (6, 0)


def test_a_fit_on_siena_carries_over_to_chb_mit(data_path):
    """Fitted the same way, release 0.1.0 found 116 of that set's 181 seizures."""
    index = pd.read_csv(data_path / "siena" / "index.csv")
    siena = [read_raw(data_path / "siena" / name) for name in index["file"]]
    fitted = SeizureDetector(verbose=False).fit(siena, groups=index["patient"])
    assert n_found(fitted, scalp(data_path, "chbmit")) / 140 > 116 / 181
    assert not fitted.predict(read_raw(data_path / "chbmit" / "chb01_03_NonSeizure.edf"))


def test_adapting_on_one_seizure_helps_an_unseen_patient(data_path):
    trained_on = scalp(data_path, "chbmit", "chb01") + scalp(data_path, "chbmit", "chb18")
    fitted = SeizureDetector(verbose=False).fit(trained_on, groups=[1] * 18 + [18] * 10)
    seizure, background, *others = scalp(data_path, "chbmit", "chb06")
    adapted = fitted.adapt([seizure, background])
    assert n_found(adapted, others) > n_found(fitted, others)
    assert n_found(adapted, trained_on) == n_found(fitted, trained_on)
