"""Neurodata Without Borders, through the optional package PyNWB."""

from __future__ import annotations

import datetime
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._core import AnyArray, FloatArray, abridge, with_option
from .._recordings import Event, add_events
from ._common import Options, Recording, as_recording, open_on_demand, unique_names, unreadable

_NAME_COLUMNS = ("label", "name", "channel_name", "electrode_name", "channel")
_STEP = 2**14


def is_nwb(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.read(4) == b"\x89HDF"


def read_nwb(file: Path, options: Options) -> Recording:
    """One ElectricalSeries, with the file's tables of intervals as its marks."""
    from pynwb import NWBHDF5IO
    from pynwb.ecephys import ElectricalSeries

    with unreadable(file):
        store = NWBHDF5IO(file, "r", load_namespaces=True)
    with store:
        with unreadable(file), warnings.catch_warnings(action="ignore"):
            content = store.read()
        found = {s.name: s for s in content.objects.values() if type(s) is ElectricalSeries}
        series = _choose(file, found, options.variable)
        sfreq, first = _clock(file, series)
        table = series.electrodes.to_dataframe()
        names = next((table[c].astype(str) for c in _NAME_COLUMNS if c in table), [""] * len(table))
        gains = (
            np.ones(len(table))
            if series.channel_conversion is None
            else series.channel_conversion[:]
        )
        read = partial(
            _read, file.absolute(), series.data.name, series.conversion * gains, series.offset
        )
        info = mne.create_info(unique_names(list(names)), sfreq, "eeg")
        raw = open_on_demand(file, info, len(series.data), read, _STEP)
        origin = content.timestamps_reference_time.replace(tzinfo=datetime.UTC)
        raw.set_meas_date(origin + datetime.timedelta(seconds=first))
        events = [e for name, each in content.intervals.items() for e in _events(name, each, first)]
    recording = as_recording(raw, file, options)
    add_events(raw, events)
    recording.clock_marks = events
    return recording


def _choose(file: Path, found: dict[str, Any], wanted: str | None) -> Any:
    if not found:
        raise ValueError(f"{file} holds no ElectricalSeries; export its EEG as one, or as EDF.")
    if wanted not in found and len(found) > 1:
        raise ValueError(
            f"{file} has the series {abridge(sorted(found))}; name the right one "
            + with_option("variable")
        )
    return found.get(wanted or "") or next(iter(found.values()))


def _clock(file: Path, series: Any) -> tuple[float, float]:
    """The sampling rate, and the time of the first sample."""
    if series.rate:
        return float(series.rate), float(series.starting_time or 0)
    times = np.asarray(series.timestamps)
    steps = np.diff(times)
    if not len(steps) or np.ptp(steps) > np.mean(steps) / 2:
        raise ValueError(f"{file} has pauses or uneven times in {series.name}; export it as EDF.")
    return round(1 / float(np.mean(steps)), 6), float(times[0])


def _events(name: str, intervals: Any, first: float) -> list[Event]:
    """Labelled by their tags or a column of labels, and else by the name of their table."""
    table = intervals.to_dataframe(exclude={"timeseries"} & set(intervals.colnames))
    column = next((c for c in ("label", "description", "type", "tags") if c in table), None)
    labels = (
        [" ".join(map(str, np.ravel(cell))) for cell in table[column]]
        if column
        else [""] * len(table)
    )
    rows = zip(table["start_time"] - first, table["stop_time"] - first, labels, strict=True)
    prefix = "BAD " if name == "invalid_times" else ""
    return [Event(start, stop, prefix + (label or name)) for start, stop, label in rows]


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
