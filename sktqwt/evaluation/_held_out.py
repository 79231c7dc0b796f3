"""Fitting on each fold, scoring each person who was left out, and summing those scores up."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.base import clone

from .._core import (
    AnyArray,
    IntArray,
    abridge,
    as_epochs_list,
    group_arguments,
    labelled_signals,
)

Scorer = Callable[[Any, Any, AnyArray], float]


def indexable(X: Any) -> Any:
    """Epochs as one array with their names, which other libraries' estimators take too."""
    if as_epochs_list(X) is not None:
        return labelled_signals(X)
    return X if hasattr(X, "shape") else np.asarray(X)


def rows_of(X: Any, rows: IntArray) -> Any:
    return X.iloc[rows] if isinstance(X, pd.DataFrame) else X[rows]


def fit_on(estimator: Any, X: Any, y: AnyArray, groups: AnyArray | None, rows: IntArray) -> Any:
    arguments = group_arguments(estimator, None if groups is None else groups[rows])
    return clone(estimator).fit(rows_of(X, rows), y[rows], **arguments)


def people_in(test: IntArray, groups: AnyArray | None, fold: int) -> Iterator[tuple[Any, IntArray]]:
    """Each person's rows. Without groups, the whole fold stands for one person."""
    if groups is None:
        yield fold, test
    else:
        for person in np.unique(groups[test]).tolist():
            yield person, test[groups[test] == person]


def score_person(scorer: Scorer, model: Any, X: Any, y: AnyArray) -> float:
    """With one class only, balanced accuracy is that class's recall, and some scores are NaN."""
    if len(np.unique(y)) == len(getattr(model, "classes_", ())):
        return float(scorer(model, X, y))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="sklearn.metrics")
        try:
            return float(scorer(model, X, y))
        except ValueError:
            return np.nan


def mean_over_people(scores: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """The `mean`, `low` and `high` of each column, by Student's t over the rows."""
    if len(undefined := scores.index[scores.isna().any(axis=1)]):
        warnings.warn(
            f"The score is undefined for {scores.index.name} {abridge(undefined)}, as for someone "
            "with one class only, and is left out. Balanced accuracy is defined for everyone.",
            stacklevel=3,
        )
    margin = scores.sem() * stats.t.ppf((1 + confidence) / 2, scores.count() - 1)
    mean = scores.mean()
    return pd.DataFrame({"mean": mean, "low": mean - margin, "high": mean + margin})
