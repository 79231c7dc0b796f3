"""Figures of where seizures begin."""

from __future__ import annotations

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from .._core import AnyArray
from .._localization._hemispheres import contact_positions
from .._localization._onsets import Onset, locate_onsets, seizures_in
from .._localization._ranking import Evidence
from .._recordings import numbered, standard_positions
from .._recordings._positions import head_to_mni
from ..io._common._electrodes import LABEL_COLUMNS
from ..measures._events._envelopes import Spectra
from ._axes import TRACE_COLOUR, axes, literal, name_rows, topomap

_COLOURS = "YlOrRd"
_MOST_ROWS = 40
_MOST_PLACES = 32
# Each view's title, the meaning of its horizontal axis, and its two coordinates.
_VIEWS = (
    ("From above", "left to right (mm)", [0, 1]),
    ("From behind", "left to right (mm)", [0, 2]),
    ("From the right", "back to front (mm)", [1, 2]),
)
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
    counted = np.maximum(numbers, 1)
    places = (counted - 1) % _MOST_PLACES + 1
    rows, names = pd.MultiIndex.from_arrays([shafts, counted - places]).factorize(sort=True)
    last = places.max()
    ax = axes(ax, 2.72 + 0.28 * max(9, last), 1.3 + 0.28 * max(4, len(names)))
    dots = _draw_contacts(ax, places, rows, 130, ranking[column])
    if label := next(iter(ranking.filter(LABEL_COLUMNS).dropna(axis=1, how="all")), None):
        ringed = ranking[label] == 1
        ax.scatter(places[ringed], rows[ringed], 250, "none", edgecolors="k")
        ax.set_title(f"Ringed: {label}", loc="right", fontsize="medium")
    name_rows(ax, [f"{shaft} +{offset}" if offset else shaft for shaft, offset in names], 0.7)
    ax.set(xlabel="Contact", xticks=range(1, last + 1, 1 + (last > 17)), xlim=(0.3, last + 0.7))
    ax.figure.colorbar(dots, label=literal(column))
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
    if (places := 1000 * contact_positions(raw, ranking.index)).empty:
        raise ValueError("The contacts have no positions; give the recording a montage.")
    values = ranking[column][places.index].sort_values(na_position="first")
    scalp = 1000 * head_to_mni(np.array(list(standard_positions().values())))
    figure, panels = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
    for ax, (title, label, view) in zip(panels, _VIEWS, strict=True):
        hull = ConvexHull(scalp[:, view])
        ax.fill(*hull.points[hull.vertices].T, facecolor="#f4f6f8", edgecolor="#b5bcc4")
        x, y = places.loc[values.index].to_numpy().T[view]
        dots = _draw_contacts(ax, x, y, 30, values)
        axes(ax).set(aspect="equal", title=title, xlabel=label)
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
    if onset.rise is None:
        ax = axes(ax, 4.6, 3.6)
        _draw_scalp(onset.table, ax)
    else:
        ax = _draw_rise(onset.table["onset_score"], onset.rise, ax)
    ax.set_title(f"Seizure at {onset.seizure.start:g} s; side: {onset.side}")
    return ax


def draw_events(evidence: Evidence) -> Figure:
    """A row for each kind, with its highest events as they were searched."""
    contacts = evidence.contacts
    sfreq = contacts.sfreq
    kinds = evidence.strongest.groupby("kind", sort=False)
    n_columns = kinds.size().max()
    figure = plt.figure(figsize=(1 + 2 * n_columns, 1.8 * len(kinds)), layout="constrained")
    grid = figure.add_gridspec(len(kinds), n_columns)
    for row, (kind, events) in enumerate(kinds):
        for column, event in enumerate(events.itertuples()):
            first = max(0, int((event.time - 2) * sfreq))
            last = min(int((event.time + 2) * sfreq), contacts.raw.n_times)
            signals, usable = contacts.read(first, last)
            own = [event.signal]
            (clean,) = Spectra(signals[own], sfreq, usable[own]).without_hum()
            times = np.arange(first, last) / sfreq - event.time
            shown = abs(times) <= _TRACE_SECONDS[kind]
            trace = 1e6 * clean[shown]
            ax = axes(figure.add_subplot(grid[row, column]))
            ax.plot(1000 * times[shown], trace - np.median(trace), TRACE_COLOUR, linewidth=0.7)
            ax.set_title(literal(f"{event.channel} at {event.time:.2f} s"), fontsize="medium")
            ax.set(xlabel="ms", ylabel="" if column else f"{kind.replace('_', ' ')} (µV)")
    return figure


def _draw_rise(scores: pd.Series, rise: pd.DataFrame, ax: Axes | None) -> Axes:
    names = scores.sort_values(ascending=False, kind="stable").index[:_MOST_ROWS]
    ax = axes(ax, 8, 1.6 + 0.17 * len(names))
    decibels = 10 / np.log(10) * rise.loc[names, -10:]
    image = ax.pcolormesh(
        decibels.columns, range(len(names)), decibels, cmap=_COLOURS, vmin=0, vmax=20
    )
    ax.axvline(0, color="k", linewidth=0.8)
    name_rows(ax, names, size="small")
    ax.set_xlabel("Time from the marked onset (s)")
    ax.figure.colorbar(image, label="Rise over the baseline (dB)", extend="max")
    return ax


def _draw_scalp(rhythm: pd.DataFrame, ax: Axes) -> None:
    # MNE refuses two values at one place.
    placed = rhythm.round({"x": 3, "y": 3, "z": 3}).groupby(list("xyz"))["strength"].mean()
    if len(placed) < 4 or not placed.any():
        ax.text(0.5, 0.5, "No rhythm, or too few electrodes for a map", ha="center")
        ax.set_axis_off()
        return
    topomap(
        ax,
        placed / placed.max(),
        placed.index.tolist(),
        "Relative amplitude of the rhythm",
        cmap=_COLOURS,
        vlim=(0, 1),
        image_interp="linear",
    )
    ax.set_xlabel("Seen from above; the left is on the left")


def _draw_contacts(ax: Axes, x: AnyArray, y: AnyArray, size: int, values: pd.Series) -> Collection:
    """A score keeps its whole scale, so that the best of many quiet contacts does not look hot."""
    is_score = str(values.name).endswith("score") and values.between(0, 1).any()
    return ax.scatter(
        x,
        y,
        size,
        values.to_numpy(float),
        cmap=_COLOURS,
        norm=Normalize(0, 1) if is_score else None,
        edgecolors="#8a929c",
        linewidths=0.5,
        plotnonfinite=True,
    )
