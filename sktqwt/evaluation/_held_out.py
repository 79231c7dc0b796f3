"""Fitting on each fold, scoring each person who was left out, and summing those scores up."""

import pickle
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import joblib
import numpy as np
import pandas as pd
from scipy import stats
from sklearn import metrics
from sklearn.base import clone
from sklearn.exceptions import UndefinedMetricWarning
from sklearn.utils import get_tags

from .._core import (
    AnyArray,
    IntArray,
    abridge,
    as_epochs_list,
    attach_groups,
    fit_with_groups,
    labelled_signals,
)
from ..exceptions import SettingError
from ..pipelines._parts import split_features
from ._folds import Folds
from ._rates import positive_class

Scorer = Callable[[Any, Any, AnyArray], Any]
_DEFINED_FOR_ONE_LABEL = ("accuracy", "_error", "_deviance")  # the ends of their names
_OF_ONE_CLASS = ("f1", "precision", "recall", "jaccard", "average_precision")


def indexable(X: Any) -> Any:
    """Epochs as one array with their names, which other libraries' estimators take too."""
    if as_epochs_list(X) is not None:
        return labelled_signals(X)
    return X if hasattr(X, "shape") else np.asarray(X)


def label_free_features(
    estimator: Any, X: Any, plain: Any, computed: dict[Any, Any]
) -> tuple[Any, Any]:
    """The part of an estimator that learns, and its input. `plain` is `indexable(X)`.

    `computed` keeps the features for other estimators with the same steps, whatever their names.
    """
    steps, learner = split_features(estimator)
    if steps is None:
        return learner, plain
    try:
        key = joblib.hash([step for _, step in clone(steps).steps])
    except pickle.PicklingError:
        key = object()
    if key not in computed:
        computed[key] = clone(steps).fit_transform(X)
    return learner, computed[key]


def rows_of(X: Any, rows: IntArray) -> Any:
    return X.iloc[rows] if isinstance(X, pd.DataFrame) else X[rows]


def rows_for(estimator: Any, X: Any, rows: IntArray, train: IntArray) -> Any:
    """Of a precomputed kernel, an estimator takes the training rows' columns only."""
    is_kernel = get_tags(estimator).input_tags.pairwise
    return np.asarray(X)[np.ix_(rows, train)] if is_kernel else rows_of(X, rows)


def fit_on(estimator: Any, X: Any, folds: Folds, rows: IntArray) -> Any:
    own = None if folds.groups is None else folds.groups[rows]
    X = attach_groups(rows_for(estimator, X, rows, rows), own)
    return fit_with_groups(clone(estimator), X, folds.y[rows], own)


def people_in(test: IntArray, groups: AnyArray | None, fold: int) -> Iterator[tuple[Any, IntArray]]:
    """Each person's rows. Without groups, the whole fold stands for one person."""
    if groups is None:
        yield fold, test
    else:
        for person in np.unique(groups[test]).tolist():
            yield person, test[groups[test] == person]


def score_name(folds: Folds, scoring: Any) -> Any:
    """The score that is meant, for these labels."""
    if folds.classes is None:
        return "neg_mean_absolute_error" if scoring == "balanced_accuracy" else scoring or "r2"
    if scoring == "roc_auc" and len(folds.classes) > 2:
        return "roc_auc_ovr"
    return scoring or "accuracy"


def checked_scorer(folds: Folds, scoring: Any) -> Scorer:
    """Scores of one class find it among named classes too."""
    if not (scoring is None or isinstance(scoring, str) or callable(scoring)):
        raise SettingError(f"scoring must be one score, by its name or as a scorer; got {scoring}.")
    name, classes = score_name(folds, scoring), folds.classes
    if name in _OF_ONE_CLASS and classes is not None and isinstance(classes[0], str):
        method = (
            ("decision_function", "predict_proba") if name == "average_precision" else "predict"
        )
        metric, positive = getattr(metrics, f"{name}_score"), positive_class(classes, None)
        return metrics.make_scorer(metric, response_method=method, pos_label=positive)
    scorer, brier = metrics.get_scorer(name), metrics.get_scorer("neg_brier_score")
    return _negative_brier_score if repr(scorer) == repr(brier) else scorer


def person_scorer(folds: Folds, scoring: Any) -> Scorer:
    """A scorer for one person's epochs, which may have one label only."""
    scorer, name = checked_scorer(folds, scoring), score_name(folds, scoring)
    if scorer is _negative_brier_score:
        return scorer
    needs_two = isinstance(name, str) and not name.endswith(_DEFINED_FOR_ONE_LABEL)
    return partial(_score_person, scorer, needs_two)


def _negative_brier_score(model: Any, X: Any, y: AnyArray) -> float:
    """scikit-learn's scorer takes the positive class from `y`, where one person may lack it."""
    errors = np.square(model.predict_proba(X) - (y[:, None] == model.classes_)).sum(axis=1)
    return -float(errors.mean()) / (2 if len(model.classes_) == 2 else 1)


def _score_person(scorer: Scorer, needs_both: bool, model: Any, X: Any, y: AnyArray) -> float:
    n_classes = len(np.unique(y))
    if n_classes == len(getattr(model, "classes_", ())):
        return float(scorer(model, X, y))
    if n_classes == 1 and needs_both:
        return np.nan
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="sklearn.metrics")
        warnings.simplefilter("error", UndefinedMetricWarning)
        try:
            return float(scorer(model, X, y))
        except (UndefinedMetricWarning, ValueError):
            return np.nan


def by_person(scores: pd.DataFrame, folds: Folds) -> pd.DataFrame:
    """One row for each of `people_in`, who are the last level of the index."""
    name = "fold" if folds.groups is None else "patient"
    return scores.groupby(level=scores.index.nlevels - 1).mean().rename_axis(name)


def mean_over_people(scores: pd.DataFrame, folds: Folds, confidence: float) -> pd.DataFrame:
    """The `mean`, `low` and `high` of each column, by Student's t over the rows of `by_person`."""
    if len(undefined := scores.index[scores.isna().any(axis=1)]):
        warnings.warn(
            f"The score is undefined for {scores.index.name} {abridge(undefined)}, as for someone "
            "with one class only, and is left out. Balanced accuracy is defined for everyone.",
            stacklevel=3,
        )
    n = scores.count() / (folds.times_tested() if folds.groups is None else 1)
    margin = scores.std() / np.sqrt(n) * stats.t.ppf((1 + confidence) / 2, n - 1)
    mean = scores.mean()
    return pd.DataFrame({"mean": mean, "low": mean - margin, "high": mean + margin})
