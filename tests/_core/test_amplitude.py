"""A model that depends on amplitude is as good in volts, and takes no other units than in fit."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sktqwt import (
    BandSelector,
    BatchTransformer,
    Correntropy,
    EpochsAdapter,
    KNNEntropy,
    LineLength,
    PermutationEntropy,
    ShannonEntropy,
    TeagerEnergy,
    TQWTClassifier,
    TQWTDecomposer,
)
from sktqwt.datasets import make_eeg
from sktqwt.exceptions import UnitsWarning
from sktqwt.features import BandFeature
from sktqwt.measures import knn_entropy, teager_energy
from sktqwt.pipelines import make_mvfe_pipeline, make_qen_pipeline

pytestmark = pytest.mark.filterwarnings("error::sktqwt.exceptions.UnitsWarning")
X, y = make_eeg(24, 2, 256, return_X_y=True)
EPOCHS = mne.EpochsArray(X / 1e6, mne.create_info(2, 173.61, "eeg"), verbose="error")


@pytest.mark.parametrize(
    "model",
    [
        TQWTClassifier(),
        make_qen_pipeline(n_levels=3, selection=None),
        make_pipeline(TQWTDecomposer(), KNNEntropy(), SVC()),
    ],
)
def test_other_units_stop_with_a_cure_that_works(model):
    expected = model.fit(X, y).predict(X)
    with pytest.raises(ValueError, match=r"get_data\(units='uV'\).*EpochsAdapter"):
        model.predict(EPOCHS)
    assert_array_equal(model.predict(EPOCHS.get_data(units="uV")), expected)
    with pytest.raises(ValueError, match="units seem to differ"):
        model.predict(X / 1e3)
    assert len(model.predict(20 * X)) == len(model.predict(X[:1] / 20)) * len(X)

    converting = make_pipeline(EpochsAdapter(units="uV"), model).fit(X, y)
    assert_array_equal(converting.predict(EPOCHS), expected)
    with pytest.raises(ValueError, match="fitted on Epochs"):
        model.fit(EPOCHS, y).predict(X)


@pytest.mark.parametrize(
    "model",
    [
        make_mvfe_pipeline(n_levels=2, selection=None),
        make_pipeline(TQWTDecomposer(), PermutationEntropy(), SVC()),
    ],
)
def test_a_model_free_of_gain_takes_any_units(model):
    assert_array_equal(model.fit(X, y).predict(EPOCHS), model.predict(X))


class Variance(BandFeature):
    _feature_name = "variance"

    def _measure(self, signals):
        return signals.var(axis=1)


class TimeAbove50Microvolts(BandFeature):
    """It expects volts, and does not vanish in them."""

    _feature_name = "time_above"

    def _measure(self, signals):
        return np.mean(abs(signals) > 50e-6, axis=1)


@pytest.mark.parametrize(
    "feature", [TeagerEnergy(), ShannonEntropy(), LineLength(), Correntropy(sigma=1.0), Variance()]
)
@pytest.mark.parametrize("volts", [EPOCHS, X / 1e6], ids=["epochs", "array"])
def test_a_feature_that_vanishes_in_volts_is_in_microvolts(feature, volts):
    steps = make_pipeline(TQWTDecomposer(n_levels=3), feature)
    for model in (feature, steps, BatchTransformer(steps, cache="memory", chunk_size=5)):
        expected = clone(model).fit_transform(X)
        assert_allclose(clone(model).fit(volts).transform(volts), expected, rtol=1e-5)


def test_any_other_feature_keeps_the_unit():
    assert_array_equal(KNNEntropy().fit_transform(EPOCHS), knn_entropy(X / 1e6))
    assert_allclose(TimeAbove50Microvolts().fit_transform(EPOCHS), np.mean(abs(X) > 50, axis=2))


def test_millivolts_a_faint_band_and_a_flat_first_epoch_do_not_mislead():
    assert_allclose(TeagerEnergy().fit_transform(X / 1e3), teager_energy(X / 1e3))
    slow = 50 * np.sin(2 * np.pi * np.arange(256) / 256) + 1e-6 * X
    faint = make_pipeline(TQWTDecomposer(n_levels=3), BandSelector(0), TeagerEnergy()).fit(slow)
    assert faint[-1].unit_factor_ == 1
    volts = X / 1e6 * (np.arange(len(X)) > 0)[:, None, None]
    assert BatchTransformer(TeagerEnergy()).fit(volts).transformer_.unit_factor_ == 1e6


def test_epochs_of_a_disconnected_electrode_pass_but_microvolts_taken_for_volts_do_not():
    step = TeagerEnergy().fit(EPOCHS)
    with pytest.warns(UnitsWarning, match="Check the electrodes"):
        found = step.transform(EPOCHS.copy().apply_function(lambda x: x / 1e3))
    assert_allclose(found, teager_energy(X / 1e3))
    with pytest.raises(ValueError, match="units seem to differ"):
        step.transform(EPOCHS.copy().apply_function(lambda x: x * 1e6))
