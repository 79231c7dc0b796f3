"""Tables with one segment of EEG in each row, such as the UCI form of the Bonn data."""

import re
from collections import defaultdict
from itertools import chain

import numpy as np

from ..._core import FloatArray
from .._common._cells import says_seizure
from ._table import Table, as_texts, has_classes, is_label_name, stands_out

_FEWEST_SAMPLES = 16
_NUMBERED = re.compile(r"(|.*\D)(\d{1,7})")
_CHANNEL_STEM = re.compile(r"ch|chan|eeg|exg|elec|^e\W*$", re.IGNORECASE)
_PROBE = 400


def find_segments(table: Table) -> Table | None:
    """Columns named like X1, X2, X3 are samples, and each stem is a channel."""
    has_header = any(table.names)
    series = _numbered_columns(table.names) if has_header else {"": list(range(len(table.values)))}
    if min(map(len, series.values()), default=0) < _FEWEST_SAMPLES:
        return None
    labels, samples = _find_labels(table, [k for each in series.values() for k in each])
    stem, rows = next(iter(series)), table.values[samples].T
    if labels:
        # Segments' own offsets may drift from row to row, which a wide table's header outweighs.
        is_wide = has_header and len(samples) >= 4 * _FEWEST_SAMPLES
        is_rougher = _runs_down(rows) and _smoothness(rows.T) > _smoothness(rows)
        is_declared = is_wide and not (is_rougher or _CHANNEL_STEM.search(stem))
        is_segments = is_declared or runs_along_rows(rows)
    else:  # a few long rows under no names, or bare numbers, are a recording's channels
        is_segments = runs_along_rows(rows) and (bool(stem) or len(rows) > len(samples))
    if not is_segments or len(samples) % len(series):
        return None
    names = [each.strip(" _-.") for each in series] if len(series) > 1 else []
    values = np.hstack(list(rows.reshape(len(rows), len(series), -1)))
    return table.with_values(values, names, words=labels, n_segments=len(rows))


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
    """By stem and in the order of their numbers, if nearly all columns are numbered."""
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


def _find_labels(table: Table, samples: list[int]) -> tuple[dict[str, list[str]], list[int]]:
    """At most one column, and the columns that remain as samples."""
    values, others = table.values, sorted({*range(len(table.names))} - {*samples}, reverse=True)
    columns = {table.names[k]: as_texts(values[k]) for k in others} | table.words
    numbers = [table.names[k] for k in others if table.names[k] and has_classes(values[k])]
    repeating = (n for n in (*table.words, *numbers) if 2 * len({*columns[n]}) <= len(columns[n]))
    for name in chain(filter(says_seizure, columns), filter(is_label_name, columns), repeating):
        return {name: columns[name]}, samples
    if len(values[0]) > 3 and (np.diff(values[samples[0]]) == 1).all():
        samples = samples[1:]  # row numbers
    for end in (samples[-1], samples[0]):
        if stands_out(values[end], values[samples[1]]):
            return {"label": as_texts(values[end])}, [k for k in samples if k != end]
    return {}, samples


def _smoothness(rows: FloatArray) -> float:
    """The typical correlation between one value of a row and the next."""
    rows = rows[:_PROBE, :_PROBE]
    with np.errstate(all="ignore"):
        centred = rows - rows.mean(axis=1, keepdims=True)
        likeness = np.vecdot(centred[:, 1:], centred[:, :-1]) / np.vecdot(centred, centred)
    return float(np.median(np.nan_to_num(likeness)))
