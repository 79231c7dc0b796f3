"""Applying a schema to the times in one row of a table of seizures."""

import contextlib
import math
import re
from itertools import zip_longest

from ..._core import refusal
from .._common._cells import BLANK, to_number
from ._listing import DAY_FIRST, ELAPSED, MONTH_FIRST, SAMPLES, Spans
from ._sheet_header import TIMED
from ._sheet_schema import Schema
from ._times import Time, from_start, parse_time, spans_between, spans_lasting, time_of_day

# A header that names one order of day and month rules out the other.
_RULED_OUT = {DAY_FIRST: r"mm?\Wdd?\Wyy", MONTH_FIRST: r"dd?\Wmm?\Wyy"}
_MISTAKEN_FOR_HOURS = re.compile(r"0*[1-9]\d*:\d\d:00(\.0+)?|0+:(?!00)\d\d:00")


def row_spans(schema: Schema, cells: list[str]) -> list[Spans]:
    """One for each onset that is not blank. A ValueError says what is wrong with the row."""
    found = []
    for onset, end, duration in zip_longest(*map(schema.columns, TIMED)):
        start, stop = _time(schema, cells, onset, "date"), _time(schema, cells, end, "end date")
        length = optional_time(schema, cells, duration) if stop else _time(schema, cells, duration)
        if start:
            found.append(_spans(start, stop, length))
        elif stop or length:
            raise ValueError("this seizure has no onset; give it one.")
    return found


def optional_time(schema: Schema, cells: list[str], column: int | None) -> Time:
    with contextlib.suppress(ValueError):
        return _time(schema, cells, column)
    return {}


def _spans(start: Time, stop: Time, length: Time) -> Spans:
    if stop and math.isnan(time_of_day(start)) != math.isnan(time_of_day(stop)):
        raise ValueError("it mixes forms of time; write them all in seconds.")
    by_length = spans_lasting(start, length or {ELAPSED: 0, SAMPLES: 0})
    if not (spans := spans_between(start, stop) if stop else by_length):
        raise ValueError("this seizure ends before it starts; correct the times.")
    for reading, (first, last) in by_length.items() if length else ():
        # Either may be rounded, and a duration without a unit may count minutes.
        own, other = last - first, spans.get(reading, (0, 0))[1] - first
        if min(abs(other - own), abs(other / 60 - own)) > 1 + 0.05 * own:
            spans.pop(reading, None)
    if not spans:
        raise refusal("the end and the duration disagree; choose one with", columns="end=NAME")
    return spans


def _time(schema: Schema, cells: list[str], column: int | None, date: str = "") -> Time:
    """`date` is the role of a column that may hold the cell's date."""
    if column is None or cells[column].lower() in BLANK:
        return {}
    name, unit = schema.names[column], schema.units.get(column, 1)
    cell = _as_the_header_says(cells[column], name)
    if math.isfinite(number := to_number(cell, schema.decimal)):
        if math.isnan(unit):
            raise refusal(
                f"the unit of {name} is not understood, or the header and the title leave it "
                "unclear; give it, or its length in seconds, with",
                time_unit="",
            )
        return from_start(number * unit) if unit else {SAMPLES: number}
    if schema.roles[column] == "duration" and re.fullmatch(r"\d+h\d\d", cell):
        raise ValueError(f"{name} may be in hh:mm or in mm:ss; say which in the header.")
    day = [cells[k] for k in schema.columns(date) if date and "elapsed" not in schema.times][:1]
    try:
        time = parse_time(cell, *day)
    except ValueError:
        raise ValueError(
            f"{name} is {' '.join([*day, cell])[:60]!r}; write seconds, hh:mm:ss, or a date like "
            "2024-01-31 10:00:40."
        ) from None
    header = " ".join(schema.names).lower()
    return {each: time[each] for each in time if not re.search(_RULED_OUT.get(each, "$."), header)}


def _as_the_header_says(cell: str, name: str) -> str:
    """Under "hh:mm" or "mm:ss", a time in two parts gets its third."""
    if not (
        form := re.search(r"(?<![a-z:.])(hh?[:.]mm|mm?[:.]ss|min[:.]sec)(?![:.]s)", name, re.I)
    ):
        return cell
    is_hours = form[1][0] in "hH"
    if parts := re.fullmatch(r"(\d{1,4})[:.h](\d\d?)", cell):
        return f"{parts[1]}:{parts[2]:0<2}:00" if is_hours else f"{parts[1]}m{parts[2]:0<2}s"
    if not is_hours and _MISTAKEN_FOR_HOURS.fullmatch(cell):
        raise ValueError(
            f"{name} is {cell!r}, which a spreadsheet may have made of mm:ss; retype it."
        )
    return cell
