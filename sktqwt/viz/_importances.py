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
from ._canvas import axes, literal

_LABEL = "Fall in score when shuffled"
_MOST_BARS, _LEAST_FOR_A_MAP = 12, 4
# In metres. MNE's origin is between the ears, and the outline is drawn around this centre.
_HEAD_CENTRE, _HEAD_RADIUS = np.array([0, 0.018, 0.01]), 0.1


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
    table = importances.loc[check_choice("by", by, list(importances.index.unique("by")))]
    if by == "electrode":
        known = positions_of(info or mne.create_info(list(table.index), 1, "eeg"))
        electrodes = {name: parse_label(name).electrode for name in table.index}
        positions = {name: known[each] for name, each in electrodes.items() if each in known}
        if len(set(map(tuple, positions.values()))) == len(positions) >= _LEAST_FOR_A_MAP:
            return _topomap(table["importance"], positions, axes(ax, (5, 4)))
    if by == "band":
        ranges = (f"{low:.3g}-{high:.3g} Hz" for low, high in table[["low_hz", "high_hz"]].values)
        names = zip(table.index, ranges, strict=True)
        table = table.set_axis([n if n.endswith("Hz") else f"{n}, {hz}" for n, hz in names])
    shown = table if by == "band" else table.nlargest(_MOST_BARS, "importance")
    ax = axes(ax, (6, 1.2 + 0.3 * len(shown)))
    margins = np.array([shown["importance"] - shown["low"], shown["high"] - shown["importance"]])
    ax.barh(range(len(shown)), shown["importance"], xerr=margins, ecolor="0.3")
    ax.set_yticks(range(len(shown)), map(literal, shown.index))
    ax.axvline(0, color="black", linewidth=0.6)
    ax.set(xlabel=_LABEL, ylim=(len(shown) - 0.4, -0.6))
    if len(shown) < len(table):
        ax.set_title(f"The highest {len(shown)} of {len(table)}", size="medium")
    return ax


def _topomap(values: pd.Series, positions: Positions, ax: Axes) -> Axes:
    if unplaced := [name for name in values.index if name not in positions]:
        message = f"{abridge(unplaced)} has no known position, and is not drawn. Pass info."
        warnings.warn(message, stacklevel=3)
    names = list(positions)
    info = mne.create_info(names, 1, "eeg")
    centred = {name: positions[name] - _HEAD_CENTRE for name in names}
    info.set_montage(mne.channels.make_dig_montage(centred, coord_frame="head"))
    # Without the darkest reds, on which the names could not be read.
    colors = ListedColormap(colormaps["Reds"](np.linspace(0, 0.65, 256)))
    limits = 0, max(values[names].max(), 1e-3)
    style = {"cmap": colors, "vlim": limits, "contours": 0, "sensors": "w,", "sphere": _HEAD_RADIUS}
    image, _ = mne.viz.plot_topomap(
        values[names].to_numpy(),
        info,
        names=list(map(literal, names)),
        axes=ax,
        show=False,
        **style,
    )
    ax.figure.colorbar(image, ax=ax, label=_LABEL, shrink=0.8)
    return ax
