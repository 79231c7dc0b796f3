"""What earlier releases wrote still opens, and still gives the same answers."""

import shutil
from pathlib import Path

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sktqwt import BatchTransformer, KNNEntropy
from sktqwt.batch._cache import DiskCache
from sktqwt.exceptions import UnitsWarning
from sktqwt.io import load_model
from sktqwt.io._models import FORMAT_VERSION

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


def test_a_classifier_with_a_model_of_channels():
    expected = dict(np.load(FOLDERS[1] / "expected.npz"))
    model = load_model(FOLDERS[1] / "many_channels.sktqwt")
    assert model.family_weights_["channels"] > 0
    assert_allclose(model.predict_proba(expected["many"]), expected["many_scores"], atol=1e-4)


def test_a_cache_of_the_first_release_is_still_used(tmp_path, monkeypatch):
    expected = dict(np.load(FOLDERS[0] / "expected.npz"))
    cache = shutil.copytree(FOLDERS[0] / "cache", tmp_path / "cache")
    monkeypatch.delattr(BatchTransformer, "_compute")
    found = BatchTransformer(KNNEntropy(), cache=cache).fit_transform(expected["X"][:1])
    assert_array_equal(found, expected["cached"])


def test_cache_entry(folder):
    (entry,) = folder.glob("cache/*/*")
    expected = dict(np.load(folder / "expected.npz"))
    assert_array_equal(DiskCache(folder / "cache", 2**20).get(entry.name), expected["cached"][0])


def test_a_model_that_does_not_know_its_units_says_so():
    X = np.load(FOLDERS[0] / "expected.npz")["X"]
    epochs = mne.EpochsArray(X / 1e6, mne.create_info(2, 173.61, "eeg"))
    with pytest.warns(UnitsWarning, match="array of unknown units"):
        load_model(FOLDERS[0] / "classifiers.sktqwt")[0].predict(epochs)
