"""Figures of detections and of channel rankings."""

from typing import Any

import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from .._core import FloatArray
from .._recordings import (
    as_spans,
    choose_montage,
    detected_events,
    read_samples,
    seizure_spans,
    to_events,
)
from ._axes import axes, label_time, legend_above, literal, name_rows, stack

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
    ax = axes(ax, 9, 2.8)
    end = (scores["onset"] + scores["duration"]).max()
    seconds = label_time(ax, end)
    probability = scores["probability"]
    times = (scores["onset"] + scores["duration"] / 2) / seconds
    ax.plot(times, probability.where(probability > 0), linewidth=1)
    if threshold is not None:
        ax.axhline(threshold, linestyle=":", color="grey", label="threshold")
    other_class = scores.attrs.get("class")
    if events is not None:
        found = (to_events if other_class else detected_events)(events, raw)
        _shade(ax, as_spans(found) / seconds, "detected", color="tab:red", alpha=0.15)
    if raw is not None:
        _shade(ax, seizure_spans(raw) / seconds, "annotated", color="tab:green", ymin=0.96)
    ax.set(
        xlim=(0, end / seconds),
        ylim=(0, 1.08),
        ylabel=literal(f"{other_class or 'Seizure'} probability"),
    )
    if ax.get_legend_handles_labels()[0]:
        legend_above(ax)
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
    sfreq = raw.info["sfreq"]
    montage = choose_montage(raw.info)
    start = max(0, round((onset - margin) * sfreq))
    if start >= raw.n_times - 1:
        raise ValueError(f"onset={onset:g} s is past the end of the recording.")
    latest = start + round(max_duration * sfreq)
    stop = min(round((onset + duration + margin) * sfreq), latest, raw.n_times)
    traces = montage.derive(read_samples(raw, montage.picks, start, stop))
    missing = ~np.isfinite(traces)
    traces = mne.filter.filter_data(
        np.where(missing, 0, traces), sfreq, _HIGH_PASS_HZ, None, method="iir", verbose="error"
    )
    spacing = float(f"{7 * np.median(traces.std(axis=1)):.1g}") or 1e-4
    traces[missing] = np.nan
    ax = axes(ax, 11, 1.2 + 0.28 * len(traces))
    stack(ax, np.arange(start, stop) / sfreq, traces / spacing, montage.names)
    ax.axvspan(onset, onset + duration, color="tab:red", alpha=0.15, linewidth=0)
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
    alarms = table["false_alarms_per_24h"]
    is_in_use = table.index == in_use
    points = np.column_stack([alarms, 100 * table["mean_sensitivity"]])
    ax = axes(ax, 7, 4)
    (curve,) = ax.plot(*points.T, ".-", linewidth=1, label=label and literal(label))
    colour = curve.get_color()
    if is_in_use.any():
        ax.plot(*points[is_in_use].T, "o", color=colour, markersize=11, fillstyle="none")
    ax.set_xscale("symlog", linthresh=1, linscale=0.3)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set(
        xlabel="False alarms per 24 h",
        ylabel="Mean sensitivity over patients (%)",
        xlim=(-0.3, max(10, 1.5 * alarms.max(), ax.get_xlim()[1])),
        ylim=(0, 103),
    )
    ax.grid(alpha=0.3)
    places = ax.transData.transform(points) / ax.figure.dpi
    labelled: list[int] = []
    # The ringed threshold is labelled first, so that no other at the same place names its ring.
    for index in np.argsort(~is_in_use, kind="stable"):
        if (abs(places[labelled] - places[index]) > _LABEL_INCHES).any(axis=1).all():
            labelled.append(index)
            ax.annotate(
                f"{table.index[index]:g}",
                points[index],
                (4, -11),
                textcoords="offset points",
                color=colour,
                size="small",
            )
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
    ax = axes(ax, 6, 1 + 0.22 * len(ranking))
    colours = ScalarMappable(Normalize(0, 1), "coolwarm")
    ax.barh(range(len(ranking)), ranking["score"], color=colours.to_rgba(ranking["focal_fraction"]))
    name_rows(ax, ranking.index, 0.7)
    ax.set_xlabel("Mean focal score")
    ax.figure.colorbar(colours, ax=ax, label="Share of focal windows")
    return ax


def _shade(ax: Axes, spans: FloatArray, label: str, **style: Any) -> None:
    for index, span in enumerate(spans):
        ax.axvspan(*span, label=None if index else label, **style)
