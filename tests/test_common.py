"""Finds every public estimator, and holds it to scikit-learn's checks and the array contract."""

import copy
import pickle
import warnings

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import NotFittedError
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks, get_tags

import sktqwt
from sktqwt._core._amplitude import typical_amplitude
from sktqwt.exceptions import FlatChannelWarning

ARGUMENTS = {
    "BandSelector": {"bands": [0, -1]},
    "BatchTransformer": {
        "transformer": make_pipeline(sktqwt.TQWTDecomposer(), sktqwt.KNNEntropy()),
        "cache": "memory",
    },
    "ForwardSelector": {"estimator": GaussianNB(), "tol": 0, "cv": 2},
    "HFORate": {"sfreq": 500},
    "IntegratedIndex": {"n_generations": 30},
    "SpikeRate": {"threshold": 3, "sfreq": 200},
}
ESTIMATORS = [
    kind(**ARGUMENTS.get(name, {}))
    for name in sktqwt.__all__
    if name[0].isupper() and issubclass(kind := getattr(sktqwt, name), BaseEstimator)
]
OF_SIGNALS = [estimator for estimator in ESTIMATORS if hasattr(estimator, "_takes_signals")]
OF_TABLES = [e for e in ESTIMATORS if e not in OF_SIGNALS and get_tags(e).input_tags.two_d_array]
STRETCH = np.random.default_rng(0).normal(size=(64, 3, 288))


class Stretching:
    """Turns the checks' rows of a few numbers into signals, after the real gate has seen them."""

    def _read(self, X, *, reset):
        signals = super()._read(X, reset=reset)
        rows = signals.data[:, 0].astype(float)
        bands = STRETCH[-1] + np.einsum("ef,fbt->ebt", rows, STRETCH[: rows.shape[1]])
        stretched = bands[:, None] if not self._takes_signals else bands[:, :1]
        return signals._replace(data=stretched)

    def _fit(self, signals):
        self.amplitude_in_ = typical_amplitude(signals.data)  # of what `transform` will see
        super()._fit(signals)

    def _check_kind(self, shape):
        pass

    def _edges_out(self, edges):
        return None

    def _names_in(self, given=None):
        return ["ch0"], [] if self._takes_signals else ["sb1", "sb2", "sb3"]


def stretching(estimator):
    name = f"Stretching{type(estimator).__name__}"
    members = {"__module__": __name__}
    if inverse := getattr(type(estimator), "inverse_transform", None):

        def inverse_transform(self, X):
            stretched = copy.copy(self)
            stretched.n_bands_in_ = STRETCH.shape[1]
            return inverse(stretched, X)

        members["inverse_transform"] = inverse_transform
    # At module level, so that it can be pickled.
    globals()[name] = type(name, (Stretching, type(estimator)), members)
    return globals()[name](**estimator.get_params(deep=False))


def test_no_estimator_escapes_the_checks():
    others = [e for e in ESTIMATORS if e not in OF_SIGNALS + OF_TABLES]
    assert [type(estimator).__name__ for estimator in others] == ["SeizureDetector"]


def expected_failures(estimator):
    is_search = isinstance(estimator, sktqwt.LSSVMClassifierCV) and estimator.gammas is None
    if is_search or isinstance(estimator, sktqwt.TQWTClassifier):
        reason = "Leaving out a sample of weight 2 is not leaving out one of two copies."
        return {"check_sample_weight_equivalence_on_dense_data": reason}
    return {}


@pytest.mark.filterwarnings("ignore::sktqwt.exceptions.FlatChannelWarning")
@estimator_checks.parametrize_with_checks(
    [
        *map(stretching, OF_SIGNALS),
        *OF_TABLES,
        sktqwt.KNNEntropy(n_neighbors=1),
        sktqwt.LSSVMClassifier(kernel="precomputed"),
        sktqwt.LSSVMClassifier(kernel="morlet"),
        sktqwt.LSSVMClassifierCV(Cs=[1.0], gammas="scale"),
        sktqwt.SeizureDetector(),
    ],
    expected_failed_checks=expected_failures,
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_parameters_default_constructible,
        estimator_checks.check_no_attributes_set_in_init,
        estimator_checks.check_get_params_invariance,
        estimator_checks.check_set_params,
    ],
)
def test_detector_keeps_the_conventions_that_need_no_array(check):
    check("SeizureDetector", sktqwt.SeizureDetector())


LABELS = np.arange(8) % 2


def run(estimator, X):
    fitted = clone(estimator).fit(X, LABELS)
    return getattr(fitted, "predict_proba", None) or fitted.transform


@pytest.fixture(params=OF_SIGNALS, ids=lambda estimator: type(estimator).__name__)
def estimator(request):
    return request.param


@pytest.fixture
def X(estimator, rng):
    bands = () if estimator._takes_signals else (4,)
    return rng.integers(-3000, 3000, size=(8, 2, *bands, 300)).astype(float)


def test_any_array_gives_the_same_result_and_is_left_alone(estimator, X, tmp_path):
    expected = run(estimator, X)(X)
    np.save(tmp_path / "X.npy", X)
    mapped = np.load(tmp_path / "X.npy", mmap_mode="r")
    strided = np.repeat(X, 2, axis=-1)[..., ::2]
    for form in (X.astype("i2"), X.astype("f4"), np.asfortranarray(X), strided, mapped, X.tolist()):
        assert_allclose(run(estimator, form)(form), expected, atol=1e-9)
        assert_array_equal(form, mapped)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_non_finite_sample_is_located(estimator, X, value):
    apply = run(estimator, X)
    X[5, 1, ..., 17] = value
    for call in (apply, lambda X: run(estimator, X)):
        with pytest.raises(ValueError, match="epoch 5, channel 1, at sample 17"):
            call(X)


def test_a_flat_channel_is_never_infinite_and_warns_at_most_once(estimator, X):
    X[2:4, 1] = 0.3
    apply = run(estimator, X + np.arange(300))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = apply(X)
    assert not np.isinf(result).any()
    assert np.isfinite(result[[0, 1, 4]]).all()
    assert len(caught) <= 1
    if np.isnan(result).any():
        assert caught[0].category is FlatChannelWarning
        assert "ch1 (epoch 2, 3)" in str(caught[0].message)


def test_another_layout_is_refused(estimator, X):
    apply = run(estimator, X)
    with pytest.raises(ValueError, match="1 channels"):
        apply(X[:, :1])
    with pytest.raises(ValueError, match="300 samples"):
        apply(X[..., :299])


def test_must_be_fitted_and_survives_pickling(estimator, X):
    with pytest.raises(NotFittedError):
        (getattr(estimator, "predict", None) or estimator.transform)(X)
    apply = run(estimator, X)
    assert_array_equal(pickle.loads(pickle.dumps(apply))(X), apply(X))


@pytest.mark.parametrize(
    "estimator", [e for e in OF_SIGNALS if e._takes_signals], ids=lambda e: type(e).__name__
)
def test_epochs_are_their_good_data_channels_matched_by_name(estimator, rng):
    info = mne.create_info(["Fz", "ECG", "Cz", "Pz"], 1.0, ["eeg", "ecg", "eeg", "eeg"])
    info["bads"] = ["Cz"]
    data = 1e-5 * rng.normal(size=(8, 4, 300))
    epochs = mne.EpochsArray(data, info)
    expected = run(estimator, data[:, [0, 3]])(data[:, [0, 3]])
    apply = run(estimator, epochs)
    assert_allclose(apply(epochs.copy().reorder_channels(["Pz", "ECG", "Fz"])), expected)
    assert_allclose(apply([epochs[index] for index in range(8)]), expected)
    with pytest.raises(ValueError, match="Channel Pz is missing"):
        apply(epochs.copy().drop_channels("Pz"))


@pytest.mark.parametrize(
    "estimator",
    [
        *(e for e in OF_SIGNALS if getattr(e, "_makes_features", False)),
        sktqwt.BatchTransformer(sktqwt.TeagerEnergy()),
        sktqwt.Correntropy(sigma=1.0),
        sktqwt.FuzzyEntropy(standardize=False),
        sktqwt.SureEntropy(standardize=False),
    ],
    ids=repr,
)
@pytest.mark.parametrize("method", ["fit", "fit_transform"])
@pytest.mark.filterwarnings("error")
def test_trees_can_split_every_feature_in_volts_as_in_microvolts(estimator, method, rng):
    bands = () if estimator._takes_signals else (4,)
    microvolts = rng.normal(size=(60, 1, *bands, 300))
    splits = []
    for X in (microvolts, 1e-6 * microvolts):
        getattr(step := clone(estimator), method)(X)
        # Where the trees of scikit-learn 1.9 can split. Those of 1.6 have no least gap.
        gaps = np.diff(np.sort(step.transform(X).astype(np.float32), axis=0), axis=0)
        splits.append((gaps > 1e-7).sum(axis=0))
    assert (splits[1] >= splits[0] / 2).all()
