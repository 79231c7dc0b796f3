"""What earlier releases wrote still opens, and still gives the same answers."""

from pathlib import Path

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from sktqwt import LSSVMClassifier, TQWTClassifier
from sktqwt.datasets import make_eeg
from sktqwt.io import load_model
from sktqwt.io._models._model_file import FORMAT_VERSION
from sktqwt.pipelines import make_qen_pipeline

FOLDERS = [Path(__file__).with_name(f"v{version}") for version in range(1, FORMAT_VERSION + 1)]
FOLDERS.append(Path(__file__).with_name("v1-sklearn-1.6"))
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def folder(request):
    return request.param


def test_detector(folder):
    expected = dict(np.load(folder / "expected.npz"))
    raw = mne.io.RawArray(expected["signal"], mne.create_info(["Cz"], 100, "eeg"))
    scores = load_model(folder / "detector.sktqwt").score_windows(raw)
    assert_allclose(scores["probability"], expected["probabilities"], atol=1e-6)


def test_classifiers(folder):
    expected = dict(np.load(folder / "expected.npz"))
    models = load_model(folder / "classifiers.sktqwt")
    for model, scores in zip(models, expected["scores"], strict=True):
        score = getattr(model, "predict_proba", None) or model.decision_function
        assert_allclose(score(expected["X"]), scores, atol=1e-4)


@pytest.mark.parametrize("folder", FOLDERS[1:-1], ids=lambda folder: folder.name)
def test_a_classifier_with_a_model_of_channels(folder):
    expected = dict(np.load(folder / "expected.npz"))
    model = load_model(folder / "many_channels.sktqwt")
    assert model.family_weights_["channels"] > 0
    assert_allclose(model.predict_proba(expected["many"]), expected["many_scores"], atol=1e-4)


def test_a_model_that_does_not_know_its_units_refuses_epochs():
    X = np.load(FOLDERS[0] / "expected.npz")["X"]
    epochs = mne.EpochsArray(X / 1e6, mne.create_info(2, 173.61, "eeg"))
    with pytest.raises(ValueError, match="array of unknown units"):
        load_model(FOLDERS[0] / "classifiers.sktqwt")[0].predict(epochs)


def test_a_migrated_model_can_be_cloned_and_fitted_again(folder):
    X, y = make_eeg(24, 2, 256, return_X_y=True)
    loaded = load_model(folder / "classifiers.sktqwt")[:2]
    fresh = TQWTClassifier(q=1), make_qen_pipeline(n_levels=4, classifier=LSSVMClassifier())
    for old, new in zip(loaded, fresh, strict=True):
        assert_array_equal(clone(old).fit(X, y).predict(X), new.fit(X, y).predict(X))
