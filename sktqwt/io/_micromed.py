"""Micromed's .trc files, through the optional package Neo."""

from collections.abc import Iterator
from datetime import UTC, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._core import AnyArray, FloatArray
from .._recordings import PER_VOLT, Event, add_events, voltage_unit
from ._common._mne_formats import as_recording, open_on_demand, unreadable
from ._common._recording import Options, Recording, channel_info, pause_at


def read_micromed(file: Path, options: Options) -> Recording:
    with unreadable(file):
        from neo.rawio import MicromedRawIO

        reader = MicromedRawIO(str(file.absolute()))
        reader.parse_header()
        channels = reader.header["signal_channels"]
        sfreq = reader.get_signal_sampling_rate(0)
        segments = range(reader.segment_count(0))
        sizes = np.array([reader.get_signal_size(0, k, 0) for k in segments])
        began = [reader.segment_t_start(0, k) for k in segments]
        events = [event for k in segments for event in _events(reader, k, began[0])]
    # Neo gives volts as the number 1.
    units = ["V" if unit == "1" else voltage_unit(unit) for unit in map(str, channels["units"])]
    names = [str(name).strip() for name in channels["name"]]
    info = channel_info(names, sfreq, ["eeg" if unit else "misc" for unit in units])
    scales = np.array([1 / PER_VOLT[unit or "V"] for unit in units])
    # The later segments follow the first in the file, without a gap.
    layout = reader.get_analogsignal_buffer_description(buffer_id="0")
    raw = open_on_demand(file, info, sizes.sum(), partial(_read, layout, channels, scales))
    date = reader.raw_annotations["blocks"][0]["rec_datetime"].replace(tzinfo=UTC)
    raw.set_meas_date(date + timedelta(seconds=began[0]))
    add_events(raw, events)
    recording = as_recording(raw, file, options)
    joins = sizes[:-1].cumsum() / sfreq
    recording.pauses += map(pause_at, joins.tolist(), np.diff(began) - sizes[:-1] / sfreq)
    return recording


def _events(reader: Any, segment: int, first: float) -> Iterator[Event]:
    for channel in range(reader.event_channels_count()):
        stamps, lengths, labels = reader.get_event_timestamps(0, segment, channel)
        starts = reader.rescale_event_timestamp(stamps, "float64", channel) - first
        seconds = (
            0 if lengths is None else reader.rescale_epoch_duration(lengths, "float64", channel)
        )
        yield from map(Event, starts.tolist(), (starts + seconds).tolist(), map(str, labels))


def _read(
    layout: dict[str, Any],
    channels: AnyArray,
    scales: FloatArray,
    rows: AnyArray,
    start: int,
    stop: int,
) -> FloatArray:
    sample = np.dtype((layout["dtype"], channels.shape))
    offset = layout["file_offset"] + start * sample.itemsize
    digital = np.fromfile(layout["file_path"], sample, stop - start, offset=offset)
    return ((digital * channels["gain"] + channels["offset"]) * scales).T[rows]
