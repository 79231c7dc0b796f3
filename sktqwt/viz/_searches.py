"""Figures of a parameter search, and of a comparison of pipelines."""

from itertools import chain
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._core import SEPARATOR, abridge
from ..evaluation import Comparison
from ._axes import axes, legend_above, literal, name_ticks

_AXIS_NAMES = {None: "", "q": "Q", "n_levels": "Levels (J)", "redundancy": "Redundancy (r)"}


def plot_search(
    search: Any,
    x: str | None = "n_levels",
    y: str = "q",
    *,
    metric: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a heat map of a search's mean test scores over two parameters.

    A cell shows the best score over any other parameters, and is blank where the grid has no
    point. The best cell is framed. Its score is optimistic, having been chosen.

    Parameters
    ----------
    search : GridSearchCV or RandomizedSearchCV
        Fitted.
    x, y : str or None, default="n_levels" and "q"
        The parameters, by their whole names or by the ends of those. For a search of one
        parameter, give None as `x`.
    metric : str, optional
        Which score, if the search has several. By default, the one that it was refitted by.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    if not (results := getattr(search, "cv_results_", None)):
        raise ValueError("Give a fitted GridSearchCV or RandomizedSearchCV.")
    metrics = [key.removeprefix("mean_test_") for key in results if key.startswith("mean_test_")]
    if (metric := metric or (metrics[0] if len(metrics) == 1 else search.refit)) not in metrics:
        raise ValueError(f"Choose one of {abridge(metrics)} with metric.")
    cells = [_values_of(results["params"], name) for name in (y, x)]
    table = pd.Series(results[f"mean_test_{metric}"]).groupby(cells).max().unstack()
    n_rows, n_columns = table.shape
    ax = axes(ax, max(4.5, 2.2 + 0.55 * n_columns), max(2.5, 1.2 + 0.45 * n_rows))
    image = ax.imshow(table, origin="lower", aspect="auto")
    for (row, column), value in np.ma.ndenumerate(image.get_array()):
        color = "black" if np.asarray(image.norm(value)) > 0.55 else "white"
        ax.text(column, row, f"{value:.3f}", color=color, size=8, ha="center", va="center")
    row, column = divmod(np.nanargmax(table), n_columns)
    ax.bar(column, 1, 1, row - 0.5, zorder=3, fill=False, edgecolor="red", lw=2, clip_on=False)
    for axis, name, values in (ax.xaxis, x, table.columns), (ax.yaxis, y, table.index):
        name_ticks(axis, [each if isinstance(each, str) else f"{each:.4g}" for each in values])
        axis.set_label_text(literal(_AXIS_NAMES.get(name, name)))
    score = search.scoring if metric == "score" and isinstance(search.scoring, str) else metric
    ax.figure.colorbar(image, label=_in_words(score))
    return ax


def plot_comparison(comparison: Comparison, *, ax: Axes | None = None) -> Axes:
    """Draw each pipeline's mean score with its interval, and each patient's scores.

    A grey line joins one patient's scores, unless each has one label. Under each name is the
    corrected p-value of its difference from the best pipeline.

    Parameters
    ----------
    comparison : Comparison
        From :func:`sktqwt.evaluation.compare_pipelines`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    table, tests, scores, scoring, predictions = comparison
    ax = axes(ax, max(4.5, 1.6 * len(table)), 4)
    places = np.arange(len(table), dtype=float)
    if predictions is None:
        lines = ax.plot(scores.to_numpy().T, "o-", color="0.7", ms=3, linewidth=0.6)
        lines[0].set_label(f"Each {scores.index.name}")
        places += 0.08
    means = table["mean"]
    margins = [means - table["low"], table["high"] - means]
    ax.errorbar(places, means, margins, fmt="o", capsize=4, label="Mean, interval")
    best = means.idxmax()
    p_values = {
        second if first == best else first: "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
        for (first, second), p in tests["p_holm"].items()
        if best in (first, second)
    }
    name_ticks(ax.xaxis, [f"{name}\n{p_values.get(name, '')}" for name in table.index])
    ax.set(xlim=(-0.5, len(table) - 0.5), ylabel=_in_words(scoring))
    legend_above(ax)
    return ax


def _values_of(points: list[dict[str, Any]], name: str | None) -> list[Any]:
    """A parameter at each point of the search: a number, or else its text."""
    if name is None:
        return [""] * len(points)
    searched = dict.fromkeys(chain(*points))
    keys = [key for key in searched if key == name or key.endswith(SEPARATOR + name)]
    if len(keys) != 1:
        raise ValueError(
            f"{name!r} is not one of the searched parameters: {abridge(searched)}. Choose them "
            "with x and y; x=None is for a single one."
        )
    values = (point.get(keys[0], "not set") for point in points)
    return [value if isinstance(value, Real) else str(value) for value in values]


def _in_words(score: str) -> str:
    return literal(score.replace("_", " ").capitalize().replace("Roc auc", "ROC AUC"))
