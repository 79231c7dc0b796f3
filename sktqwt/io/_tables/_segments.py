"""Tables with one segment of EEG in each row, such as the UCI form of the Bonn data."""

import re
from collections import defaultdict
from itertools import chain

import numpy as np

from ..._core import FloatArray
from .._common._cells import says_seizure
from ._table import Table, Words, as_texts, has_classes, is_label_name, stands_out

_FEWEST_SAMPLES = 16
_NUMBERED = re.compile(r"(|.*\D)(\d{1,7})")
_CHANNEL_STEM = re.compile(r"ch|chan|eeg|exg|elec|^e\W*$", re.IGNORECASE)
_PROBE = 400


def join_segments(table: Table) -> None:
    """Lay its rows end to end, if they are segments.

    Columns named like X1, X2, X3 are samples, and each stem is a channel.
    """
    has_header = any(table.names)
    series = _numbered_columns(table.names) if has_header else {"": range(len(table.columns))}
    if min(map(len, series.values()), default=0) < _FEWEST_SAMPLES:
        return
    samples = list(chain(*series.values()))
    stem = next(iter(series))
    rows = table.values[samples].T
    if not (labels := _label_column(table, samples)):
        labels, rows = split_off_labels(rows)
    # Segments' own offsets may drift from row to row, which a wide table's header outweighs.
    is_wide = has_header and labels and rows.shape[1] >= 4 * _FEWEST_SAMPLES
    is_rougher = _runs_down(rows) and _smoothness(rows.T) > _smoothness(rows)
    is_declared = is_wide and not (is_rougher or _CHANNEL_STEM.search(stem))
    is_segments = is_declared or are_segments(rows, is_hinted=bool(labels or stem))
    if is_segments and not rows.shape[1] % len(series):
        names = [each.strip(" _-.") for each in series] if len(series) > 1 else []
        table.replace_columns(np.hstack(list(rows.reshape(len(rows), len(series), -1))), names)
        table.words = labels
        table.n_segments = len(rows)


def are_segments(rows: FloatArray, *, is_hinted: bool) -> bool:
    """A few long rows are a recording's channels, unless labels or names hint at segments."""
    return runs_along_rows(rows) and (is_hinted or len(rows) > rows.shape[1])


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


def _label_column(table: Table, samples: list[int]) -> Words:
    """At most one of the other columns: the first that is named so, or else whose cells repeat."""
    others = [table.columns[k] for k in np.setdiff1d(range(len(table.columns)), samples)[::-1]]
    columns = {name: as_texts(values) for name, _, values in others} | table.words
    numbers = [name for name, _, values in others if name and has_classes(values)]
    repeating = (n for n in (*table.words, *numbers) if 2 * len({*columns[n]}) <= len(columns[n]))
    for name in chain(filter(says_seizure, columns), filter(is_label_name, columns), repeating):
        return {name: columns[name]}
    return {}


def split_off_labels(rows: FloatArray) -> tuple[Words, FloatArray]:
    """Any labels at either end of the rows, and the samples without them or the rows' numbers."""
    if len(rows) > 3 and (np.diff(rows[:, 0]) == 1).all():
        rows = rows[:, 1:]
    for end in (-1, 0):
        if stands_out(rows[:, end], rows[:, rows.shape[1] // 2]):
            return {"label": as_texts(rows[:, end])}, np.delete(rows, end, axis=1)
    return {}, rows


def _smoothness(rows: FloatArray) -> float:
    """The typical correlation between one value of a row and the next."""
    rows = rows[:_PROBE, :_PROBE]
    with np.errstate(all="ignore"):
        centred = rows - rows.mean(axis=1, keepdims=True)
        likeness = np.vecdot(centred[:, 1:], centred[:, :-1]) / np.vecdot(centred, centred)
    return np.median(np.nan_to_num(likeness))
