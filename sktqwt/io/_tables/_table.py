"""Numbers from text, a workbook or arrays, before anything is made of them."""

from dataclasses import dataclass, field, replace
from typing import Self

from ..._core import FloatArray


@dataclass(frozen=True)
class Table:
    """`values` is (n_columns, n_rows). Names and units are blank where the file has none."""

    values: FloatArray
    names: list[str]
    units: list[str]
    sfreq: float | None = None
    n_channels: int | None = None  # as a header announces
    words: dict[str, list[str]] = field(default_factory=dict)  # the columns of text
    notes: list[tuple[int, str]] = field(default_factory=list)  # rows of text, before which row

    @classmethod
    def bare(cls, values: FloatArray) -> Self:
        return cls(values, [""] * len(values), [""] * len(values))

    def only(self, columns: list[int]) -> Self:
        names, units = ([texts[k] for k in columns] for texts in (self.names, self.units))
        is_all = columns == list(range(len(self.values)))
        values = self.values if is_all else self.values[columns]
        return replace(self, values=values, names=names, units=units)
