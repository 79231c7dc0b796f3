"""The onset and the length of one row of a table of seizures."""

import math
import re

from ..._core import setting
from ..._recordings import DAY
from ._options import DATE_ORDERS, SAMPLES, ListOptions
from ._sheet_header import SheetHeader, Span, TimeColumn, date_order
from ._times import Form, Time, parse_clock, parse_day, parse_serial, parse_time

BLANK = {"", "n/a", "na", "nan", "none", "-", "null"}
_BY_THE_CLOCK = (Form.THREE_PARTS, Form.CLOCK, Form.DATE)
_FIRST_REAL_DATE = -69 * 365 * DAY  # spreadsheets date a bare time of day around 1900


class RowTimes:
    """`has_decimal_commas` tells that a point in a number separates thousands."""

    def __init__(self, header: SheetHeader, options: ListOptions, has_decimal_commas: bool):
        self._header, self._options, self._has_commas = header, options, has_decimal_commas
        self._dates = header.first("date"), header.first("end date")

    def span(self, row: list[str], span: Span, place: str) -> tuple[Time, float, bool] | None:
        """Its start, its length, and whether that is from an end. None if it has no start."""
        if (start := self.read(row, span.start, place, self._dates[0])) is None:
            return None
        stop = self.read(row, span.stop, place, self._dates[1])
        if stop and Form.TWO_PARTS in (start.form, stop.form):
            start, stop = _in_one_form(start, stop)
        if stop and stop.form is start.form is Form.DATE:
            start, length = _between_dates(start, stop)
        elif stop and stop.form in _BY_THE_CLOCK and start.form in _BY_THE_CLOCK:
            length = stop.value - start.value
            length += DAY if length < -DAY / 2 else 0
        elif stop and stop.form is start.form:
            length = stop.value - start.value
        else:
            duration = self.read(row, span.duration, place)
            is_alike = duration and (duration.form is Form.SAMPLES) == (start.form is Form.SAMPLES)
            if (stop or duration) and not (
                duration and is_alike and duration.form is not Form.DATE
            ):
                raise ValueError(f"{place} mixes forms of time; write them all in seconds.")
            length, stop = duration.value if duration else 0.0, None
        if length < 0:
            raise ValueError(f"{place}: this seizure ends before it starts; correct the times.")
        return start, length, stop is not None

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
        if time.form is Form.DATE:
            return _plain_date(time, name)
        clock = parse_clock(cell) if time.form is Form.TWO_PARTS else time.value
        if date is not None and row[date] and clock is not None and times in (None, "clock"):
            if (days := parse_day(row[date]) or parse_serial(row[date])) is None:
                raise ValueError(
                    f"{place}: the date is {row[date][:40]!r}; write it as 2024-01-31."
                )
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
    parts = re.search(r"(hh[:.]mm|mm[:.]ss)(?![:.]s)", name)
    if not parts or not (match := re.fullmatch(r"(\d{1,4})[:.](\d\d?)", cell)):
        return None
    value = 60 * int(match[1]) + int(f"{match[2]:0<2}")
    if parts[1].startswith("hh"):
        return Time(60 * value, Form.THREE_PARTS)
    return None if "hh" in name else Time(value, Form.ELAPSED)


def _in_one_form(start: Time, stop: Time) -> tuple[Time, Time]:
    """Beside a time of day, or across midnight, two parts are hours and minutes."""
    forms = {start.form, stop.form}
    if forms & {Form.CLOCK, Form.DATE} or (
        len(forms) == 1 and stop.value - start.value < -DAY / 120
    ):
        start, stop = (
            Time(60 * time.value, Form.CLOCK) if time.form is Form.TWO_PARTS else time
            for time in (start, stop)
        )
    return start, stop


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
