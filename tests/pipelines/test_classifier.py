import mne
import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import balanced_accuracy_score, brier_score_loss, log_loss, roc_auc_score
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    RepeatedStratifiedKFold,
    cross_val_predict,
    cross_val_score,
)

from sktqwt import TQWTClassifier
from sktqwt.adapters import epochs_from_raw
from sktqwt.datasets import load_study, make_eeg, make_raw
from sktqwt.exceptions import FlatChannelWarning
from sktqwt.pipelines import make_band_features
from sktqwt.pipelines._channel_model import ChannelModel


@pytest.mark.parametrize(("n_channels", "n_times"), [(1, 256), (3, 1031)])
def test_learns_and_ignores_the_unit(n_channels, n_times):
    X, y = make_eeg(180, n_channels, n_times, return_X_y=True)
    microvolts, volts = (
        TQWTClassifier().fit(g * X[:120], y[:120]).predict_proba(g * X[120:]) for g in (1, 1e-6)
    )
    assert_allclose(volts, microvolts, atol=1e-4)
    assert np.mean(np.unique(y)[microvolts.argmax(axis=1)] == y[120:]) > 0.75


def test_is_unsure_and_at_chance_on_random_labels(rng):
    X, y = rng.normal(size=(300, 256)), rng.integers(2, size=300)
    probabilities = TQWTClassifier().fit(X[:150], y[:150]).predict_proba(X[150:])
    assert log_loss(y[150:], probabilities) == pytest.approx(np.log(2), abs=0.06)


@pytest.mark.parametrize("frequency", [6, 30])
def test_importance_peaks_where_the_classes_differ(rng, frequency):
    y = np.arange(120) % 2
    phases = 2 * np.pi * (frequency * np.arange(512) / 128 + rng.random((120, 1)))
    X = rng.normal(size=(120, 512)) + 0.6 * y[:, None] * np.sin(phases)
    epochs = mne.EpochsArray(X[:, None], mne.create_info(["a__b"], 128, "eeg"))
    table = TQWTClassifier().fit(epochs, y).band_importances()
    top = table.loc[table["importance"].idxmax()]
    assert top["low_hz"] <= frequency <= top["high_hz"]
    assert table["importance"].sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="pass sfreq"):
        TQWTClassifier().fit(X, y).band_importances()


def test_tells_which_channel_is_active(rng):
    X, y = rng.normal(size=(80, 2, 256)), np.arange(80) % 2
    X[np.arange(80), y] *= 1.5
    model = TQWTClassifier().fit(X[:40], y[:40])
    assert model.score(X[40:], y[40:]) > 0.95
    assert model.feature_names_[model.feature_importances_.argmax()].endswith("less_mean")


def test_one_active_channel_is_not_averaged_away(rng):
    y = np.arange(400) % 2
    # Each epoch's channels share a level, which varies more than one channel moves their mean.
    X = rng.uniform(0, 3, (400, 1, 1)) + rng.normal(0, 0.2, (400, 8, 1))
    X[np.arange(400), rng.integers(8, size=400), 0] += 2 * y
    targets, folds = 2.0 * y[:200, None] - 1, np.arange(200) % 5
    model, swapped = ChannelModel(), ChannelModel()
    model.fit_and_hold_out(X[:200], targets, np.ones(200), folds)
    swapped.fit_and_hold_out(X[:200], -targets, np.ones(200), folds)
    pooled = model.decision_function(X[200:])[:, 0]
    assert_allclose(swapped.decision_function(X[200:])[:, 0], -pooled, atol=1e-8)
    model.pooling_ = np.array([1.0, 0, 0])
    averaged = model.decision_function(X[200:])[:, 0]
    assert roc_auc_score(y[200:], pooled) > roc_auc_score(y[200:], averaged) + 0.05


def test_class_weight_favours_the_rare_class(rng):
    y = np.arange(400) % 8 == 0
    X = rng.normal(size=(400, 256)) * (1 + 0.08 * y[:, None])
    plain, weighted = (
        TQWTClassifier(class_weight=weight).fit(X[:200], y[:200]).predict(X[200:])[y[200:]].mean()
        for weight in (None, "balanced")
    )
    assert weighted > plain


def test_many_epochs_use_seeded_landmarks(monkeypatch):
    monkeypatch.setattr("sktqwt.pipelines._stacking._MAX_EXACT", 60)
    X, y = make_eeg(240, return_X_y=True)
    first, second = (TQWTClassifier(3).fit(X[:180], y[:180]) for _ in range(2))
    assert_array_equal(first.predict_proba(X), second.predict_proba(X))
    assert first.score(X[180:], y[180:]) > 0.85


def test_carries_on_past_flat_channels():
    X, y = make_eeg(60, 2, return_X_y=True)
    X[:, 1] = X[0] = 0
    with pytest.warns(FlatChannelWarning):
        assert TQWTClassifier().fit(X, y).score(X, y) > 0.9


def test_relative_features_are_free_of_gain_and_offset():
    X = make_eeg(4).data
    features = make_band_features(absolute=False)
    assert_allclose(features.fit_transform(1e-6 * X + 0.01), features.fit_transform(X), atol=1e-6)


@pytest.mark.parametrize(("task", "target"), [("three", 0.993), ("five", 0.955), ("focal", 0.87)])
def test_reaches_its_targets_on_real_eeg(bonn, bern, task, target):
    X, y = (bern.data, bern.target) if task == "focal" else (bonn.data, bonn.target)
    y = np.repeat([0, 0, 1, 1, 2], 100) if task == "three" else y
    folds = RepeatedStratifiedKFold(n_splits=10, n_repeats=5, random_state=0)
    assert cross_val_score(TQWTClassifier(), X, y, cv=folds).mean() >= target


def people(rng, n_people=12):
    """Each has a topography and a class of their own, so only a rhythm carries over."""
    groups = np.repeat(np.arange(n_people), 12)
    y, gains = groups % 2, np.exp(0.5 * rng.normal(size=(n_people, 4, 1)))
    rhythm = np.sin(0.7 * np.arange(256) + 6 * rng.random((len(y), 4, 1)))
    return (
        gains[groups] * (rng.normal(size=rhythm.shape) + 0.2 * y[:, None, None] * rhythm),
        y,
        groups,
    )


def test_with_groups_it_does_not_learn_who_is_who(rng):
    X, y, groups = people(rng, 24)
    known = groups < 12
    alone, grouped = (
        TQWTClassifier().fit(X[known], y[known], groups=g) for g in (None, groups[known])
    )
    assert grouped.family_weights_["topography"] < alone.family_weights_["topography"]
    losses = [log_loss(y[~known], model.predict_proba(X[~known])) for model in (grouped, alone)]
    assert losses[0] < losses[1]


def test_groups_arrive_by_routing_and_with_the_epochs(rng):
    X, y, groups = people(rng)
    expected = TQWTClassifier(q=2).fit(X, y, groups=groups).family_weights_
    with sklearn.config_context(enable_metadata_routing=True):
        search = GridSearchCV(TQWTClassifier(), {"q": [2]}, cv=GroupKFold(3)).fit(
            X, y, groups=groups
        )
    assert search.best_estimator_.family_weights_ == expected

    names = (["C3", "C4"], ["C4", "C3"], ["C3", "C4"])
    raws = [make_raw(40, [(20, 20)], ch_names=n, random_state=k) for k, n in enumerate(names)]
    epochs, y, groups = epochs_from_raw(raws, 2, groups=["a", "b", "a"])
    assert_array_equal(epochs.get_data()[20], raws[1].get_data(["C3", "C4"], 0, 512))
    assert list(groups[::20]) == ["a", "b", "a"]
    told, found, untold = (
        TQWTClassifier().fit(*inputs).predict_proba(inputs[0])
        for inputs in ((epochs.get_data(), y, None, groups), (epochs, y), (epochs.get_data(), y))
    )
    assert_array_equal(found, told)
    assert (untold != told).any()


def test_a_weight_of_zero_leaves_an_epoch_out():
    X, y = make_eeg(40, 4, 256, return_X_y=True)
    weighted = TQWTClassifier().fit(X, np.r_[y[:30], y[:10]], np.arange(40) < 30)
    assert_allclose(
        weighted.predict_proba(X), TQWTClassifier().fit(X[:30], y[:30]).predict_proba(X)
    )


@pytest.mark.filterwarnings("ignore:Flat channel|.*marked bad")
@pytest.mark.parametrize("fault", ["flat", "noisy", "marked"])
def test_copes_with_a_channel_that_goes_bad(rng, fault):
    X, y = make_eeg(120, 6, 256, return_X_y=True)
    epochs = mne.EpochsArray(X / 1e6, mne.create_info(6, 173.61, "eeg"))
    model, later = TQWTClassifier().fit(epochs[:80], y[:80]), epochs[80:]
    expected = model.predict(later)
    later.apply_function(lambda x: (fault != "flat") * 3e-3 * rng.normal(size=x.shape), picks=[2])
    later.info["bads"] = ["2"] * (fault == "marked")
    assert np.mean(model.predict(later) == expected) >= 0.9


def test_new_patients_of_chbmit(data_path):
    epochs, y, groups = load_study(data_path / "scalp" / "chbmit", max_per_class=50)
    assert epochs.get_data().shape == (1286, 18, 512)
    with sklearn.config_context(enable_metadata_routing=True):
        options = {"cv": GroupKFold(7), "params": {"groups": groups}, "method": "predict_proba"}
        probability = cross_val_predict(TQWTClassifier(), epochs.get_data(), y, **options)[:, 1]
    assert balanced_accuracy_score(y, probability > 0.5) >= 0.83
    assert brier_score_loss(y, probability) < 0.125
