"""Numbers from text, a workbook or arrays, and the columns among them that label the rows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import repeat
from typing import NamedTuple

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

Words = dict[str, list[str]]  # columns of text, by their names


class Column(NamedTuple):
    """Its name and its unit are blank if the file has none."""

    name: str
    unit: str
    values: FloatArray


@dataclass
class Table:
    """Its `n_segments`, if any, lie end to end, and then `words` has a cell for each of them."""

    columns: list[Column]  # those of numbers
    sfreq: float | None = None
    words: Words = field(default_factory=dict)
    notes: list[tuple[int, int, str]] = field(default_factory=list)  # marks, with their rows
    schema: ReadingOptions = field(default_factory=dict)  # the arguments that would read it so
    n_segments: int = 0

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def values(self) -> FloatArray:
        """A new array of shape (n_columns, n_rows)."""
        return np.array([column.values for column in self.columns], ndmin=2)

    def replace_columns(self, values: FloatArray, names: Iterable[str]) -> None:
        """With ones that are made from them, and so share one unit."""
        unit = self.columns[len(self.columns) // 2].unit
        self.columns = list(map(Column, names or repeat(""), repeat(unit), values))


def split_unit(name: str, unit: str) -> tuple[str, str]:
    """ "C3 (mV)" is C3 in mV. Other brackets are part of the name."""
    if match := _NAME_AND_UNIT.fullmatch(name):
        own = match.expand(r"\2\4")
        if voltage_unit(own) or is_other_quantity(own):
            return match.expand(r"\1\3"), own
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
