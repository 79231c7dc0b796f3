"""Tables with one segment of EEG in each row, such as the UCI form of the Bonn data."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..._core import FloatArray
from ._table import Table, as_texts, has_classes, is_label_name, stands_out

_FEWEST_SAMPLES = 16
_NUMBERED = re.compile(r"(|.*\D)(\d{1,7})")
_CHANNEL_STEM = re.compile(r"ch|chan|eeg|exg|elec|^e\W*$", re.IGNORECASE)
_PROBE = 400


class Segments(NamedTuple):
    """`data` is (n_segments, n_channels, n_times); `layout` has one column for each channel."""

    data: FloatArray
    labels: list[str] | None
    label_name: str
    layout: Table


def find_segments(table: Table) -> Segments | None:
    has_header = any(table.names)
    series = _numbered_columns(table.names) if has_header else {"": list(range(len(table.values)))}
    if min(map(len, series.values()), default=0) < _FEWEST_SAMPLES:
        return None
    name, labels, samples = _find_labels(table, [k for each in series.values() for k in each])
    stem, rows = next(iter(series)), table.values[samples].T
    if _runs_down(rows) and _smoothness(rows.T) > _smoothness(rows):
        return None
    if labels is None:
        # A few long rows under no names, or bare numbers, are a recording's channels.
        is_segments = runs_along_rows(rows) and (bool(stem) or len(rows) > len(samples))
    else:
        is_wide = has_header and len(samples) >= 4 * _FEWEST_SAMPLES
        is_segments = runs_along_rows(rows) or (is_wide and not _CHANNEL_STEM.search(stem))
    if not is_segments or len(samples) % len(series):
        return None
    names = [each.strip(" _-.") for each in series] if len(series) > 1 else [""]
    units = [table.units[samples[0]]] * len(series)
    layout = Table(np.empty((len(series), 0)), names, units, table.sfreq, schema=table.schema)
    return Segments(rows.reshape(len(rows), len(series), -1), labels, name, layout)


def runs_along_rows(rows: FloatArray) -> bool:
    """EEG changes little from one sample to the next, which shows the direction of time."""
    if rows.shape[1] < _FEWEST_SAMPLES or _runs_down(rows):
        return False
    # Channels' offsets may rise smoothly from column to column.
    probe = rows[:_PROBE, :_PROBE]
    return _smoothness(probe - probe.mean(axis=0) * (len(rows) > _FEWEST_SAMPLES)) > 0.5


def _runs_down(rows: FloatArray) -> bool:
    return len(rows) > _FEWEST_SAMPLES and abs(_smoothness(rows.T)) > 0.5


def _numbered_columns(names: list[str]) -> dict[str, list[int]]:
    """Those named like X1, X2, X3, by stem, if nearly all are. Each stem is a channel."""
    found: dict[str, dict[int, int]] = defaultdict(dict)
    for index, name in enumerate(names):
        if match := _NUMBERED.fullmatch(name):
            found[match[1]][int(match[2])] = index
    longest = max(map(len, found.values()), default=0)
    series = {
        stem: [columns[number] for number in sorted(columns)]
        for stem, columns in found.items()
        if len(columns) == longest == max(columns) - min(columns) + 1
    }
    return series if len(series) * longest > 0.8 * len(names) else {}


def _find_labels(table: Table, samples: list[int]) -> tuple[str, list[str] | None, list[int]]:
    """The label column's name and cells, and the columns that remain as samples."""
    others = sorted(set(range(len(table.values))) - set(samples))
    columns = {table.names[k]: as_texts(table.values[k]) for k in others} | table.words
    if named := [name for name in columns if is_label_name(name)]:
        return named[-1], columns[named[-1]], samples
    numbers = [table.names[k] for k in others if table.names[k] and has_classes(table.values[k])]
    for name in (*table.words, *reversed(numbers)):
        if 2 * len(set(columns[name])) <= len(columns[name]):
            return name, columns[name], samples
    if len(table.values[0]) > 3 and (np.diff(table.values[samples[0]]) == 1).all():
        samples = samples[1:]  # row numbers
    for end in (samples[-1], samples[0]):
        if stands_out(table.values[end], table.values[samples[1]]):
            return "", as_texts(table.values[end]), [k for k in samples if k != end]
    return "", None, samples


def _smoothness(rows: FloatArray) -> float:
    """The typical correlation between one value of a row and the next."""
    probe = rows[:_PROBE, :_PROBE]
    with np.errstate(all="ignore"):
        centred = probe - probe.mean(axis=1, keepdims=True)
        likeness = np.vecdot(centred[:, 1:], centred[:, :-1]) / np.vecdot(centred, centred)
    return float(np.median(np.nan_to_num(likeness)))
