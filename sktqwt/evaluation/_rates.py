"""Sensitivity and specificity for two or more classes."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.metrics import make_scorer, multilabel_confusion_matrix
from sklearn.utils.multiclass import unique_labels

from .._core import AnyArray, FloatArray, abridge, check_choice

_POSITIVE_NAMES = ("S", "focal", "seizure", "ictal")
_NEGATIVE_NAMES = ("control", "controls", "healthy", "hc", "normal", "background")


def sensitivity_score(
    y_true: ArrayLike, y_pred: ArrayLike, *, pos_label: Any = None, average: str | None = "macro"
) -> float | FloatArray:
    """Share of a class's samples that are predicted as that class: ``TP / (TP + FN)``.

    Parameters
    ----------
    y_true, y_pred : array-like of shape (n_samples,)
        True and predicted labels.
    pos_label : label, optional
        The class to score against all others. Of two classes, the default is 1, ``True``,
        ``"S"``, ``"focal"``, ``"seizure"`` or ``"ictal"``; or else the one beside a name like
        ``"control"`` or ``"healthy"``. Other labels need this argument.
    average : "macro" or None, default="macro"
        Without `pos_label`: the mean over more than two classes or, with None, one value for
        each class in sorted order.

    Returns
    -------
    float or ndarray
        Between 0 and 1; NaN where the denominator is 0.

    Examples
    --------
    >>> from sktqwt.evaluation import sensitivity_score
    >>> sensitivity_score(["S", "S", "Z"], ["S", "Z", "Z"])
    0.5
    """
    return _rate("sensitivity", y_true, y_pred, pos_label, average)


def specificity_score(
    y_true: ArrayLike, y_pred: ArrayLike, *, pos_label: Any = None, average: str | None = "macro"
) -> float | FloatArray:
    """Share of the other samples that are not predicted as a class: ``TN / (TN + FP)``.

    Parameters
    ----------
    y_true, y_pred, pos_label, average
        As in :func:`sensitivity_score`.

    Returns
    -------
    float or ndarray
        Between 0 and 1; NaN where the denominator is 0.

    Examples
    --------
    >>> from sktqwt.evaluation import specificity_score
    >>> specificity_score([0, 0, 1, 2], [0, 1, 1, 2], average=None).round(2)
    array([1.  , 0.67, 1.  ])
    """
    return _rate("specificity", y_true, y_pred, pos_label, average)


#: :func:`sensitivity_score` for the ``scoring`` argument of scikit-learn.
sensitivity_scorer = make_scorer(sensitivity_score, pos_label=None)
#: :func:`specificity_score` for the ``scoring`` argument of scikit-learn.
specificity_scorer = make_scorer(specificity_score, pos_label=None)


def class_rates(y_true: ArrayLike, y_pred: ArrayLike, classes: Any, positive: Any) -> pd.DataFrame:
    """The `sensitivity` and `specificity` of the positive class, or of each if that is None."""
    labels = classes if positive is None else [positive]
    tn, fp, fn, tp = multilabel_confusion_matrix(y_true, y_pred, labels=labels).reshape(-1, 4).T
    with np.errstate(invalid="ignore"):
        return pd.DataFrame({"sensitivity": tp / (tp + fn), "specificity": tn / (tn + fp)}, labels)


def positive_class(classes: AnyArray, pos_label: Any) -> Any:
    """The class to report on; None if there are more than two and none is named."""
    labels = classes.tolist()
    if pos_label is not None:
        if pos_label not in labels and len(labels) > 1:
            raise ValueError(f"pos_label={pos_label!r} is not among the labels {abridge(labels)}.")
        return pos_label
    if len(labels) > 2:
        return None
    if set(labels) <= {0, 1} or set(labels) <= {-1, 1}:
        return classes.dtype.type(1)
    named = [label for label in labels if label in _POSITIVE_NAMES]
    others = [label for label in labels if str(label).lower() not in _NEGATIVE_NAMES]
    if len(named) == 1:
        return named[0]
    if len(others) == 1 and len(labels) == 2:
        return others[0]
    raise ValueError(f"Say which of {abridge(labels)} is the positive class, with pos_label.")


def _rate(
    name: str, y_true: ArrayLike, y_pred: ArrayLike, pos_label: Any, average: str | None
) -> float | FloatArray:
    classes = unique_labels(y_true, y_pred)
    if average is not None:
        check_choice("average, unless None,", average, ("macro",))
    elif pos_label is None:
        return class_rates(y_true, y_pred, classes, None)[name].to_numpy(copy=True)
    rates = class_rates(y_true, y_pred, classes, positive_class(classes, pos_label))
    return float(rates[name].mean())
