"""Tables with one segment of EEG in each row, such as the UCI form of the Bonn data."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._core import FloatArray
from ._label_columns import as_texts, has_classes, is_label_name, stands_out
from ._table import Table

_FEWEST_SAMPLES = 16
_NUMBERED = re.compile(r"(\D*)(\d{1,7})")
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
    samples = _numbered_columns(table.names) if has_header else list(range(len(table.values)))
    if len(samples) < _FEWEST_SAMPLES:
        return None
    name, labels, samples = _find_labels(table, samples)
    rows = table.values[samples].T
    stem = _NUMBERED.sub(r"\1", table.names[samples[0]])
    if _CHANNEL_STEM.search(stem) or (_runs_down(rows) and _smoothness(rows.T) > _smoothness(rows)):
        return None
    if labels is None:
        # A few long rows under no names, or bare numbers, are a recording's channels.
        is_segments = runs_along_rows(rows) and (bool(stem) or len(rows) > len(samples))
    else:
        is_segments = runs_along_rows(rows) or len(samples) >= 4 * _FEWEST_SAMPLES
    layout = Table(np.empty((1, 0)), [""], [table.units[samples[0]]], table.sfreq)
    return Segments(rows[:, None], labels, name, layout) if is_segments else None


def runs_along_rows(rows: FloatArray) -> bool:
    """EEG changes little from one sample to the next, which shows the direction of time."""
    return rows.shape[1] >= _FEWEST_SAMPLES and _smoothness(rows) > 0.5 and not _runs_down(rows)


def _runs_down(rows: FloatArray) -> bool:
    return len(rows) > _FEWEST_SAMPLES and abs(_smoothness(rows.T)) > 0.5


def _numbered_columns(names: list[str]) -> list[int]:
    """Those named like X1, X2, X3, if nearly all are."""
    matches = [_NUMBERED.fullmatch(name) for name in names]
    stems = Counter(match[1] for match in matches if match)
    stem = stems.most_common(1)[0][0] if stems else None
    numbers = {k: int(match[2]) for k, match in enumerate(matches) if match and match[1] == stem}
    is_series = (np.diff(sorted(numbers.values())) == 1).all() and len(numbers) > 0.8 * len(names)
    return sorted(numbers, key=numbers.__getitem__) if is_series else []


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
    for end in (samples[-1], samples[0]):
        if stands_out(table.values[end], table.values[samples[1:-1]]):
            return "", as_texts(table.values[end]), [k for k in samples if k != end]
    return "", None, samples


def _smoothness(rows: FloatArray) -> float:
    """The typical correlation between one value of a row and the next."""
    probe = rows[:_PROBE, :_PROBE]
    with np.errstate(all="ignore"):
        centred = probe - probe.mean(axis=1, keepdims=True)
        likeness = np.vecdot(centred[:, 1:], centred[:, :-1]) / np.vecdot(centred, centred)
    return float(np.median(np.nan_to_num(likeness)))
