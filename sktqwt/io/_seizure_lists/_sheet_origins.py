"""What a table says that its times count from: the recording's start, or MNE's origin."""

import contextlib
import re

from ..._recordings import DAY
from ._listing import Listing
from ._sheet_header import SheetHeader, TimeColumn
from ._sheet_search import Rows, Sheet
from ._sheet_times import BY_THE_CLOCK, RowTimes
from ._times import Form, Time, parse_moment


def count_from_listed_start(
    listing: Listing, lines: Rows, header: SheetHeader, times: RowTimes
) -> SheetHeader:
    """Returns the header, in which a start that cannot serve is a column like any other."""
    if (column := header.first("recording's onset")) is None:
        return header
    starts = set()
    for number, cells in lines:
        with contextlib.suppress(ValueError):
            starts.add(times.read(cells, TimeColumn(column), f"line {number}"))
    if len(known := [start for start in starts if start]) != 1:
        return header.with_role(column, "ignore" if listing.is_diary else "")
    began = Time(60 * known[0].value, Form.CLOCK) if known[0].form is Form.TWO_PARTS else known[0]
    if began.form in BY_THE_CLOCK:
        listing.began = began.value % DAY
        listing.rows = [r._replace(start=r.start and _since(began, r.start)) for r in listing.rows]
    return header


def count_as_mne_does(listing: Listing, sheet: Sheet) -> None:
    match = re.search(r"orig_time *: *(.*)", sheet.above)
    if match and (origin := parse_moment(match[1].strip(" ,;\t"))):
        listing.count_from((origin.days[0] or 0) + origin.value)
    has_header = sheet.header.names[:3] == ["onset", "duration", "description"]
    is_csv = has_header and any(re.match(r"\d{4}-\d\d-\d\d ", row[0]) for _, row in sheet.body[:1])
    listing.is_from_mne = is_csv or bool(match) or "MNE-Annotations" in sheet.above


def _since(began: Time, time: Time) -> Time:
    """A time of day, or a date, as seconds after the start that the list gives."""
    if time.form not in BY_THE_CLOCK:
        return time
    pairs = zip(began.days, time.days, strict=True)
    apart = [last - first for first, last in pairs if first is not None and last is not None]
    seconds = time.value - began.value
    return Time(seconds + min(apart, key=abs) if apart else seconds % DAY, Form.LISTED)
