"""What the figures share."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from .._core import FloatArray


def axes(ax: Axes | None, size: tuple[float, float] = (7, 3.5)) -> Axes:
    if ax is None:
        ax = plt.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def split(ax: Axes, widths: list[int]) -> list[Axes]:
    """Panels side by side in the place of `ax`, which becomes the first."""
    if len(widths) == 1:
        return [ax]
    if (place := ax.get_subplotspec()) is None:
        left, bottom, right, top = ax.get_position().extents
        place = ax.figure.add_gridspec(left=left, bottom=bottom, right=right, top=top)[0]
    grid = place.subgridspec(1, len(widths), width_ratios=widths)
    ax.set_subplotspec(grid[0])
    return [ax, *(axes(ax.figure.add_subplot(grid[k])) for k in range(1, len(widths)))]


def as_image(figure: Any) -> str:
    """Close it, and give it as a PNG in base 64."""
    figure.savefig(image := io.BytesIO(), format="png", dpi=160)
    plt.close(figure)
    return base64.b64encode(image.getvalue()).decode()


def literal(text: Any) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it from a legend."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def stack(ax: Axes, times: FloatArray, traces: FloatArray, names: Sequence[str]) -> None:
    """Draw traces one unit apart, the first on top."""
    offsets = -np.arange(len(traces))
    ax.plot(times, traces.T + offsets, color="#1f3b57", linewidth=0.6)
    ax.set_yticks(offsets, [literal(name) for name in names])
    ax.set(xlim=(times[0], times[-1]), ylim=(offsets[-1] - 1, 1))


def legend_above(ax: Axes, title: str | None = None) -> None:
    """Outside the axes, where it hides no data."""
    n_entries = len(ax.get_legend_handles_labels()[0])
    style: dict[str, Any] = {"frameon": False, "borderaxespad": 0, "ncols": min(n_entries, 5)}
    ax.legend(title=title, loc="lower right", bbox_to_anchor=(1, 1), **style)


def time_scale(seconds: float) -> tuple[str, int]:
    """The unit for an axis of this length, and its seconds."""
    return ("h", 3600) if seconds > 7200 else ("s", 1)


def band_range(edges: Sequence[float], sfreq: float) -> str:
    low, high = (f"{edge * sfreq:.{0 if edge * sfreq >= 9.95 else 1}f}" for edge in edges)
    return f"{low}-{high} Hz"
