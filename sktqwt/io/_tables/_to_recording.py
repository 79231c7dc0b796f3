"""From a table of channels, or of segments, to a recording."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import mne
import numpy as np

from ..._core import LARGEST_EEG_IN_VOLTS, FloatArray, refusal
from ..._recordings import (
    EEG_ROLES,
    PER_VOLT,
    Event,
    Meaning,
    add_events,
    is_other_quantity,
    join_marks,
    meaning_of,
    voltage_unit,
)
from .._common._cells import says_seizure, yes_or_no
from .._common._channel_choice import choose_channels
from .._common._recording import (
    DEFAULT_UNIT,
    ChannelChoice,
    Options,
    Recording,
    channel_info,
    pause_at,
    warn,
)
from ._table import Column, Table, as_texts, has_classes, is_label_name, stands_out
from ._time_columns import Clock, remove_clocks

_RATE_SLACK = 0.05  # a computer's clock and an amplifier's differ by less
_SMALL_SENSOR = 16.0  # accelerations in g, and flags, stay below this; a device's raw EEG does not


def keep_channels(table: Table, file: Path, options: Options) -> tuple[Clock, ChannelChoice]:
    """Leave the table with the channels to read and no other numbers. Its labels become words."""
    clock = Clock({})
    is_dump = False
    if not table.n_segments:
        clock, has_counter = remove_clocks(table)
        is_dump = has_counter and not any(table.names)
        if table.columns and not is_dump:
            _labels_to_words(table, file)
    if not table.columns:
        raise ValueError(f"{file} has a time or label column but no channel; export them too.")
    types = ["misc" if is_other_quantity(column.unit) else "eeg" for column in table.columns]
    info = channel_info(table.names, 1.0, types)
    choice = choose_channels(info, file, options)
    if is_dump and options.picks is options.scalp is options.depth is None:
        choice.roles.update(dict.fromkeys(choice.kept[_count_leading_eeg(table.values) :], "spare"))
    table.columns = [table.columns[info.ch_names.index(name)] for name in choice.kept]
    return clock, choice


def to_recording(table: Table, file: Path, options: Options) -> Recording:
    clock, choice = keep_channels(table, file, options)
    sfreq = _find_rate(file, table.sfreq, clock, options.sfreq)
    assumed, shown, spreads = options.units or DEFAULT_UNIT, {}, []
    for name, (_, unit, values) in zip(choice.kept, table.columns, strict=True):
        shown[name] = unit
        if not (voltage_unit(unit) or is_other_quantity(unit)):
            unit = assumed
            shown[name] = f"{assumed} (assumed)"
            if choice.roles[name] in EEG_ROLES and not options.units:
                spreads.append(values[: 2**12].std())
        values /= PER_VOLT[voltage_unit(unit) or "V"]
    if spreads and 0 < np.median(spreads) < 10 * LARGEST_EEG_IN_VOLTS:
        raise refusal(
            f"{file} gives no unit, and its values are too small for {DEFAULT_UNIT}. Say which it "
            "is with",
            units="",
        )
    raw = mne.io.RawArray(table.values, mne.create_info(choice.kept, sfreq, "eeg"), verbose="error")
    pauses = [pause_at(row / sfreq, gained / sfreq) for row, gained in clock.jumps.items()]
    schema = {"sfreq": sfreq, "units": assumed} | table.schema
    recording = Recording(raw, file, choice, shown, pauses=pauses, schema=schema)
    seconds = raw.n_times / (table.n_segments or raw.n_times) / sfreq  # of a row
    events = [Event(first / sfreq, last / sfreq, text) for first, last, text in table.notes]
    if table.n_segments:
        recording.segment_labels = next(iter(table.words.values()), [""] * table.n_segments)
        events += join_marks(seconds * np.arange(1, table.n_segments))
        if not table.words:
            warn(f"{file} is read as {table.n_segments} segments, not as channels.")
    for name, cells in table.words.items():
        labels = set(cells)
        # A column that differs in most rows, such as an identifier, labels nothing.
        if table.n_segments or 4 * len(labels) <= len(cells) + 4:
            events += _label_events(name, cells, seconds)
        is_unknown = set(map(meaning_of, labels)) == {Meaning.UNRELATED}
        if is_unknown and is_label_name(name) and not says_seizure(name):
            recording.unread_labels += sorted(labels)
    add_events(raw, events)
    return recording


def _label_events(name: str, labels: list[str], row_seconds: float) -> Iterator[Event]:
    """One for each run of a label. In a column called "seizure", a 1 is one."""
    row = 0
    for label, run in groupby(labels):
        start = row
        row = row + len(list(run))
        answer = yes_or_no(label) if says_seizure(name) else None
        if label and answer is not False:
            yield Event(start * row_seconds, row * row_seconds, "seizure" if answer else label)


def check_rate(file: Path, own: float | None, given: float | None) -> None:
    if _differ(own, given):
        raise refusal(f"{file} is sampled at {own:g} Hz, not {given:g}; leave out", sfreq=None)


def _differ(rate: float | None, other: float | None, slack: float = 0.01) -> bool:
    return bool(rate and other and not np.isclose(rate, other, rtol=slack))


def _find_rate(file: Path, stated: float | None, clock: Clock, given: float | None) -> float:
    """A rate in a header or a variable may be that of something else, so the user's outranks it."""
    if given and _differ(stated, given):
        warn(f"{file} seems to say {stated:g} Hz, but is read at {given:g} Hz, as given.")
        return given
    if not given and _differ(stated, clock.sfreq):
        cause = f"{file} says {stated:g} Hz, but its times step at {clock.sfreq:g} Hz"
        raise refusal(f"{cause}; pass the right one as", sfreq=None)
    check_rate(file, own := stated or clock.sfreq, given)
    if not (rate := given or own):
        hint = f" (its uneven times suggest about {clock.mean_rate:.4g})" if clock.mean_rate else ""
        raise refusal(f"{file} does not give its sampling rate{hint}; pass it in Hz as", sfreq=None)
    if _differ(rate, clock.mean_rate, _RATE_SLACK):
        warn(
            f"{file} is read at {rate:g} Hz, but by its times it has {clock.mean_rate:.4g} rows a "
            "second. Check the rate, and that no samples were lost."
        )
    return rate


def _labels_to_words(table: Table, file: Path) -> None:
    last = table.columns[-1].values
    if not any(table.names) and np.ptp(last) and stands_out(last, table.columns[0].values):
        warn(f"{file}: the last column has a few whole values, and is read as labels, not as EEG.")
        table.columns[-1] = Column("label", "", last)
    channels = []
    for column in table.columns:
        if is_label_name(column.name) and has_classes(column.values):
            table.words[column.name] = as_texts(column.values)
        else:
            channels.append(column)
    table.columns = channels


def _count_leading_eeg(values: FloatArray) -> int:
    """A device's packets hold its EEG first, and then motion sensors and flags."""
    sizes = abs(values).max(axis=1)
    varies = np.ptp(values, axis=1) > 0
    is_sensor = varies & (sizes < min(_SMALL_SENSOR, sizes[0] / _SMALL_SENSOR))
    n_eeg = int(is_sensor.argmax()) if is_sensor.any() else len(sizes)
    while n_eeg > 1 and (not varies[n_eeg - 1] or has_classes(values[n_eeg - 1])):
        n_eeg -= 1
    return n_eeg
