"""Writing seizures as an SzCORE ``events.tsv``."""

from __future__ import annotations

import re
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from ..._core import PathLike, as_cell, write_text
from ..._recordings import (
    find_seizures,
    first_sample_date,
    resolve_duration,
    to_events,
    warn_about_labels,
)
from ._sidecars import EVENTS_HEADER, is_detections, is_seizure_list


def write_events(
    path: PathLike,
    annotations: mne.Annotations,
    duration: float | mne.io.BaseRaw,
    scores: pd.DataFrame | None = None,
) -> None:
    """Write seizures as an SzCORE ``events.tsv``.

    Each is a row of type ``sz``. A recording without any gets one ``bckg`` row.

    Parameters
    ----------
    path : path-like
        The file, which is written whole or not at all.
    annotations : mne.Annotations
        Only the seizures are written; see :doc:`/seizure_lists`. Their ``ch_names`` fill the
        ``channels`` column.
    duration : float or mne.io.Raw
        Length of the recording in seconds, or the recording itself, which also gives the
        date and makes times count from its first sample.
    scores : pandas.DataFrame, optional
        Window scores. An event's confidence is then its mean probability.
    """
    write_text(path, events_text(annotations, duration, scores))


def events_text(
    annotations: mne.Annotations, duration: float | mne.io.BaseRaw, scores: pd.DataFrame | None
) -> str:
    raw, seconds = resolve_duration(duration)
    began = None if raw is None else first_sample_date(raw)
    date = began.strftime("%Y-%m-%d %H:%M:%S") if began else "n/a"
    # szcore-evaluation discards a file whose length, cut to whole seconds, is not that of its
    # reference, and references have two decimals.
    length = f"{seconds:.2f}"
    warn_about_labels(annotations, raw)
    rows = []
    for start, stop, _, channels in find_seizures(to_events(annotations, raw)).seizures:
        confidence = np.nan if scores is None else mean_probability(scores, start, stop)
        shown = "n/a" if np.isnan(confidence) else f"{confidence:.3f}"
        rows.append([f"{start:.3f}", f"{stop - start:.3f}", "sz", shown, _channel_list(channels)])
    rows = rows or [["0.000", length, "bckg", "n/a", "n/a"]]
    lines = [EVENTS_HEADER.split(), *([*row, date, length] for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines)


def may_be_reference(path: Path) -> bool:
    if not is_seizure_list(path) or is_detections(path):
        return False
    # A table of features has onsets and durations too.
    return not re.match(rb"file.channel.onset.duration.", path.read_bytes())


def mean_probability(scores: pd.DataFrame, start: float, stop: float) -> float:
    centres = scores["onset"] + scores["duration"] / 2
    return float(scores["probability"][centres.between(start, stop)].mean())


def _channel_list(names: tuple[str, ...]) -> str:
    """One cell, whatever the names hold."""
    return as_cell(",".join(re.sub(r'[\s,"]', " ", name) for name in names)) or "n/a"
