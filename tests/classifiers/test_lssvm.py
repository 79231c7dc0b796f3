import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import make_classification, make_moons
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.metrics.pairwise import laplacian_kernel, polynomial_kernel, rbf_kernel, sigmoid_kernel
from sklearn.model_selection import cross_val_predict

from sktqwt import LSSVMClassifier, LSSVMClassifierCV, LSSVMRegressor
from sktqwt.exceptions import TooLargeError


def morlet(X, Z):
    u = (X[:, None] - Z) / np.sqrt(1 / (2 * 0.3))
    return np.prod(np.cos(0.5 * u) * np.exp(-(u**2) / 2), axis=2)


KERNELS = [
    ("linear", lambda X, Z: X @ Z.T),
    ("poly", lambda X, Z: polynomial_kernel(X, Z, 3, 0.3, 1)),
    ("rbf", lambda X, Z: rbf_kernel(X, Z, 0.3)),
    ("morlet", morlet),
    (laplacian_kernel, laplacian_kernel),
    (sigmoid_kernel, sigmoid_kernel),  # indefinite
]


def problem(n_classes):
    X, y = make_classification(60, 5, n_informative=3, n_classes=n_classes, random_state=0)
    return X, y, np.random.default_rng(0).uniform(0.2, 3, 60)


@pytest.mark.parametrize("n_classes", [2, 3])
@pytest.mark.parametrize(("name", "kernel"), KERNELS)
def test_matches_a_direct_solve_of_the_bordered_system(name, kernel, n_classes):
    X, y, weights = problem(n_classes)
    system = np.pad(kernel(X, X) + np.diag(1 / (7 * weights)), (1, 0), constant_values=1)
    system[0, 0] = 0
    targets = 2 * np.eye(n_classes)[y][:, 1 if n_classes == 2 else slice(None)] - 1
    solution = np.linalg.solve(system, np.insert(targets, 0, 0, axis=0))
    new = X[:9] + 0.5
    expected = kernel(new, X) @ solution[1:] + solution[0]
    model = LSSVMClassifier(7, name, 0.3).fit(X, y, weights)
    assert_allclose(model.decision_function(new), expected, atol=1e-7)
    model = LSSVMClassifier(7, "precomputed").fit(kernel(X, X), y, weights)
    assert_allclose(model.decision_function(kernel(new, X)), expected, atol=1e-7)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_leave_one_out_matches_refits(n_classes):
    X, y, weights = problem(n_classes)
    search = LSSVMClassifierCV([0.1, 3, 100], gammas=[0.02, 0.5], n_blocks=None).fit(X, y, weights)
    model = LSSVMClassifier(search.C_, gamma=search.gamma_)
    refits = [
        model.fit(X, y, weights * (np.arange(60) != i)).decision_function(X[[i]])[0]
        for i in range(60)
    ]
    assert_allclose(search.loo_decision_function_, refits, atol=1e-8)
    assert_allclose(search.decision_function(X), model.fit(X, y, weights).decision_function(X))
    best = search.cv_results_["squared_error"].argmin()
    assert (search.C_, search.gamma_) == tuple(
        search.cv_results_[key][best] for key in ("C", "gamma")
    )


def test_can_choose_by_accuracy():
    search = LSSVMClassifierCV(criterion="accuracy").fit(*problem(3))
    assert search.best_score_ == search.cv_results_["accuracy"].max()


@pytest.mark.parametrize("C", [1, 1e18])
def test_copes_with_duplicate_rows_and_constant_features(C):
    X, y = make_moons(40, noise=0.05, random_state=0)
    X, y = np.tile(np.c_[X, np.full(40, 1e8)], (3, 1)), np.tile(y, 3)
    assert LSSVMClassifier(C, gamma=5).fit(X, y).score(X, y) == 1


def test_balanced_weights_equal_inverse_frequencies():
    X, y = make_classification(100, weights=[0.9], random_state=0)
    by_class = LSSVMClassifier(class_weight="balanced").fit(X, y)
    by_sample = LSSVMClassifier().fit(X, y, 50 / np.bincount(y)[y])
    assert_allclose(by_class.decision_function(X), by_sample.decision_function(X))


def test_landmarks_equal_ridge_on_nystroem_features():
    X, y, weights = problem(3)
    model = LSSVMClassifier(4, gamma=0.1, n_landmarks=15).fit(X, y, weights)
    features = Nystroem(gamma=0.1, n_components=15).fit(model.support_vectors_).transform(X)
    expected = RidgeClassifier(alpha=1 / 4).fit(features, y, weights).decision_function(features)
    assert_allclose(model.decision_function(X), expected, atol=1e-8)


def test_a_fit_too_large_is_refused_and_landmarks_do_it():
    X, y = make_moons(1_000_000, noise=0.15, random_state=0)
    for model in (LSSVMClassifier(), LSSVMClassifierCV()):
        with pytest.raises(TooLargeError, match="n_landmarks"):
            model.fit(X, y)
    model = LSSVMClassifier(n_landmarks=50).fit(X[:150_000], y[:150_000])
    assert model.score(X[-5000:], y[-5000:]) > 0.98


def test_can_be_calibrated():
    X, y = make_moons(200, noise=0.1, random_state=0)
    probabilities = CalibratedClassifierCV(LSSVMClassifier()).fit(X, y).predict_proba(X)
    assert probabilities[np.arange(200), y].mean() > 0.85


@pytest.mark.parametrize("Cs", [[3.0], [3.0] * 9], ids=["Cholesky", "eigenvalues"])
@pytest.mark.parametrize("n_classes", [2, 3])
def test_leaving_groups_out_equals_real_refits(rng, Cs, n_classes):
    X, y, weights = rng.normal(size=(45, 4)), np.arange(45) % n_classes, rng.uniform(0.5, 2, 45)
    groups = np.array(["alone", *rng.choice(list("abcd"), 44)])
    model = LSSVMClassifierCV(Cs, gammas=0.3).fit(X, y, weights, groups)
    for group in set(groups):
        out = groups == group
        refitted = LSSVMClassifier(3.0, gamma=0.3).fit(X[~out], y[~out], weights[~out])
        assert_allclose(
            model.loo_decision_function_[out], refitted.decision_function(X[out]), atol=1e-9
        )
    with pytest.warns(UserWarning, match="is in one group"):
        model.fit(X, y, groups=np.zeros(45))


def test_without_groups_it_leaves_out_scikit_learns_unshuffled_folds(rng):
    y = np.repeat([0, 1, 0], [10, 20, 20])
    X = rng.normal(size=(50, 3)) + y[:, None]
    expected = cross_val_predict(LSSVMClassifier(3, gamma=0.2), X, y, method="decision_function")
    assert_allclose(LSSVMClassifierCV([3], gammas=0.2).fit(X, y).loo_decision_function_, expected)


def test_the_regressor_is_ridge_regression_with_a_free_constant(rng):
    X, weights = rng.normal(size=(50, 3)), rng.uniform(0.5, 2, 50)
    ages = 1000 + X @ [3, 0, -2] + rng.normal(size=50)
    expected = Ridge(alpha=1 / 0.2).fit(X, ages, weights).predict(X[:5] + 1)
    for n_landmarks in (None, 10):
        model = LSSVMRegressor(0.2, "linear", n_landmarks=n_landmarks).fit(X, ages, weights)
        assert_allclose(model.predict(X[:5] + 1), expected)
    signs = np.sign(ages - 1000)
    scores = LSSVMClassifier().fit(X, signs).decision_function(X)
    assert_allclose(LSSVMRegressor().fit(X, signs).predict(X), scores)


def test_early_stopping_ends_each_width_at_the_first_c_that_is_worse(rng):
    y = np.arange(80) % 2
    X = rng.normal(size=(80, 5)) + 0.5 * y[:, None]
    options = {"Cs": [0.01, 0.1, 1, 10, 100, 1000], "gammas": [0.01, 0.3]}
    full, short = (LSSVMClassifierCV(**options, early_stopping=each).fit(X, y) for each in (0, 1))
    errors = full.cv_results_["squared_error"].reshape(2, -1)
    expected = np.concatenate([row[: np.argmax(np.diff(row) > 0) + 2] for row in errors])
    assert len(expected) < errors.size
    assert_allclose(short.cv_results_["squared_error"], expected)
    assert_allclose(short.decision_function(X), full.decision_function(X))
