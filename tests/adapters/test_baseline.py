from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal
from sklearn.metrics import balanced_accuracy_score, brier_score_loss

from sktqwt import KNNEntropy, TQWTClassifier
from sktqwt.adapters import normalize_baseline
from sktqwt.datasets import load_study, make_raw
from tests.simulated_studies import with_rhythm


def cut(continuous, n_times=512):
    return np.stack(np.split(continuous, continuous.shape[-1] // n_times, axis=-1))


def background(seed=0, n_epochs=40):
    return make_raw(
        4 * n_epochs, [], sfreq=128, ch_names=["C3", "C4"], random_state=seed
    ).get_data()


def spectrum(epochs):
    hz, power = signal.welch(epochs, 128, nperseg=128)
    return hz, np.median(power, axis=(0, 1))


@given(st.floats(-0.8, 0.8), st.floats(-7, 7), st.floats(-1e3, 1e3))
def test_an_amplifiers_gain_offset_and_colouring_are_divided_out(pole, exponent, offset):
    eeg = background()
    coloured = signal.filtfilt([1], [1, -pole / 2], eeg) / eeg.std()
    expected = normalize_baseline(cut(eeg))
    found = normalize_baseline(cut(10**exponent * (coloured + offset)))
    assert np.std(found - expected) < 0.1 * np.std(expected)


def test_any_background_becomes_one_over_f_noise_of_a_fixed_size(rng):
    hum = 30 * np.sin(2 * np.pi * 50 * np.arange(40 * 512) / 128)
    for eeg in (rng.normal(size=(2, 40 * 512)) + hum, background()):
        found = normalize_baseline(cut(eeg))
        hz, power = spectrum(found)
        # A strong hum takes a few hertz around it down with it.
        levels = (hz * power)[np.r_[3:44, 57:61]]
        assert (hz * power).max() < 2.5 * levels.min()
        assert 1e-5 < found.std() < 1.5e-5


def test_a_stop_band_does_not_ring_at_the_ends():
    found = normalize_baseline(cut(mne.filter.filter_data(background(), 128, None, 25)))
    fast = signal.sosfiltfilt(signal.butter(4, 40, "high", fs=128, output="sos"), found)
    assert fast[..., :16].std() < 1.5 * fast[..., 200:300].std()


def test_a_seizure_stands_out_unless_it_is_nearly_all_there_is_and_then_a_baseline_helps():
    X, rhythm = cut(background()), 1e-4 * np.sin(2 * np.pi * 5 * np.arange(512) / 128)

    def contrast(n_quiet, baseline=None):
        found = normalize_baseline(
            X + (np.arange(40) >= n_quiet)[:, None, None] * rhythm, None, baseline
        )
        return found[-1].std() / 1e-5

    assert contrast(20) > 3
    assert contrast(4) < 2
    assert contrast(4, [0, 1, 2, 3]) == contrast(4, np.arange(40) < 4) > 3


def test_each_person_and_channel_is_on_its_own():
    first, second = cut(background(0)), cut(background(1))
    mixed = np.stack([first, second * [[1], [900]]], axis=1).reshape(80, 2, 512)
    found = normalize_baseline(mixed, ["a", "b"] * 40)
    assert_allclose(found[::2], normalize_baseline(first), atol=1e-15)
    assert_allclose(found[1::2, 1], normalize_baseline(second[:, 1]), atol=1e-15)


def test_a_flat_channel_stays_flat_and_does_not_disturb_its_live_epochs():
    X = cut(background())
    X[:, 0], X[:20, 1] = 0.3, 0
    found = normalize_baseline(X)
    assert not found[:, 0].any()
    assert not found[:20].any()
    assert_allclose(found[20:, 1], normalize_baseline(X[20:, 1]), atol=1e-15)


def test_epochs_come_back_as_epochs_and_bring_their_groups(tmp_path):
    epochs, _, groups = with_rhythm()
    epochs.set_channel_types({"Fp1": "eog"}).info["bads"] = ["F3"]
    before = epochs.get_data(copy=True)
    found = normalize_baseline(epochs)
    assert_array_equal(epochs.get_data(), before)
    assert_array_equal(found.get_data()[:, :2], before[:, :2])
    assert_allclose(found.get_data()[:, 2:], normalize_baseline(before[:, 2:], groups), atol=1e-15)
    pd.testing.assert_frame_equal(found.metadata, epochs.metadata)
    anonymous = epochs.copy()
    anonymous.metadata = None
    pd.testing.assert_frame_equal(normalize_baseline(anonymous, groups).metadata, epochs.metadata)
    with pytest.raises(ValueError, match="Only some of the Epochs are normalised"):
        KNNEntropy().fit([found, epochs])
    parts = normalize_baseline([epochs[:10], epochs[10:]])
    assert_array_equal(parts[1].get_data(), found.get_data()[10:])

    found.save(tmp_path / "a-epo.fif")
    for fitted, given_later in ((mne.read_epochs(tmp_path / "a-epo.fif"), epochs), (epochs, found)):
        with pytest.raises(ValueError, match="normalised to their background, and these are"):
            KNNEntropy().fit(fitted).transform(given_later)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"groups": [0, 1]}, "one known entry for each of the 40"),
        ({"groups": np.arange(40) // 20, "baseline": [0, 1]}, "epoch of 1, or baseline marks none"),
        ({"baseline": (0, 2)}, "not MNE's time interval"),
        ({"baseline": [True, False]}, "40 booleans"),
        ({"baseline": [40]}, "does not select from 40 epochs"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        normalize_baseline(cut(background()), **arguments)


def test_too_few_epochs_are_refused():
    with pytest.raises(ValueError, match="background of b would come from fewer than 10"):
        normalize_baseline(cut(background()), ["a"] * 37 + ["b"] * 3)


def test_a_studys_background_depends_on_no_draw(tmp_path):
    for k in range(2):
        raw = make_raw(80, [(20, 20)], sfreq=128, ch_names=["C3", "C4"], random_state=k)
        raw.save(tmp_path / f"sub-{k}_eeg.fif")
    expected = normalize_baseline(load_study(tmp_path)[0])
    assert_allclose(load_study(tmp_path, normalize=True)[0].get_data(), expected.get_data())
    few = load_study(tmp_path, normalize=True, max_per_class=2)[0]
    rows = few.metadata.merge(expected.metadata.reset_index())["index"]
    assert_allclose(few.get_data(), expected.get_data()[rows])
    assert few.info["description"] == expected.info["description"]


def test_the_background_does_not_depend_on_the_share_of_seizures(tmp_path):
    raw = make_raw(400, [(80, 320)], sfreq=128, ch_names=["C3-P3", "C4-P4"])
    raw.save(tmp_path / "sub-0_eeg.fif")
    epochs, y, _ = load_study(tmp_path)
    expected = normalize_baseline(epochs.get_data()[y == 0])
    for found in (load_study(tmp_path, normalize=True)[0], normalize_baseline(epochs)):
        assert found.get_data()[y == 0].std() == pytest.approx(expected.std(), rel=0.02)
    unlabelled = normalize_baseline(epochs.get_data()[:60])
    assert unlabelled[:20].std() == pytest.approx(expected.std(), rel=0.05)


def test_a_patient_with_nothing_but_seizure_has_no_background(tmp_path):
    for k, seizure in enumerate([(20, 20), (0, 48)]):
        make_raw(48, [seizure], sfreq=128, ch_names=["Cz"]).save(tmp_path / f"sub-{k}_eeg.fif")
    with pytest.warns(UserWarning, match="sub-1 has no seizure-free window"):
        assert set(load_study(tmp_path, normalize=True)[2]) == {"sub-0"}
    with pytest.raises(ValueError, match="no seizure-free epoch of sub-1"):
        normalize_baseline(load_study(tmp_path)[0])


@pytest.fixture(scope="module")
def abroad(data_path):
    """A model of CHB-MIT, and Siena's labels and probabilities."""
    options = {"sfreq": 128, "max_per_class": 50, "normalize": True}
    new, truth, _ = load_study(
        data_path / "siena", patients=data_path / "siena/index.csv", **options
    )
    epochs, y, _ = load_study(data_path / "scalp/chbmit", **options)
    model = TQWTClassifier().fit(epochs.pick(new.ch_names), y)
    return model, truth, model.predict_proba(new)[:, 1]


def test_a_classifier_from_one_hospital_reaches_80_per_cent_at_another(abroad):
    _, truth, probability = abroad
    assert balanced_accuracy_score(truth, probability > 0.5) >= 0.8


def test_a_classifier_from_one_hospital_is_calibrated_and_quiet_at_others(abroad, data_path):
    model, truth, probability = abroad
    assert brier_score_loss(truth, probability) < 0.18
    for source in ("mumtaz", "eegmat"):
        epochs = load_study(data_path / "scalp" / source, max_per_class=15, normalize=True)[0]
        assert model.predict(epochs).mean() <= 0.15


@pytest.mark.parametrize("name", ["unmarked", "marked"])
def test_it_gives_the_numbers_that_saved_models_were_fitted_on(name):
    stored = np.load(Path(__file__).parents[1] / "stored" / "normalized.npz")
    found = normalize_baseline(stored["X"], baseline=[0, 1, 2] if name == "marked" else None)
    assert_allclose(found[-1], stored[name], atol=1e-12)
