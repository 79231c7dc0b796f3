"""One prediction for each person, and the scores of people who were held out."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin, is_regressor
from sklearn.model_selection import FixedThresholdClassifier, TunedThresholdClassifierCV
from sklearn.pipeline import Pipeline

from .._core import AnyArray, FloatArray, as_epochs_list
from ._folds import Folds, held_out, resolve_groups, rows_of
from ._scoring import choose_scorer, one_hot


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
    return _predictions(pd.DataFrame(values).groupby(owners).mean(), classes)


def class_probabilities(model: Any, X: Any) -> FloatArray:
    """In the order of its classes. Those from a decision function need not sum to 1."""
    if hasattr(model, "predict_proba"):
        return model.predict_proba(X)
    if not hasattr(model, "decision_function"):
        return one_hot(model.predict(X), model.classes_)
    values = model.decision_function(X)
    return expit(values if values.ndim == 2 else np.column_stack([-values, values]))


def responses(model: Any, X: Any, classes: AnyArray | None) -> FloatArray:
    """What is averaged over a person: a column for each class, or one for a number."""
    if classes is None:
        return np.reshape(model.predict(X), (-1, 1))
    if _has_own_rule(model):
        return one_hot(model.predict(X), classes)
    values = class_probabilities(model, X).clip(np.finfo(float).tiny)
    values = values @ one_hot(model.classes_, classes)
    return values / values.sum(axis=1, keepdims=True)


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
    """The people of the test folds, fold by fold. `outcomes` have an entry for each of them.

    A person's outcome is the score on their epochs. If each person has one label, it is their mean
    response instead, and only all people together have a score.
    """

    def __init__(self, folds: Folds, scoring: Any):
        self.folds = folds
        self.scorer = choose_scorer(folds, scoring)
        tested = [
            (fold, person, folds.y[rows[0]])
            for fold in range(len(folds.splits))
            for person, rows in folds.people_in(fold).items()
        ]
        self.fold_numbers, names, self._labels = map(np.array, zip(*tested, strict=True))
        self._names = pd.Index(names, name="fold" if folds.groups is None else "patient")

    def outcome(self, model: Any, X: Any, y: AnyArray) -> Any:
        if self.folds.has_one_label_each:
            return responses(model, X, self.folds.classes).mean(axis=0)
        return self.scorer(model, X, y)

    def outcomes(self, learner: Any, X: Any, n_jobs: int | None = None) -> FloatArray:
        """Fit on each fold, and test the people who were left out."""
        return np.array(held_out(self._test, learner, X, self.folds, n_jobs))

    def _test(self, model: Any, X: Any, fold: int) -> Any:
        splits, y, groups, classes, has_one_label_each = self.folds
        if not has_one_label_each:
            people = self.folds.people_in(fold).values()
            return [self.scorer(model, rows_of(X, rows), y[rows]) for rows in people]
        # One call for the whole fold, since a permutation test makes thousands.
        _, test = splits[fold]
        values = pd.DataFrame(responses(model, rows_of(X, test), classes))
        return values.groupby(np.asarray(groups)[test]).mean().to_numpy()

    def scores(self, outcomes: FloatArray) -> pd.DataFrame:
        """A row for each person, and a column for each of several scores.

        With one label each, they are the jackknife's pseudo-values: their mean is the score, and
        their spread gives its error. For accuracy and its like, each is that person's own score.
        """
        if not self.folds.has_one_label_each:
            return pd.DataFrame(outcomes).groupby(self._names).mean()
        people = self._names.unique().sort_values()
        without = pd.DataFrame([self.score(outcomes, self._names != p) for p in people], people)
        return self.score(outcomes) + (len(people) - 1) * (without.mean() - without)

    def score(self, outcomes: FloatArray, rows: Any = slice(None)) -> pd.Series:
        """Of people with one label each, all together."""
        classes = self.folds.classes
        model = _PooledNumbers() if classes is None else _PooledClasses(classes)
        return pd.Series(self.scorer(model, outcomes[rows], self._labels[rows]))

    def n_trials(self) -> pd.Series:
        """How many such people each share rests on, from what a single mistake costs it.

        That is all people for accuracy, and those of one class for its sensitivity.
        """
        perfect = one_hot(self._labels, self.folds.classes)
        total = 0
        for label in np.unique(self._labels):
            members = self._names[self._labels == label].unique()
            mistaken = perfect.copy()
            rows = self._names == members[0]
            mistaken[rows] = np.roll(perfect[rows], 1, 1)
            total += len(members) * (self.score(perfect) - self.score(mistaken)) ** 2
        return 1 / total

    def predictions(self, outcomes: FloatArray) -> pd.DataFrame:
        table = _predictions(pd.DataFrame(outcomes, self._names), self.folds.classes)
        table.insert(0, "label", self._labels)
        return table.assign(fold=self.fold_numbers).sort_index()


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


def _predictions(pooled: pd.DataFrame, classes: AnyArray | None) -> pd.DataFrame:
    table = pooled.rename_axis("patient")
    if classes is None:
        return table.set_axis(["predicted"], axis=1)
    table.columns = [f"probability[{each}]" for each in classes]
    table.insert(0, "predicted", classes[table.to_numpy().argmax(axis=1)])
    return table
