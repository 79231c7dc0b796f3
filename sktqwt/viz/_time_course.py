"""A figure of a recording's features over time."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._core import SEPARATOR, FloatArray, abridge, check_choice
from .._recordings import NAME_SEPARATOR
from ._axes import axes, band_range, label_time, literal, name_rows

_MOST_ANNOTATIONS = 10
_MOST_TICKS = 16


def plot_feature_over_time(
    table: pd.DataFrame,
    bands: pd.DataFrame,
    feature: str,
    *,
    channel: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a feature of a recording's windows, with the recording's annotations above it.

    One column is drawn as a line. Several are a heat map with a row for each band, less that band's
    median. Windows that were left out stay blank. Of many annotations, the ten commonest are drawn.

    Parameters
    ----------
    table, bands : pandas.DataFrame
        From :func:`sktqwt.pipelines.feature_table`.
    feature : str
        A column, or the parts that some columns' names share, such as ``"knn_entropy"`` or
        ``"q2__log_amplitude"``.
    channel : str, optional
        By default, the mean over the channels.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> from sktqwt import viz
    >>> from sktqwt.datasets import make_raw
    >>> from sktqwt.pipelines import feature_table
    >>> table, bands = feature_table(make_raw(ch_names=["Cz"]), "qen")
    >>> ax = viz.plot_feature_over_time(table, bands, "knn_entropy")
    """
    wanted = set(feature.split(SEPARATOR))
    parts = bands["column"].str.split(SEPARATOR)
    if (chosen := bands[parts.map(wanted.issubset)]).empty:
        measures = abridge(parts.str[-1].unique(), 20)
        raise ValueError(f"No column has {feature!r} in its name. The measures are {measures}.")
    if channel is not None:
        check_choice("channel", channel, table["channel"].unique())
        table = table[table["channel"] == channel]
    if table.duplicated(["channel", "onset"]).any():
        raise ValueError("The table holds several recordings; choose the rows of one.")
    windows = table.groupby("onset")
    values = windows[list(chosen["column"])].mean()
    duration = table["duration"].iloc[0]
    onsets = values.index
    step = min(np.diff(onsets), default=duration)
    # Each gap gets a blank cell. Onsets are rounded to samples, so steps differ a little.
    is_last = np.diff(onsets, append=np.inf) > 1.5 * step
    borders = onsets.union(onsets[is_last] + step)
    values = values.reindex(borders[:-1])
    ax = axes(ax, 9, 4)
    title = literal(f"{feature}, {channel or 'mean over channels'}")
    edges = (borders + (duration - step) / 2) / label_time(ax, onsets[-1] + duration)
    if len(chosen) == 1:
        ax.stairs(values.iloc[:, 0], edges, baseline=None)
        ax.set_ylabel(title)
    else:
        values -= values.median()
        limit = values.abs().stack().quantile(0.99)
        rows = np.arange(len(chosen) + 1) - 0.5
        image = ax.pcolormesh(edges, rows, values.T, cmap="RdBu_r", vmin=-limit, vmax=limit)
        names = [
            " ".join([*(w for w in name.split(SEPARATOR) if w not in wanted), band_range(*hertz)])
            for name, *hertz in chosen[["column", "low_hz", "high_hz"]].to_numpy()
        ]
        name_rows(ax, names, every=math.ceil(len(names) / _MOST_TICKS), size="small")
        ax.set_facecolor("0.7")
        ax.figure.colorbar(image, label=f"{title},\nless each band's median")
    ax.set_xlim(edges[0], edges[-1])
    _draw_annotations(ax, windows.first().reindex(values.index), edges)
    return ax


def _draw_annotations(ax: Axes, windows: pd.DataFrame, edges: FloatArray) -> None:
    """A row for each name, in a strip above the axes."""
    texts = windows.reindex(columns=["annotation"])["annotation"]
    marks = texts.astype(str).where(texts.notna(), "").str.get_dummies(NAME_SEPARATOR)
    marks["seizure"] = windows["seizure"]
    counts = marks.drop(columns="", errors="ignore").sum()
    commonest = counts[counts > 0].nlargest(_MOST_ANNOTATIONS).index
    if names := sorted(commonest, key=marks.idxmax().get):
        strip = ax.inset_axes((0, 1.02, 1, 0.06 * len(names)), sharex=ax, frame_on=False)
        bars = np.column_stack([edges[:-1], np.diff(edges)])
        for row, name in enumerate(names):
            strip.broken_barh(bars[marks[name] > 0], (row - 0.4, 0.8), color=f"C{row}", lw=0.5)
        name_rows(strip, names, size="small")
        strip.tick_params(length=0, labelbottom=False)
