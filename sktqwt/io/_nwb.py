"""Neurodata Without Borders, through the optional package PyNWB."""

import warnings
from collections.abc import Iterator
from datetime import UTC, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core import AnyArray, FloatArray
from .._recordings import Event, add_events
from ._common._cells import says_seizure, yes_or_no
from ._common._mne_formats import as_recording, open_on_demand, unreadable
from ._common._recording import Options, Recording, channel_info, choose_variable

_NAME_COLUMNS = ("label", "name", "channel_name", "electrode_name", "channel")
_LABEL_COLUMNS = ("annotation", "label", "description", "type", "event_type", "tags")


def read_nwb(file: Path, options: Options) -> Recording:
    """One ElectricalSeries, with all the file's intervals, events and annotations as its marks."""
    from pynwb import NWBHDF5IO
    from pynwb.ecephys import ElectricalSeries

    with unreadable(file):
        store = NWBHDF5IO(file, "r", load_namespaces=True)
    with store:
        with unreadable(file), warnings.catch_warnings(action="ignore"):
            parts = (content := store.read()).all_children()
        found = [part for part in parts if type(part) is ElectricalSeries]
        if not found:
            raise ValueError(f"{file} holds no ElectricalSeries; export its EEG as one, or as EDF.")
        own = [series.name for series in found]
        named = {each.name if own.count(each.name) == 1 else _path(each): each for each in found}
        series = named[choose_variable(file, named, options.variable, "series")]
        sfreq, first = _clock(file, series)
        table = series.electrodes.to_dataframe()
        data = series.data
        names = next((table[c].astype(str) for c in _NAME_COLUMNS if c in table), [""] * len(table))
        gains = 1 if series.channel_conversion is None else series.channel_conversion[:]
        # The samples may lie in another file, to which this one links.
        place = Path(data.file.filename).absolute(), data.name
        read = partial(_read, *place, series.conversion * gains, series.offset)
        info = channel_info(list(names), sfreq, "eeg")
        start = content.timestamps_reference_time + timedelta(seconds=first)
        info = mne.Info(info, utc_offset=start.isoformat()[-6:])
        raw = open_on_demand(file, info, len(data), read)
        raw.set_meas_date(start.astimezone(UTC))
        events = [event for part in parts for event in _events(part, first)]
    recording = as_recording(raw, file, options, clock_marks=events)
    add_events(raw, events)
    return recording


def _path(part: Any) -> str:
    """Its name after those of the modules that hold it."""
    return f"{_path(part.parent)}/{part.name}".lstrip("/") if part.parent else ""


def _clock(file: Path, series: Any) -> tuple[float, float]:
    """The sampling rate, and the time of the first sample."""
    if series.rate:
        return float(series.rate), float(series.starting_time or 0)
    steps = np.diff(series.timestamps)
    if not len(steps) or np.ptp(steps) > steps.mean() / 2:
        raise ValueError(f"{file} has pauses or uneven times in {series.name}; export it as EDF.")
    return round(1 / float(steps.mean()), 6), float(series.timestamps[0])


def _events(part: Any, first: float) -> Iterator[Event]:
    """One for each label and tag of a row. A row without any is labelled by its table's name."""
    kinds = {kind.__name__ for kind in type(part).__mro__}
    if "AnnotationSeries" in kinds:
        table = pd.DataFrame({"timestamp": part.timestamps[:], "annotation": part.data[:]})
    elif kinds & {"TimeIntervals", "EventsTable"}:
        table = part.to_dataframe(exclude={"timeseries"} & set(part.colnames))
    else:
        return
    for row in table.to_dict("records"):
        start = row.get("start_time", row.get("timestamp")) - first
        stop = np.fmax(start, row.get("stop_time", start + first + row.get("duration", 0)) - first)
        cells = (np.ravel(row.get(name, ())).astype(str).tolist() for name in _LABEL_COLUMNS)
        labels = [text for cell in cells for text in cell if text]
        labels += ["seizure" for name in row if says_seizure(name) and yes_or_no(str(row[name]))]
        for label in dict.fromkeys(labels or [part.name]):
            yield Event(start, stop, f"BAD {label}" if part.name == "invalid_times" else label)


def _read(
    file: Path,
    dataset: str,
    gains: FloatArray,
    offset: float,
    rows: AnyArray,
    start: int,
    stop: int,
) -> FloatArray:
    import h5py  # slow to import

    with h5py.File(file, "r") as content:
        values = content[dataset][start:stop].reshape(stop - start, -1)
    return (values * gains + offset).T[rows]
