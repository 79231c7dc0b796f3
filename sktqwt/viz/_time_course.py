"""A figure of a recording's features over time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._core import SEPARATOR, abridge, check_choice
from .._recordings import NAME_SEPARATOR
from ._canvas import axes, band_range, literal, time_scale

_MOST_ANNOTATIONS, _MOST_TICKS = 10, 16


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
    wanted, parts = set(feature.split(SEPARATOR)), bands["column"].str.split(SEPARATOR)
    if (chosen := bands[parts.map(wanted.issubset)]).empty:
        measures = abridge(parts.str[-1].unique(), 20)
        raise ValueError(f"No column has {feature!r} in its name. The measures are {measures}.")
    if channel is not None:
        table = table[
            table["channel"] == check_choice("channel", channel, table["channel"].unique().tolist())
        ]
    if table.duplicated(["channel", "onset"]).any():
        raise ValueError("The table holds several recordings; choose the rows of one.")
    values = table.groupby("onset")[list(chosen["column"])].mean()
    # Windows lie on a grid, on which the missing ones become NaN.
    duration, onsets = table["duration"].iloc[0], values.index.to_numpy()
    gaps = np.diff(onsets)
    # Onsets are rounded to samples, so the shortest gap alone would drift from the grid.
    places = np.append(0, np.round(gaps / gaps.min(initial=np.inf)).cumsum()).astype(int)
    step = gaps.sum() / places[-1] if len(gaps) else duration
    values = values.set_axis(places).reindex(range(places[-1] + 1))
    unit, seconds = time_scale(onsets[-1] + duration)
    edges = (onsets[0] + (duration - step) / 2 + step * np.arange(len(values) + 1)) / seconds
    ax, title = axes(ax, (9, 4)), literal(f"{feature}, {channel or 'mean over channels'}")
    if len(chosen) == 1:
        ax.stairs(values.iloc[:, 0], edges, baseline=None)
        ax.set_ylabel(title)
    else:
        _draw_map(ax, values - values.median(), edges, chosen, wanted, title)
    ax.set(xlabel=f"Time ({unit})", xlim=edges[[0, -1]])
    _draw_annotations(ax, table.drop_duplicates("onset").sort_values("onset"), edges, places)
    return ax


def _draw_map(
    ax: Axes,
    values: pd.DataFrame,
    edges: np.ndarray,
    bands: pd.DataFrame,
    shared: set[str],
    title: str,
) -> None:
    limit, rows = values.abs().stack().quantile(0.99), np.arange(len(bands))
    image = ax.pcolormesh(
        edges, np.arange(len(bands) + 1) - 0.5, values.T, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    names = [
        literal(
            " ".join([*(w for w in name.split(SEPARATOR) if w not in shared), band_range(hz, 1)])
        )
        for name, *hz in bands[["column", "low_hz", "high_hz"]].to_numpy()
    ]
    every = 1 + (len(rows) - 1) // _MOST_TICKS
    ax.set_yticks(rows[::every], names[::every], size="small")
    ax.set(ylim=(len(rows) - 0.5, -0.5), facecolor="0.7")
    ax.figure.colorbar(image, ax=ax, label=f"{title},\nless each band's median")


def _draw_annotations(
    ax: Axes, windows: pd.DataFrame, edges: np.ndarray, places: np.ndarray
) -> None:
    """A row of bars for each name, in a strip above the axes."""
    texts = windows.reindex(columns=["annotation"])["annotation"].fillna("").astype(str)
    marks = texts.str.get_dummies(NAME_SEPARATOR).assign(seizure=windows["seizure"])
    counts = marks.drop(columns="", errors="ignore").sum()
    if names := sorted(
        counts[counts > 0].nlargest(_MOST_ANNOTATIONS).index, key=marks.idxmax().get
    ):
        strip = ax.inset_axes((0, 1.02, 1, 0.06 * len(names)), sharex=ax)
        for row, name in enumerate(names):
            bars = [(edges[k], edges[1] - edges[0]) for k in places[marks[name] > 0]]
            strip.broken_barh(bars, (row - 0.4, 0.8), color=f"C{row}", linewidth=0.5)
        strip.set_yticks(range(len(names)), map(literal, names), size="small")
        strip.set(ylim=(len(names) - 0.5, -0.5), frame_on=False)
        strip.tick_params(length=0, labelbottom=False)
