"""Applying a schema to the times in one row of a table of seizures."""

import contextlib
import math
import re

from ...._core import refusal
from ..._common._cells import BLANK, to_number
from .._listing import CLOCK, ELAPSED, SAMPLES, Spans
from .._times import Time, from_start, parse_time, spans_between, spans_lasting, time_of_day
from ._schema import Cells, Schema

_TWO_PARTS = re.compile(r"(?<![a-z:.])(?:(hh?[:.]mm)|mm?[:.]ss|min[:.]sec)(?![:.]s)", re.IGNORECASE)
_MISTAKEN_FOR_HOURS = re.compile(r"0*[1-9]\d*:\d\d:00(\.0+)?|0+:(?!00)\d\d:00")


def row_spans(schema: Schema, cells: Cells) -> Spans:
    """None if the row has no times. A ValueError says what is wrong with it."""
    start = _time(schema, cells, "onset", "date")
    stop = _time(schema, cells, "end", "end date")
    length = (optional_time if stop else _time)(schema, cells, "duration")
    if not start:
        if stop or length:
            raise ValueError("this seizure has no onset; give it one.")
        return {}
    if stop and math.isnan(time_of_day(start)) != math.isnan(time_of_day(stop)):
        raise ValueError("it mixes forms of time; write them all in seconds.")
    by_length = spans_lasting(start, length or {ELAPSED: 0, SAMPLES: 0})
    if not (spans := spans_between(start, stop) if stop else by_length):
        raise ValueError("this seizure ends before it starts; correct the times.")
    for reading, (first, last) in by_length.items() if length else ():
        # Either may be rounded, and a duration without a unit may count minutes.
        own = last - first
        other = spans.get(reading, (0, 0))[1] - first
        if min(abs(other - own), abs(other / 60 - own)) > 1 + 0.05 * own:
            spans.pop(reading, None)
    if not spans:
        raise refusal("the end and the duration disagree; choose one with", columns="end=NAME")
    return spans


def optional_time(schema: Schema, cells: Cells, role: str) -> Time:
    with contextlib.suppress(ValueError):
        return _time(schema, cells, role)
    return {}


def _time(schema: Schema, cells: Cells, role: str, date: str = "none") -> Time:
    """`date` is the role of a column that may hold the cell's date."""
    name, cell = next(iter(cells.by_name(role).items()), ("", ""))
    if cell.lower() in BLANK:
        return {}
    unit = schema.units.get(role, 1)
    cell = _as_the_header_says(cell, name)
    if math.isfinite(number := to_number(cell, schema.decimal)):
        if math.isnan(unit):
            raise refusal(
                f"the unit of {name} is not understood, or the header and the title leave it "
                "unclear; give it, or its length in seconds, with",
                time_unit="",
            )
        return from_start(number * unit) if unit else {SAMPLES: number}
    if role == "duration" and re.fullmatch(r"\d+h\d\d", cell):
        raise ValueError(f"{name} may be in hh:mm or in mm:ss; say which in the header.")
    day = [] if "elapsed" in schema.times else cells.of(date)[:1]
    try:
        time = parse_time(cell, *day)
    except ValueError:
        raise ValueError(
            f"{name} is {' '.join([*day, cell])[:60]!r}; write seconds, hh:mm:ss, or a date like "
            "2024-01-31 10:00:40."
        ) from None
    if schema.dates == "ignored" and not time.keys() & {CLOCK, ELAPSED}:
        return {CLOCK: time_of_day(time)}
    if not (kept := {r: time[r] for r in time if schema.dates in (r.dates or schema.dates, None)}):
        raise ValueError(f"its date is not in the order {schema.dates}; check that.")
    return kept


def _as_the_header_says(cell: str, name: str) -> str:
    """Under "hh:mm" or "mm:ss", a time in two parts gets its third."""
    if not (form := _TWO_PARTS.search(name)):
        return cell
    if not form[1] and _MISTAKEN_FOR_HOURS.fullmatch(cell):
        raise ValueError(f"a spreadsheet may have made {name}'s {cell!r} of mm:ss; retype it.")
    cell = re.sub(r"^(\d+[:.]\d)$", r"\g<1>0", cell)  # as a number, 1.30 loses its zero
    return re.sub(r"^(\d{1,4})[:.h](\d\d)$", r"\1:\2:00" if form[1] else r"\1m\2s", cell)
