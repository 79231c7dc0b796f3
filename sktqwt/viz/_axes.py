"""Making axes, labelling them, and the kinds of plot that several figures use."""

from __future__ import annotations

import base64
import io
from collections.abc import Collection
from typing import Any

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from numpy.typing import ArrayLike

from .._core import FloatArray

TRACE_COLOUR = "#1f3b57"
_HEAD_CENTRE = (0, 0.015, 0.04)  # in metres from MNE's origin, which is between the ears


def axes(ax: Axes | None, width: float = 7, height: float = 3.5) -> Axes:
    """Those given, or else those of a new figure of this many inches."""
    ax = ax or plt.figure(figsize=(width, height), layout="constrained").subplots()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def page_axes(width: float, height: float) -> Axes:
    """Those of a figure for a page, which pyplot neither shows nor keeps."""
    return Figure((width, height), layout="constrained").subplots()


def split(ax: Axes, widths: list[int]) -> list[Axes]:
    """Panels side by side in the place of `ax`, which becomes the first."""
    if len(widths) == 1:
        return [ax]
    if not (place := ax.get_subplotspec()):
        box = ax.get_position()
        place = ax.figure.add_gridspec(left=box.x0, bottom=box.y0, right=box.x1, top=box.y1)[0]
    grid = place.subgridspec(1, len(widths), width_ratios=widths)
    ax.set_subplotspec(grid[0])
    return [ax, *(axes(ax.figure.add_subplot(grid[k])) for k in range(1, len(widths)))]


def as_image(drawn: Any) -> str:
    """Close a figure, or that of some axes, and give it as a PNG in base 64."""
    drawn.figure.savefig(image := io.BytesIO(), format="png", dpi=160)
    plt.close(drawn.figure)
    return base64.b64encode(image.getvalue()).decode()


def literal(text: object) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it from a legend."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def name_ticks(axis: Axis, names: Collection[object], every: int = 1, **style: Any) -> None:
    """Write the names, as plain text, at 0, 1, 2 and so on."""
    axis.set_ticks(range(0, len(names), every), list(map(literal, names))[::every], **style)


def name_rows(ax: Axes, names: Collection[object], margin: float = 0.5, **style: Any) -> None:
    """As `name_ticks`, from the top down."""
    name_ticks(ax.yaxis, names, **style)
    ax.set_ylim(len(names) - 1 + margin, -margin)


def legend_above(ax: Axes, title: str | None = None) -> Legend:
    """Outside the axes, where it hides no data."""
    return ax.legend(
        title=title,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=5,
        frameon=False,
        borderaxespad=0,
    )


def label_time(ax: Axes, seconds: float) -> int:
    """Label an axis of this length in seconds or in hours, and give the seconds of that unit."""
    unit, scale = ("h", 3600) if seconds > 7200 else ("s", 1)
    ax.set_xlabel(f"Time ({unit})")
    return scale


def band_range(low: float, high: float) -> str:
    return "-".join(f"{hz:.0f}" if hz >= 9.95 else f"{hz:.1f}" for hz in (low, high)) + " Hz"


def stack(ax: Axes, times: FloatArray, traces: FloatArray, names: Collection[str]) -> None:
    """Draw traces one unit apart, the first on top. `times` may have a column for each."""
    offsets = -np.arange(len(traces))
    ax.plot(times, traces.T + offsets, color=TRACE_COLOUR, linewidth=0.6)
    ax.set_yticks(offsets, map(literal, names))
    ax.set(xlim=(times.min(), times.max()), ylim=(-len(traces), 1))


def topomap(ax: Axes, values: pd.Series, places: ArrayLike, label: str, **style: Any) -> None:
    """Draw values from above, each as far from the centre as its place's angle from the vertex."""
    x, y, z = np.subtract(places, _HEAD_CENTRE).T
    angle = np.arctan2(np.hypot(x, y), z)
    direction = np.arctan2(y, x)
    flat = 0.051 * angle * [np.cos(direction), np.sin(direction)]
    image, _ = mne.viz.plot_topomap(
        values.to_numpy(), flat.T, axes=ax, contours=0, show=False, **style
    )
    ax.figure.colorbar(image, label=label, shrink=0.8)
