"""Figures of features by class."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import stats

from .._core import SEPARATOR, check_confidence
from ..evaluation._significance import features_by_person, labelled_features
from ._axes import axes, band_range, legend_above, literal, name_ticks, split

_FLAT_SHARE = 0.15  # of the axis
_MOST_PANELS = 16


def plot_confidence_intervals(
    X: ArrayLike,
    y: ArrayLike,
    feature_names: Sequence[str] | None = None,
    *,
    groups: ArrayLike | None = None,
    confidence: float = 0.99,
    band_edges: ArrayLike | None = None,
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
    groups : array-like of shape (n_samples,) or False, optional
        As in :func:`~sktqwt.evaluation.kruskal_table`. The intervals are then over people.
    confidence : float, default=0.99
        Level of the intervals.
    band_edges : array-like of shape (n_bands, 2), optional
        A decomposer's ``band_edges()``, to show names like ``sb3`` with their frequencies.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    features = features_by_person(X, y, feature_names, groups)
    check_confidence(confidence)
    ax = axes(ax)
    for label, part, places in _side_by_side(features, 0.4):
        margins = part.sem() * stats.t.ppf((1 + confidence) / 2, part.count() - 1)
        ax.errorbar(places, part.mean(), margins, fmt="o", ms=3, capsize=2, label=label)
    legend_above(ax, f"Mean, {100 * confidence:g}% interval")
    _name_features(ax, features.columns, band_edges)
    return ax


def plot_boxes(
    X: ArrayLike,
    y: ArrayLike,
    feature_names: Sequence[str] | None = None,
    *,
    band_edges: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a box plot of each feature in each class.

    If one scale would flatten some of them, each measure gets a panel in the place of `ax`, which
    becomes the first.

    Parameters
    ----------
    X, y, feature_names, band_edges
        As in :func:`plot_confidence_intervals`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    tables = _split_by_scale(labelled_features(X, y, feature_names))
    ax = axes(ax, width=max(7, 1.5 * len(tables)))
    panels = split(ax, [table.shape[1] for table in tables])
    for panel, table in zip(panels, tables, strict=True):
        classes = list(_side_by_side(table, 0.8))
        for index, (label, part, places) in enumerate(classes):
            panel.boxplot(
                [column.dropna() for _, column in part.items()],
                positions=places,
                widths=0.68 / len(classes),
                patch_artist=True,
                boxprops={"facecolor": f"C{index}", "alpha": 0.7},
                medianprops={"color": "black"},
                flierprops={"markersize": 2},
                label=label,
            )
        _name_features(panel, table.columns, band_edges)
    legend = legend_above(panel)
    if panel is not ax:
        legend.set_in_layout(False)
        panel.set_title(" ")  # room for the legend, which may be wider than its panel
    return ax


def _split_by_scale(features: pd.DataFrame) -> list[pd.DataFrame]:
    """All the features together, or a table for each measure if some measure would be flat."""
    measures = features.columns.map(str).str.split(SEPARATOR).str[-1]
    low = features.quantile(0.05).groupby(measures).min()
    high = features.quantile(0.95).groupby(measures).max()
    is_flattened = (high - low).between(0, _FLAT_SHARE * (high.max() - low.min()), "neither")
    if is_flattened.any() and len(low) <= _MOST_PANELS:
        return [features.loc[:, measures == each] for each in measures.unique()]
    return [features]


def _side_by_side(features: pd.DataFrame, room: float) -> Any:
    """Each class's name in a legend, its rows, and their positions along the axis."""
    classes = features.groupby(level=0)
    for index, (label, part) in enumerate(classes):
        shift = room * ((index + 0.5) / classes.ngroups - 0.5)
        yield literal(label), part, np.arange(features.shape[1]) + shift


def _name_features(ax: Axes, names: Sequence[Any], band_edges: ArrayLike | None) -> None:
    """Put what all the names share on the vertical axis, and the rest under the ticks."""
    parts = [[_in_hertz(word, band_edges) for word in str(name).split(SEPARATOR)] for name in names]
    shared = [word for word in parts[0] if all(word in other for other in parts)]
    ticks = [" ".join(word for word in words if word not in shared) for words in parts]
    slanted: dict[str, Any] = {"rotation": 40, "ha": "right"} if sum(map(len, ticks)) > 50 else {}
    name_ticks(ax.xaxis, ticks, **slanted)
    ax.set_ylabel(literal(" ".join(shared)) or "Value")


def _in_hertz(word: str, band_edges: ArrayLike | None) -> str:
    if band_edges is None or not re.fullmatch(r"sb\d+(-sb\d+)?", word):
        return word
    edges = np.asarray(band_edges)[[int(number) - 1 for number in re.findall(r"\d+", word)]]
    return f"{word} ({band_range(edges.min(), edges.max())})"
