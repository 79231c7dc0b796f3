"""Times as people write them in seizure lists."""

import datetime
import re
from typing import NamedTuple

_CLOCK = re.compile(r"(\d{1,3})[.:]([0-5]\d)[.:]([0-5]\d(?:[.,]\d+)?)(?!\d)")
_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_NUMBER = re.compile(r"[+-]?(\d{1,12}[.,]?\d*|[.,]\d+)([eE][+-]?\d\d?)?")
_LONGEST_TIME = 1e12
EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


class Time(NamedTuple):
    """`form` is "number", "hh:mm:ss", "mm:ss", or "date" for seconds since 1970."""

    value: float
    form: str


def time_of_day(text: str) -> float | None:
    """Seconds since midnight, from the hh:mm:ss that the text starts with."""
    if not (match := _CLOCK.match(text.replace(" ", ""))):
        return None
    hours = int(match[1])
    if half := re.search(r"\d ?([ap])\.?m\b", text.lower()):
        hours = hours % 12 + 12 * (half[1] == "p")
    return 3600 * hours + 60 * int(match[2]) + float(match[3].replace(",", "."))


def parse_date(text: str) -> datetime.datetime | None:
    """Only with the year first: 01/02/2024 can be read two ways."""
    if not re.match(r"\d{4}-\d\d-\d\d[ T]\d", text):
        return None
    try:
        # Recordings keep local time and call it UTC, so a zone must not shift the clock.
        return datetime.datetime.fromisoformat(text).replace(tzinfo=datetime.UTC)
    except ValueError:
        return None


def parse_time(cell: str, what: str) -> Time:
    """`what` names the cell in an error."""
    if date := parse_date(cell):
        return Time((date - EPOCH).total_seconds(), "date")
    if re.fullmatch(rf"{_CLOCK.pattern} ?([ap]\.?m\.?)?", cell, re.IGNORECASE):
        return Time(time_of_day(cell) or 0.0, "hh:mm:ss")
    if match := _MINUTES.fullmatch(cell):
        return Time(60 * int(match[1]) + float(match[2].replace(",", ".")), "mm:ss")
    text = re.sub(r"(?<=\d)[ '](?=\d{3})| ?(s|secs?|seconds?)$", "", cell)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"{what} {cell!r} is ambiguous; write it with a decimal point.")
    if "," in text and "." in text:
        text = text.replace(min(",.", key=text.rfind), "")
    if not _NUMBER.fullmatch(text) or abs(value := float(text.replace(",", "."))) > _LONGEST_TIME:
        raise ValueError(
            f"{what} is {cell[:40]!r}; write seconds, hh:mm:ss, or a date like 2024-01-31 10:00:40."
        )
    return Time(value, "number")
