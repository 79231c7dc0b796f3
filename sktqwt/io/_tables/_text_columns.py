"""Columns of numbers in text, as people and spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._core import FloatArray, abridge, is_comment, is_unit
from ..._recordings import is_electrode
from .._common import unique_names, warn
from ._header_lines import find_channel_count, find_heading, find_rate
from ._numbers import ASK_FOR_DECIMAL, decimal_mark, is_numeric, tidy, to_float
from ._table import Table

_PROBE_LINES = 200
_MISSING = {"", "nan", "na", "n/a", "null", "none", "inf", "-inf", "+inf", "-"}
_COMMA_DECIMAL = re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?([eE][+-]?\d+)?")
_POINT_DECIMAL = r" *[+-]?\d+\.\d{4,}(e[+-]\d+)? *"


_Row = tuple[int, list[str]]  # a line's number and its cells


def parse_columns(
    text: str,
    source: str,
    decimal: str | None = None,
    n_columns: int | None = None,
    whole: bool = False,
) -> Table:
    """Read every column of numbers.

    Knowing `n_columns`, or that the numbers are `whole`, can settle what a comma means.
    """
    if decimal != "," and (plain := _parse_plain(text)) is not None:
        return Table.bare(plain)
    numbered = enumerate(text.split("\n"), start=1)
    lines = [(number, line) for number, line in numbered if line.strip(' \t,;|"')]
    body = [line for _, line in lines if not is_comment(line)]
    if not body:
        raise ValueError(f"{source} is empty; it should hold columns of numbers.")
    delimiter = _find_delimiter(body, source, decimal, n_columns)
    if delimiter == "," and not any('"' in line for line in body[-_PROBE_LINES:]):
        decimal = "."
    rows = [(number, _split(line, delimiter)) for number, line in lines]
    width, numeric = _find_layout([cells for _, cells in rows if not _is_comment(cells)], source)
    start = _find_start(rows, width, numeric)
    above, heading_rows = [line for _, line in lines[:start]], [cells for _, cells in rows[:start]]
    _check_not_data(rows[:start], width, numeric, source)
    names, units = find_heading(above, heading_rows, width, numeric)
    # LabChart repeats its settings before each block.
    below = [row for row in rows[start:] if not (_is_comment(row[1]) or row[1][0].endswith("="))]
    data, notes = _split_notes(below, numeric)
    data = data[bool(start) and _counts_samples(data, above) :]
    if data and 0 not in numeric and data[-1][1][0].lower() in ("total", "sum", "mean", "average"):
        warn(f"{source}, line {data.pop()[0]} is taken for a row of totals, and is left out.")
    if not data:
        raise ValueError(f"{source} has a header but no rows of numbers; export it again.")
    if heading_rows and not any(names) and not is_comment(above[-1]):
        _warn_if_header(above[-1], len(heading_rows[-1]), width, source)
    numbers = (cells[column] for _, cells in data for column in numeric if column < len(cells))
    decimal = decimal or decimal_mark(numbers, source, whole)
    values = np.empty((len(numeric), len(data)))
    for place, (number, cells) in enumerate(data):
        where = f"{source}, line {number}"
        values[:, place] = _parse_row(cells, len(names), numeric, decimal, where)
    return Table(
        values,
        [names[column] for column in numeric],
        [units[column] for column in numeric],
        find_rate(above),
        find_channel_count(above),
        _word_columns(data, names, numeric, source),
        notes,
    )


def _parse_plain(text: str) -> FloatArray | None:
    """The fast route, for nothing but numbers that can be read only one way."""
    first = text[:10_000].partition("\n")[0]
    is_integers = re.fullmatch(r" *-?\d+ *", first) and "." not in text and "," not in text
    if not (is_integers or re.fullmatch(rf"{_POINT_DECIMAL}([,\t ]{_POINT_DECIMAL})*", first)):
        return None
    try:
        delimiter = "," if "," in first else None
        values = np.loadtxt(io.StringIO(text), delimiter=delimiter, comments=None, ndmin=2).T
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _find_delimiter(
    lines: list[str], source: str, decimal: str | None, n_columns: int | None
) -> str | None:
    """None stands for runs of white space."""
    probe = [re.sub(r'"[^"]*"', "0", line) for line in lines[-_PROBE_LINES:]]
    for mark in ";|\t":
        if 2 * sum(mark in (line.strip() if mark == "\t" else line) for line in probe) > len(probe):
            return mark
    if sum("," in line for line in probe) < len(probe) / 2:
        return None
    numbers = [line.split() for line in lines if is_numeric(tidy(line.split()[0]))]
    if not numbers or not all(_COMMA_DECIMAL.fullmatch(cell) for row in numbers for cell in row):
        return ","
    if len(numbers[-1]) > 1 or decimal == "," or n_columns == 1:
        return None

    # Every line is like "12,5": one decimal number, or two whole ones.
    pairs = [row[0].split(",") for row in numbers]
    if any(len(pair) == 1 or re.fullmatch(r"0\d+", pair[-1]) or pair[0] == "-0" for pair in pairs):
        return None
    headers = lines[: len(lines) - len(numbers)]
    first = int(pairs[0][0] == "1")
    counts_rows = len(pairs) > 3 and all(pair[0] == str(k) for k, pair in enumerate(pairs, first))
    if decimal or n_columns or counts_rows or (headers and headers[-1].count(",") == 1):
        return ","
    raise ValueError(
        f"{source} is ambiguous: {lines[-1].strip()!r} may be two columns or one number with a "
        "decimal comma. " + ASK_FOR_DECIMAL
    )


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        cells = re.findall(r'"[^"]*"|\S+', line)
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [tidy(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or (cell.startswith("#") and not is_comment(cell))


def _is_comment(cells: list[str]) -> bool:
    return not cells or is_comment(cells[0])


def _find_layout(rows: list[list[str]], source: str) -> tuple[int, list[int]]:
    """The usual width of a row, and which columns hold numbers rather than dates or labels."""
    probe = [cells for cells in rows[-_PROBE_LINES:] if any(map(is_numeric, cells))]
    width = Counter(map(len, probe)).most_common(1)[0][0] if probe else 0
    numeric = []
    for column in range(width):
        cells = [row[column] for row in probe if len(row) == width]
        n_words = sum(not is_numeric(cell) and not _is_missing(cell) for cell in cells)
        if 2 * n_words <= len(cells) and not _is_sparse(column, rows):
            numeric.append(column)
    if not numeric:
        raise ValueError(
            f"{source} has no columns of numbers. Give a recording, or export its signals as CSV."
        )
    return width, numeric


def _is_sparse(column: int, rows: list[list[str]]) -> bool:
    """Blank in most rows throughout, like markers or a slower sensor; not just at the end."""
    sample = [row for row in rows[:: 1 + len(rows) // _PROBE_LINES] if any(map(is_numeric, row))]
    n_blank = sum(len(row) <= column or row[column].lower() in _MISSING for row in sample)
    return bool(sample) and 2 * n_blank >= len(sample) and 3 * n_blank > len(sample) + 2


def _find_start(rows: list[_Row], width: int, numeric: list[int]) -> int:
    """The first row of data; a damaged one counts, so that it is reported and not skipped."""
    for index, (_, cells) in enumerate(rows):
        values = [cells[column] for column in numeric if column < len(cells)]
        if _is_comment(cells) or not values:
            continue
        is_data = all(is_numeric(cell) or _is_missing(cell) for cell in values)
        following = [row for _, row in rows[index + 1 : index + 3]]
        # Titles can start with a number ("256 Hz"), and so can settings above a header.
        is_title = any(not is_numeric(cell) and not is_comment(cell) for cell in cells[width:])
        precedes_header = width > 1 and any(
            len(row) == width and not any(is_numeric(cell) or _is_missing(cell) for cell in row)
            for row in following[:1]
        )
        if is_data and not (all(map(is_unit, values)) or is_title or precedes_header):
            return index + _numbers_the_columns(values, following, numeric)
    return len(rows)


def _numbers_the_columns(cells: list[str], following: list[list[str]], numeric: list[int]) -> bool:
    """Whether a row is a header like pandas' "0,1,2"."""
    labels = cells[1:] if not cells[0] else cells
    counting = [[str(first + index) for index in range(len(labels))] for first in (0, 1)]
    if labels not in counting or not following or len(following[0]) <= numeric[-1]:
        return False
    if len(labels) < len(cells) or len(labels) > 2:
        return True
    # A first column like 0, 0.004, 0.008 is a clock, and the row is data.
    firsts = [row[numeric[0]].replace(",", ".") for row in following if len(row) > numeric[0]]
    try:
        steps = np.diff([float(cell) for cell in (labels[0], *firsts)])
    except ValueError:
        return False
    is_clock = steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.3)
    has_fractions = all(re.search("[.,]", following[0][column]) for column in numeric)
    return len(labels) > 1 and has_fractions and not is_clock


def _check_not_data(rows: list[_Row], width: int, numeric: list[int], source: str) -> None:
    """A last row above the data that holds mostly measured values is damaged, and no header."""
    for number, cells in [row for row in rows if not _is_comment(row[1])][-1:]:
        if len(cells) == width and not cells[0].endswith(("=", ":")):
            numbers = [cells[column] for column in numeric if is_numeric(cells[column])]
            whole = [int(cell) for cell in numbers if cell.isdecimal()]
            # Whole numbers that rise can be the channels' names.
            n_measured = len(numbers) - len(whole) * (whole == sorted(set(whole)))
            if 2 * n_measured >= len(numeric):
                _parse_row(cells, width, numeric, ".", f"{source}, line {number}")


def _split_notes(rows: list[_Row], numeric: list[int]) -> tuple[list[_Row], list[tuple[int, str]]]:
    """A row with at most a time, and words in a later column, is an event and no sample."""
    data: list[_Row] = []
    notes = []
    for number, cells in rows:
        has_words = len(cells) > numeric[-1] + 1 and not is_numeric(cells[-1])
        if has_words and not any(cells[column] for column in numeric[len(numeric) > 1 :]):
            notes.append((len(data), cells[-1]))
        else:
            data.append((number, cells))
    return data, notes


def _counts_samples(data: list[_Row], above: list[str]) -> bool:
    """BIOPAC's first row gives the number of samples in each column."""
    counts = set(filter(None, data[0][1])) if data else set()
    if len(counts) != 1 or not (count := counts.pop()).isdecimal():
        return False
    is_biopac = any("/sample" in line for line in above)
    return len(count) > 1 and (count == str(len(data) - 1) or (is_biopac and "CH" in above[-1]))


def _warn_if_header(line: str, n_cells: int, width: int, source: str) -> None:
    if n_cells > 1 and 2 * n_cells >= width > 1 and not re.search("[:=]", line):
        warn(
            f"{source}: {line.strip()[:60]!r} has {n_cells} cells for {width} columns, and is "
            "passed over as a title. If it is the header, give it one name for each column."
        )


def _word_columns(
    data: list[_Row], names: Sequence[str], numeric: list[int], source: str
) -> dict[str, list[str]]:
    others = sorted(set(range(len(names))) - set(numeric))
    titles = unique_names([names[column] or f"column {column + 1}" for column in others])
    words, sparse = {}, []
    for column, title in zip(others, titles, strict=True):
        cells = [row[column] if column < len(row) else "" for _, row in data]
        if any(cells):
            words[title] = cells
        if any(cells) or is_electrode(title):
            sparse += [title] * all(is_numeric(c) or c.lower() in ("", "nan") for c in cells)
    if sparse:
        warn(f"{source}: {abridge(sparse)} is blank in most rows, and is not read as a signal.")
    return words


def _parse_row(
    cells: list[str], width: int, numeric: list[int], decimal: str, place: str
) -> list[float]:
    if len(cells) <= numeric[-1] or any(map(is_numeric, cells[width:])):
        raise ValueError(
            f"{place}: {len(cells)} value(s) where other lines have {numeric[-1] + 1}; repair or "
            "remove it."
        )
    values = []
    for column in numeric:
        try:
            values.append(to_float(cells[column], decimal))
        except ValueError:
            values.append(np.nan)
        if not abs(values[-1]) < np.inf:
            raise ValueError(
                f"{place}, column {column + 1}: {cells[column][:40]!r} is not a finite number; "
                "repair it, or fill the gap."
            )
    return values
