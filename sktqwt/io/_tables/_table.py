"""Numbers from text, a workbook or arrays, and the columns among them that label the rows."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..._core import FloatArray
from ..._recordings import is_other_quantity, voltage_unit
from .._common._cells import says_seizure
from .._common._recording import ReadingOptions

_LABEL_NAME = re.compile(
    r"(\w+[ _])?(labels?|class|target|category|state|condition|diagnosis|outcome|annotations?)"
    r"|events?|y(_\w+)?",
    re.IGNORECASE,
)
_NAME_AND_UNIT = re.compile(r"(.*?) *[(\[]([^()\[\]]*)[)\]]|(.+)[ _/-]([mnuµμ]V)", re.IGNORECASE)
_MOST_CLASSES = 20


@dataclass
class Table:
    """`values` is (n_columns, n_rows). Names and units are blank where the file has none.

    If it has `n_segments`, they lie end to end, and `words` has a cell for each, not for each row.
    """

    values: FloatArray
    names: list[str]
    units: list[str]
    sfreq: float | None = None
    words: dict[str, list[str]] = field(default_factory=dict)  # the columns of text
    notes: list[tuple[int, int, str]] = field(default_factory=list)  # marks, with their rows
    schema: ReadingOptions = field(default_factory=dict)  # the arguments that would read it so
    n_segments: int = 0

    def with_values(self, values: FloatArray, names: list[str], **more: Any) -> Self:
        """For columns that are made anew, and so share one unit."""
        units = [self.units[len(self.units) // 2]] * len(values)
        return replace(self, values=values, names=names or [""] * len(values), units=units, **more)

    def keep(self, columns: list[int]) -> None:
        """Drop the other columns of numbers."""
        first = len(self.values) - len(columns)
        are_last = columns == list(range(first, len(self.values)))  # which need no copy
        self.values = self.values[first:] if are_last else self.values[columns]
        self.names = [self.names[k] for k in columns]
        self.units = [self.units[k] for k in columns]


def split_unit(name: str, unit: str) -> tuple[str, str]:
    """ "C3 (mV)" is C3 in mV. Other brackets are part of the name."""
    if match := _NAME_AND_UNIT.fullmatch(name):
        own = match[2] or match[4] or ""
        if voltage_unit(own) or is_other_quantity(own):
            return match[1] or match[3] or "", own
    return name.lstrip("#%"), unit.strip("()[]-")


def is_label_name(name: str) -> bool:
    return bool(_LABEL_NAME.fullmatch(name)) or says_seizure(name)


def has_classes(column: FloatArray) -> bool:
    is_whole = (abs(column) <= 5 * _MOST_CLASSES).all() and not (column % 1).any()
    return bool(is_whole) and len(np.unique(column)) <= _MOST_CLASSES


def stands_out(column: FloatArray, other: FloatArray) -> bool:
    """Whether an unnamed column has a few small values where the others have many."""
    return has_classes(column) and 3 * len(np.unique(column)) <= len(np.unique(other))


def as_texts(column: FloatArray) -> list[str]:
    return [f"{value:g}" for value in column.tolist()]
