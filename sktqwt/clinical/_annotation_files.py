"""Reading and writing seizure annotation files."""

from __future__ import annotations

import datetime
import re
import warnings

import mne
import numpy as np
import pandas as pd

from .._core import MAX_ANNOTATION_BYTES, PathLike, abridge, as_cell, atomic_path, read_text
from .._recordings import seizure_channels, to_spans
from ._annotation_formats import Record, parse_records
from ._scoring import resolve_duration

_COLUMNS = "onset duration eventType confidence channels dateTime recordingDuration"


def read_seizures(path: PathLike, record: PathLike | None = None) -> mne.Annotations:
    """Read the seizures of one recording.

    Parameters
    ----------
    path : path-like
        An SzCORE or BIDS ``events.tsv``, a CHB-MIT summary or a Siena seizure list. The
        format is told from the content. Rows that are not seizures are left out.
    record : path-like, optional
        For a list of several recordings, which one: ``"chb01_03"``, or the path of its EDF.

    Returns
    -------
    mne.Annotations
        Onsets are in seconds from the start of the recording. Set them on the ``Raw`` before
        cropping it.
    """
    return as_annotations(select_record(read_records(path), record, path))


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
        Only ``seizure``, ``sz`` and ``sz_*`` are written. Their ``ch_names`` fill the
        ``channels`` column.
    duration : float or mne.io.Raw
        Length of the recording in seconds, or the recording itself, which also gives the
        date and makes times count from its first sample.
    scores : pandas.DataFrame, optional
        Window scores. An event's confidence is then its mean probability.
    """
    raw, seconds = resolve_duration(duration)
    date = "n/a"
    if raw is not None and raw.info["meas_date"] is not None:
        began = raw.info["meas_date"] + datetime.timedelta(seconds=raw.first_time)
        date = began.strftime("%Y-%m-%d %H:%M:%S")
    seizures = zip(to_spans(annotations, raw), seizure_channels(annotations), strict=True)
    events = [(start, stop, "sz", _channel_list(names)) for (start, stop), names in seizures]
    lines = [_COLUMNS.split()]
    for start, stop, kind, channels in events or [(0, seconds, "bckg", "n/a")]:
        confidence = (
            np.nan if scores is None or not events else mean_probability(scores, start, stop)
        )
        shown = "n/a" if np.isnan(confidence) else f"{confidence:.3f}"
        times = [f"{value:.3f}" for value in (start, stop - start, seconds)]
        lines.append([*times[:2], kind, shown, channels, date, times[2]])
    with atomic_path(path) as scratch:
        scratch.write_text("".join("\t".join(line) + "\n" for line in lines), "utf-8", newline="")


def mean_probability(scores: pd.DataFrame, start: float, stop: float) -> float:
    centres = scores["onset"] + scores["duration"] / 2
    return float(scores["probability"][centres.between(start, stop)].mean())


def read_records(path: PathLike) -> dict[str, Record]:
    text = read_text(path, MAX_ANNOTATION_BYTES, "It cannot be a seizure list; check the path.")
    return parse_records(text, str(path))


def select_record(records: dict[str, Record], name: PathLike | None, source: object) -> Record:
    if "" in records or (name is None and len(records) == 1):
        found = list(records.values())
    else:
        found = [records[key] for key in records if name and _stem(key) == _stem(name)]
    if not found:
        problem = f"does not list {name}" if name else "lists several recordings"
        raise ValueError(f"{source} {problem}; choose a record among {abridge(records)}.")
    for doubt in found[0].doubts:
        warnings.warn(doubt, stacklevel=3)
    return found[0]


def as_annotations(record: Record) -> mne.Annotations:
    starts, stops, descriptions = ([row[k] for row in record.seizures] for k in range(3))
    return mne.Annotations(starts, np.subtract(stops, starts), descriptions)


def _channel_list(names: tuple[str, ...]) -> str:
    """One cell, whatever the names hold."""
    return as_cell(",".join(re.sub(r'[\s,"]', " ", name) for name in names)) or "n/a"


def _stem(name: PathLike) -> str:
    return re.sub(r".*[/\\]|\.(edf|bdf|fif)$", "", str(name).lower())
