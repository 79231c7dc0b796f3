"""Micromed's .trc files, through the optional package Neo."""

from __future__ import annotations

import datetime
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._core import AnyArray, FloatArray
from .._recordings import PER_VOLT, Event, Pause, add_events, voltage_unit
from ._common._mne_formats import as_recording, open_on_demand, unreadable
from ._common._recording import Options, Recording, unique_names

_STEP = 2**14


def read_micromed(file: Path, options: Options) -> Recording:
    with unreadable(file):
        reader = _reader(file.absolute(), changed := file.stat().st_mtime_ns)
        channels, sfreq = reader.header["signal_channels"], reader.get_signal_sampling_rate(0)
        segments = range(reader.segment_count(0))
        edges = [0, *accumulate(int(reader.get_signal_size(0, k, 0)) for k in segments)]
        began = [reader.segment_t_start(0, k) for k in segments]
        events = [event for k in segments for event in _events(reader, k, began[0])]
    # Neo gives volts as the number 1.
    units = ["V" if unit == "1" else voltage_unit(unit) for unit in map(str, channels["units"])]
    names = unique_names([str(name).strip() for name in channels["name"]])
    info = mne.create_info(names, sfreq, ["eeg" if unit else "misc" for unit in units])
    scales = np.array([1 / PER_VOLT[unit or "V"] for unit in units])
    raw = open_on_demand(
        file, info, edges[-1], partial(_read, file.absolute(), changed, edges, scales), _STEP
    )
    date = reader.raw_annotations["blocks"][0]["rec_datetime"].replace(tzinfo=datetime.UTC)
    raw.set_meas_date(date + datetime.timedelta(seconds=began[0]))
    add_events(raw, events)
    recording = as_recording(raw, file, options)
    for (first, last), (start, resumed) in zip(pairwise(edges), pairwise(began), strict=False):
        recording.pauses.append(
            Pause(last / sfreq, max(resumed - start - (last - first) / sfreq, 0) or None)
        )
    return recording


@lru_cache(maxsize=4)
def _reader(file: Path, changed: int) -> Any:
    from neo.rawio import MicromedRawIO

    reader = MicromedRawIO(str(file))
    reader.parse_header()
    return reader


def _events(reader: Any, segment: int, first: float) -> list[Event]:
    events: list[Event] = []
    for channel in range(reader.event_channels_count()):
        stamps, lengths, labels = reader.get_event_timestamps(0, segment, channel)
        starts = reader.rescale_event_timestamp(stamps, "float64", channel) - first
        seconds = (
            0 if lengths is None else reader.rescale_epoch_duration(lengths, "float64", channel)
        )
        events += map(Event, starts.tolist(), (starts + seconds).tolist(), map(str, labels))
    return events


def _read(
    file: Path,
    changed: int,
    edges: list[int],
    scales: FloatArray,
    rows: AnyArray,
    start: int,
    stop: int,
) -> FloatArray:
    reader = _reader(file, changed)
    parts = [
        reader.get_analogsignal_chunk(
            0, segment, max(start, first) - first, min(stop, last) - first, 0
        )
        for segment, (first, last) in enumerate(pairwise(edges))
        if first < stop and start < last
    ]
    values = reader.rescale_signal_raw_to_float(np.concatenate(parts), "float64", 0)
    return (values * scales).T[rows]
