import datetime

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from sktqwt import BatchTransformer, EpochsAdapter, KNNEntropy, TQWTClassifier
from sktqwt._recordings import eeg_channels, parse_label
from sktqwt.adapters import epochs_from_raw
from sktqwt.datasets import make_raw


@pytest.fixture
def info():
    info = mne.create_info(["Fz", "Cz", "EOG", "Pz"], 100.0, ["eeg", "eeg", "eog", "eeg"])
    info["bads"] = ["Cz"]
    return info


@pytest.mark.parametrize(
    ("picks", "expected"),
    [
        (None, [0, 3]),
        ("eeg", [0, 3]),
        (["eog", "Cz"], [2, 1]),
        ([3, 1], [3, 1]),
        (slice(2), [0, 1]),
    ],
)
def test_picks_and_units(rng, info, picks, expected):
    epochs = mne.EpochsArray(1e-5 * rng.normal(size=(3, 4, 50)), info)
    adapter = EpochsAdapter(picks, "uV")
    assert_allclose(adapter.fit_transform(epochs), 1e6 * epochs.get_data()[:, expected])
    assert list(adapter.get_feature_names_out()) == [info["ch_names"][i] for i in expected]


def test_works_inside_a_batch(rng, info):
    epochs = mne.EpochsArray(1e-5 * rng.normal(size=(3, 4, 50)), info)
    steps = make_pipeline(EpochsAdapter("Pz", "uV"), KNNEntropy())
    assert_allclose(BatchTransformer(steps).fit_transform(epochs), steps.fit_transform(epochs))


def test_an_array_is_rescaled_only_if_it_must_be_volts(rng):
    X = 1e-5 * rng.normal(size=(3, 2, 50))
    for given in (X, 1e6 * X):
        assert_allclose(EpochsAdapter([1], "uV").fit_transform(given), 1e6 * X[:, [1]])
    with pytest.raises(ValueError, match="needs Epochs"):
        EpochsAdapter("Cz").fit(X)


def test_changes_since_fit_are_errors(rng, info):
    epochs = mne.EpochsArray(rng.normal(size=(3, 4, 50)), info)
    step = KNNEntropy().fit(epochs)
    with pytest.raises(ValueError, match="sampled at 50 Hz"):
        step.transform(
            mne.EpochsArray(epochs.get_data(), mne.create_info(info["ch_names"], 50, "eeg"))
        )
    epochs.info["bads"].append("Pz")
    with pytest.raises(ValueError, match="Pz is needed, but marked bad"):
        step.transform(epochs)
    with pytest.raises(TypeError, match="epochs_from_raw"):
        step.fit(mne.io.RawArray(np.zeros((4, 9)), info))


@pytest.mark.parametrize("date", [None, datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)])
def test_windows_respect_first_samp_bad_spans_and_bad_channels(info, date):
    raw = mne.io.RawArray(np.tile(np.arange(3000.0), (4, 1)), info, first_samp=777)
    marks = mne.Annotations(
        [11, 16.5, 22.5, 27], [3.9, 0.2, 3, 2], ["SZ_foc", "bad_x", "Seizure", "size"]
    )
    raw.set_meas_date(date).set_annotations(marks).crop(tmin=10)
    epochs, labels = epochs_from_raw(raw, window=2, step=2)
    assert epochs.ch_names == ["Fz", "Pz"]
    starts = epochs.get_data()[:, 0, 0] / 100
    assert starts.tolist() == [10, 12, 14, 18, 20, 22, 24, 26, 28]
    assert starts[labels == 1].tolist() == [10, 12, 22, 24]
    assert len(epochs["seizure"]) == 4
    assert starts[epochs_from_raw(raw, 2, 2, min_overlap=1)[1] == 1].tolist() == [12]


def test_a_fractional_step_does_not_drift():
    raw = mne.io.RawArray(np.arange(50_000.0)[None], mne.create_info(["Cz"], 173.61, "eeg"))
    starts = epochs_from_raw(raw, 2, 0.5)[0].get_data()[:, 0, 0]
    assert np.abs(starts - np.arange(len(starts)) * 173.61 / 2).max() <= 0.5 + 1e-9
    assert 0 <= 50_000 - 347 - starts[-1] < 87
    with pytest.raises(ValueError, match="less than one window"):
        epochs_from_raw(raw, 1000, 1)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *[
            (name, "FP1")
            for name in ("EEG Fp1-Ref", "EEG FP1-LE", "Fp1.", "Fp1-Avg", "EEG Fp1-Ref-1")
        ],
        *[("T3", "T7"), ("EEG T3-T5", "T7-P7"), ("T8-P8-0", "T8-P8"), ("Fz-Cz-1", "FZ-CZ")],
        *[("P7-01", "P7-O1"), ("POL LH1", "LH1"), ("LH-1", "LH-1")],
    ],
)
def test_labels(name, expected):
    assert str(parse_label(name)) == expected


def test_other_signals_are_left_out_though_typed_as_eeg():
    others = ["EKG EKG", "EEG EKG1-REF", "ECG2", "SPO2", "HR", "MK", "DIG DTRIG", "--0", "POL DC01"]
    scalp, depth = ["EEG Fp1", "F3", "C3-P3", "T3"], ["LH1", "LH2", "HR1", "A1"]
    assert eeg_channels(mne.create_info([*others, *scalp, "1", "2"], 256, "eeg")) == scalp
    assert eeg_channels(mne.create_info(depth + others, 256, "eeg")) == depth
    shafts = [f"{name}{n}" for name in "TF" for n in range(1, 13)] + ["LH1"]
    assert eeg_channels(mne.create_info(shafts, 256, "eeg")) == shafts
    raw = mne.io.RawArray(np.zeros((13, 512)), mne.create_info(others + scalp, 256, "eeg"))
    assert epochs_from_raw(raw, 1)[0].ch_names == scalp
    with pytest.raises(ValueError, match="no good EEG channel"):
        eeg_channels(mne.create_info(others, 256, "eeg"))


def test_windows_that_are_not_loaded_cross_validate(tmp_path):
    make_raw(60, [(20, 20)], ch_names=["Cz"]).save(tmp_path / "night_raw.fif")
    raw = mne.io.read_raw(tmp_path / "night_raw.fif")
    scores = [
        cross_val_score(TQWTClassifier(), *epochs_from_raw(raw, 2, preload=preload), cv=2).tolist()
        for preload in (False, True)
    ]
    assert scores[0] == scores[1]


@pytest.mark.parametrize("preload", [True, False])
def test_projectors_are_applied_as_by_mne(preload):
    raw = make_raw(20, [], sfreq=100, ch_names=["C3", "C4", "Cz"])
    raw.set_eeg_reference(projection=True)
    expected = mne.make_fixed_length_epochs(raw, 4).get_data()
    assert abs(expected.mean(axis=1)).max() < 1e-12
    assert_allclose(epochs_from_raw(raw, 4, preload=preload)[0].get_data(), expected, atol=1e-12)
    assert_allclose(epochs_from_raw([raw, raw], 4)[0].get_data()[5:], expected, atol=1e-12)
    assert not raw.proj


def test_a_rate_and_its_copy_in_a_fif_file_are_one_rate(tmp_path):
    raw = make_raw(9, [], sfreq=999.41211052, ch_names=["Cz"])
    raw.save(tmp_path / "copy_raw.fif")
    copy = mne.io.read_raw(tmp_path / "copy_raw.fif")
    assert copy.info["sfreq"] != raw.info["sfreq"]
    assert len(epochs_from_raw([raw, copy], 4)[0]) == 4
    assert len(KNNEntropy().fit_transform([epochs_from_raw(r, 4)[0] for r in (raw, copy)])) == 4
    with pytest.raises(ValueError, match="sampled at"):
        epochs_from_raw([raw, raw.copy().resample(1000)], 4)


@pytest.mark.parametrize("shape", [(5, 2, 256, 6), (5, 256, 6)])
def test_an_array_with_time_on_another_axis_is_refused(rng, shape):
    X = rng.normal(size=shape)
    with pytest.raises(ValueError, match=r"256 \w+ of 6 samples.*swapaxes"):
        KNNEntropy().fit(X)
    assert KNNEntropy().fit(X.swapaxes(-1, -2)).n_times_in_ == 256


def test_several_recordings_may_have_a_channel_that_is_named_like_its_type(rng):
    raw = mne.io.RawArray(rng.normal(size=(1, 400)), mne.create_info(["eeg"], 100, "eeg"))
    assert epochs_from_raw([raw, raw], 2)[0].ch_names == ["eeg"]
