import re

import mne
import numpy as np
import pytest
from imblearn.over_sampling import RandomOverSampler
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_predict, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline

from sktqwt import (
    IntegratedIndex,
    KNNEntropy,
    MultivariateFuzzyEntropy,
    TQWTDecomposer,
    measures,
    pipelines,
)
from sktqwt.datasets import make_eeg, make_raw
from sktqwt.exceptions import FlatChannelWarning
from sktqwt.pipelines import feature_table, make_fnfi_pipeline
from sktqwt.wavelets import dwt_bands

CLASSIFIERS = {
    "qen": ["svm"],
    "mvfe": ["morlet", "rbf", "forest"],
    "fnfi": ["lssvm", "knn", "pnn", "fuzzy", "index"],
    "correntropy": ["forest"],
    "spectral": ["forest", "mlp", "lssvm", "naive_bayes", "knn"],
}
X, y = make_eeg(80, 2, 700, classes=["background", "ictal"], return_X_y=True)


def make(paper, **settings):
    return getattr(pipelines, f"make_{paper}_pipeline")(**settings)


def quick(paper, **settings):
    return make(
        paper, **settings, **({} if paper in ("fnfi", "correntropy") else {"selection": None})
    )


@pytest.mark.parametrize(
    ("paper", "classifier"), [(paper, name) for paper in CLASSIFIERS for name in CLASSIFIERS[paper]]
)
def test_learns_simulated_seizures_and_names_its_features(paper, classifier):
    pipeline = make(paper, classifier=classifier).fit(X[:50], y[:50])
    assert pipeline.score(X[50:], y[50:]) > 0.6
    names = pipeline[:-1].get_feature_names_out()
    assert len(names) == pipeline[-1].n_features_in_
    assert all("__" in name for name in names)


@pytest.mark.parametrize("paper", CLASSIFIERS)
def test_epochs_in_volts_score_like_the_array_in_microvolts(paper):
    epochs = mne.EpochsArray(1e-6 * X, mne.create_info(["C3", "C4"], 256, "eeg"))
    on_epochs = cross_val_score(
        quick(paper, classifier=GaussianNB()), epochs, y, cv=3, error_score="raise"
    )
    assert_array_equal(
        on_epochs, cross_val_score(quick(paper, classifier=GaussianNB()), X, y, cv=3)
    )


def test_grid_search_on_epochs_equals_the_array():
    epochs = mne.EpochsArray(X, mne.create_info(["C3", "C4"], 256, "eeg"))
    search = GridSearchCV(
        quick("qen"), {"features__transformer__tqwt__q": [2, 3]}, cv=3, error_score="raise"
    )
    scores = [search.fit(data, y).cv_results_["mean_test_score"] for data in (epochs, X)]
    assert_array_equal(*scores)


@pytest.mark.parametrize("paper", CLASSIFIERS)
def test_a_sampler_acts_on_training_folds_only(paper):
    rare = np.arange(80) < 10
    pipeline = quick(paper, classifier=GaussianNB(), sampler=RandomOverSampler(random_state=0))
    assert pipeline.fit(X, rare)[-1].class_count_.tolist() == [70, 70]
    assert len(cross_val_predict(pipeline, X, rare, cv=2)) == 80


@pytest.mark.parametrize("paper", CLASSIFIERS)
def test_carries_on_past_a_flat_channel(paper):
    damaged = X.copy()
    damaged[::9, 1] = 0
    with pytest.warns(FlatChannelWarning, match="ch1"):
        assert quick(paper).fit(damaged, y).score(damaged, y) > 0.7


@pytest.mark.parametrize("paper", ["fnfi", "correntropy", "spectral"])
def test_conventions_in_microvolts_convert_an_array_in_volts(paper):
    found, expected = (quick(paper)[:2].fit_transform(signals) for signals in (1e-6 * X, X))
    assert_allclose(found, expected, rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("classifier", ["published_index", IntegratedIndex((-1, -14, -3))])
def test_the_published_index_is_the_papers_formula_of_the_papers_features(classifier):
    bands = dwt_bands(X, "db4", 4)
    n1 = measures.permutation_entropy(bands[:, :, -1]).mean(axis=1)
    n2 = measures.fuzzy_entropy(bands[:, :, -1], m=4, standardize=False).mean(axis=1)
    n3 = measures.wavelet_entropy(bands).mean(axis=1)
    model = clone(make_fnfi_pipeline(classifier=classifier)).fit(X, y)
    assert_allclose(np.ravel(model.transform(X)), 10 * (-(n1 + n2 / -14) - n3 / -3), rtol=1e-6)
    assert re.findall("permutation|fuzzy|shannon", model[-1].formula()) == [
        "permutation",
        "fuzzy",
        "shannon",
    ]


def test_given_coefficients_are_not_applied_to_ranked_features():
    model = make_fnfi_pipeline().set_params(classify=IntegratedIndex((-1, -14, -3)))
    with pytest.raises(ValueError, match="needs fixed features"):
        model.fit(X, y)


def test_a_learned_index_names_the_features_that_were_chosen():
    model = make_fnfi_pipeline(classifier="index").fit(X, y)
    assert re.findall(r"mean__\w+", model[-1].formula()) == list(model[:-1].get_feature_names_out())


@pytest.mark.parametrize("step", [MultivariateFuzzyEntropy(), KNNEntropy(channel_pooling="std")])
def test_a_table_of_single_channels_refuses_a_feature_of_several(step):
    with pytest.raises(ValueError, match=r"combines channels.*epochs_from_raw"):
        feature_table(make_raw(16, []), make_pipeline(TQWTDecomposer(), step))


def test_an_unknown_classifier_lists_the_choices():
    with pytest.raises(ValueError, match="'morlet', 'rbf', 'forest'"):
        make("mvfe", classifier="svm")


def test_fnfi_with_max_pairs_estimates_the_fuzzy_entropy_and_nothing_else(rng):
    X = rng.normal(size=(2, 2, 4096)).cumsum(axis=2)
    exact, estimated = (make_fnfi_pipeline(max_pairs=n)[:2].fit(X) for n in (None, 1_500_000))
    errors = abs(exact.transform(X) - estimated.transform(X)).max(axis=0)
    (name,) = exact.get_feature_names_out()[errors > 0]
    assert (name.endswith("fuzzy_entropy"), errors.max() < 0.005) == (True, True)
