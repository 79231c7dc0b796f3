"""Times and dates as people write them in seizure lists."""

import datetime
import re
from enum import Enum
from typing import NamedTuple

from ..._recordings import DAY, SECONDS_IN

_CLOCK = re.compile(r"(\d{1,3})[.:]([0-5]\d)[.:]([0-5]\d(?:[.,]\d+)?)(?!\d)")
_TWO_PARTS = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_HALF_DAY = re.compile(r"(?<=\d) ?([ap])\.?m\b\.?", re.IGNORECASE)
_ZONE = re.compile(r" ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)$")
_NUMBER = re.compile(r"[+-]?(\d{1,12}[.,]?\d*|[.,]\d+)([eE][+-]?\d\d?)?")
_AMOUNT = re.compile(r"(\d{1,9}(?:[.,]\d\d?)?) ?([a-z]+)\.? ?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    rf"(\d{{4}}|\d\d?|{_MONTH})(?:(?:st|nd|rd|th)? |[-/]|\. ?|(?<=\d)(?=[a-z]{{3}}))"
    rf"(\d\d?|{_MONTH})(?:[-/]|[.,]? ?)(?<!\d)(\d{{4}}|\d\d?)"
    r"(?:$|,? |T|_)",
    re.IGNORECASE,
)
_SERIAL_OF_1970 = 25569
_LONGEST_TIME = 1e12
_FIRST_TWO_DIGIT_YEAR = 1969  # as in POSIX

# A date's midnight in seconds since 1970 if the day comes first, and if the month does.
Days = tuple[float | None, float | None]


class Form(Enum):
    """How a time is written, and so what it can count from."""

    NUMBER = "a number"
    STORED = "seconds of stored signal"
    ELAPSED = "seconds on the clock since the recording's start"
    LISTED = "seconds on the clock since the start that the list gives"
    SAMPLES = "samples"
    THREE_PARTS = "hh:mm:ss"
    TWO_PARTS = "mm:ss"
    CLOCK = "a time of day"
    DATE = "a date"


class Time(NamedTuple):
    """With a date, `value` counts from its midnight. `zone` is in seconds ahead of UTC."""

    value: float
    form: Form
    days: Days = (None, None)
    zone: float | None = None


def time_of_day(text: str) -> float | None:
    """Seconds since midnight, from the hh:mm:ss that the text starts with."""
    if not (match := _CLOCK.match(text.replace(" ", ""))):
        return None
    hours = int(match[1])
    if half := _HALF_DAY.search(text):
        hours = hours % 12 + 12 * (half[1].lower() == "p")
    return 3600 * hours + 60 * int(match[2]) + float(match[3].replace(",", "."))


def parse_day(cell: str) -> Days | None:
    """The date that a cell starts with."""
    if not (match := _DATE.match(re.sub(r"^([12]\d{3})(\d\d)(\d\d)$", r"\1-\2-\3", cell))):
        return None
    first, second, third = match.groups()
    if len(first) == 4 and first.isdecimal():
        days = (_midnight(first, second, third),) * 2
    else:
        days = _midnight(third, second, first), _midnight(third, first, second)
    if not (first + second).isdecimal():  # a month's name leaves no doubt
        days = (days[1] if days[0] is None else days[0],) * 2
    return None if days == (None, None) else (days[0], days[-1])


def parse_serial(cell: str) -> Days | None:
    """A spreadsheet's count of days, in a cell that is known to hold a date."""
    if not (match := re.fullmatch(r"([2-6]\d{4})(\.0+)?", cell)):
        return None
    midnight = float(int(match[1]) - _SERIAL_OF_1970) * DAY
    return midnight, midnight


def parse_moment(cell: str) -> Time | None:
    """A date with a time of day."""
    if not (match := _DATE.match(cell)) or not (days := parse_day(cell)):
        return None
    zone = _ZONE.search(rest := cell[match.end() :].strip())
    if (clock := parse_clock(rest[: zone.start()] if zone else rest)) is None:
        return None
    offset = zone and 60 * (60 * int(zone[2] or 0) + int(zone[3] or 0))
    return Time(clock, Form.DATE, days, offset and offset * (-1 if zone and zone[1] == "-" else 1))


def parse_clock(cell: str) -> float | None:
    """A cell that is known to hold a time of day, perhaps without seconds."""
    cell = re.sub(r"^(\d\d?)[:h](\d\d)(?=$| ?[aApP])", r"\1:\2:00", cell)
    return time_of_day(cell) if _CLOCK.fullmatch(_HALF_DAY.sub("", cell)) else None


def parse_time(cell: str, what: str) -> Time:
    """`what` names the cell in an error. An amount with its unit, like "2 min", is ELAPSED."""
    if moment := parse_moment(cell):
        return moment
    if match := _TWO_PARTS.fullmatch(cell):
        return Time(60 * int(match[1]) + float(match[2].replace(",", ".")), Form.TWO_PARTS)
    if (clock := parse_clock(cell)) is not None:
        return Time(clock, Form.THREE_PARTS if _CLOCK.fullmatch(cell) else Form.CLOCK)
    if (seconds := _amount(cell.lower())) is not None:
        return Time(seconds, Form.ELAPSED)
    text = re.sub(r"(?<=\d)[ '](?=\d{3})| ?(s|secs?|seconds?)$", "", cell)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"{what} {cell!r} is ambiguous; write it with a decimal point.")
    if "," in text and "." in text:
        text = text.replace(min(",.", key=text.rfind), "")
    if not _NUMBER.fullmatch(text) or abs(value := float(text.replace(",", "."))) > _LONGEST_TIME:
        raise ValueError(
            f"{what} is {cell[:40]!r}; write seconds, hh:mm:ss, or a date like 2024-01-31 10:00:40."
        )
    return Time(value, Form.NUMBER)


def _amount(text: str) -> float | None:
    units = {**SECONDS_IN, "m": 60.0}
    parts = _AMOUNT.findall(text)
    if not parts or _AMOUNT.sub("", text) or any(unit not in units for _, unit in parts):
        return None
    return sum(float(number.replace(",", ".")) * units[unit] for number, unit in parts)


def _midnight(year: str, month: str, day: str) -> float | None:
    """Recordings keep local time and call it UTC, and so does this."""
    try:
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3].lower()) + 1
        full = _FIRST_TWO_DIGIT_YEAR + (int(year) - _FIRST_TWO_DIGIT_YEAR) % 100
        full = int(year) if len(year) == 4 else full
        return datetime.datetime(full, number, int(day), tzinfo=datetime.UTC).timestamp()
    except ValueError:
        return None
