import copy
import datetime
import tracemalloc

import mne
import numpy as np
import pandas as pd
import pytest
from imblearn.over_sampling import SMOTE
from imblearn.under_sampling import RandomUnderSampler
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sktqwt import KNNEntropy, LSSVMClassifier, SeizureDetector, TQWTClassifier, TQWTDecomposer
from sktqwt.clinical import cross_validate_patients, score_events
from sktqwt.datasets import make_eeg, make_raw
from sktqwt.pipelines import make_band_features, make_correntropy_pipeline, make_mvfe_pipeline

FEW = ["F7", "T7", "P7", "F8", "T8", "P8"]


@pytest.fixture(scope="module")
def raw():
    return make_raw(300, [(220, 40)], ch_names=FEW, random_state=1)


@pytest.fixture(scope="module")
def scores(detector, raw):
    return detector.score_windows(raw)


def rebuilt(raw, data=None, names=None, **options):
    info = mne.create_info(names or raw.ch_names, raw.info["sfreq"], "eeg")
    return mne.io.RawArray(raw.get_data() if data is None else data, info, **options)


def spans(annotations):
    return np.column_stack([annotations.onset, annotations.onset + annotations.duration])


@pytest.mark.slow
@pytest.mark.parametrize("date", [None, datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)])
def test_events_land_on_the_seizure_of_a_cropped_recording(detector, raw, date):
    shifted = rebuilt(raw, first_samp=5000).set_meas_date(date).set_annotations(raw.annotations)
    shifted.crop(tmin=130)
    found = detector.predict(shifted)
    assert_allclose(
        spans(shifted.copy().set_annotations(found).annotations), spans(shifted.annotations), atol=8
    )
    tight = {"tolerance_before": 0, "tolerance_after": 0}
    assert score_events(shifted.annotations, found, shifted, **tight)["f1"] == 1


@pytest.mark.parametrize("gain", [10, 0.1, 1e6])
def test_gain_offset_and_order_change_no_score(detector, raw, scores, rng, gain):
    order = rng.permutation(len(FEW))
    data = gain * (raw.get_data() + rng.normal(scale=0.05, size=(len(FEW), 1)))
    changed = rebuilt(raw, data[order], [FEW[index] for index in order])
    assert_allclose(detector.score_windows(changed), scores, atol=1e-6)


def test_labels_reference_and_other_signals_change_no_score(detector, raw, scores, rng):
    data, noise = raw.get_data(), rng.normal(size=(3, raw.n_times))
    names = ["EEG F7-Ref", "EEG T3-Ref", "EEG t5-REF", "F8", "T4", "T6", "EKG EKG", "SpO2"]
    referential = rebuilt(raw, np.vstack([data + 1e-4 * noise[0], noise[1:]]), names)
    pairs = data[[0, 2, 3, 4, 4]] - data[[1, 1, 4, 5, 5]]
    bipolar = rebuilt(raw, pairs, ["F7-T3", "P7-T7", "F8-T8", "T8-P8-0", "T8-P8-1"])
    for other in (referential, bipolar):
        assert_allclose(detector.score_windows(other), scores, atol=1e-6)


@pytest.mark.parametrize("sfreq", [100, 173.61, 1000])
def test_the_sampling_rate_hardly_matters(detector, raw, scores, sfreq):
    resampled = raw.copy().resample(sfreq)
    found = detector.score_windows(resampled)
    assert (found["probability"] - scores["probability"]).abs().mean() < 0.02
    assert_allclose(
        spans(detector.predict(resampled, found)), spans(detector.predict(raw, scores)), atol=2.1
    )


@pytest.mark.parametrize("names", [["Cz"], [f"LH{n}" for n in range(1, 25)]])
def test_any_number_of_channels_will_do(detector, names):
    other = make_raw(120, [(60, 40)], ch_names=names, random_state=2)
    assert_allclose(spans(detector.predict(other)), [[60, 100]], atol=12)


@pytest.mark.parametrize("settings", [{"chunk_duration": 7.3}, {"chunk_duration": 50, "n_jobs": 2}])
def test_chunks_from_a_file_change_no_score(detector, raw, scores, tmp_path, settings):
    raw.save(tmp_path / "a_raw.fif", fmt="double")
    on_disk = mne.io.read_raw(tmp_path / "a_raw.fif")
    found = copy.copy(detector).set_params(**settings).score_windows(on_disk)
    assert_allclose(found, scores, atol=1e-9)
    assert not on_disk.preload


def test_memory_does_not_grow_with_the_recording(detector):
    peaks = []
    for seconds in (400, 400, 4000):
        long = make_raw(seconds, [], ch_names=["Cz"])
        tracemalloc.start()
        detector.score_windows(long)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


@pytest.mark.parametrize(("sfreq", "step"), [(256, 2), (173.61, 2), (256, 11)])
def test_streaming_equals_offline_after_the_stated_delay(detector, raw, rng, sfreq, step):
    detector, raw = copy.copy(detector).set_params(step=step), raw.copy().resample(sfreq)
    stream, parts, n_pushed = detector.stream(raw.info), [], 0
    cuts = np.sort([0, 1, 2, 2, *rng.integers(raw.n_times // 2, size=60)])
    for block in np.split(raw.get_data(), cuts, axis=1):
        parts.append(stream.push(block))
        n_pushed += block.shape[1]
        n_due = max(0, (n_pushed / sfreq - detector.window - stream.delay) // step + 1)
        assert sum(map(len, parts)) == n_due
    # A file takes the background of its start from later on. A pipeline's own takes 3 minutes.
    streamed, offline = pd.concat([*parts, stream.flush()]), detector.score_windows(raw)
    is_late = offline["onset"] > (90 if hasattr(detector.pipeline_, "weights_") else 200)
    assert_allclose(streamed[is_late], offline[is_late], atol=1e-9)
    detector.looks_ahead_ = False
    assert_allclose(streamed, detector.score_windows(raw), atol=1e-9)
    with pytest.raises(ValueError, match="flushed"):
        stream.push(block)


@pytest.mark.parametrize("channels", [slice(None), slice(1), slice(5)])
@pytest.mark.parametrize("fault", ["zero", "stuck", "nan", "clipped", "dropouts"])
def test_faults_raise_no_alarm_and_hide_no_later_seizure(detector, raw, fault, channels):
    data = raw.get_data()
    part = data[channels, 60 * 256 + 77 : 190 * 256]
    part[:] = {
        "zero": 0,
        "stuck": 0.003,
        "nan": np.nan,
        "clipped": np.clip(30 * part, -3e-4, 3e-4),
        "dropouts": part * (np.arange(part.shape[1]) % 700 > 200),
    }[fault]
    assert_allclose(spans(detector.predict(rebuilt(raw, data))), [[220, 260]], atol=8)


def test_bad_spans_and_flat_recordings_score_zero(detector, raw):
    marked = raw.copy().set_annotations(mne.Annotations(200, 80, "BAD_movement"))
    scores = detector.score_windows(marked)
    assert ((scores["probability"] == 0) == scores["onset"].between(193, 279)).all()
    flat = rebuilt(raw, 0 * raw.get_data())
    with pytest.warns(UserWarning, match="No window could be scored"):
        assert not detector.score_windows(flat)["probability"].any()
    with pytest.raises(ValueError, match="No window could be scored"):
        detector.predict(flat)


def test_events_are_merged_and_short_ones_dropped(raw):
    probability = np.full(60, 0.1)
    probability[[5, 6, 7, 11, 12, 30, 31, 32, 33, *range(55, 60)]] = 0.9
    scores = pd.DataFrame(
        {"onset": 2.0 * np.arange(60), "duration": 8.0, "probability": probability}
    )
    assert spans(SeizureDetector(min_duration=10).predict(raw, scores)).tolist() == [
        [13, 29],
        [113, 126],
    ]
    assert len(SeizureDetector().predict(raw, scores)) == 3


@pytest.mark.parametrize(
    "settings",
    [
        {
            "pipeline": make_pipeline(
                TQWTDecomposer(), KNNEntropy(), LogisticRegression(max_iter=1000)
            )
        },
        {"pipeline": make_correntropy_pipeline(sampler=SMOTE()), "sampler": None},
        {"pipeline": TQWTClassifier(), "sampler": RandomUnderSampler(random_state=0)},
        {"pipeline": make_mvfe_pipeline(n_levels=8, selection=None), "per_channel": False},
        {"per_channel": False, "background": None},
    ],
)
def test_wraps_other_pipelines(raw, settings):
    training = [make_raw(100, [(30, 40)], ch_names=FEW, random_state=seed) for seed in range(2, 7)]
    fitted = SeizureDetector(**settings, step=4, verbose=False).fit(training)
    assert_allclose(spans(fitted.predict(raw)), [[220, 260]], atol=15)
    if not fitted.per_channel:
        with pytest.raises(ValueError, match="cannot give F7-T7"):
            fitted.predict(raw.copy().drop_channels("F7"))


def test_a_pipeline_keeps_its_windows_smoothing_and_shortest_event(raw):
    """Sixteen levels at Q = 2 need the 800 samples of an 8 s window."""
    steps = TQWTDecomposer(q=2, n_levels=16), KNNEntropy(), LogisticRegression(max_iter=1000)
    fitted = SeizureDetector(make_pipeline(*steps), verbose=False).fit(raw)
    explicit = copy.copy(fitted).set_params(window=8, smoothing=30, min_duration=10)
    scores, stream = fitted.score_windows(raw), fitted.stream(raw.info)
    assert_array_equal(scores, explicit.score_windows(raw))
    stream.push(raw.get_data())
    stream.flush()
    assert stream.delay == 14
    assert list(stream.events) == list(fitted.predict(raw))
    scores["probability"] = np.where(scores.index < 4, 0.9, 0.1)
    assert not fitted.predict(raw, scores)


@pytest.mark.slow
def test_a_fit_is_reproducible_on_any_number_of_threads(raw):
    short = raw.copy().pick("T7").crop(180)
    first, second = (
        SeizureDetector(n_jobs=n_jobs, verbose=False).fit(short).score_windows(raw)
        for n_jobs in (1, 2)
    )
    assert_array_equal(first, second)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"sampler": RandomUnderSampler(random_state=0)},
        {"sampler": None, "background": None},
        {"sfreq": 64},
    ],
)
def test_the_network_takes_the_released_settings(raw, settings):
    training = make_raw(200, [(100, 40)], ch_names=FEW, random_state=2)
    data = training.get_data() + 0.01
    data[:, 2000:3000] = np.nan
    training = rebuilt(training, data).set_annotations(training.annotations)
    fitted = SeizureDetector(**settings, verbose=False).fit(training)
    assert_allclose(spans(fitted.predict(raw)), [[220, 260]], atol=8)
    assert (fitted.background_log_odds_ is None) == (fitted.background is None)


@pytest.mark.slow
def test_the_fitted_network_classifies_epochs(detector):
    X, y = make_eeg(40, 2, 800, sfreq=100, classes=["background", "ictal"], return_X_y=True)
    y = (y == "ictal").astype(int)
    assert roc_auc_score(y, detector.pipeline_.predict_proba(X)[:, 1]) > 0.9
    assert clone(detector.pipeline_).fit(X[:24], y[:24]).score(X[24:], y[24:]) > 0.9


def test_errors_name_the_cure(detector, raw):
    with pytest.raises(ValueError, match="found: spike"):
        SeizureDetector().fit(raw.copy().set_annotations(mne.Annotations(1, 50, "spike")))
    with pytest.raises(ValueError, match="inside the pipeline"):
        SeizureDetector(sampler=SMOTE()).fit(raw)
    with pytest.raises(ValueError, match="lower sfreq"):
        detector.predict(raw.copy().resample(64))
    with pytest.raises(ValueError, match="less than one window"):
        detector.predict(raw.copy().crop(tmax=3))
    with pytest.raises(TypeError, match="read_raw"):
        SeizureDetector().fit("night.edf")


@pytest.fixture(scope="module")
def siena(data_path):
    index = pd.read_csv(data_path / "siena" / "index.csv")
    return [mne.io.read_raw(data_path / "siena" / name) for name in index["file"]], index["patient"]


@pytest.fixture
def band_svm():
    """The default of 0.1.0, plugged in."""
    features = make_band_features(2, absolute=False, cache="memory")
    svm = LSSVMClassifier(gamma="auto", class_weight="balanced", n_landmarks=500, random_state=0)
    return SeizureDetector(make_pipeline(features, StandardScaler(), svm), verbose=False)


def test_a_pipeline_finds_seizures_of_unseen_siena_patients(siena, band_svm):
    table = cross_validate_patients(band_svm, *siena)
    assert len(table) == 6
    assert table["seizures"].sum() == 21
    assert table["window_auc"].mean() >= 0.93


def test_a_pipeline_carries_over_from_siena_to_chb_mit(siena, data_path, band_svm):
    fitted = band_svm.fit(siena[0])
    seizure, quiet = (
        fitted.predict(
            mne.io.read_raw(data_path / "chbmit" / f"chb01_03_{name}.edf", verbose="error")
        )
        for name in ("Seizure", "NonSeizure")
    )
    assert seizure.duration.sum() > 25
    assert len(quiet) == 0
