import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import stats
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import get_scorer, make_scorer, recall_score
from sklearn.model_selection import LeaveOneGroupOut, RepeatedStratifiedKFold, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sktqwt import EpochsAdapter, TQWTDecomposer
from sktqwt.datasets import make_raw
from sktqwt.evaluation import compare_pipelines, cross_validation_table
from sktqwt.features import BandFeature
from tests.simulated_studies import two_features, with_rhythm

MEASURED = []


class Counted(BandFeature):
    _feature_name = "log_spread"

    def _measure(self, signals):
        MEASURED.append(len(signals))
        return np.log(signals.std(axis=1))


def test_the_table_and_the_test_follow_their_formulas():
    models, X, y, groups = two_features(0, 8, lead=0.5)
    models["chance"] = DummyClassifier()
    found = compare_pipelines(models, X, y, groups=groups, cv=LeaveOneGroupOut(), confidence=0.9)
    options = {"groups": groups, "cv": LeaveOneGroupOut(), "scoring": "balanced_accuracy"}
    a, b = (cross_val_score(models[name], X, y, **options) for name in "ab")
    assert_allclose(found.scores[["a", "b"]].T, [a, b])
    interval = stats.ttest_1samp(a, 0).confidence_interval(0.9)
    assert_allclose(found.table.loc["a"], [a.mean(), *interval])
    t = (a - b).mean() / np.sqrt((1 / 8 + 1 / 7) * (a - b).var(ddof=1))
    assert_allclose(found.tests.loc[("a", "b"), ["t", "p_value"]], [t, 2 * stats.t.sf(abs(t), 7)])
    ordered = found.tests.sort_values("p_value")
    assert_allclose(ordered["p_holm"], np.maximum.accumulate(ordered["p_value"] * [3, 2, 1]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lead", "n_studies", "least", "most"), [(0, 80, 0, 0.05), (2.5, 10, 0.8, 1)]
)
def test_it_rejects_seldom_without_a_difference_and_mostly_with_one(lead, n_studies, least, most):
    p_values = []
    for seed in range(n_studies):
        models, X, y, groups = two_features(seed, 12, lead)
        p_values.append(compare_pipelines(models, X, y, groups=groups, cv=6).tests["p_value"])
    assert least <= np.mean(np.less(p_values, 0.05)) <= most


def test_features_are_computed_once_and_learning_stays_in_the_folds():
    epochs, y, groups = with_rhythm()
    models = {
        type(last).__name__: make_pipeline(
            TQWTDecomposer(n_levels=3), Counted(), StandardScaler(), last
        )
        for last in (GaussianNB(), LogisticRegression())
    }
    MEASURED.clear()
    found = compare_pipelines(models, epochs, y, scoring="neg_brier_score")
    assert sum(MEASURED) == (64 * 6 + 4) * 4  # four more signals tell whether it needs microvolts
    options = {"groups": groups, "cv": LeaveOneGroupOut(), "scoring": "neg_brier_score"}
    expected = cross_val_score(models["LogisticRegression"], epochs, y, **options)
    assert_allclose(found.scores["LogisticRegression"], expected)
    assert list(found.scores.index) == ["p0", "p1", "p2", "p3"]


def test_another_librarys_pipeline_takes_epochs_in_workers_too():
    epochs, y, _ = with_rhythm()
    model = make_pipeline(Covariances(), TangentSpace(), LogisticRegression())
    found = compare_pipelines({"tangent": model}, epochs, y, n_jobs=2)
    assert found.table.loc["tangent", "mean"] > 0.95
    assert found.tests.empty


@pytest.mark.filterwarnings("error")
def test_someone_without_seizures_counts_by_their_specificity():
    models, X, y, groups = two_features(0, 6)
    y[groups == 0] = 0
    models["never"] = DummyClassifier(strategy="constant", constant=0)
    scores = compare_pipelines(models, pd.DataFrame(X), y, groups=groups).scores
    assert list(scores["never"]) == [1, *[0.5] * 5]
    for scoring in ("roc_auc", "f1", make_scorer(recall_score)):
        with pytest.warns(UserWarning, match="undefined for patient 0,"):
            table = compare_pipelines(models, X, y, groups=groups, scoring=scoring).table
        assert table.notna().all(axis=None)


def test_a_fold_that_tests_nobody_adds_nothing():
    # StratifiedGroupKFold can make one of a few people.
    models, X, y, groups = two_features(0, 4)
    folds = [*LeaveOneGroupOut().split(X, y, groups), (np.arange(len(y)), np.arange(0))]
    found, expected = (compare_pipelines(models, X, y, groups=groups, cv=folds[:n]) for n in (5, 4))
    pd.testing.assert_frame_equal(found.table, expected.table)


def test_labels_of_another_length_are_refused():
    models, X, y, groups = two_features(0, 4)
    with pytest.raises(ValueError, match="inconsistent numbers of samples"):
        compare_pipelines(models, X, y[5:], groups=groups[5:])


def test_folds_that_tie_prove_nothing():
    y = np.arange(40) % 2
    X, models = (y + np.arange(40) / 400)[:, None], {"a": GaussianNB(), "b": DummyClassifier()}
    tests = compare_pipelines(models, X, y, groups=np.arange(40) // 20).tests.iloc[0]
    assert tests["difference"] == 0.5
    assert np.isnan(tests["p_value"])


def test_without_groups_the_folds_stand_in_and_equal_pipelines_do_not_differ():
    models, X, y, _ = two_features(0, 4)
    found = compare_pipelines({"a": models["a"], "twin": models["a"]}, X, y)
    assert (found.scores.index.name, len(found.scores)) == ("fold", 10)
    assert found.tests["p_value"].tolist() == [1]


@pytest.mark.parametrize("labels", [(0, 1), (1, 2), ("control", "patient")])
@pytest.mark.parametrize("scoring", ["neg_brier_score", get_scorer("neg_brier_score")])
def test_the_brier_score_of_a_person_with_one_class(labels, scoring):
    groups = np.arange(60) // 10
    y, models = np.array(labels)[groups % 2], {"prior": DummyClassifier()}
    found = compare_pipelines(
        models, np.zeros((60, 1)), y, groups=groups, cv=LeaveOneGroupOut(), scoring=scoring
    )
    # Each fold trains on two people of each class.
    assert_allclose(found.scores["prior"], -((1 - 2 / 4) ** 2))


def test_repeating_the_same_folds_narrows_no_interval():
    models, X, y, _ = two_features(0, 8)
    folds = list(RepeatedStratifiedKFold(n_splits=10, n_repeats=1, random_state=0).split(X, y))
    once, repeated = (compare_pipelines(models, X, y, cv=folds * n) for n in (1, 5))
    for part in ("table", "tests"):
        widths = (getattr(each, part).eval("high - low") for each in (once, repeated))
        assert_allclose(*widths, rtol=0.05)


def test_epochs_need_not_be_preloaded():
    raw = make_raw(80, [(40, 40)], sfreq=100, ch_names=["Cz"])
    lazy, loaded = (mne.make_fixed_length_epochs(raw, 2, preload=k) for k in (False, True))
    model, y = make_pipeline(Counted(), GaussianNB()), np.arange(40) >= 20
    assert cross_validation_table(model, lazy, y).equals(cross_validation_table(model, loaded, y))


@pytest.mark.parametrize("picks", [[1], "eog"])
def test_an_adapter_picks_among_all_the_channels_of_epochs(picks):
    epochs, y, _ = with_rhythm(["Fp1", "C3", "C4", "P4"])
    epochs.info["bads"] = ["Fp1"]
    epochs.set_channel_types({"C3": "eog"})
    spread = FunctionTransformer(np.std, kw_args={"axis": 2})
    model = make_pipeline(EpochsAdapter(picks), spread, GaussianNB())
    assert compare_pipelines({"": model}, epochs, y).table["mean"].item() > 0.95
