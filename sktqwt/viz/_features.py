"""Figures of features and of classifiers' scores."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.metrics import auc, roc_curve

from .._core import SEPARATOR, check_real
from ..evaluation import _as_feature_frame, _positive_class
from ._canvas import axes, literal


def plot_confidence_intervals(
    X: ArrayLike,
    y: ArrayLike,
    feature_names: Sequence[str] | None = None,
    *,
    confidence: float = 0.99,
    ax: Axes | None = None,
) -> Axes:
    """Draw each class's mean of each feature, with its Student's t interval.

    Parameters
    ----------
    X : array-like or DataFrame of shape (n_samples, n_features)
        Features. NaN is left out.
    y : array-like of shape (n_samples,)
        Class labels.
    feature_names : sequence of str, optional
        By default, the columns of a data frame.
    confidence : float, default=0.99
        Level of the intervals.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    features, labels = _as_feature_frame(X, y, feature_names)
    if check_real("confidence", confidence) >= 1:
        raise ValueError(f"confidence is a fraction below 1, got {confidence}.")
    ax = axes(ax)
    for label, part, places, _ in _side_by_side(features, labels, 0.4):
        margins = part.sem() * stats.t.ppf((1 + confidence) / 2, part.count() - 1)
        ax.errorbar(places, part.mean(), margins, fmt="o", ms=3, capsize=2, label=literal(label))
    ax.legend(title=f"Mean, {100 * confidence:g}% interval", frameon=False)
    _name_features(ax, features.columns)
    return ax


def plot_boxes(
    X: ArrayLike,
    y: ArrayLike,
    feature_names: Sequence[str] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw a box plot of each feature in each class.

    Parameters
    ----------
    X : array-like or DataFrame of shape (n_samples, n_features)
        Features. NaN is left out.
    y : array-like of shape (n_samples,)
        Class labels.
    feature_names : sequence of str, optional
        By default, the columns of a data frame.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    features, labels = _as_feature_frame(X, y, feature_names)
    ax = axes(ax)
    for index, (label, part, places, width) in enumerate(_side_by_side(features, labels, 0.8)):
        ax.boxplot(
            [column.dropna() for _, column in part.items()],
            positions=places,
            widths=0.85 * width,
            patch_artist=True,
            boxprops={"facecolor": f"C{index}", "alpha": 0.7},
            medianprops={"color": "black"},
            flierprops={"markersize": 2},
            label=literal(label),
        )
    ax.legend(frameon=False)
    _name_features(ax, features.columns)
    return ax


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
        from ``cross_val_predict``.
    pos_label : label, optional
        As in :func:`sktqwt.evaluation.sensitivity_score`; needed for more than two classes.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    if (positive := _positive_class(np.unique(y), pos_label)) is None:
        raise ValueError("There are more than two classes; choose one with pos_label.")
    ax = axes(ax, (4.5, 4.5))
    for name, values in scores.items():
        curve = roc_curve(np.asarray(y) == positive, values)[:2]
        ax.plot(*curve, label=f"{literal(name)} (AUC {auc(*curve):.2f})")
    ax.plot([0, 1], [0, 1], ":", color="grey")
    ax.set(xlabel="1 - specificity", ylabel="Sensitivity", aspect="equal")
    ax.legend(loc="lower right", frameon=False)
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
    for name, curve in (
        {"accuracy": curves} if isinstance(curves, pd.DataFrame) else curves
    ).items():
        mean, spread = 100 * curve["mean"], 100 * curve["std"]
        ax.plot(curve.index, mean, marker="o", ms=4, label=literal(name))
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
    # A logarithmic axis has no room for 0 Hz.
    lows = table["low_hz"].where(table["low_hz"] > 0, table["high_hz"] / 2)
    ax = axes(ax)
    for q, bands in table.assign(low_hz=lows).groupby("q"):
        low, high, share = bands["low_hz"], bands["high_hz"], 100 * bands["importance"]
        ax.bar(low, share, high - low, align="edge", alpha=0.4, label=f"Q = {q:g}")
    ax.set(xscale="log", xlabel="Frequency (Hz)", ylabel="Importance (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.legend(frameon=False)
    return ax


def _side_by_side(features: pd.DataFrame, labels: Any, room: float) -> Any:
    """Each class's label, rows, positions along the axis and width."""
    groups = features.groupby(labels)
    width = room / groups.ngroups
    for index, (label, part) in enumerate(groups):
        shift = (index - (groups.ngroups - 1) / 2) * width
        yield label, part, np.arange(features.shape[1]) + shift, width


def _name_features(ax: Axes, names: Sequence[Any]) -> None:
    """Put what all the names share on the vertical axis, and the rest under the ticks."""
    parts = [str(name).split(SEPARATOR) for name in names]
    shared = [word for word in parts[0] if all(word in other for other in parts)]
    ticks = [literal(" ".join(word for word in words if word not in shared)) for words in parts]
    slanted: dict[str, Any] = {"rotation": 40, "ha": "right"} if sum(map(len, ticks)) > 50 else {}
    ax.set_xticks(range(len(ticks)), ticks, **slanted)
    ax.set_ylabel(literal(" ".join(shared)) or "Value")
