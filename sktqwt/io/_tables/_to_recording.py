"""From a table of channels, or of segments, to a recording."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby
from pathlib import Path

import mne
import numpy as np

from ..._core import LARGEST_EEG_IN_VOLTS, refusal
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
from ._table import Table, as_texts, has_classes, is_label_name, stands_out
from ._time_columns import Clock, split_clock

_RATE_SLACK = 0.05  # a computer's clock and an amplifier's differ by less
_SMALL_SENSOR = 16.0  # accelerations in g, and flags, stay below this; a device's raw EEG does not


def find_channels(table: Table, file: Path, options: Options) -> tuple[Table, Clock, ChannelChoice]:
    """The table has the channels to read and no other numbers. Its labels are among its words."""
    clock, is_dump = Clock(), False
    if not table.n_segments:
        table, clock, has_counter = split_clock(table)
        is_dump = has_counter and not any(table.names)
        table = table if is_dump else _without_labels(table, file)
    if not (names := unique_names(table.names)):
        raise ValueError(f"{file} has a time or label column but no channel; export them too.")
    types = ["misc" if is_other_quantity(unit) else "eeg" for unit in table.units]
    choice = choose_channels(mne.create_info(names, 1.0, types), file, options)
    if is_dump and options.picks is options.scalp is options.depth is None:
        choice.roles.update(dict.fromkeys(names[_count_leading_eeg(table) :], "spare"))
    rows = list(map(names.index, choice.kept))
    values = np.ascontiguousarray(table.values if choice.kept == names else table.values[rows])
    units = [table.units[row] for row in rows]
    return replace(table, values=values, names=choice.kept, units=units), clock, choice


def to_recording(table: Table, file: Path, options: Options) -> Recording:
    table, clock, choice = find_channels(table, file, options)
    sfreq, values = _find_rate(file, table, clock, options.sfreq), table.values
    assumed, shown, spreads = options.units or DEFAULT_UNIT, {}, []
    for name, unit, row in zip(table.names, table.units, values, strict=True):
        is_stated = voltage_unit(unit) or is_other_quantity(unit)
        if not (is_stated or options.units) and choice.roles[name] in EEG_ROLES:
            spreads.append(row[: 2**12].std())
        shown[name] = unit if is_stated else f"{assumed} (assumed)"
        row /= PER_VOLT[(voltage_unit(unit) or "V") if is_stated else assumed]
    if spreads and 0 < np.median(spreads) < 10 * LARGEST_EEG_IN_VOLTS:
        raise refusal(
            f"{file} gives no unit, and its values are too small for {DEFAULT_UNIT}. Say which it "
            "is with",
            units="",
        )
    raw = mne.io.RawArray(values, mne.create_info(table.names, sfreq, "eeg"), verbose="error")
    pauses = [Pause(row / sfreq, n and round(float(n / sfreq), 6)) for row, n in clock.jumps]
    recording = Recording(raw, file, choice, shown, pauses=pauses)
    recording.schema = {"sfreq": sfreq, "units": assumed} | table.schema
    seconds = raw.n_times / (table.n_segments or raw.n_times) / sfreq  # of a row
    events = [Event(first / sfreq, last / sfreq, text) for first, last, text in table.notes]
    if table.n_segments:
        recording.segment_labels = next(iter(table.words.values()), [""] * table.n_segments)
        events += join_marks(seconds * np.arange(1, table.n_segments))
        if not table.words:
            warn(f"{file} is read as {table.n_segments} segments, not as channels.")
    for name, cells in table.words.items():
        # A column that differs in most rows, such as an identifier, labels nothing.
        if table.n_segments or 4 * len(set(cells)) <= len(cells) + 4:
            events += _label_events(name, cells, seconds)
        is_unknown = {*map(meaning_of, {*cells})} == {Meaning.UNRELATED}
        if is_unknown and is_label_name(name) and not says_seizure(name):
            recording.unread_labels += sorted({*cells})
    add_events(raw, events)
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
    stated, other = table.sfreq, given or clock.sfreq
    if stated and other and not np.isclose(stated, other, rtol=1e-2):
        if given is None:
            cause = f"{file} says {stated:g} Hz, but its times step at {other:g} Hz"
            raise refusal(f"{cause}; pass the right one as", sfreq=None)
        warn(f"{file} seems to say {stated:g} Hz, but is read at {given:g} Hz, as given.")
        return given
    if (rate := agreed_rate(file, stated or clock.sfreq, given)) is None:
        hint = f" (its uneven times suggest about {clock.mean_rate:.4g})" if clock.mean_rate else ""
        raise refusal(f"{file} does not give its sampling rate{hint}; pass it in Hz as", sfreq=None)
    if clock.mean_rate and not np.isclose(rate, clock.mean_rate, rtol=_RATE_SLACK):
        warn(
            f"{file} is read at {rate:g} Hz, but by its times it has {clock.mean_rate:.4g} rows a "
            "second. Check the rate, and that no samples were lost."
        )
    return rate


def _without_labels(table: Table, file: Path) -> Table:
    values = table.values
    labels = [k for k, n in enumerate(table.names) if is_label_name(n) and has_classes(values[k])]
    if {*table.names} == {""} and np.ptp(values[-1]) and stands_out(values[-1], values[0]):
        warn(f"{file}: the last column has a few whole values, and is read as labels, not as EEG.")
        labels = [len(values) - 1]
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
