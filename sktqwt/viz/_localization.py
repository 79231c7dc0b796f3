"""Figures of where seizures begin."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from .._core import FloatArray
from .._localization._contact_onsets import ContactOnsets
from .._localization._contacts import Contacts
from .._localization._hemispheres import contact_positions
from .._localization._onsets import Onset, locate_onsets, seizures_in
from .._recordings import numbered, standard_positions
from .._recordings._positions import head_to_mni
from ..io._common._electrodes import LABEL_COLUMNS
from ..measures._events._envelopes import Spectra
from ._canvas import axes, literal

_COLOURS = "YlOrRd"
_MOST_ROWS, _MOST_PLACES = 40, 32
_VIEWS = {"From above": (0, 1), "From behind": (0, 2), "From the right": (1, 2)}
_ENDS = (("left", "right"), ("back", "front"))
_TRACE_SECONDS = {"spike": 0.5, "ripple": 0.15, "fast_ripple": 0.08}


def plot_contact_map(
    ranking: pd.DataFrame, column: str = "score", *, ax: Axes | None = None
) -> Axes:
    """Draw a row for each shaft, with its contacts coloured by a score.

    A derivation stands at its first contact. A grid is cut into rows of 32.

    Parameters
    ----------
    ranking : pandas.DataFrame
        From :func:`sktqwt.clinical.rank_contacts`. If it has a column ``soz`` or else ``resected``,
        the contacts in that zone are ringed.
    column : str, default="score"
        The column to show.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    shafts, numbers = zip(*(numbered(name) or (name, 1) for name in ranking.index), strict=True)
    parts, places = np.divmod(np.maximum(np.subtract(numbers, 1), 0), _MOST_PLACES)
    rows, names = pd.MultiIndex.from_arrays([shafts, parts]).factorize(sort=True)
    ax = axes(ax, (3 + 0.28 * max(8, places.max()), 1.3 + 0.28 * max(4, len(names))))
    dots = ax.scatter(places + 1, rows, 130, **_coloured(ranking[column]))
    zones = ranking.filter(LABEL_COLUMNS).dropna(axis=1, how="all")
    if label := next(iter(zones), None):
        ringed = (zones[label] == 1).to_numpy()
        ax.scatter(places[ringed] + 1, rows[ringed], 250, "none", edgecolors="k")
        ax.set_title(f"Ringed: {label}", loc="right", fontsize="medium")
    labels = [f"{shaft} +{part * _MOST_PLACES}" if part else shaft for shaft, part in names]
    ax.set_yticks(range(len(names)), [literal(label) for label in labels])
    ax.set_xticks(range(1, places.max() + 2, 1 + (places.max() > 16)))
    ax.set(xlabel="Contact", xlim=(0.3, places.max() + 1.7), ylim=(len(names) - 0.3, -0.7))
    ax.figure.colorbar(dots, ax=ax, label=literal(column))
    return ax


def plot_contact_positions(
    raw: mne.io.BaseRaw, ranking: pd.DataFrame, column: str = "score"
) -> Figure:
    """Draw the contacts in three views of MNI space, within the outline of a standard scalp.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. Its montage gives the positions, or else a BIDS ``electrodes.tsv`` beside it.
    ranking, column
        As in :func:`plot_contact_map`.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.
    """
    if (places := 1000 * contact_positions(raw, list(ranking.index))).empty:
        raise ValueError("The contacts have no positions; give the recording a montage.")
    values = ranking[column][places.index].sort_values(na_position="first")
    scalp = 1000 * head_to_mni(np.array(list(standard_positions().values())))
    figure, panels = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
    for ax, (title, view) in zip(panels, _VIEWS.items(), strict=True):
        outline = scalp[:, view][ConvexHull(scalp[:, view]).vertices]
        ax.fill(*outline.T, facecolor="#f4f6f8", edgecolor="#b5bcc4")
        dots = ax.scatter(*places.loc[values.index].to_numpy()[:, view].T, 30, **_coloured(values))
        ax.set(aspect="equal", title=title, xlabel="{} to {} (mm)".format(*_ENDS[view[0]]))
        axes(ax)
    figure.colorbar(dots, ax=panels, label=literal(column), shrink=0.8)
    return figure


def plot_seizure_onset(
    raw: mne.io.BaseRaw, onset: float, duration: float, *, ax: Axes | None = None
) -> Axes:
    """Draw the evidence of :func:`~sktqwt.clinical.locate_seizures` for one seizure.

    For contacts it is the rise of power over time, in the 40 with the highest onset scores. For the
    scalp it is a map of the early rhythm's amplitude.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording.
    onset, duration : float
        The seizure, in seconds from the first sample.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    return draw_onset(locate_onsets(raw, seizures_in(raw, [(onset, duration)]))[0], ax)


def draw_onset(onset: Onset, ax: Axes | None = None) -> Axes:
    evidence = onset.evidence
    ax = (
        _draw_rise(evidence, ax)
        if isinstance(evidence, ContactOnsets)
        else _draw_scalp(evidence, ax)
    )
    ax.set_title(f"Seizure at {onset.seizure.start:g} s; side: {onset.side}")
    return ax


def draw_events(raw: mne.io.BaseRaw, events: pd.DataFrame) -> Figure:
    """A row for each kind, with its highest events as they were searched."""
    contacts, kinds = Contacts(raw), events.sort_values("height", ascending=False).groupby("kind")
    shape = len(kinds), kinds.size().max()
    figure = plt.figure(figsize=(1 + 2 * shape[1], 1.8 * shape[0]), layout="constrained")
    for row, kind in enumerate(kind for kind in _TRACE_SECONDS if kind in kinds.groups):
        for place, event in enumerate(kinds.get_group(kind).itertuples()):
            first, last = ((event.time + np.array([-2, 2])) * contacts.sfreq).astype(int)
            first, last = max(0, first), min(last, raw.n_times)
            signals, usable = contacts.read(first, last)
            own = [contacts.names.index(event.channel)]
            (clean,) = Spectra(signals[own], contacts.sfreq, usable[own]).without_hum()
            times = (first + np.arange(len(clean))) / contacts.sfreq - event.time
            shown = np.abs(times) <= _TRACE_SECONDS[kind]
            trace = 1e6 * clean[shown]
            ax = axes(figure.add_subplot(*shape, row * shape[1] + place + 1))
            ax.plot(1000 * times[shown], trace - np.median(trace), color="#1f3b57", linewidth=0.7)
            ax.set_title(literal(f"{event.channel} at {event.time:.2f} s"), fontsize="medium")
            ax.set(xlabel="ms", ylabel="" if place else f"{kind.replace('_', ' ')} (µV)")
    return figure


def _draw_rise(evidence: ContactOnsets, ax: Axes | None) -> Axes:
    order = np.argsort(-evidence.table["onset_score"].to_numpy(), kind="stable")[:_MOST_ROWS]
    shown = evidence.times >= -10
    ax = axes(ax, (8, 1.6 + 0.17 * len(order)))
    decibels = 10 / np.log(10) * evidence.rise[order][:, shown]
    style: dict[str, Any] = {"cmap": _COLOURS, "vmin": 0, "vmax": 20, "shading": "nearest"}
    image = ax.pcolormesh(evidence.times[shown], np.arange(len(order)), decibels, **style)
    ax.axvline(0, color="k", linewidth=0.8)
    ax.set_yticks(range(len(order)), map(literal, evidence.table.index[order]), fontsize="small")
    ax.set(xlabel="Time from the marked onset (s)", ylim=(len(order) - 0.5, -0.5))
    ax.figure.colorbar(image, ax=ax, label="Rise over the baseline (dB)", extend="max")
    return ax


def _draw_scalp(rhythm: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = axes(ax, (4.6, 3.6))
    # MNE refuses two values at one place.
    placed = rhythm.round({"x": 3, "y": 3, "z": 3}).groupby(list("xyz"))["strength"].mean()
    if len(placed) < 4 or not placed.any():
        ax.text(0.5, 0.5, "No rhythm, or too few electrodes for a map", ha="center")
        ax.set_axis_off()
        return ax
    image = mne.viz.plot_topomap(
        placed.to_numpy() / placed.max(),
        _flattened(placed.index.to_frame().to_numpy()),
        axes=ax,
        cmap=_COLOURS,
        vlim=(0, 1),
        contours=0,
        image_interp="linear",
        extrapolate="head",
        show=False,
    )[0]
    ax.set_xlabel("Seen from above; the left is on the left")
    ax.figure.colorbar(image, ax=ax, label="Relative amplitude of the rhythm", shrink=0.8)
    return ax


def _flattened(places: FloatArray) -> FloatArray:
    """Each lies as far from the centre as its angle from the vertex, as in MNE's own maps."""
    x, y, z = (places - [0, 0.015, 0.04]).T
    angle, direction = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    return 0.051 * angle[:, None] * np.column_stack([np.cos(direction), np.sin(direction)])


def _coloured(values: pd.Series) -> dict[str, Any]:
    """A score keeps its whole scale, so that the best of many quiet contacts does not look hot."""
    top = 1 if str(values.name).endswith("score") and values.between(0, 1).any() else None
    style = {"cmap": _COLOURS, "edgecolors": "#8a929c", "linewidths": 0.5, "plotnonfinite": True}
    return {"c": values.to_numpy(float), "vmin": top and 0, "vmax": top, **style}
