"""Whose each epoch is reaches whatever splits the epochs, or blocks stand in for it."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import sklearn
from imblearn.under_sampling import RandomUnderSampler
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import VotingClassifier
from sklearn.feature_selection import RFECV
from sklearn.linear_model import LogisticRegression, LogisticRegressionCV
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sktqwt import (
    BatchTransformer,
    EpochsAdapter,
    KNNEntropy,
    LSSVMClassifierCV,
    SeizureDetector,
    TQWTClassifier,
    TQWTDecomposer,
    TQWTDenoiser,
)
from sktqwt.datasets import make_raw
from sktqwt.evaluation import compare_pipelines, cross_validation_table, ranked_accuracy_curve
from sktqwt.io import load_model, save_model
from sktqwt.pipelines import make_qen_pipeline
from tests.simulated_studies import with_rhythm

pytestmark = pytest.mark.filterwarnings("error::sktqwt.exceptions.GroupsWarning")
SEEN = []


class Spy(ClassifierMixin, BaseEstimator):
    __metadata_request__fit = {"groups": True}  # noqa: RUF012

    def fit(self, X, y, groups=None):
        SEEN.append(None if groups is None else list(groups))
        self.classes_ = np.unique(y)
        return self

    def predict(self, X):
        return np.zeros(len(X), int)

    def decision_function(self, X):
        return np.asarray(X).reshape(len(X), -1).std(axis=1)


@pytest.fixture
def study():
    SEEN.clear()
    return with_rhythm(["C3", "C4"])


@pytest.mark.parametrize(
    "steps",
    [
        [EpochsAdapter(units="uV"), TQWTDenoiser(), TQWTClassifier()],
        [BatchTransformer(TQWTDenoiser()), FunctionTransformer(np.negative), TQWTClassifier()],
        [TQWTDecomposer(), KNNEntropy(), LSSVMClassifierCV()],
    ],
)
def test_groups_pass_through_earlier_steps(study, steps):
    epochs, y, groups = study
    model, anonymous = make_pipeline(*steps), epochs.copy()
    anonymous.metadata = None

    def scores(X, **arguments):
        fitted = clone(model).fit(X, y, **arguments)
        is_lssvm = isinstance(fitted[-1], LSSVMClassifierCV)
        return fitted[-1].loo_decision_function_ if is_lssvm else fitted.predict_proba(epochs)

    expected = scores(anonymous, **{f"{model.steps[-1][0]}__groups": groups})
    assert_allclose(scores(epochs), expected)
    assert_allclose(scores([epochs[k] for k in range(len(y))]), expected)
    assert not np.allclose(scores(anonymous), expected)


def test_a_step_that_they_do_not_reach_does_not_recognise_the_people(rng):
    # Labels at random for 40 people of 10 samples, with features that only tell them apart.
    groups = np.arange(400) // 10
    X, y = rng.normal(size=(40, 8))[groups] + 0.1 * rng.normal(size=(400, 8)), groups % 2
    assert LSSVMClassifierCV(n_blocks=None).fit(X, y).best_score_ == 1
    scaled = make_pipeline(StandardScaler(), LSSVMClassifierCV())
    search = GridSearchCV(scaled, {"standardscaler__with_std": [True]})
    assert scaled.fit(X, y)[-1].best_score_ < 0.7
    assert make_pipeline(search).fit(X, y)[0].best_estimator_[-1].best_score_ < 0.7


@pytest.mark.parametrize("routing", [False, True])
def test_a_ready_pipeline_takes_them_past_any_step(study, routing):
    epochs, y, groups = study
    model = make_qen_pipeline(n_levels=3, selection=None, classifier=Spy())
    with sklearn.config_context(enable_metadata_routing=routing):
        model.fit(epochs, y)
        cross_val_score(model, epochs, y, cv=KFold(2), error_score="raise")
    assert [list(groups), list(groups[32:]), list(groups[:32])] == SEEN


@pytest.mark.parametrize("sampler", [None, RandomUnderSampler(random_state=0)])
def test_a_ready_pipeline_selects_by_patient_and_can_be_saved(study, sampler, tmp_path):
    epochs, y, groups = study
    model = make_qen_pipeline(n_levels=4, sampler=sampler)
    expected = clone(model).fit(epochs.get_data(), y, select__groups=groups)
    save_model(model.fit(epochs, y), tmp_path / "model")
    for each in (load_model(tmp_path / "model"), pickle.loads(pickle.dumps(model))):
        assert_allclose(each.decision_function(epochs), expected.decision_function(epochs))


def test_features_keep_the_groups_of_their_rows(study):
    epochs, _, groups = study
    features = KNNEntropy().fit_transform(epochs)
    for rows in (np.s_[5:40:3], [63, 0, 20], np.arange(64) % 5 == 0):
        assert_array_equal(np.exp(features[rows][:, [1]]).labels.groups, groups[rows])
    assert features[3].labels.groups is features.T.labels.groups is None


@pytest.fixture
def recognisable(rng):
    """Each person has one class and an amplitude of their own, which says nothing of the class."""
    epochs, _, groups = with_rhythm(["C3"], (), n_people=12, n_each=10)
    person = np.arange(120) // 10
    epochs.apply_function(lambda x: x * 2.0 ** person[:, None, None], channel_wise=False)
    return epochs, person % 2, groups


@pytest.mark.parametrize("cv", [None, 4, GroupKFold(4)])
def test_the_tables_leave_whole_people_out(recognisable, cv):
    epochs, y, groups = recognisable
    features, nearest = KNNEntropy().fit_transform(epochs), KNeighborsClassifier(1)
    model = make_pipeline(KNNEntropy(), nearest)
    assert cross_validation_table(model, epochs.get_data(), y).loc["accuracy", "mean"] > 0.95
    for X, given in ((epochs, None), (epochs.get_data(), groups)):
        assert cross_validation_table(model, X, y, cv=cv, groups=given).iloc[0, 0] < 0.4
    assert ranked_accuracy_curve(nearest, features, y, cv=cv)["mean"][1] < 0.4


@pytest.mark.parametrize("column", ["subject", "Subject_ID", "participant_id", "patient"])
def test_the_people_are_found_in_the_usual_columns(recognisable, column):
    epochs, y, groups = recognisable
    # "group" is the diagnosis, and so is a "Patient" of yes or no.
    epochs.metadata = pd.DataFrame({"group": y, "Patient": y == 1, column: groups})
    model = make_pipeline(KNNEntropy(), KNeighborsClassifier(1))
    assert cross_validation_table(model, epochs, y).iloc[0, 0] < 0.4


@pytest.mark.parametrize("answers", [(0, 1), ("No", "Yes"), ("control", "patient")])
def test_a_column_that_says_who_is_a_patient_names_nobody(study, answers):
    epochs, y, _ = study
    epochs.metadata = pd.DataFrame({"patient": np.array(answers)[y]})
    assert getattr(KNNEntropy().fit_transform(epochs), "labels", None) is None


def test_folds_that_divide_people_are_refused_unless_asked_for(recognisable):
    epochs, y, groups = recognisable
    model = make_pipeline(KNNEntropy(), KNeighborsClassifier(1))
    cv = KFold(3, shuffle=True, random_state=0)
    with pytest.raises(ValueError, match=r"p0, p1, p10 and 9 more on both sides.*groups=False"):
        cross_validation_table(model, epochs, y, cv=cv)
    with pytest.raises(ValueError, match=r"class True is from one person.*groups=False"):
        cross_validation_table(model, epochs, groups == "p0")
    assert cross_validation_table(model, epochs, y, cv=cv, groups=False).iloc[0, 0] > 0.95


class SpyingFolds(GroupKFold):
    def split(self, X, y=None, groups=None):
        SEEN.append(sorted(set(groups)))
        return super().split(X, y, groups)


@pytest.mark.parametrize(
    "steps",
    [
        [RFECV(LogisticRegression(), cv=SpyingFolds(3))],
        [RFECV(LogisticRegression(), cv=SpyingFolds(3)), LogisticRegression()],
        [CalibratedClassifierCV(LogisticRegression(), cv=SpyingFolds(3))],
    ],
    ids=["rfecv", "selector", "calibrated"],
)
@pytest.mark.parametrize("evaluate", [cross_validation_table, compare_pipelines])
def test_any_step_with_a_group_wise_cv_gets_them(study, steps, evaluate):
    epochs, y, groups = study
    model = make_pipeline(KNNEntropy(), StandardScaler(), *steps)
    evaluate({"only": model} if evaluate is compare_pipelines else model, epochs, y)
    assert sorted(SEEN) == list(map(list, combinations(sorted(set(groups)), 3)))
    assert not sklearn.get_config()["enable_metadata_routing"]


@pytest.mark.parametrize("routing", [False, True])
def test_the_table_hands_them_to_a_search_and_through_a_scaler(study, routing):
    epochs, y, _ = study
    model = make_pipeline(KNNEntropy(), StandardScaler(), Spy())
    search = GridSearchCV(model, {"knnentropy__n_neighbors": [4]}, cv=GroupKFold(3))
    with sklearn.config_context(enable_metadata_routing=routing):
        cross_validation_table(search, epochs, y)
    assert [len(set(groups)) for groups in SEEN] == [2, 2, 2, 3] * 4


@pytest.mark.parametrize("routing", [False, True])
def test_only_routing_reaches_into_an_ensemble_and_nothing_past_a_sampler(study, routing):
    epochs, y, _ = study
    voting = make_pipeline(KNNEntropy(), StandardScaler(), VotingClassifier([("spy", Spy())]))
    sampled = make_qen_pipeline(
        n_levels=3, selection=None, classifier=Spy(), sampler=RandomUnderSampler()
    )
    with sklearn.config_context(enable_metadata_routing=routing):
        sampled.fit(epochs, y)
        assert SEEN == [None]
        cross_validation_table(voting, epochs, y)
    assert (SEEN[-1] is not None) == routing


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_other_self_tuning_estimators_and_unrelated_fits_are_left_alone(study, rng):
    epochs, y, _ = study
    make_qen_pipeline(n_levels=3, selection=None, classifier=LogisticRegressionCV(Cs=2)).fit(
        epochs, y
    )
    assert LSSVMClassifierCV().fit(rng.normal(size=(64, 2)), y.copy()).C_ > 0


def test_a_detectors_pipeline_is_calibrated_on_people_it_has_not_seen(study):
    raws = [make_raw(40, [(20, 20)], ch_names=["Cz"], random_state=k) for k in range(4)]
    SeizureDetector(Spy(), verbose=False).fit(raws, groups=list("abab"))
    assert sorted(sorted(set(groups)) for groups in SEEN) == [[0], [0, 1], [1]]
