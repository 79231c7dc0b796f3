"""A model that depends on amplitude takes no other units in silence."""

import mne
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sktqwt import EpochsAdapter, KNNEntropy, PermutationEntropy, TQWTClassifier, TQWTDecomposer
from sktqwt.datasets import make_eeg
from sktqwt.exceptions import UnitsWarning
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
    with pytest.warns(UnitsWarning, match="units seem to differ"):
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
