"""Figures of detections and of channel rankings."""

from typing import Any

import matplotlib
import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._recordings import (
    as_spans,
    choose_montage,
    detected_events,
    read_samples,
    seizure_spans,
    to_events,
)
from ._canvas import axes, literal, stack, time_scale

_DETECTED: dict[str, Any] = {"color": "tab:red", "alpha": 0.15, "linewidth": 0}
_HIGH_PASS_HZ = 0.5
_LABEL_INCHES = (0.45, 0.25)


def plot_window_scores(
    scores: pd.DataFrame,
    events: mne.Annotations | None = None,
    raw: mne.io.BaseRaw | None = None,
    *,
    threshold: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a detector's probability over time.

    Parameters
    ----------
    scores : pandas.DataFrame
        From :meth:`sktqwt.SeizureDetector.score_windows`.
    events : mne.Annotations, optional
        Detections, to shade.
    raw : mne.io.Raw, optional
        The recording. Its own seizure annotations are marked, and it places the events of a
        cropped recording.
    threshold : float, optional
        A level to mark.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    end = (scores["onset"] + scores["duration"]).max()
    unit, seconds = time_scale(end)
    times = (scores["onset"] + scores["duration"] / 2) / seconds
    ax = axes(ax, (9, 2.8))
    ax.plot(times, scores["probability"].where(scores["probability"] > 0), linewidth=1)
    if threshold is not None:
        ax.axhline(threshold, linestyle=":", color="grey", label="threshold")
    marked: dict[str, Any] = {"color": "tab:green", "ymin": 0.96, "linewidth": 1}
    other_class = scores.attrs.get("class")
    found = [] if events is None else (to_events if other_class else detected_events)(events, raw)
    for spans, style, label in (
        (as_spans(found), _DETECTED | {"linewidth": 1}, "detected"),
        (() if raw is None else seizure_spans(raw), marked, "annotated"),
    ):
        for index, span in enumerate(spans):
            ax.axvspan(*span / seconds, **style, label=None if index else label)
    ax.set(xlabel=f"Time ({unit})", ylabel=literal(f"{other_class or 'Seizure'} probability"))
    ax.set(xlim=(0, end / seconds), ylim=(0, 1.08))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)
    return ax


def plot_event(
    raw: mne.io.BaseRaw,
    onset: float,
    duration: float,
    *,
    margin: float = 10.0,
    max_duration: float = 60.0,
    ax: Axes | None = None,
) -> Axes:
    """Draw the EEG around an event, in the detector's montage and high-passed at 0.5 Hz.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording.
    onset, duration : float
        The event, in seconds from the first sample.
    margin : float, default=10.0
        Seconds to show on either side.
    max_duration : float, default=60.0
        Seconds to show at most; a long event is cut off.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    sfreq, montage = raw.info["sfreq"], choose_montage(raw.info)
    start = max(0, round((onset - margin) * sfreq))
    stop = min(round((onset + duration + margin) * sfreq), start + round(max_duration * sfreq))
    if start >= raw.n_times - 1:
        raise ValueError(f"onset={onset:g} s is past the end of the recording.")
    traces = montage.derive(read_samples(raw, montage.picks, start, min(stop, raw.n_times)))
    known = np.isfinite(traces)
    traces = mne.filter.filter_data(
        np.where(known, traces, 0), sfreq, _HIGH_PASS_HZ, None, method="iir", verbose="error"
    )
    spacing = float(f"{7 * np.median(traces.std(axis=1)):.1g}") or 1e-4
    times = (start + np.arange(traces.shape[1])) / sfreq
    ax = axes(ax, (11, 1.2 + 0.28 * len(traces)))
    stack(ax, times, np.where(known, traces / spacing, np.nan), montage.names)
    ax.axvspan(onset, onset + duration, **_DETECTED)
    ax.set_xlabel(f"Time (s); traces are {1e6 * spacing:g} µV apart")
    return ax


def plot_threshold_table(
    table: pd.DataFrame,
    *,
    threshold: float | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw sensitivity against false alarms, with thresholds written beside the curve.

    Parameters
    ----------
    table : pandas.DataFrame
        From :func:`sktqwt.clinical.threshold_table`.
    threshold : float, optional
        The one in use. The nearest row is ringed, if it has rates to draw.
    label : str, optional
        The curve's name in a legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    table = table.sort_index()
    in_use = None if threshold is None else table.index[np.abs(table.index - threshold).argmin()]
    table = table.dropna(subset="false_alarms_per_24h")
    if table.empty:
        raise ValueError(
            "The table has no rates to draw, since too little of the recordings is reviewed. Read "
            "whole recordings, and judge each event."
        )
    points = np.column_stack([table["false_alarms_per_24h"], 100 * table["mean_sensitivity"]])
    ax = axes(ax, (7, 4))
    (curve,) = ax.plot(*points.T, ".-", linewidth=1, label=label and literal(label))
    colour = curve.get_color()
    order = list(range(len(table)))
    if in_use in table.index:
        # First, so that no other threshold at the same place names its ring.
        order.insert(0, order.pop(list(table.index).index(in_use)))
        ax.plot(*points[order[0]], "o", color=colour, markersize=11, fillstyle="none")
    ax.set_xscale("symlog", linthresh=1, linscale=0.3)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set(xlabel="False alarms per 24 h", ylabel="Mean sensitivity over patients (%)")
    ax.set(xlim=(-0.3, max(10, 1.5 * np.nanmax(points[:, 0]), ax.get_xlim()[1])), ylim=(0, 103))
    ax.grid(alpha=0.3)
    places, labelled = ax.transData.transform(points) / ax.figure.dpi, order[:1]
    for index in order[1:]:
        if (np.abs(places[labelled] - places[index]) > _LABEL_INCHES).any(axis=1).all():
            labelled.append(index)
    style: dict[str, Any] = {"textcoords": "offset points", "color": colour, "fontsize": "small"}
    for index in sorted(labelled):
        ax.annotate(f"{table.index[index]:g}", points[index], (4, -11), **style)
    if label:
        ax.legend(loc="lower right", frameon=False)
    return ax


def plot_channel_ranking(ranking: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw channels from the most to the least focal.

    Parameters
    ----------
    ranking : pandas.DataFrame
        From :func:`sktqwt.clinical.rank_focal_channels`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    ax = axes(ax, (6, 1 + 0.22 * len(ranking)))
    colours = matplotlib.cm.ScalarMappable(matplotlib.colors.Normalize(0, 1), "coolwarm")
    places = -np.arange(len(ranking))
    ax.barh(places, ranking["score"], color=colours.to_rgba(ranking["focal_fraction"].to_numpy()))
    ax.set_yticks(places, [literal(name) for name in ranking.index])
    ax.set(xlabel="Mean focal score", ylim=(places[-1] - 0.7, 0.7))
    ax.figure.colorbar(colours, ax=ax, label="Share of focal windows")
    return ax
