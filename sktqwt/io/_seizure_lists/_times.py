"""Times as people write them. A cell has a value under each reading that can apply to it."""

import datetime
import math
import re
from functools import lru_cache

import pandas as pd
from dateutil.parser import parse

from ..._recordings import DAY
from ._listing import CLOCK, DAY_FIRST, ELAPSED, MONTH_FIRST, SAMPLES, STORED, ZONED, Reading, Spans

Time = dict[Reading, float]

_CLOCK = re.compile(r"(\d{1,4}:[0-5]\d)(:[0-5]\d)?(\.\d+)?")
_AMOUNT = re.compile(r"(\d[\d.]* ?(ms|s|sec|seconds?|m|min|minutes?|h|hr|hours?) ?)+", re.I)
_DAY_AND_MONTH = re.compile(r"(?<![\d:./-])(\d\d?)[./-] ?(\d\d?)[./-] ?\d\d")
_WITHOUT_A_DATE = re.compile(r"((1899|1900)-\d\d-\d\d.)?[\d:.h ]+([ap]\.?m\.?)?", re.IGNORECASE)
_NO_DATE = datetime.datetime(1900, 1, 1)  # spreadsheets date a bare time of day about then


def from_start(seconds: float) -> Time:
    return dict.fromkeys((ELAPSED, STORED), seconds)


def time_of_day(time: Time) -> float:
    return next((time[reading] % DAY for reading in time if reading.times == "clock"), math.nan)


def parse_time(cell: str, date: str = "") -> Time:
    """Any time but a plain number, on the `date` if it has none of its own.

    Anything else is a ValueError or, from dateutil, an ArithmeticError.
    """
    cell = re.sub(r"(?<=\d),(?=\d+\D*$)", ".", cell)
    cell = re.sub(r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)(?![\d.]|,? \d)", r"\1:\2:\3", cell)
    cell = re.sub(r"^(\d+)h(\d\d)$", r"\1:\2:00", cell)
    if _AMOUNT.fullmatch(amount := re.sub(r"(min|sec|hr)s?\.?(?![a-z])", r"\1", cell)):
        return from_start(_seconds(amount))
    if match := _CLOCK.fullmatch(cell):
        # Two parts are the hours and minutes of a day, or minutes and seconds since the start.
        seconds = _seconds(match[1] + (match[2] or ":00"))
        fraction = float(match[3] or 0)
        time = {CLOCK: seconds + fraction} if seconds < 2 * DAY else {}
        time |= from_start(seconds / (1 if match[2] else 60) + fraction)
    elif not re.search(r"\d[:h]\d\d|\d ?[ap]\.?m", cell, re.IGNORECASE):
        raise ValueError(cell)
    else:
        time = {CLOCK: _seconds((moment := _parse(cell, dayfirst=False)).time())}
        if moment.year > _NO_DATE.year:
            date = cell
        elif not (match := _WITHOUT_A_DATE.fullmatch(cell)):
            raise ValueError(cell)  # its date has no year
        elif match[1]:
            time |= from_start(time[CLOCK])
    if not (date and CLOCK in time):
        return time
    return {reading: midnight + time[CLOCK] for reading, midnight in _midnights(date).items()}


def spans_between(start: Time, stop: Time) -> Spans:
    """Under the readings by which the stop follows the start. It need not repeat the date."""
    apart = (time_of_day(stop) - time_of_day(start)) % DAY
    spans = {}
    for reading, first in start.items():
        is_by_clock = reading.times == "clock" and (reading is CLOCK or CLOCK in stop)
        length = apart if is_by_clock else stop.get(reading, math.nan) - first
        # A longer row has its ends swapped, or its day and month.
        longest = DAY / 2 if is_by_clock else 27 * DAY if reading.dates else math.inf
        if 0 <= length < longest:
            spans[reading] = first, first + length
    return spans


def spans_lasting(start: Time, duration: Time) -> Spans:
    lengths = {each: duration.get(SAMPLES if each is SAMPLES else ELAPSED, -1) for each in start}
    return {each: (start[each], start[each] + n) for each, n in lengths.items() if n >= 0}


def counted_from(began: float, spans: Spans) -> Spans:
    """Spans by the clock, with the seconds since the recording began, if the list gives that."""
    if CLOCK not in spans or math.isnan(began):
        return spans
    start, stop = spans[CLOCK]
    return {CLOCK: (start, stop), ELAPSED: (since := (start - began) % DAY, since + stop - start)}


def _seconds(amount: object) -> float:
    return pd.Timedelta(str(amount)).total_seconds()


def _parse(text: str, *, dayfirst: bool) -> datetime.datetime:
    return parse(text[:80], dayfirst=dayfirst, default=_NO_DATE, tzinfos=lambda _, hours: hours)


@lru_cache(maxsize=1024)
def _midnights(date: str) -> Time:
    """In seconds since 1970. Recordings keep local time and call it UTC, and so does this."""
    if re.fullmatch(r"[2-6]\d{4}", date):  # a spreadsheet's count of days
        date = str(_NO_DATE + datetime.timedelta(int(date) - 2))
    numbers = _DAY_AND_MONTH.search(date)
    days = {}
    for reading, month in ((DAY_FIRST, 2), (MONTH_FIRST, 1)):
        if not numbers or int(numbers[month]) <= 12:
            day = _parse(date, dayfirst=bool(numbers) and reading is DAY_FIRST)
            days[reading] = pd.Timestamp(day.date()).timestamp()
            if (offset := day.utcoffset()) is not None:
                days[ZONED] = days[reading] - offset.total_seconds()
    if not days:
        raise ValueError(date)
    return days if day.year > _NO_DATE.year else {CLOCK: 0}
