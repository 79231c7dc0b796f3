import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from sktqwt import ForwardSelector, LSSVMClassifierCV, TQWTClassifier
from sktqwt.datasets import make_eeg
from sktqwt.pipelines import make_qen_pipeline
from sktqwt.selection._forward import _least_squares_gains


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


def test_a_shortlist_of_every_feature_changes_nothing(rng):
    y = np.arange(45) % 3
    X = rng.normal(size=(45, 6)) + rng.random(6) * y[:, None]
    ours = ForwardSelector(GaussianNB(), tol=0, n_candidates=6).fit(X, y)
    assert_array_equal(
        ours.support_, SequentialFeatureSelector(GaussianNB(), tol=0).fit(X, y).support_
    )


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_a_shortlist_finds_a_shift_and_a_spread_among_copies_in_few_fits(rng, n_jobs, monkeypatch):
    y, X = np.arange(400) % 2, rng.normal(size=(400, 100))
    X[:, 70] *= 1 + 3 * y
    X[:, :10] = (X[:, 0] + 2 * y)[:, None]
    X[:, 50] = 1
    fits, fit = [], GaussianNB.fit
    monkeypatch.setattr(GaussianNB, "fit", lambda *a: fits.append(1) or fit(*a))
    selector = ForwardSelector(GaussianNB(), tol=0.02, n_candidates=3, n_jobs=n_jobs).fit(X, y)
    assert (selector.support_[:10].sum(), selector.support_[70], selector.support_.sum()) == (
        1,
        1,
        2,
    )
    assert len(fits) <= 1 + 3 * 3 * 5


def test_the_shortlists_gain_is_what_least_squares_explains(rng):
    y, X = np.arange(60) % 3, rng.normal(size=(60, 4))
    z, classes = (X - X.mean(axis=0)) / X.std(axis=0), np.eye(3)[y]

    def left(*columns):
        terms = np.column_stack([np.ones(60), z[:, 0], z[:, 0] ** 2, *columns])
        return np.linalg.lstsq(terms, classes)[1].sum()

    expected = [2 * left() - left(z[:, k]) - left(z[:, k] ** 2) for k in (1, 2, 3)]
    assert_allclose(_least_squares_gains(X, y, np.arange(4) == 0), [0, *expected], atol=1e-7)


def test_a_shortlist_needs_a_candidate(rng):
    with pytest.raises(ValueError, match="n_candidates must be an integer of at least 1"):
        ForwardSelector(GaussianNB(), tol=0, n_candidates=0).fit(rng.random((20, 3)), [0, 1] * 10)
