"""Columns that label a table's rows, and hold no signal."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from .._core import FloatArray
from .._recordings import Event, Meaning, meaning_of

_LABEL_NAME = re.compile(
    r"(\w+[ _])?(labels?|class|target|category|state|condition|diagnosis|outcome)|y", re.IGNORECASE
)
_MOST_CLASSES = 20
_YES = ("1", "true", "yes", "y", "x")


def says_seizure(name: str) -> bool:
    plain = re.sub(r"^(is|has)[ _]?|[ _](label|flag|present)$|\?$", "", name.lower())
    return meaning_of(plain) is Meaning.SEIZURE


def is_label_name(name: str) -> bool:
    return bool(_LABEL_NAME.fullmatch(name.strip())) or says_seizure(name)


def has_classes(column: FloatArray) -> bool:
    is_small = abs(column).max() <= 5 * _MOST_CLASSES and (column == column.round()).all()
    return bool(is_small) and len(np.unique(column)) <= _MOST_CLASSES


def stands_out(column: FloatArray, others: FloatArray) -> bool:
    """Whether an unnamed column has a few small values where the others have many."""
    if len(column) < 8 or not len(others) or not has_classes(column):
        return False
    n_usual = np.median([len(np.unique(other)) for other in others[:: 1 + len(others) // 16]])
    return 1 < len(np.unique(column)) <= n_usual / 3


def as_texts(column: FloatArray) -> list[str]:
    return [f"{value:g}" for value in column.tolist()]


def label_events(name: str, labels: Sequence[str], row_seconds: float) -> list[Event]:
    """One for each run of a label. In a column called "seizure", a 1 is one."""
    events, row, is_flag = [], 0, says_seizure(name)
    for label, run in groupby(labels):
        end = row + len(list(run))
        if is_flag and label.lower() in _YES:
            events.append(Event(row * row_seconds, end * row_seconds, "seizure"))
        elif label and not (is_flag and meaning_of(label) is Meaning.UNRELATED):
            events.append(Event(row * row_seconds, end * row_seconds, label))
        row = end
    return events
