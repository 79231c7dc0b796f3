"""CHB-MIT summaries, which give seizures in seconds, and Siena lists, which give times of day."""

import math
import re
from pathlib import Path

from ..._recordings import DAY, doubt
from ._listing import CLOCK, ELAPSED, Listing, Listings, Row
from ._options import ListOptions
from ._times import Time, counted_from, from_start, parse_time, spans_between, time_of_day

_FIELD = re.compile(
    r"\W*(?P<kind>file|registration|seizure|number of seizures)?(?: n)?(?: ?\d+)? ?"
    r"(?P<what>name|start time|end time|in file) ?[:=]\W*(?P<value>.*?)[\",;]*",
    re.IGNORECASE,
)
# Siena's lists have stray spaces in a time, and sometimes a remark or a second time after it.
_VALUE = re.compile(
    r"(?:0?\d|1[0-2])(?:[.:][0-5]\d){2}[ap]m|[0-3]?\d(?:[.:][0-5]\d){2}"
    r"|(\d{1,9}(?:\.\d+)?)(?:s|secs?|seconds?)?$"
)
_LIKE_A_TIME = re.compile(r"(start|end|onset|offset)\b.*(\d[.:]\d\d[.:]\d|\d ?sec)", re.IGNORECASE)
_LONGEST_LINE = 500


def read_summary(text: str, source: Path, options: ListOptions) -> Listings:
    """Listings by file name; none if the text is no such list."""
    listings: Listings = {}
    counts, listing, start, began = {}, None, Time(), math.nan
    for number, line in enumerate(text.split("\n"), start=1):
        line = " ".join(line[:_LONGEST_LINE].split())
        place = f"{source}, line {number}"
        if not (match := _FIELD.fullmatch(line)):
            if listing and _LIKE_A_TIME.search(line):
                raise ValueError(f"{place} is unclear; write it like 'Seizure end time: 10.00.40'.")
            continue
        field = f"{match['kind'] or 'seizure'} {match['what']}".lower()
        value = match["value"]
        if start and field != "seizure end time":
            break
        if field == "file name":
            name = _corrected(value, source)
            listing = listings.setdefault(name, Listing(source, options, is_named=True))
            if name != value:
                listing.doubts += (doubt(f"{value} is taken to be {name}."),)
            began = listing.began
        elif listing is None or field.endswith("name"):
            continue
        elif field.endswith("in file"):
            counts[name] = _time(value, place).get(ELAPSED)
        elif field == "seizure start time":
            start = _time(value, place)
        elif field == "seizure end time":
            if not (spans := spans_between(start, _time(value, place))):
                raise ValueError(f"{place}: this seizure ends before it starts; correct the times.")
            listing.rows.append(Row(number, "seizure", "seizure", counted_from(began, spans)))
            listing.began = began if CLOCK in spans else math.nan
            start = {}
        elif field.endswith("start time"):
            began = time_of_day(_time(value, place))
        elif not math.isnan(began):
            listing.duration = (time_of_day(_time(value, place)) - began) % DAY or DAY
    if start:
        raise ValueError(f"{place}: a seizure has a start but no end time; add it.")
    for name, count in counts.items():
        if (found := len(listings[name].rows)) != count:
            raise ValueError(
                f"{source} announces {count or 0:g} seizure(s) in {name} but lists {found}; "
                "restore the missing lines."
            )
    return listings


def _corrected(name: str, source: Path) -> str:
    """Siena's lists write O for 0, and leave the 1 out of a first recording's name."""
    right = re.sub(r"^(PN\d\d)-?(?=\.edf$)", r"\1-1", re.sub(r"^(PN\d?)O", r"\g<1>0", name))
    return name if right == name or (source.parent / name).exists() else right


def _time(value: str, place: str) -> Time:
    if not (match := _VALUE.match(value.replace(" ", "").replace(",", ".").lower())):
        raise ValueError(f"{place}: {value!r} is not a time; write hh:mm:ss or seconds.")
    if match[1]:
        return from_start(float(match[1]))
    return {CLOCK: time_of_day(parse_time(match[0].replace(".", ":")))}
