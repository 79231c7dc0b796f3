"""From a table of channels, or from segments, to a recording."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from ..._core import LARGEST_EEG_IN_VOLTS, FloatArray, refusal
from ..._recordings import (
    EEG_ROLES,
    PER_VOLT,
    Event,
    Meaning,
    Pause,
    add_events,
    is_other_quantity,
    join_marks,
    meaning_of,
    voltage_unit,
)
from .._common._cells import says_seizure, yes_or_no
from .._common._channel_choice import choose_channels
from .._common._recording import DEFAULT_UNIT, ChannelChoice, Options, Recording, unique_names, warn
from ._segments import Segments
from ._table import Table, as_texts, has_classes, is_label_name, stands_out
from ._time_columns import Clock, split_clock

_RATE_SLACK = 0.05  # a computer's clock and an amplifier's differ by less
_SMALL_SENSOR = 16.0  # accelerations in g, and flags, stay below this; a device's raw EEG does not


class Channels(NamedTuple):
    """A table of nothing but signals, under unique names. Its labels are among its words."""

    table: Table
    clock: Clock
    choice: ChannelChoice


def find_channels(content: Table | Segments, file: Path, options: Options) -> Channels:
    if isinstance(content, Segments):
        table, clock, n_eeg = content.layout, Clock(), None
    else:
        table, clock, has_counter = split_clock(content)
        is_dump = has_counter and not any(table.names)
        table = table if is_dump else _without_labels(table, file)
        if not len(table.values):
            raise ValueError(f"{file} has a time or index column but no channel; export them too.")
        n_eeg = _count_leading_eeg(table) if is_dump else None
    table = replace(table, names=unique_names(table.names))
    types = ["misc" if is_other_quantity(unit) else "eeg" for unit in table.units]
    choice = choose_channels(mne.create_info(table.names, 1.0, types), file, options)
    if n_eeg and options.picks is options.scalp is options.depth is None:
        choice.roles.update(dict.fromkeys(table.names[n_eeg:], "spare"))
    return Channels(table, clock, choice)


def kept_values(content: Table | Segments, channels: Channels) -> FloatArray:
    """(n_channels, n_times), with segments end to end."""
    table, _, choice = channels
    values = np.hstack(list(content.data)) if isinstance(content, Segments) else table.values
    rows = slice(None) if choice.kept == table.names else list(map(table.names.index, choice.kept))
    return np.ascontiguousarray(values[rows])


def to_recording(content: Table | Segments, file: Path, options: Options) -> Recording:
    channels = table, clock, choice = find_channels(content, file, options)
    sfreq = _find_rate(file, table, clock, options.sfreq)
    values = kept_values(content, channels)
    stated = dict(zip(table.names, table.units, strict=True))
    with_unit = {n for n, unit in stated.items() if voltage_unit(unit) or is_other_quantity(unit)}
    unknown = [name for name in choice.kept if name not in with_unit]
    assumed = options.units or DEFAULT_UNIT
    if options.units is None:
        is_eeg = [name in unknown and choice.roles[name] in EEG_ROLES for name in choice.kept]
        _warn_if_volts(file, values[is_eeg, : 2**12])
    units = {n: assumed if n in unknown else voltage_unit(stated[n]) or "V" for n in choice.kept}
    values /= np.array([[PER_VOLT[unit]] for unit in units.values()])
    raw = mne.io.RawArray(values, mne.create_info(choice.kept, sfreq, "eeg"), verbose="error")
    shown = stated | dict.fromkeys(unknown, f"{assumed} (assumed)")
    pauses = [Pause(row / sfreq, n and round(float(n / sfreq), 6)) for row, n in clock.jumps]
    recording = Recording(raw, file, choice, shown, pauses=pauses)
    recording.schema = {"sfreq": sfreq, "units": assumed if unknown else None} | table.schema
    if isinstance(content, Segments):
        seconds = content.data.shape[2] / sfreq
        columns = {content.label_name or "label": content.labels} if content.labels else {}
        if not content.label_name:
            warn(f"{file} is read as {len(content.data)} segments, not as channels.")
        recording.segment_labels = content.labels or [""] * len(content.data)
        add_events(raw, join_marks(seconds * np.arange(1, len(content.data))))
    else:
        seconds, columns = 1 / sfreq, table.words
        add_events(raw, [Event(row / sfreq, row / sfreq, text) for row, text in table.notes])
    for name, cells in columns.items():
        # A column that differs in most rows, such as an identifier, labels nothing.
        if isinstance(content, Segments) or 4 * len(set(cells)) <= len(cells) + 4:
            add_events(raw, _label_events(name, cells, seconds))
        if is_label_name(name) and not says_seizure(name):
            known = any(meaning_of(label) is not Meaning.UNRELATED for label in set(cells))
            recording.unread_labels += [] if known else sorted(set(cells))
    return recording


def _label_events(name: str, labels: list[str], row_seconds: float) -> list[Event]:
    """One for each run of a label. In a column called "seizure", a 1 is one."""
    events, row = [], 0
    for label, run in groupby(labels):
        start, row = row, row + len(list(run))
        answer = yes_or_no(label) if says_seizure(name) else None
        if label and answer is not False:
            events.append(
                Event(start * row_seconds, row * row_seconds, "seizure" if answer else label)
            )
    return events


def agreed_rate(file: Path, own: float | None, given: float | None) -> float | None:
    if own and given and not np.isclose(own, given, rtol=1e-2):
        raise refusal(f"{file} is sampled at {own:g} Hz, not {given:g}; leave out", sfreq=None)
    return given or own


def _find_rate(file: Path, table: Table, clock: Clock, given: float | None) -> float:
    """A rate in a header or a variable may be that of something else, so the user's outranks it."""
    other = given or clock.sfreq
    if table.sfreq and other and not np.isclose(table.sfreq, other, rtol=1e-2):
        if given is None:
            raise refusal(
                f"{file} says {table.sfreq:g} Hz, but its times step at {other:g} Hz; pass the "
                "right one as",
                sfreq=None,
            )
        warn(f"{file} seems to say {table.sfreq:g} Hz, but is read at {given:g} Hz, as given.")
        return given
    if (rate := agreed_rate(file, table.sfreq or clock.sfreq, given)) is None:
        hint = f" (its uneven times suggest about {clock.mean_rate:.4g})" if clock.mean_rate else ""
        raise refusal(f"{file} does not give its sampling rate{hint}; pass it in Hz as", sfreq=None)
    if clock.mean_rate and not np.isclose(rate, clock.mean_rate, rtol=_RATE_SLACK):
        warn(
            f"{file} is read at {rate:g} Hz, but by its times it has {clock.mean_rate:.4g} rows a "
            "second. Check the rate, and that no samples were lost."
        )
    return rate


def _without_labels(table: Table, file: Path) -> Table:
    values, last = table.values, len(table.values) - 1
    labels = [k for k, n in enumerate(table.names) if is_label_name(n) and has_classes(values[k])]
    if (
        last > 0
        and not any(table.names)
        and np.ptp(values[last])
        and stands_out(values[last], values[0])
    ):
        warn(f"{file}: the last column has a few whole values, and is read as labels, not as EEG.")
        labels = [last]
    if len(labels) == len(values):
        return table
    words = {table.names[k] or "label": as_texts(values[k]) for k in labels}
    return table.without(labels, table.words | words)


def _count_leading_eeg(table: Table) -> int:
    """A device's packets hold its EEG first, and then motion sensors and flags."""
    sizes, varies = abs(table.values).max(axis=1), np.ptp(table.values, axis=1) > 0
    is_sensor = varies & (sizes < min(_SMALL_SENSOR, sizes[0] / _SMALL_SENSOR))
    n_eeg = int(is_sensor.argmax()) if is_sensor.any() else len(sizes)
    while n_eeg > 1 and (not varies[n_eeg - 1] or has_classes(table.values[n_eeg - 1])):
        n_eeg -= 1
    return n_eeg


def _warn_if_volts(file: Path, eeg: FloatArray) -> None:
    with np.errstate(all="ignore"):
        spread = np.median(eeg.std(axis=1)) if len(eeg) else 0
    if 0 < spread < 10 * LARGEST_EEG_IN_VOLTS:
        warn(
            f"{file} gives no unit, so {DEFAULT_UNIT} is assumed, but its values are too small for "
            f"that (standard deviation {spread:.1e}). Say which it is with",
            units="",
        )
