"""Fitting on each fold, scoring each person who was left out, and summing those scores up."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.base import clone
from sklearn.exceptions import UndefinedMetricWarning
from sklearn.metrics import check_scoring, get_scorer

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

Scorer = Callable[[Any, Any, AnyArray], float]
_DEFINED_FOR_ONE_CLASS = ("accuracy", "balanced_accuracy")


def indexable(X: Any) -> Any:
    """Epochs as one array with their names, which other libraries' estimators take too."""
    if as_epochs_list(X) is not None:
        return labelled_signals(X)
    return X if hasattr(X, "shape") else np.asarray(X)


def rows_of(X: Any, rows: IntArray) -> Any:
    return X.iloc[rows] if isinstance(X, pd.DataFrame) else X[rows]


def fit_on(estimator: Any, X: Any, y: AnyArray, groups: AnyArray | None, rows: IntArray) -> Any:
    own = None if groups is None else groups[rows]
    return fit_with_groups(clone(estimator), attach_groups(rows_of(X, rows), own), y[rows], own)


def people_in(test: IntArray, groups: AnyArray | None, fold: int) -> Iterator[tuple[Any, IntArray]]:
    """Each person's rows. Without groups, the whole fold stands for one person."""
    if groups is None:
        yield fold, test
    else:
        for person in np.unique(groups[test]).tolist():
            yield person, test[groups[test] == person]


def person_scorer(estimator: Any, scoring: Any) -> Scorer:
    """A scorer for one person's epochs, which may be of one class only."""
    if not (scoring is None or isinstance(scoring, str) or callable(scoring)):
        raise SettingError(f"scoring must be one score, by its name or as a scorer; got {scoring}.")
    if repr(scorer := check_scoring(estimator, scoring)) == repr(get_scorer("neg_brier_score")):
        return _negative_brier_score
    needs_both = isinstance(scoring, str) and scoring not in _DEFINED_FOR_ONE_CLASS
    return partial(_score_person, scorer, needs_both)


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


def mean_over_people(scores: pd.DataFrame, n_repeats: float, confidence: float) -> pd.DataFrame:
    """The `mean`, `low` and `high` of each column, by Student's t over the rows.

    `n_repeats` is how many of the rows each sample is in.
    """
    if len(undefined := scores.index[scores.isna().any(axis=1)]):
        warnings.warn(
            f"The score is undefined for {scores.index.name} {abridge(undefined)}, as for someone "
            "with one class only, and is left out. Balanced accuracy is defined for everyone.",
            stacklevel=3,
        )
    n = scores.count() / n_repeats
    margin = scores.std() / np.sqrt(n) * stats.t.ppf((1 + confidence) / 2, n - 1)
    mean = scores.mean()
    return pd.DataFrame({"mean": mean, "low": mean - margin, "high": mean + margin})
