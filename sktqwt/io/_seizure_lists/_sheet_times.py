"""The onset and the length of one row of a table of seizures."""

import math
import re
from typing import NamedTuple

from ..._core import setting
from ..._recordings import DAY
from ._options import DATE_ORDERS, SAMPLES, ListOptions
from ._sheet_header import SheetHeader, Span, TimeColumn, date_order
from ._sheet_search import Rows
from ._times import Form, Time, parse_clock, parse_day, parse_serial, parse_time

BLANK = {"", "n/a", "na", "nan", "none", "-", "null"}
BY_THE_CLOCK = (Form.THREE_PARTS, Form.CLOCK, Form.DATE)
_FIRST_REAL_DATE = -69 * 365 * DAY  # spreadsheets date a bare time of day around 1900


class RowSpan(NamedTuple):
    """`has_end` tells that the length is from an end, and `is_disputed` that a duration differs."""

    start: Time
    length: float
    has_end: bool
    is_disputed: bool


class RowTimes:
    def __init__(self, header: SheetHeader, options: ListOptions, body: Rows):
        self._header, self._options = header, options
        self._dates = header.first("date"), header.first("end date")
        cells = (row[c.place] for _, row in body for span in header.spans for c in span if c)
        # Among decimal commas, a point separates thousands.
        self._has_commas = any(re.fullmatch(r"[\d.]+,\d\d?", cell) for cell in cells)

    def doubts(self) -> list[str]:
        start, stop, duration = self._header.spans[0]
        has_unit = start.seconds not in (None, 1) and self._options.time_unit is None
        if has_unit and duration and duration.seconds is None and not stop:
            return [
                "the onset has a unit and the duration has none, so that is taken for seconds. Say "
                "which it is, as in " + setting("time_unit", "s") + "."
            ]
        return []

    def span(self, row: list[str], span: Span, place: str) -> RowSpan | None:
        """None if it has no start."""
        if (start := self.read(row, span.start, place, self._dates[0])) is None:
            return None
        stop = self.read(row, span.stop, place, self._dates[1])
        start, length = _between(*_in_one_form(start, stop)) if stop else (start, None)
        has_end = length is not None
        try:
            duration = self.read(row, span.duration, place)
        except ValueError:
            if not has_end:
                raise
            duration = None
        if duration and (
            duration.form is Form.DATE
            or (duration.form is Form.SAMPLES) != (start.form is Form.SAMPLES)
        ):
            stop, duration = stop or duration, None
        if not has_end:
            if stop and not duration:
                raise ValueError(f"{place} mixes forms of time; write them all in seconds.")
            length = duration.value if duration else 0.0
        if length is None or length < 0:
            raise ValueError(f"{place}: this seizure ends before it starts; correct the times.")
        return RowSpan(start, length, has_end, bool(duration and _differ(length, duration.value)))

    def read(
        self, row: list[str], column: TimeColumn | None, place: str, date: int | None = None
    ) -> Time | None:
        if column is None or (cell := row[column.place]).lower() in BLANK:
            return None
        name = self._header.names[column.place]
        if self._has_commas and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
            raise ValueError(
                f"{place}: {cell!r} is ambiguous among decimal commas; write it without a mark "
                "for thousands."
            )
        time = _in_two_parts(cell, name.lower()) or parse_time(cell, f"{place}: {name}")
        times = self._options.times or column.times
        if time.form is Form.NUMBER:
            return self._in_seconds(time.value, column, place)
        if time.form is Form.ELAPSED:
            return Time(time.value, Form.NUMBER)
        uses_dates = self._options.dates != "ignored"
        if time.form is Form.DATE:
            dated = _plain_date(time, name)
            return (
                dated if uses_dates or dated.form is not Form.DATE else Time(time.value, Form.CLOCK)
            )
        clock = parse_clock(cell) if time.form is Form.TWO_PARTS else time.value
        if date is not None and uses_dates and clock is not None and times in (None, "clock"):
            days = parse_day(row[date]) or parse_serial(row[date])
            if days:
                return _plain_date(Time(clock, Form.DATE, days), self._header.names[date])
        if not self._options.times and column.times == "elapsed":
            return Time(time.value, Form.NUMBER)
        is_clock = not self._options.times and column.times == "clock" and clock is not None
        return Time(clock or 0.0, Form.CLOCK) if is_clock else time

    def _in_seconds(self, value: float, column: TimeColumn, place: str) -> Time:
        unit = column.seconds
        if unit is None or math.isnan(unit):
            if unit is not None and self._options.time_unit is None:
                raise ValueError(
                    f"{place}: the unit of {self._header.names[column.place]} is not understood; "
                    "give it, or its length in seconds, as in " + setting("time_unit", "s") + "."
                )
            unit = 1.0 if self._options.time_unit is None else self._options.time_unit
        return Time(value, Form.SAMPLES) if unit == SAMPLES else Time(value * unit, Form.NUMBER)


def _in_two_parts(cell: str, name: str) -> Time | None:
    """The header may say what a time in two parts means."""
    parts = re.search(r"(hh[:.]mm|mm[:.]ss|min[:.]sec)(?![:.]s)", name)
    if not parts or not (match := re.fullmatch(r"(\d{1,4})[:.](\d\d?)", cell)):
        return None
    value = 60 * int(match[1]) + int(f"{match[2]:0<2}")
    if parts[1].startswith("hh"):
        return Time(60 * value, Form.THREE_PARTS)
    return None if "hh" in name else Time(value, Form.ELAPSED)


def _in_one_form(start: Time, stop: Time) -> tuple[Time, Time]:
    """Beside a time of day, or across midnight, two parts are hours and minutes."""
    forms, apart = {start.form, stop.form}, stop.value - start.value
    if forms & {Form.CLOCK, Form.DATE} or (forms == {Form.TWO_PARTS} and 60 * apart < -DAY / 2):
        start, stop = (
            Time(60 * time.value, Form.CLOCK) if time.form is Form.TWO_PARTS else time
            for time in (start, stop)
        )
    # In "11:51 to 11:52 PM", one half of the day is meant for both.
    if stop.form is Form.CLOCK and start.form is not Form.DATE:
        start = Time(start.value + DAY / 2 * (stop.value - start.value >= DAY / 2), Form.CLOCK)
    return start, stop


def _between(start: Time, stop: Time) -> tuple[Time, float | None]:
    """The start, and the seconds to the stop; None if they count from different origins."""
    length = stop.value - start.value
    if start.form is stop.form is Form.DATE:
        return _between_dates(start, stop)
    if start.form in BY_THE_CLOCK and stop.form in BY_THE_CLOCK:
        return start, length + DAY * (length < -DAY / 2)
    return start, length if start.form is stop.form else None


def _differ(length: float, duration: float) -> bool:
    """Either may be rounded, or count minutes."""
    return all(abs(length * scale - duration) > 1 + 0.05 * duration for scale in (1, 60, 1 / 60))


def _plain_date(time: Time, name: str) -> Time:
    """With any order that its column's name gives, and as no date if it only stands in for none."""
    if order := date_order(name):
        day = time.days[DATE_ORDERS.index(order)]
        time = time if day is None else time._replace(days=(day, day))
    midnight = max(day for day in time.days if day is not None)
    if midnight < _FIRST_REAL_DATE:
        return Time(time.value, Form.THREE_PARTS)
    # MNE writes undated onsets as dates in 1970.
    return Time(midnight + time.value, Form.NUMBER) if -DAY <= midnight < 365 * DAY else time


def _between_dates(start: Time, stop: Time) -> tuple[Time, float]:
    """An order of day and month by which the seizure would last longer is ruled out."""
    lengths = [
        -math.inf if first is None or last is None else last + stop.value - first - start.value
        for first, last in zip(start.days, stop.days, strict=True)
    ]
    length = min((each for each in lengths if each >= 0), default=-1.0)
    first, second = (
        day if n == length else None for day, n in zip(start.days, lengths, strict=True)
    )
    return start._replace(days=(first, second)), length
