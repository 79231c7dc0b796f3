"""For people with one label each: one prediction for each person, and scores over people."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin, is_regressor
from sklearn.model_selection import FixedThresholdClassifier, TunedThresholdClassifierCV
from sklearn.pipeline import Pipeline

from .._core import AnyArray, FloatArray, as_epochs_list
from ._folds import Folds, Take, held_out, resolve_groups
from ._scoring import Scorer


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
    return pd.DataFrame(_predictions(pooled.to_numpy(), classes), pooled.index.rename("patient"))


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
    if _has_own_rule(model):
        return (np.asarray(model.predict(X))[:, None] == classes).astype(float)
    values = class_probabilities(model, X).clip(np.finfo(float).tiny)
    values = values @ (np.asarray(model.classes_)[:, None] == classes)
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
    """The people of the test folds, fold by fold. Arrays called `pooled` have a row for each."""

    def __init__(self, folds: Folds):
        self._folds, self._tested = folds, folds.tested()
        self._labels, self._names = folds.y[self._tested["row"]], pd.Index(self._tested["patient"])

    def predict(self, learner: Any, X: Any, n_jobs: int | None = None) -> FloatArray:
        """Fit on each fold, and pool the responses of each person who was left out."""
        return np.array(held_out(self._pool, learner, X, self._folds, n_jobs))

    def _pool(self, model: Any, take: Take, fold: int) -> FloatArray:
        (_, test), owners = self._folds.splits[fold], np.asarray(self._folds.groups)
        values = responses(model, take(test), self._folds.classes)
        return pd.DataFrame(values).groupby(owners[test]).mean().to_numpy()

    def table(self, pooled: FloatArray) -> pd.DataFrame:
        predictions = _predictions(pooled, self._folds.classes)
        columns = {"label": self._labels, **predictions, "fold": self._tested["fold"].array}
        return pd.DataFrame(columns, self._names).sort_index()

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
        whole = pd.Series(self.score(scorer, pooled))
        return whole + (len(people) - 1) * (without.mean() - without)

    def n_trials(self, scorer: Scorer) -> pd.Series:
        """How many people each share rests on, from what a single mistake costs it.

        That is all people for accuracy, and those of one class for its sensitivity.
        """
        perfect = (self._labels[:, None] == self._folds.classes).astype(float)
        best, total = pd.Series(self.score(scorer, perfect)), 0
        for label in np.unique(self._labels):
            members, mistaken = self._names[self._labels == label].unique(), perfect.copy()
            rows = self._names == members[0]
            mistaken[rows] = np.roll(perfect[rows], 1, 1)
            total += len(members) * (best - pd.Series(self.score(scorer, mistaken))) ** 2
        return 1 / total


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


def _predictions(pooled: FloatArray, classes: AnyArray | None) -> dict[str, AnyArray]:
    columns = {"predicted": _as_model(classes).predict(pooled)}
    if classes is not None:
        columns |= {f"probability[{each}]": pooled[:, k] for k, each in enumerate(classes)}
    return columns
