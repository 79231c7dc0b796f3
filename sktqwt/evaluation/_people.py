"""For people with one label each: one prediction for each person, and scores over people."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin, is_regressor
from sklearn.utils.parallel import Parallel, delayed

from .._core import AnyArray, FloatArray, IntArray, check_groups, groups_of
from ._folds import Folds
from ._held_out import Scorer, fit_on, people_in, rows_for

_SHARES = "accuracy|auc|f1|precision|recall|jaccard|sensitivity|specificity"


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
    groups : array-like of shape (n_samples,), optional
        Whose each sample is. By default, the :ref:`groups <groups>` that X carries; without those,
        all samples are one person's.

    Returns
    -------
    pandas.DataFrame
        For each ``patient``, the ``predicted`` class or number, and ``probability[c]`` for each
        class ``c``. For a model without ``predict_proba``, those come from the logistic function of
        ``decision_function``, and are not calibrated.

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
    values, owners = responses(model, X, classes), groups_of(X) if groups is None else groups
    owners = np.zeros(len(values), int) if owners is None else check_groups(owners, len(values))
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
    values = class_probabilities(model, X) @ (np.asarray(model.classes_)[:, None] == classes)
    return values / values.sum(axis=1, keepdims=True)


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
        whole = pd.DataFrame([self.score(scorer, pooled)]).iloc[0]
        return whole + (len(people) - 1) * (without.mean() - without)

    def summary(self, values: pd.DataFrame, confidence: float, are_shares: bool) -> pd.DataFrame:
        """The `mean`, its standard error `std`, `low` and `high` of each column's pseudo-values."""
        mean, n = values.mean().round(12), len(values) / self.inflation
        error, t = (
            values.std().round(12) / np.sqrt(n),
            stats.t.ppf((1 + confidence) / 2, len(values) - 1),
        )
        centre, margin = mean, t * error
        if are_shares:
            # Wilson's interval, for as many coin tosses as would give this error. A perfect score
            # shows no error, and is as sure as its smallest class makes it.
            fewest = self._labels[~self._names.duplicated()]
            fewest = min(n, pd.Series(fewest).value_counts().min())
            size = (mean * (1 - mean) / error**2).where(error > 0, fewest).clip(upper=n)
            centre = (size * mean + t**2 / 2) / (size + t**2)
            margin = t * np.sqrt(size * mean * (1 - mean) + t**2 / 4) / (size + t**2)
        ends = {"low": (centre - margin).round(12), "high": (centre + margin).round(12)}
        return pd.DataFrame({"mean": mean, "std": error} | ends)


def is_share(scorer: Scorer) -> bool:
    """Whether its values lie between 0 and 1."""
    return bool(re.search(_SHARES, repr(scorer))) and "adjusted=True" not in repr(scorer)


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
