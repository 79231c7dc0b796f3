"""For people with one label each: one prediction for each person, and scores over people."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin, is_regressor
from sklearn.model_selection import FixedThresholdClassifier, TunedThresholdClassifierCV
from sklearn.pipeline import Pipeline
from sklearn.utils.parallel import Parallel, delayed

from .._core import AnyArray, FloatArray, IntArray, as_epochs_list
from ._folds import Folds, resolve_groups
from ._held_out import Scorer, fit_on, people_in, rows_for

_SHARE = re.compile(
    r"make_scorer\(\w*(accuracy|auc|f1|precision|recall|jaccard|sensitivity|specificity)_score"
    r"(?!.*(adjusted=True|better=False))"
)


def predict_people(model: Any, X: Any, *, groups: ArrayLike | None = None) -> pd.DataFrame:
    """Give each new person one prediction, from the mean over their epochs.

    For the people that a model is fitted on, take the held-out ``predictions`` of
    :func:`compare_pipelines` instead.

    Parameters
    ----------
    model : classifier or regressor
        Fitted.
    X : array-like or mne.Epochs
        Whatever the model takes.
    groups : array-like of shape (n_samples,) or False, optional
        Whose each sample is; False if all are one person's. By default, the :ref:`groups <groups>`
        that X carries. ``Epochs`` without any are one person's.

    Returns
    -------
    pandas.DataFrame
        For each ``patient``, the ``predicted`` class or number, and ``probability[c]`` for each
        class ``c``. For a model without ``predict_proba``, those come from the logistic function of
        ``decision_function``, and are not calibrated. For one with a threshold of its own, they are
        the shares of its votes.

    Examples
    --------
    >>> from sklearn.neighbors import KNeighborsClassifier
    >>> from sktqwt.evaluation import predict_people
    >>> model = KNeighborsClassifier(1).fit([[0], [9]], ["ill", "well"])
    >>> predict_people(model, [[1], [2], [0], [8]], groups=["ann"] * 4)
            predicted  probability[ill]  probability[well]
    patient
    ann           ill              0.75               0.25
    """
    classes = None if is_regressor(model) else np.asarray(model.classes_)
    values = responses(model, X, classes)
    if (owners := resolve_groups(X, values, groups)) is None:
        if groups is None and as_epochs_list(X) is None:
            raise ValueError("Say whose each row is with groups, or pass False for one person.")
        owners = np.zeros(len(values), int)
    pooled = pd.DataFrame(values).groupby(owners).mean()
    return _as_table(pooled.to_numpy(), classes, pooled.index)


def class_probabilities(model: Any, X: Any) -> FloatArray:
    """In the order of its classes. Those from a decision function need not sum to 1."""
    if hasattr(model, "predict_proba"):
        return model.predict_proba(X)
    if not hasattr(model, "decision_function"):
        return (model.predict(X)[:, None] == model.classes_).astype(float)
    values = model.decision_function(X)
    return expit(values if values.ndim == 2 else np.column_stack([-values, values]))


def responses(model: Any, X: Any, classes: AnyArray | None) -> FloatArray:
    """What is averaged over a person: a column for each class, or one for a number."""
    if classes is None:
        return np.reshape(model.predict(X), (-1, 1))
    if not _has_own_rule(model):
        values = class_probabilities(model, X).clip(np.finfo(float).tiny)
        values = values @ (np.asarray(model.classes_)[:, None] == classes)
        return values / values.sum(axis=1, keepdims=True)
    return (np.asarray(model.predict(X))[:, None] == classes).astype(float)


def _has_own_rule(model: Any) -> bool:
    """Whether its prediction is not the class with the highest score, so that votes must do."""
    if isinstance(model, Pipeline):
        return _has_own_rule(model[-1])
    if hasattr(model, "best_estimator_"):
        return _has_own_rule(model.best_estimator_)
    has_threshold = isinstance(model, FixedThresholdClassifier | TunedThresholdClassifierCV)
    is_by_pairs = getattr(model, "decision_function_shape", None) == "ovo"
    return has_threshold or is_by_pairs or not hasattr(model, "classes_")


class HeldOutPeople:
    """The people of the test folds, fold by fold. Arrays called `pooled` have a row for each."""

    def __init__(self, folds: Folds):
        found = [
            (person, fold, rows[0])
            for fold, (_, test) in enumerate(folds.splits)
            for person, rows in people_in(test, folds.groups, fold)
        ]
        names, self._fold_numbers, rows = map(list, zip(*found, strict=True))
        self._folds, self._labels = folds, folds.y[rows]
        self._names = pd.Index(names, name="patient")
        # Nadeau and Bengio's factor on the variance, for the training data that the folds share.
        self.inflation = 1 + self._names.nunique() / folds.mean_sizes()[0]

    def predict(self, learner: Any, X: Any, *, n_jobs: int | None = None) -> FloatArray:
        """Fit on each fold, and pool the responses of each person who was left out."""
        jobs = (delayed(_pooled)(learner, X, self._folds, *each) for each in self._folds.splits)
        return np.vstack(Parallel(n_jobs)(jobs))

    def table(self, pooled: FloatArray) -> pd.DataFrame:
        table = _as_table(pooled, self._folds.classes, self._names)
        table.insert(0, "label", self._labels)
        return table.assign(fold=self._fold_numbers).sort_index()

    def score(self, scorer: Scorer, pooled: FloatArray, rows: Any = slice(None)) -> Any:
        return scorer(_as_model(self._folds.classes), pooled[rows], self._labels[rows])

    def pseudo_values(self, scorer: Scorer, pooled: FloatArray) -> pd.DataFrame:
        """Each person's part in a score, by the jackknife; a column for each of several scores.

        Their mean is the score, and their spread gives its error. For a score that is a mean over
        people, such as accuracy, each is that person's own score.
        """
        people = self._names.unique().sort_values()
        without = pd.DataFrame(
            [self.score(scorer, pooled, self._names != p) for p in people], people
        )
        return self._scores(scorer, pooled) + (len(people) - 1) * (without.mean() - without)

    def n_trials(self, scorer: Scorer) -> pd.Series:
        """How many people each share rests on, from what a single mistake costs it.

        That is all people for accuracy, and those of one class for its sensitivity.
        """
        perfect = (self._labels[:, None] == self._folds.classes).astype(float)
        best, total = self._scores(scorer, perfect), 0
        for label in np.unique(self._labels):
            members, mistaken = self._names[self._labels == label].unique(), perfect.copy()
            mistaken[self._names == members[0]] = np.roll(perfect[self._names == members[0]], 1, 1)
            total += len(members) * (best - self._scores(scorer, mistaken)) ** 2
        return 1 / pd.Series(total)

    def summary(
        self, values: pd.DataFrame, confidence: float, n_trials: Any = None
    ) -> pd.DataFrame:
        """The `mean`, its standard error `std`, `low` and `high` of each column's pseudo-values.

        Give `n_trials` for scores that lie between 0 and 1.
        """
        mean, error = values.mean(), values.std() * np.sqrt(self.inflation / len(values))
        t = stats.t.ppf((1 + confidence) / 2, len(values) - 1)
        low, high = mean - t * error, mean + t * error
        if n_trials is not None:
            # Wilson's interval, for as many trials as would give this error. A perfect score shows
            # no error, but is no surer than the people that it rests on.
            mean = mean.round(12)
            size = np.fmin(mean * (1 - mean) / error.round(12) ** 2, n_trials / self.inflation)
            margin = t * np.sqrt(size * mean * (1 - mean) + t**2 / 4)
            ends = ((size * mean + t**2 / 2 + sign * margin) / (size + t**2) for sign in (-1, 1))
            low, high = (end.round(12) for end in ends)
        return pd.DataFrame({"mean": mean, "std": error, "low": low, "high": high})

    def _scores(self, scorer: Scorer, pooled: FloatArray) -> pd.Series:
        return pd.Series(self.score(scorer, pooled))


def is_share(scorer: Scorer) -> bool:
    """Whether its values lie between 0 and 1."""
    return bool(_SHARE.match(repr(scorer)))


class _PooledNumbers(BaseEstimator):
    """Hands pooled responses to scikit-learn's scorers, as if it had predicted them."""

    def predict(self, pooled: FloatArray) -> AnyArray:
        return pooled[:, 0]


class _PooledClasses(ClassifierMixin, _PooledNumbers):
    def __init__(self, classes: AnyArray):
        self.classes = self.classes_ = classes

    def predict(self, pooled: FloatArray) -> AnyArray:
        return self.classes_[pooled.argmax(axis=1)]

    def predict_proba(self, pooled: FloatArray) -> FloatArray:
        # Rounding errors of a mean would rank people whose probabilities are equal.
        return pooled.round(12)


def _as_model(classes: AnyArray | None) -> _PooledNumbers:
    return _PooledNumbers() if classes is None else _PooledClasses(classes)


def _as_table(pooled: FloatArray, classes: AnyArray | None, people: pd.Index) -> pd.DataFrame:
    columns = {"predicted": _as_model(classes).predict(pooled)}
    if classes is not None:
        columns |= {f"probability[{each}]": pooled[:, k] for k, each in enumerate(classes)}
    return pd.DataFrame(columns, people.rename("patient"))


def _pooled(learner: Any, X: Any, folds: Folds, train: IntArray, test: IntArray) -> FloatArray:
    model = fit_on(learner, X, folds, train)
    values = responses(model, rows_for(learner, X, test, train), folds.classes)
    return pd.DataFrame(values).groupby(np.asarray(folds.groups)[test]).mean().to_numpy()
