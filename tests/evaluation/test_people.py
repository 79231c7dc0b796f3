import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import f1_score, roc_auc_score
from sklearn.model_selection import (
    FixedThresholdClassifier,
    GroupKFold,
    LeaveOneGroupOut,
    cross_val_predict,
)
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sktqwt import DWTDecomposer, LogEnergyEntropy, LSSVMClassifier, LSSVMRegressor
from sktqwt.evaluation import (
    compare_pipelines,
    cross_validation_table,
    grouped_importance,
    kruskal_table,
    permutation_test,
    predict_people,
    ranked_accuracy_curve,
    spearman_table,
)
from tests.simulated_studies import one_label_each, with_rhythm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def by_hand(model, X, y, groups, method="predict_proba"):
    values = cross_val_predict(model, X, y, groups=groups, cv=GroupKFold(4), method=method)
    return pd.DataFrame(values).groupby(groups).mean(), pd.Series(y).groupby(groups).first()


def test_the_auc_is_that_of_peoples_mean_probabilities():
    X, y, groups = one_label_each(0, 60, effect=1)
    names = np.array(["control", "depression"])[y]
    options = {"groups": groups, "cv": GroupKFold(4)}
    found = compare_pipelines({"a": GaussianNB()}, X, names, scoring="roc_auc", **options)
    means, labels = by_hand(GaussianNB(), X, y, groups)
    people = found.predictions.loc["a"]
    assert_allclose(people["probability[depression]"], means[1])
    assert ((people["predicted"] == "depression") == (means[1] > 0.5)).all()
    assert ((people["label"] == "depression") == labels).all()
    assert found.table.loc["a", "mean"] == pytest.approx(roc_auc_score(labels, means[1]))

    table = cross_validation_table(GaussianNB(), X, names, **options)
    assert table.loc["sensitivity", "mean"] == pytest.approx((means[1] > 0.5)[labels == 1].mean())
    # DeLong, DeLong and Clarke-Pearson, Biometrics 44, 837 (1988), with Nadeau and Bengio's factor.
    wins = np.greater.outer(*(means[1][labels == k].to_numpy() for k in (1, 0)))
    variance = sum(wins.mean(axis).var(ddof=1) / 30 for axis in (0, 1))
    assert_allclose(table.loc["roc_auc", "std"], np.sqrt(variance * (1 + 60 / 45)), rtol=0.03)
    f1 = compare_pipelines({"a": GaussianNB()}, X, names, scoring="f1", **options).table["mean"]
    assert f1["a"] == pytest.approx(f1_score(labels, means[1] > 0.5))
    curve = ranked_accuracy_curve(GaussianNB(), X, names, **options)
    assert_allclose(curve.loc[3], table.loc["accuracy", ["mean", "std"]])


def test_more_windows_of_the_same_people_narrow_nothing():
    X, y, groups = one_label_each(1, effect=1)
    tables = [
        cross_validation_table(GaussianNB(), X[rows], y[rows], groups=groups[rows])
        for rows in (np.arange(len(y)), np.tile(np.arange(len(y)), 5))
    ]
    assert_allclose(*tables)


def test_a_perfect_score_on_few_people_is_not_sure():
    X, y, groups = one_label_each(0, 40, effect=50, share=0.1)
    low = cross_validation_table(GaussianNB(), X, y, groups=groups)["low"]
    t = stats.t.ppf(0.975, 39)
    # Wilson's lower end for n of n is n / (n + t**2). A fold trains on 3 cases and 32 controls.
    trials = np.array([4, 36, 40]) / (1 + 40 / 35)
    assert_allclose(low[["sensitivity", "specificity", "accuracy"]], trials / (trials + t**2))


@pytest.mark.parametrize("n_folds", [3, 10, LeaveOneGroupOut()])
def test_folds_are_stratified_and_the_share_of_a_class_tells_nothing(n_folds):
    groups = np.arange(46) // 2
    y = (groups % 3 == 0).astype(int)
    found = compare_pipelines(
        {"prior": DummyClassifier()}, y[:, None], y, groups=groups, cv=n_folds, scoring="roc_auc"
    )
    assert found.table.loc["prior", "mean"] == 0.5
    counts = pd.crosstab(found.predictions["fold"], found.predictions["label"])
    assert (counts.sum().tolist(), len(counts)) == ([15, 8], n_folds if n_folds in (3, 10) else 23)
    assert (counts.max() - counts.min()).max() <= 1


def test_three_classes_from_a_decision_function_and_a_precomputed_kernel():
    X, _, groups = one_label_each(0, 18)
    X[np.arange(len(X)), (y := groups % 3)] += 6
    table = cross_validation_table(LSSVMClassifier(kernel="linear"), X, y, groups=groups, cv=3)
    assert table.loc[["roc_auc", "sensitivity[2]"], "mean"].tolist() == [1, 1]
    by_pairs = {"svm": SVC(decision_function_shape="ovo")}
    auc = compare_pipelines(by_pairs, X, y, groups=groups, cv=3, scoring="roc_auc").table["mean"]
    assert auc["svm"] == 1
    found = [
        compare_pipelines({"": LSSVMClassifier(kernel=kernel)}, data, y, groups=groups, cv=3)
        for kernel, data in (("linear", X), ("precomputed", X @ X.T))
    ]
    assert_allclose(*(each.predictions.filter(like="probability") for each in found))


def test_numbers():
    X, _, groups = one_label_each(0)
    ages = np.random.default_rng(0).integers(20, 80, 24)[groups]
    X[:, 0] += ages / 5
    options = {"groups": groups, "cv": GroupKFold(4)}
    means, truth = by_hand(LinearRegression(), X, ages, groups, "predict")
    found = compare_pipelines({"line": LinearRegression()}, X, ages, **options)
    assert_allclose(found.scores["line"], -abs(means[0] - truth))
    table = cross_validation_table(LinearRegression(), X, ages, **options)
    assert table.loc["mean_absolute_error", "mean"] == pytest.approx(-found.scores["line"].mean())
    for varying in ({"groups": groups // 2}, {}):
        assert cross_validation_table(LinearRegression(), X, ages, **varying)["mean"].item() < 6
    with pytest.warns(UserWarning, match="undefined for patient"):
        compare_pipelines(
            {"": LinearRegression()}, X, ages + np.eye(1, len(X))[0], scoring="r2", **options
        )
    with pytest.raises(ValueError, match="use a regressor"):
        compare_pipelines({"bayes": GaussianNB()}, X, ages, groups=groups)
    with pytest.raises(ValueError, match="use spearman_table"):
        kruskal_table(X, ages, groups=groups)
    ranks = spearman_table(X, ages, groups=groups)
    people = pd.DataFrame(X).groupby(groups).mean()
    assert_allclose(ranks["rho"], [stats.spearmanr(people[k], truth)[0] for k in people])
    assert (ranks["p_holm"] < 0.05).tolist() == [True, False, False]
    model = LinearRegression().fit(X, ages)
    assert_allclose(predict_people(model, X, groups=groups)["predicted"], model.predict(people))


def test_rank_tests_count_people_and_correct_for_the_features():
    X, y, groups = one_label_each(0, n_features=5, effect=2)
    X[:, 4] = np.nan
    table = kruskal_table(X, y, groups=groups)
    people, labels = pd.DataFrame(X).groupby(groups).mean(), pd.Series(y).groupby(groups).first()
    p_values = stats.kruskal(*(people[labels == k].iloc[:, :4] for k in (0, 1))).pvalue
    assert_allclose(table["p_value"][:4], p_values)
    assert_allclose(table["p_fdr"][:4], stats.false_discovery_control(p_values))
    assert_allclose(table["p_holm"][[0, 4]], [4 * p_values[0], np.nan])


def test_the_permutation_test_shuffles_between_people():
    X, y, groups = one_label_each(0, effect=3)
    found = permutation_test(GaussianNB(), X, y, groups=groups, cv=3, n_permutations=39)
    scores = compare_pipelines({"": GaussianNB()}, X, y, groups=groups, cv=3).table["mean"]
    assert (found.p_value, found.score) == (1 / 40, pytest.approx(scores[""]))
    assert found.permutation_scores.mean() == pytest.approx(0.5, abs=0.06)
    assert permutation_test(DummyClassifier(), X, y, groups=groups, n_permutations=3).p_value == 1
    for unsuitable in (None, np.arange(len(y)) % 5):
        with pytest.raises(ValueError, match="needs people with one label each"):
            permutation_test(GaussianNB(), X, y, groups=unsuitable)


@pytest.mark.slow
def test_random_labels_are_seldom_found():
    covered, rejected = [], []
    for seed in range(40):
        X, y, groups = one_label_each(seed, 16, 10)
        found = compare_pipelines({"": GaussianNB()}, X, y, groups=groups, cv=4, scoring="roc_auc")
        covered.append(found.table["low"].item() <= 0.5 <= found.table["high"].item())
        rejected.append(kruskal_table(X, y, groups=groups)["p_value"] < 0.05)
    assert np.mean(covered) >= 0.9
    assert np.mean(rejected) <= 0.07


def test_importances_follow_the_people():
    epochs, y, groups = with_rhythm(["C3", "C4"], n_people=12, n_each=8)
    own = y == np.unique(groups, return_inverse=True)[1] % 2
    model = make_pipeline(
        DWTDecomposer(), LogEnergyEntropy(), StandardScaler(), LogisticRegression()
    )
    found = grouped_importance(model, epochs[own], y[own], cv=2, scoring="roc_auc")["importance"]
    assert (found["band"].idxmax(), found["electrode"].idxmax()) == ("alpha", "C3")
    assert found["electrode", "C3"] > 0.25
    assert abs(found["electrode", "C4"]) < 0.05


def test_a_models_own_threshold_counts():
    X, y, groups = one_label_each(0, effect=1)
    model = FixedThresholdClassifier(GaussianNB(), threshold=0.999).fit(X, y)
    assert not predict_people(model, X, groups=groups)["predicted"].any()
    assert predict_people(model.estimator_, X, groups=groups)["predicted"].any()
    with pytest.raises(ValueError, match="whose each row is"):
        predict_people(model, X)


def test_nothing_is_important_to_a_model_that_only_remembers_people():
    model, falls = (
        make_pipeline(LogEnergyEntropy(), StandardScaler(), LSSVMRegressor(1e4, gamma=50.0)),
        [],
    )
    for seed in range(12):
        rng, groups = np.random.default_rng(seed), np.arange(24)
        X, ages = rng.lognormal(size=(24, 1, 1)) * rng.normal(size=(24, 1, 16)), rng.normal(size=24)
        options = {"groups": groups, "by": "electrode", "cv": 4, "random_state": seed}
        falls.append(grouped_importance(model, X, ages, **options)["importance"].item())
    assert abs(stats.ttest_1samp(falls, 0).statistic) < 2.5
