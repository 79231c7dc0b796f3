"""Proposing how a text holds its signals, from its first lines."""

import re
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

from ..._core import checked_text, refusal
from .._common._cells import (
    COMMENT,
    SPACES,
    Rows,
    decimal_mark,
    find_delimiter,
    is_number,
    says_seizure,
    split_rows,
)
from .._common._recording import warn
from ._header_lines import find_heading, find_rate, split_unit

_HAS_A_NUMBER = re.compile(rf"(?!{COMMENT})(.{{,200}}?[,;|\s\"])?[-+\u2212]?\d")
_FEWEST_PROBED, _MOST_PROBED, _LONGEST_PROBE = 4, 40, 2**15  # lines of numbers, and characters
_DAMAGED_NUMBER = re.compile(r"nan|n/?a|null|[+-]?inf|#[A-Z/0]+[!?]?", re.IGNORECASE)
# Under these names, BIOPAC may give the number of samples in each column.
_BIOPAC_NAMES = re.compile(r"(?s)sec/sample.*\bCH\d+\W*\Z")


class Schema(NamedTuple):
    """`start` is the first line of samples, and `numeric` has the columns that hold signals.

    `decimal` is None if the first lines have only whole numbers.
    """

    delimiter: str
    decimal: str | None
    start: int
    numeric: list[int]
    names: list[str]
    units: list[str]
    sfreq: float | None


def first_lines(text: Iterable[str]) -> list[str]:
    """Enough to show the layout."""
    lines, n_numeric, length = [], 0, 0
    for line in text:
        lines.append(line)
        n_numeric, length = n_numeric + bool(_HAS_A_NUMBER.match(line)), length + len(line)
        is_enough = n_numeric >= (_FEWEST_PROBED if length > _LONGEST_PROBE else _MOST_PROBED)
        if is_enough or len(lines) > _LONGEST_PROBE:
            break
    return lines


def propose_schema(lines: list[str], source: object, decimal: str | None) -> Schema:
    delimiter = find_delimiter(head := checked_text("".join(lines), source))
    if delimiter == "," and _is_one_column(head, source, decimal):
        delimiter, decimal = SPACES, ","
    if not (rows := split_rows(head, source, delimiter)):
        raise ValueError(f"{source} is empty; it should hold columns of numbers.")
    candidates = {k: row for k, row in rows.items() if not re.match(rf"{COMMENT}|.*[=:]$", row[0])}
    measured = [row for row in candidates.values() if any(map(is_number, row))]
    columns = list(zip(*measured[len(measured) // 2 :], strict=True))
    numeric = [k for k, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) >= len(cells)]
    if not (start := _first_sample(candidates, numeric)):
        raise ValueError(
            f"{source} has no columns of numbers. Give a recording, or export its signals as CSV."
        )
    above, sample = "".join(lines[: start - 1]).rstrip("\n"), rows[start]
    heading = [row for line, row in rows.items() if line < start]
    names, units = find_heading(above, heading, sample, numeric, delimiter == SPACES)
    if len(numeric) > 1 and not names and re.search(r"(?m)^(?!.*[:=#%]).*\w.*\Z", above):
        warn(f"{source}, line {start - 1} has no name for each column, and is taken for a title.")
    padded = zip_longest(names, units, sample, fillvalue="")
    names, units = map(list, zip(*(split_unit(*each[:2]) for each in padded), strict=True))
    if _BIOPAC_NAMES.search(above) and re.fullmatch(r"\s*(\d+)(\W+\1)*\W*", " ".join(sample)):
        start += 1
    numeric = [k for k in numeric if not says_seizure(names[k])] or numeric
    samples = [columns[k] for k in numeric]
    if not decimal and (delimiter == "," or re.search("[.,]", "".join(map("".join, samples)))):
        decimal = decimal_mark(samples, source, delimiter != ",")
    return Schema(delimiter, decimal, start, numeric, names, units, find_rate(above))


def _is_one_column(head: str, source: object, decimal: str | None) -> bool:
    """Lines like "12,5" hold one number with a decimal comma, or two whole ones."""
    lines = re.findall(r"(?m)^[ \"]*[-+\d].*", head)
    if not all(re.fullmatch(r" *[-+]?[\d.]+(,\d+)?(e[-+]?\d+)? *", line, re.I) for line in lines):
        return False
    if decimal or not all(re.fullmatch(r" *(?!-0,)-?\d+,(0|[1-9]\d*) *", line) for line in lines):
        return decimal == "," or not (decimal or "." in "".join(lines))
    has_two_names = re.search(r"(?m)^[^,\n]*,[^\d,\n][^,\n]*\n+[-\d]|^,", head)
    if lines and not has_two_names:
        raise refusal(
            f"{source} is ambiguous: {lines[0].strip()!r} may be two columns, or one number with a "
            "decimal comma. Give its decimal mark with",
            decimal=[".", ","],
        )
    return False


def _first_sample(rows: Rows, numeric: list[int]) -> int | None:
    """Its line. A damaged row above a sound one counts, so that it is reported."""

    def numbers(row: list[str]) -> list[str]:
        return [row[k] for k in numeric if is_number(row[k]) or _DAMAGED_NUMBER.fullmatch(row[k])]

    for (line, row), below in zip_longest(rows.items(), list(rows.values())[1:]):
        own, following = numbers(row), numbers(below or row)
        is_sound = len(numeric) in (len(own), len(following)) and 2 * len(own) >= len(numeric)
        # A title can start with a number. It lies above a header, or has words after the only one.
        is_wordier = any(row[1:]) and not any((below or row)[1:])
        is_title = not following if len(numeric) > 1 else is_wordier
        # pandas names columns by their numbers. Two numbers may also be samples.
        is_numbering = own in ([str(first + k) for k in range(len(own))] for first in (0, 1))
        is_unlike = len(own) > 2 or all(re.search("[.,]", cell) for cell in following)
        is_header = is_numbering and (not row[0] or (len(own) > 1 and is_unlike))
        if own and is_sound and not (is_title or is_header):
            return line
    return None
