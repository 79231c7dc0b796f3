"""Tables with one segment of EEG in each row, such as the UCI form of the Bonn data."""

import re
from collections import defaultdict

import numpy as np

from ..._core import FloatArray
from ._table import Table, as_texts, is_label_name, stands_out

_FEWEST_SAMPLES = 16
_PROBE = 400


def find_segments(table: Table) -> Table | None:
    """Columns named like X1, X2, X3 are samples, and each stem is a channel."""
    series = defaultdict(list)
    for index, name in enumerate(table.names):
        if match := re.fullmatch(r"(.*?)[ _.-]?\d+|", name):
            series[match[1] or ""].append(index)
    stems = [stem for stem in series if len(series[stem]) >= _FEWEST_SAMPLES]
    samples = [index for stem in stems for index in series[stem]]
    if len(samples) <= 0.8 * len(table.names) or len({len(series[stem]) for stem in stems}) > 1:
        return None
    labels, samples = _find_labels(table, samples)
    rows = table.values[samples].T
    # A few long rows under no names, or under bare numbers, are a recording's channels.
    if not runs_along_rows(rows) or not (labels or any(stems) or len(rows) > len(samples)):
        return None
    values = np.hstack(list(rows.reshape(len(rows), len(stems), -1)))
    return table.with_values(values, stems * (len(stems) > 1), words=labels, n_segments=len(rows))


def runs_along_rows(rows: FloatArray) -> bool:
    """EEG changes little from one sample to the next, which shows the direction of time."""
    probe = rows[:_PROBE, :_PROBE]
    if len(rows) <= _FEWEST_SAMPLES:
        return _smoothness(probe) > 0.5
    # Channels' offsets may rise smoothly from column to column.
    return _smoothness(probe - probe.mean(axis=0)) > 0.5 > abs(_smoothness(probe.T))


def _find_labels(table: Table, samples: list[int]) -> tuple[dict[str, list[str]], list[int]]:
    """At most one column, and the columns that remain as samples."""
    values, others = table.values, sorted({*range(len(table.names))} - {*samples})
    columns = table.words | {table.names[k]: as_texts(values[k]) for k in others}
    repeating = [name for name, cells in columns.items() if 2 * len({*cells}) <= len(cells)]
    if len(values[0]) > 3 and (np.diff(values[samples[0]]) == 1).all():
        samples = samples[1:]  # row numbers
    for name in (*filter(is_label_name, columns), *repeating):
        return {name: columns[name]}, samples
    for end in (samples[-1], samples[0]):
        if stands_out(values[end], values[samples[1]]):
            return {"label": as_texts(values[end])}, [k for k in samples if k != end]
    return {}, samples


def _smoothness(rows: FloatArray) -> float:
    """The typical correlation between one value of a row and the next."""
    with np.errstate(all="ignore"):
        centred = rows - rows.mean(axis=1, keepdims=True)
        likeness = np.vecdot(centred[:, 1:], centred[:, :-1]) / np.vecdot(centred, centred)
    return float(np.median(np.nan_to_num(likeness)))
