"""Figures of classifiers' scores."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import ArrayLike
from sklearn.metrics import RocCurveDisplay

from ..evaluation._rates import positive_class
from ._axes import axes, legend_above, literal


def plot_roc_curves(
    y: ArrayLike, scores: Mapping[str, ArrayLike], *, pos_label: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw ROC curves, one class against the rest.

    Parameters
    ----------
    y : array-like of shape (n_samples,)
        Class labels.
    scores : mapping or DataFrame
        For each name, scores that are higher for the positive class. Use held-out ones, as
        from ``cross_val_predict``. Of ``predict_proba``'s whole output, the right column is taken.
    pos_label : label, optional
        As in :func:`sktqwt.evaluation.sensitivity_score`; needed for more than two classes.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    classes = np.unique(y)
    if (positive := positive_class(classes, pos_label)) is None:
        raise ValueError("There are more than two classes; choose one with pos_label.")
    ax = axes(ax, 4.5, 4.5)
    for name, given in scores.items():
        values = np.asarray(given)
        if values.shape[1:] == classes.shape:
            values = values[:, classes == positive]
        curve = RocCurveDisplay.from_predictions(
            np.equal(y, positive), values.ravel(), name=literal(name), ax=ax
        )
        is_a_guess = pos_label is None and np.ndim(given) == 1 and positive != classes[-1]
        if is_a_guess and curve.roc_auc < 0.5:
            raise ValueError(
                f"{name!r} would be drawn as a score for {str(positive)!r}, but seems to be one "
                f"for {str(classes[-1])!r}, as predict_proba(X)[:, 1] is. Pass all of "
                "predict_proba(X), or name the class with pos_label."
            )
    ax.plot([0, 1], [0, 1], ":", color="grey")
    ax.set(xlabel="1 - specificity", ylabel="Sensitivity")
    ax.legend(title=f"Positive class: {literal(positive)}", loc="lower right", frameon=False)
    return ax


def plot_ranked_accuracy(
    curves: pd.DataFrame | Mapping[str, pd.DataFrame], *, ax: Axes | None = None
) -> Axes:
    """Draw accuracy against the number of ranked features, with its spread over folds.

    Parameters
    ----------
    curves : DataFrame or mapping of DataFrame
        From :func:`sktqwt.evaluation.ranked_accuracy_curve`; several by name.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    ax = axes(ax)
    by_name = {"accuracy": curves} if isinstance(curves, pd.DataFrame) else curves
    for name, curve in by_name.items():
        mean = 100 * curve["mean"]
        spread = 100 * curve["std"]
        ax.plot(mean, marker="o", ms=4, label=literal(name))
        ax.fill_between(curve.index, mean - spread, (mean + spread).clip(upper=100), alpha=0.1)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Number of ranked features", ylabel="Accuracy (%), mean and SD")
    ax.legend(frameon=False)
    return ax


def plot_band_importances(
    classifier: Any, sfreq: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw which frequencies a :class:`~sktqwt.TQWTClassifier` relies on.

    Parameters
    ----------
    classifier : TQWTClassifier
        Fitted.
    sfreq : float, optional
        Sampling rate in Hz; needed unless it was fitted on ``Epochs``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    table = classifier.band_importances(sfreq)
    ax = axes(ax)
    for q, bands in table.groupby("q"):
        centres = (bands["low_hz"] + bands["high_hz"]) / 2
        ax.plot(centres, 100 * bands["importance"], "o-", ms=4, label=f"Q = {q:g}")
    ax.set(xscale="log", xlabel="Centre of the band (Hz)", ylabel="Importance (%)", ylim=(0, None))
    ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}")
    legend_above(ax)
    return ax
