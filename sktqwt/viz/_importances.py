"""Figures of the bands, electrodes and measures that a pipeline relies on."""

from __future__ import annotations

import warnings

import mne
import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from .._core import abridge, check_choice
from .._recordings import Positions, parse_label, positions_of
from ._axes import axes, literal, name_rows, topomap

_LABEL = "Fall in score when shuffled"
_MOST_BARS = 12
_LEAST_FOR_A_MAP = 4
# Without the darkest reds, on which the electrodes' names could not be read.
_REDS = ListedColormap(colormaps["Reds"](np.linspace(0, 0.65, 256)))


def plot_importances(
    importances: pd.DataFrame,
    by: str = "electrode",
    *,
    info: mne.Info | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a topomap of the electrodes' importance, or bars for the bands or the measures.

    Bars have their interval over people, and of many only the twelve highest are drawn. Electrodes
    get bars too if fewer than four have a known position, as with depth contacts. On the map, a
    negative importance, which is chance, has the colour of zero.

    Parameters
    ----------
    importances : pandas.DataFrame
        From :func:`sktqwt.evaluation.grouped_importance`.
    by : {"electrode", "band", "measure"}, default="electrode"
        Which part of it to draw.
    info : mne.Info, optional
        With the positions of electrodes that have no name of the 10-05 system, or the types of
        depth contacts that have such a name.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    if "by" not in importances.index.names:
        raise ValueError("Give the whole table of grouped_importance, and choose a part with by.")
    table = importances.loc[check_choice("by", by, importances.index.unique("by"))]
    if by == "electrode":
        known = positions_of(info or mne.create_info(list(table.index), 1, "eeg"))
        positions = {
            name: known[electrode]
            for name in table.index
            if (electrode := parse_label(name).electrode) in known
        }
        if len(set(map(tuple, positions.values()))) == len(positions) >= _LEAST_FOR_A_MAP:
            return _draw_electrodes(axes(ax, 5, 4), table["importance"], positions)
    if by == "band":
        shown = table.set_axis(
            [
                name if name.endswith("Hz") else f"{name}, {low:.3g}-{high:.3g} Hz"
                for name, low, high in table[["low_hz", "high_hz"]].itertuples()
            ]
        )
    else:
        shown = table.nlargest(_MOST_BARS, "importance")
    ax = axes(ax, 6, 1.2 + 0.3 * len(shown))
    rows = range(len(shown))
    ax.barh(rows, shown["importance"])
    ax.hlines(rows, shown["low"], shown["high"], "0.3")
    ax.axvline(0, color="black", linewidth=0.6)
    name_rows(ax, shown.index, 0.6)
    ax.set_xlabel(_LABEL)
    if len(shown) < len(table):
        ax.set_title(f"The highest {len(shown)} of {len(table)}", size="medium")
    return ax


def _draw_electrodes(ax: Axes, values: pd.Series, positions: Positions) -> Axes:
    if unplaced := [name for name in values.index if name not in positions]:
        message = f"{abridge(unplaced)} has no known position, and is not drawn. Pass info."
        warnings.warn(message, stacklevel=3)
    values = values.drop(unplaced)
    topomap(
        ax,
        values,
        list(positions.values()),
        _LABEL,
        names=list(map(literal, positions)),
        cmap=_REDS,
        vlim=(0, max(values.max(), 1e-3)),
        sensors="w,",
    )
    return ax
