"""The rows of a table that the user chooses."""

from ..._core import abridge, setting
from ..._recordings import Outcome
from ._listing import Row
from ._options import ListOptions, comparable
from ._sheet_header import SheetHeader
from ._sheet_search import Rows, place_of

_NOT_CHOSEN = Outcome("not chosen")
_BLANK = Outcome(
    "blank where rows are chosen",
    advice="{places} is blank in {texts}, and is not taken. Take such rows too with "
    + setting("rows", "COLUMN=")
    + ", or leave them out with "
    + setting("rows", "COLUMN!=")
    + ".",
)


class RowChoice:
    """`columns` has the column of each of the user's conditions, or None for the row's line."""

    def __init__(self, header: SheetHeader, options: ListOptions, source: str):
        self._conditions, self._source = options.conditions, source
        self.columns = [place_of(each.column, header.names) for each in self._conditions]
        picked = []
        for (name, _, is_among), column in zip(self._conditions, self.columns, strict=True):
            if column is None and comparable(name) != "line":
                raise ValueError(
                    f"{source} has no column {name!r} to choose rows by; it has "
                    f"{abridge(header.names, 20)}, and each row's line."
                )
            picked += [column] * is_among
        # Rows that are picked by their label, or one by one, are picked as seizures.
        self.takes_all = options.takes_all or not {None, *header.labels}.isdisjoint(picked)

    def refusals(self, body: Rows) -> dict[int, Row]:
        """By line, the rows that are not chosen."""
        refused = {number: row for number, cells in body if (row := self._refusal(number, cells))}
        if body and len(refused) == len(body):
            values = (value for line in body for value in self._values(*line))
            raise ValueError(
                f"{self._source} has no row that is chosen. Choose among "
                f"{abridge(map(repr, dict.fromkeys(values)), 20)}."
            )
        return refused

    def _values(self, number: int, cells: list[str]) -> list[str]:
        return [str(number) if column is None else cells[column] for column in self.columns]

    def _refusal(self, number: int, cells: list[str]) -> Row | None:
        pairs = zip(self._conditions, self._values(number, cells), strict=True)
        failed = [(c, value) for c, value in pairs if (comparable(value) in c.values) != c.is_among]
        # A blank may be a merged cell, which means the same as the one above.
        if failed and all(condition.is_among and not value for condition, value in failed):
            return Row(number, failed[0][0].column, outcome=_BLANK)
        return Row(number, failed[0][1], outcome=_NOT_CHOSEN) if failed else None
