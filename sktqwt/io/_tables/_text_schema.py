"""Proposing how a text holds its signals, from its first lines."""

import re
from itertools import islice, zip_longest
from typing import NamedTuple

from ..._core import refusal
from ..._recordings import is_electrode, is_other_quantity, voltage_unit
from .._common._cells import (
    COMMENT,
    SPACES,
    Rows,
    decimal_mark,
    find_delimiter,
    is_comment,
    is_number,
    is_unit,
    says_seizure,
    split_rows,
)
from .._common._recording import warn
from ._table import split_unit

_HAS_A_NUMBER = re.compile(rf"(?!{COMMENT})(.{{,200}}?[,;|\s\"])?[-+\u2212]?\d")
_FEWEST_PROBED, _MOST_PROBED, _LONGEST_PROBE = 4, 40, 2**15  # lines of numbers, and characters
_DAMAGED_NUMBER = re.compile(r"nan|n/?a|null|[+-]?inf|#[A-Z/0]+[!?]?", re.IGNORECASE)
# Under these names, BIOPAC may give the number of samples in each column.
_BIOPAC_NAMES = re.compile(r"(?s)sec/sample.*\bCH\d+\W*\Z")

# What the lines above a table say of its sampling rate, its units and its names.
_NUMBER = r"(?P<value>\d{1,7}+(?:[.,]\d++| \d{3}\b)?(?:e[+-]?\d\d?)?)(?! ?bit)"
_AFTER_KEY = r"""[\s"']*(?:[(\[_]hz[)\]]?)?[\s"':=,;|]*"""
_RATES = (
    rf"(?:\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling|s_?rate|sfreq|fs)|^\W*rate){_AFTER_KEY}"
    rf"(?:eeg_)?{_NUMBER} *(?P<kilo>k(?=hz|s/s))?",
    rf"^\W*(?:time:)?{_NUMBER} *(?P<kilo>k)?(?:hz|samples/s\w*)\W*(?:$|,)",
)
_INTERVALS = (
    rf"interval{_AFTER_KEY}{_NUMBER} *(?P<kilo>m)?s",
    rf"interval ?[(\[](?P<kilo>m)?s[)\]]{_AFTER_KEY}{_NUMBER}",
    rf"{_NUMBER} *(?P<kilo>m)?s(?:ec)?/sample",
)
_SLOWEST = 10  # Hz; a lower figure is about something else, or has a point for its thousands
_OF_SOMETHING_ELSE = re.compile(r"(accel|gyro|motion|aux|ppg|orig|video)[\w ]{,30}[:=]", re.I)
_UNIT_OF_ALL = re.compile(r"\bunits?\b[\s\"':=,;|]+([^\s,;|\"']+)", re.IGNORECASE)
_SPACED_NAME = re.compile(r"""(?:EEG )?[^\s,"#%]+(?: [(\[]\S+[)\]])?""")


class Schema(NamedTuple):
    """`start` is the first line of samples, and `numeric` has the columns that hold signals.

    `headings` are all columns' names and units. `decimal` is None if the first lines have only
    whole numbers.
    """

    delimiter: str
    decimal: str | None
    start: int
    numeric: list[int]
    headings: list[tuple[str, str]]
    sfreq: float | None


def _head(text: str) -> str:
    """Enough lines to show the layout."""
    n_numeric = 0
    for line in islice(re.finditer(".*\n?", text), _LONGEST_PROBE):
        n_numeric += bool(_HAS_A_NUMBER.match(line[0]))
        if n_numeric >= (_FEWEST_PROBED if line.end() > _LONGEST_PROBE else _MOST_PROBED):
            break
    return text[: line.end()]


def propose_schema(text: str, source: object, decimal: str | None) -> Schema:
    delimiter = find_delimiter(head := _head(text))
    if delimiter == "," and _is_one_column(head, source, decimal):
        delimiter, decimal = SPACES, ","
    rows = split_rows(head, source, delimiter)
    candidates = {k: row for k, row in rows.items() if not re.match(rf"{COMMENT}|.*[=:]$", row[0])}
    measured = [row for row in candidates.values() if any(map(is_number, row))]
    columns = list(zip(*measured[len(measured) // 2 :], strict=True))
    numeric = [k for k, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) >= len(cells)]
    if not (start := _first_sample(candidates, numeric)):
        raise ValueError(
            f"{source} is empty, or has no columns of numbers. Give a recording, or export its "
            "signals as CSV."
        )
    above = "\n".join(head.split("\n")[: start - 1]).rstrip("\n")
    sample = rows[start]
    heading = [row for line, row in rows.items() if line < start]
    names, units = _find_heading(above, heading, sample, numeric, delimiter == SPACES)
    if len(numeric) > 1 and not names and re.search(r"(?m)^(?!.*[:=#%]).*\w.*\Z", above):
        warn(f"{source}, line {start - 1} has no name for each column, and is taken for a title.")
    padded = zip_longest(names, units, sample, fillvalue="")
    headings = [split_unit(name, unit) for name, unit, _ in padded]
    if _BIOPAC_NAMES.search(above) and re.fullmatch(r"\s*(\d+)(\W+\1)*\W*", " ".join(sample)):
        start += 1
    numeric = [k for k in numeric if not says_seizure(headings[k][0])] or numeric
    samples = [columns[k] for k in numeric]
    if not decimal and (delimiter == "," or re.search("[.,]", "".join(map("".join, samples)))):
        decimal = decimal_mark(samples, source, delimiter != ",")
    return Schema(delimiter, decimal, start, numeric, headings, _find_rate(above))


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
        own = numbers(row)
        following = numbers(below or row)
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


def _find_rate(above: str) -> float | None:
    """None also if the lines disagree. In a rate, three digits after a comma are thousands."""
    text = _OF_SOMETHING_ELSE.sub("other", above)
    rates = set()
    for pattern in _RATES + _INTERVALS:
        for match in re.finditer(pattern, text, re.IGNORECASE | re.MULTILINE):
            is_rate = pattern in _RATES
            digits = match["value"].replace(" ", "")
            is_grouped = is_rate and not match["kilo"] and re.fullmatch(r"\d\d?,\d{3}", digits)
            value = float(digits.replace(",", "" if is_grouped else "."))
            rate = value if is_rate else value and 1 / value
            if (rate := round(rate * (1000 if match["kilo"] else 1), 6)) >= _SLOWEST:
                rates.add(rate)
    return rates.pop() if len(rates) == 1 else None


def _find_heading(
    text: str, rows: list[list[str]], sample: list[str], numeric: list[int], is_spaced: bool
) -> tuple[list[str], list[str]]:
    """A name and a unit for each column, or none. `rows` are the cells of the `text`."""
    width, names, units = len(sample := _trimmed(sample)), [], []
    for row in map(_trimmed, rows):
        # LabChart gives each property a row. A range is in the channel's unit.
        if row[0] == "ChannelTitle=":
            names = ["", *row[1:]][-width:]
        elif row[0] in ("Range=", "UnitName="):
            units = [cell.split(" ")[-1] for cell in row[-width:]]
        elif re.search("[:=]( |$)", row[0]):
            continue
        elif names and all(is_unit(cell) or is_other_quantity(cell) for cell in row[1:] or row):
            units = row
        elif own := _names_in(row, sample, numeric, is_spaced):
            # A title lies above the header, and a row of types or references below it.
            names = max(
                own, names, key=lambda each: (len({*filter(is_electrode, each)}), len({*each}) > 1)
            )
    # BIOPAC follows "2 channels" with a line for each one's name and one for its unit.
    if match := re.search(r"(?ms)^(\d{1,3}) channels?\W*?\n(.*)", text):
        count = 2 * int(match[1])
        if len(listed := [line.strip(' \t,;"') for line in match[2].split("\n")[:count]]) == count:
            names = [*names[:1], *listed[::2]][-width:]
            units = ["", *listed[1::2]][-width:]
    if match := re.search(r"\blabels:([^,]+)", text):  # Emotiv's
        names = match[1].split()
    if not any(map(voltage_unit, units)):
        units = list(filter(voltage_unit, _UNIT_OF_ALL.findall(text)))[:1] * width or units
    return names, units


def _names_in(row: list[str], sample: list[str], numeric: list[int], is_spaced: bool) -> list[str]:
    """None unless there is one for each column. Spaces may separate them, or lie within them."""
    spaced = _SPACED_NAME.findall(" ".join(row)) if is_spaced or is_comment(row[0]) else []
    width = len(sample)
    for names in (spaced, row):
        # R and pandas may leave their column of row numbers without a name.
        names = [""] * (sample[0].isdecimal() and len(names) == width - 1 > 0) + names
        if len(names) == width or (not is_spaced and len(names) > numeric[-1]):
            return names
    return []


def _trimmed(row: list[str]) -> list[str]:
    return row[: max(k for k, cell in enumerate(row) if cell) + 1]
