"""Choosing the scorer, and summing up the scores of the people who were left out."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn import metrics
from sklearn.exceptions import UndefinedMetricWarning

from .._core import AnyArray, FloatArray, abridge
from ..exceptions import SettingError
from ._folds import Folds
from ._rates import positive_class

Scorer = Callable[[Any, Any, AnyArray], Any]
_DEFINED_FOR_ONE_LABEL = ("accuracy", "_error", "_deviance")  # the ends of their names
_OF_ONE_CLASS = ("f1", "precision", "recall", "jaccard", "average_precision")


def score_name(folds: Folds, scoring: Any) -> Any:
    """The score that is meant, for these labels."""
    if folds.classes is None:
        return "neg_mean_absolute_error" if scoring == "balanced_accuracy" else scoring or "r2"
    if scoring == "roc_auc" and len(folds.classes) > 2:
        return "roc_auc_ovr"
    return scoring or "accuracy"


def choose_scorer(folds: Folds, scoring: Any) -> Scorer:
    """For all people together if they have one label each, and else for one person's epochs."""
    if not (isinstance(scoring, str | None) or callable(scoring)):
        raise SettingError(f"scoring must be one score, by its name or as a scorer; got {scoring}.")
    name = score_name(folds, scoring)
    classes = folds.classes
    scorer = metrics.get_scorer(name)
    if repr(scorer) == repr(metrics.get_scorer("neg_brier_score")):
        return _negative_brier_score
    # scikit-learn's scores of one class do not find it among named classes.
    if name in _OF_ONE_CLASS and classes is not None and isinstance(classes[0], str):
        method = (
            ("decision_function", "predict_proba") if name == "average_precision" else "predict"
        )
        metric = getattr(metrics, f"{name}_score")
        positive = positive_class(classes, None)
        scorer = metrics.make_scorer(metric, response_method=method, pos_label=positive)
    if folds.has_one_label_each:
        return scorer
    needs_both = isinstance(name, str) and not name.endswith(_DEFINED_FOR_ONE_LABEL)
    return partial(_score_person, scorer, needs_both)


def one_hot(labels: Any, classes: Any) -> FloatArray:
    """A row for each label, with 1 in the column of its class."""
    return (np.asarray(labels)[:, None] == classes).astype(float)


def _negative_brier_score(model: Any, X: Any, y: AnyArray) -> float:
    """scikit-learn's scorer takes the positive class from `y`, where one person may lack it."""
    errors = np.square(model.predict_proba(X) - one_hot(y, model.classes_)).sum(axis=1)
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


def summarize(
    scores: pd.DataFrame, folds: Folds, confidence: float, n_trials: Any = None
) -> pd.DataFrame:
    """The `mean`, its standard error `std`, `low` and `high` of each column, by Student's t.

    The rows are those of `HeldOutPeople.scores`. Give `n_trials` for pseudo-values of scores that
    lie between 0 and 1.
    """
    undefined = scores.index[scores.isna().any(axis=1)]
    if len(undefined) and not folds.has_one_label_each:
        warnings.warn(
            f"The score is undefined for {scores.index.name} {abridge(undefined)}, as for someone "
            "with one class only, and is left out. Balanced accuracy is defined for everyone.",
            stacklevel=3,
        )
    n = scores.count() / (folds.times_tested() if folds.groups is None else 1)
    # Nadeau and Bengio's factor on the variance, for the training data that the folds share.
    inflation = 1 + n / folds.mean_sizes()[0] if folds.has_one_label_each else 1
    error = scores.std() * np.sqrt(inflation / n)
    mean = scores.mean()
    t = stats.t.ppf((1 + confidence) / 2, n - 1)
    low = mean - t * error
    high = mean + t * error
    if n_trials is not None:
        # Wilson's interval, for as many trials as would give this error. A perfect score shows no
        # error, but is no surer than the people that it rests on.
        mean = mean.round(12)
        size = np.fmin(mean * (1 - mean) / error.round(12) ** 2, n_trials / inflation)
        middle = size * mean + t**2 / 2
        margin = t * np.sqrt(size * mean * (1 - mean) + t**2 / 4)
        low, high = (round((middle + side) / (size + t**2), 12) for side in (-margin, margin))
    return pd.DataFrame({"mean": mean, "std": error, "low": low, "high": high})
