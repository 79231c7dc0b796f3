"""Numbers as different locales write them."""

import re
from collections.abc import Iterable

from ..._core import Message

ASK_FOR_DECIMAL = "Say which is the decimal mark: " + Message(
    "decimal='.' or decimal=','.", "--decimal . or --decimal ,."
)
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_NUMERIC = re.compile(r"[+-]?(\d+([.,]\d+)*\.?|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def tidy(cell: str) -> str:
    cell = cell.strip().strip("\"'").strip()
    return _SPACED_GROUPS.sub("", cell) if " " in cell or "'" in cell or "\u2019" in cell else cell


def is_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def decimal_mark(cells: Iterable[str], source: str, whole: bool = False) -> str:
    """Tell "1,5" from "1,500". One number that can be read only one way settles the file.

    So does knowing that the numbers are `whole`.
    """
    undecided: dict[str, str] = {}
    has_whole_numbers = False
    for cell in filter(is_numeric, cells):
        marks = [mark for mark in ".," if mark in cell]
        if len(marks) == 2:
            return max(marks, key=cell.rfind)
        if not marks:
            has_whole_numbers = True
        elif not _GROUPED[marks[0]].fullmatch(cell):
            return marks[0]
        elif cell.count(marks[0]) > 1:
            return "." if marks[0] == "," else ","
        else:
            undecided.setdefault(marks[0], cell)
    if not undecided or (list(undecided) == ["."] and not has_whole_numbers):
        return "."
    if whole and len(undecided) == 1:
        return "." if "," in undecided else ","
    raise ValueError(
        f"{source} is ambiguous: in {next(iter(undecided.values()))!r} the mark may be a decimal "
        "mark or separate thousands. " + ASK_FOR_DECIMAL
    )


def to_float(cell: str, decimal: str) -> float:
    """Raises ValueError unless the cell is a number written with that decimal mark."""
    grouping = "," if decimal == "." else "."
    if grouping in cell:
        whole, mark, fraction = cell.partition(decimal)
        if not _GROUPED[grouping].fullmatch(whole):
            raise ValueError(cell)
        cell = whole.replace(grouping, "") + mark + fraction
    return float(cell.replace(",", "."))
