"""Finding a table of seizures in a file's lines or cells, and the columns that the user names."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..._core import abridge, is_comment, is_unit
from .._common import split_cells
from ._options import ListOptions, comparable
from ._sheet_header import SheetHeader, parse_header

Rows = list[tuple[int, list[str]]]  # each with its line number

_TSE_HEADER = ["start", "stop", "label", "confidence"]
_LABEL_TRACK = re.compile(r"[\d.]+\t[\d.]+\t[^\W\d][^\t]*")
_SETTING = re.compile(r"[a-z] ?[:=] ?\d", re.IGNORECASE)  # as in "Start time: 10.00.40"
_TIME = re.compile(r"\d+[:.,/-]\d")
_HEADER_WITHIN = 200  # lines


class Sheet(NamedTuple):
    """`above` is the text before the header. A log holds events of any kind, by its format."""

    header: SheetHeader
    body: Rows
    above: str = ""
    is_log: bool = False


def sheet_in_lines(lines: list[str], source: str, options: ListOptions) -> Sheet | None:
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        if re.match(r"\W*version ?= ?tse", line):
            rows = [(number, text.split()) for number, text in enumerate(lines, start=1)]
            return _sheet(_TSE_HEADER, rows[index + 1 :], options, is_log=True)
    # A header may be a comment, but "#" alone is the column of the rows' numbers.
    heads = [re.sub(r"^[#% ]+(?![#% \t;|,])", "", line[:4096]) for line in lines[:_HEADER_WITHIN]]
    marks = [next((mark for mark in "\t;|," if mark in line.strip()), " ") for line in heads]
    cells = (
        split_cells([line], mark, source)[0][1] for line, mark in zip(heads, marks, strict=True)
    )
    if (first := _find_header(cells, options)) is not None:
        table = split_cells([heads[first], *lines[first + 1 :]], marks[first], source)
        rows = [(first + number, cells) for number, cells in table]
        return sheet_in_rows(rows, options, "\n".join(lines[:first]))
    # Audacity's labels have no header.
    rows = [(k, line.split("\t")) for k, line in enumerate(lines, start=1) if line.strip()]
    if rows and all(_LABEL_TRACK.fullmatch("\t".join(cells)) for _, cells in rows):
        return _sheet(_TSE_HEADER[:3], rows, options)
    return None


def sheet_in_rows(rows: Rows, options: ListOptions, above: str = "") -> Sheet | None:
    if (first := _find_header((cells for _, cells in rows[:_HEADER_WITHIN]), options)) is None:
        return None
    names = _names_in(cells := rows[first][1], options)
    return _sheet(names, rows[first + (names == cells) :], options, above)


def place_of(name: str, names: list[str]) -> int | None:
    """A column by its name, or by its number from 1."""
    plain = list(map(comparable, names))
    if comparable(name) in plain:
        return plain.index(comparable(name))
    return int(name) - 1 if name.isdecimal() and 0 < int(name) <= len(names) else None


def missing_columns(options: ListOptions) -> str:
    return abridge(name for role, name in options.columns if role != "ignore")


def _given(names: list[str], options: ListOptions) -> Mapping[int, str] | None:
    """None if a column is missing, unless it is only to be ignored."""
    places = [(place_of(name, names), role) for role, name in options.columns]
    if any(place is None and role != "ignore" for place, role in places):
        return None
    return {place: role for place, role in places if place is not None}


def _find_header(rows: Iterable[list[str]], options: ListOptions) -> int | None:
    """Its index. A title can look like a header too, and has fewer known columns."""
    best, most = None, 0
    for index, cells in enumerate(rows):
        names = _names_in(cells, options)
        is_data = _SETTING.search(" ".join(names)) or any(map(_TIME.match, names))
        given = None if is_data else _given(names, options)
        header = None if given is None else parse_header(names, given)
        if header and (n_known := sum(map(bool, header.roles))) > most:
            best, most = index, n_known
        if best is not None and any(cell[:1].isdecimal() for cell in cells):
            break
    return best


def _names_in(cells: list[str], options: ListOptions) -> list[str]:
    """Columns that are given by number need no header, and are then called by their numbers."""
    numbers = [int(name) for role, name in options.columns if role == "onset" and name.isdecimal()]
    is_data = any(0 < k <= len(cells) and cells[k - 1][:1].isdecimal() for k in numbers)
    return [str(index + 1) for index in range(len(cells))] if is_data else cells


def _sheet(
    names: list[str], body: Rows, options: ListOptions, above: str = "", is_log: bool = False
) -> Sheet | None:
    given = _given(names, options)
    body = [row for row in body if any(row[1]) and row[1] != names]
    if body and all(map(is_unit, units := body[0][1])):
        padded = zip(names, [*units, *[""] * len(names)], strict=False)
        names = [f"{name} {unit.strip('-')}".strip() for name, unit in padded]
    if given is None or (header := parse_header(names, given)) is None:
        return None
    body = [row for row in body if not (all(map(is_unit, row[1])) or _is_comment(row[1], header))]
    is_log = is_log or header.is_bids or bool(re.search("version = csv|MNE-Annotations", above))
    return Sheet(header, body, above, is_log)


def _is_comment(cells: list[str], header: SheetHeader) -> bool:
    """ "#2" is a seizure's number, unless it stands where a time should."""
    is_number = re.match(r"#\d|# \d+$", cells[0]) and header.spans[0].start.place > 0
    is_too_wide = re.fullmatch("####+", cells[0]) and any(cells[1:])  # for a spreadsheet's column
    return is_comment(cells[0]) and not (is_number or is_too_wide)
