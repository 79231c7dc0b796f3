"""Columns that label a table's rows, and hold no signal."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..._core import FloatArray
from ..._recordings import Event

_LABEL_NAME = re.compile(
    r"(\w+[ _])?(labels?|class|target|category|state|condition|diagnosis|outcome|annotations?)"
    r"|events?|y(_\w+)?",
    re.IGNORECASE,
)
_SEIZURE_NAME = re.compile(
    r"((is|has)[ _]?)?(seizures?|seiz|sz|ictal)([ _]?(label|flag|present|status|state))?\??",
    re.IGNORECASE,
)
_MOST_CLASSES = 20
_YES = ("true", "t", "yes", "y", "x", "ja", "oui", "si")
_NO = ("false", "f", "no", "n", "nein", "non", "none", "", "-", "n/a", "nan")


def says_seizure(name: str) -> bool:
    return _SEIZURE_NAME.fullmatch(name.strip()) is not None


def yes_or_no(cell: str) -> bool | None:
    """What a cell in a column called "seizure" says. Any positive number is a yes."""
    if re.fullmatch(r"-?\d+([.,]\d+)?", cell):
        return float(cell.replace(",", ".")) > 0
    return True if cell.lower() in _YES else False if cell.lower() in _NO else None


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
        if is_flag and yes_or_no(label):
            events.append(Event(row * row_seconds, end * row_seconds, "seizure"))
        elif label and not (is_flag and yes_or_no(label) is False):
            events.append(Event(row * row_seconds, end * row_seconds, label))
        row = end
    return events
