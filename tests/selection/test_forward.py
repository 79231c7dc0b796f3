import numpy as np
import pytest
import sklearn
from numpy.testing import assert_array_equal
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from sktqwt import ForwardSelector, LSSVMClassifierCV, TQWTClassifier
from sktqwt.datasets import make_eeg
from sktqwt.pipelines import make_qen_pipeline
from sktqwt.selection._svm_bounds import accuracy_bounds


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("estimator", "tol"),
    [(SVC(gamma="auto"), 0), (SVC(gamma=2, C=9), 0.01), (SVC(), 0), (GaussianNB(), 0.02)],
)
def test_selects_what_scikit_learn_does_ties_included(seed, estimator, tol):
    rng, y = np.random.default_rng(seed), np.arange(31) % (2 + seed % 3)
    X = rng.normal(size=(31, 6)) + seed * rng.random(6) * y[:, None]
    ours, theirs = (
        kind(estimator, tol=tol, cv=3) for kind in (ForwardSelector, SequentialFeatureSelector)
    )
    assert_array_equal(ours.fit(X, y).support_, theirs.fit(X, y).support_)


@pytest.mark.parametrize("options", [{"tol": 0.01}, {"n_features_to_select": 1}])
def test_with_groups_a_feature_that_only_names_the_person_loses(rng, options):
    groups = np.arange(200) // 10
    y = groups % 2
    X = np.column_stack([groups + rng.random(200) / 9, y + 0.5 * rng.normal(size=200)])
    selector = ForwardSelector(KNeighborsClassifier(3), cv=StratifiedGroupKFold(5), **options)
    assert list(selector.fit(X, y, groups).support_) == [False, True]
    order = rng.permutation(200)
    assert list(selector.set_params(cv=5).fit(X[order], y[order]).support_) == [True, False]
    assert list(selector.fit(X[order], y[order], groups[order]).support_) == [False, True]


def test_a_papers_pipeline_hands_groups_on(monkeypatch):
    (X, y), groups, seen = make_eeg(30, return_X_y=True), np.arange(30) // 10, []
    split = StratifiedGroupKFold.split
    monkeypatch.setattr(StratifiedGroupKFold, "split", lambda *a: seen.append(a[3]) or split(*a))
    make_qen_pipeline(n_levels=3).fit(X, y, select__groups=groups)
    with sklearn.config_context(enable_metadata_routing=True):
        make_qen_pipeline(n_levels=3).fit(X, y, groups=groups)
    assert_array_equal(seen, [groups, groups])


def test_labels_in_a_column_select_the_same(rng):
    y = np.arange(40) % 2
    X = rng.normal(size=(40, 4)) + np.outer(y, [0, 3, 0, 0])
    selector = ForwardSelector(SVC(gamma="auto"), tol=0.01)
    with pytest.warns(sklearn.exceptions.DataConversionWarning):
        assert list(selector.fit(X, y[:, None]).support_) == [False, True, False, False]


@pytest.mark.parametrize("groups", [np.zeros(40), np.r_[np.zeros(20), np.arange(20) % 3 + 1]])
def test_groups_that_cannot_be_left_out_are_set_aside(rng, groups):
    y = np.arange(40) // 20
    X = rng.normal(size=(40, 256)) * (1 + y[:, None])
    for model, name, table in (
        (make_qen_pipeline(n_levels=3), "select__groups", X),
        (TQWTClassifier(), "groups", X),
        (LSSVMClassifierCV(), "groups", X.std(axis=1, keepdims=True)),
    ):
        method = "predict_proba" if hasattr(model, "predict_proba") else "decision_function"
        expected = getattr(model.fit(table, y), method)(table)
        with pytest.warns(UserWarning, match="is in one group"):
            model.fit(table, y, **{name: groups})
        assert_array_equal(getattr(model, method)(table), expected)


@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize(
    "svm", [SVC(gamma="auto"), SVC(C=30, gamma=0.2), SVC(C=0.1, gamma=1, class_weight="balanced")]
)
@pytest.mark.parametrize("n_chosen", [0, 2])
def test_a_candidates_bound_is_libsvms_accuracy_or_a_little_more(rng, svm, n_classes, n_chosen):
    y = np.array(list("abcd"))[codes := np.minimum(np.arange(150) % 5, n_classes - 1)]
    X = (1e3 + rng.normal(size=(150, 6)) + 2 * rng.random(6) * codes[:, None]).round(1)
    folds, chosen = list(StratifiedKFold(3).split(X, y)), np.arange(6) < n_chosen
    scores = np.array(
        [
            cross_val_score(svm, X[:, chosen | (np.arange(6) == k)], y, cv=folds)
            for k in range(n_chosen, 6)
        ]
    )
    excess = accuracy_bounds(svm, X, y, folds, chosen)[n_chosen:] - scores
    assert excess.min() >= 0
    # With so low a C, most scores lie near the boundary.
    assert svm.C < 1 or excess[scores.mean(axis=1).argmax()].mean() < 0.05


def test_an_svm_is_fitted_for_few_of_many_candidates(rng, monkeypatch):
    y = np.arange(200) % 2
    X = rng.normal(size=(200, 40)) + np.outer(y, 1.5 * (np.arange(40) % 20 == 7))
    fits, fit = [], SVC.fit
    monkeypatch.setattr(SVC, "fit", lambda *arguments: fits.append(1) or fit(*arguments))
    selector = ForwardSelector(SVC(gamma="auto"), tol=0.03).fit(X, y)
    n_own = len(fits)
    plain = SequentialFeatureSelector(SVC(gamma="auto"), tol=0.03).fit(X, y)
    assert_array_equal(selector.support_, plain.support_)
    assert 10 * n_own < len(fits) - n_own


def test_a_fold_that_lacks_a_class_or_repeats_a_sample_selects_what_scikit_learn_does(rng):
    y = np.arange(45) // 15
    X = rng.normal(size=(45, 4)) + rng.random(4) * y[:, None]
    for train in (np.arange(30), np.arange(90) // 3 * 3 // 2):
        options = {"tol": 0, "cv": [(train, np.arange(1, 45, 2))]}
        ours, theirs = (
            kind(SVC(gamma="auto"), **options).fit(X, y)
            for kind in (ForwardSelector, SequentialFeatureSelector)
        )
        assert_array_equal(ours.support_, theirs.support_)
