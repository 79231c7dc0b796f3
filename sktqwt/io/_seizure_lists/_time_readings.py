"""The ways in which a list's times can be read."""

import datetime
import math
from collections.abc import Callable
from typing import NamedTuple

from ..._core import Message
from ..._recordings import DAY
from ._listing import Listing, Row
from ._options import DATE_ORDERS, ListOptions
from ._timeline import Timeline
from ._times import Form

SLACK = 1.0  # seconds by which clocks and rounded times may differ
_RECORD = Message("its record", "--record")
GIVE_RECORDING = "Give the recording's path as " + _RECORD + ", or write seconds from its start."
# MNE-BIDS moves dates before 1925. EDF and MNE put the start on one of these days.
_LAST_ANONYMISED = datetime.datetime(1926, 1, 1, tzinfo=datetime.UTC).timestamp()
_ANONYMISED_DAYS = [
    datetime.datetime(y, 1, 1, tzinfo=datetime.UTC).timestamp() for y in (1985, 2000)
]


class Reading(NamedTuple):
    """`seconds` gives a row's start in seconds from the first sample, or NaN if it cannot.

    `option` is the argument and the value that ask for this reading.
    """

    name: str
    option: tuple[str, str] | None
    seconds: Callable[[Row], float]
    skips_pauses: bool = True  # the seconds are on the clock, and not those of stored signal
    is_dated: bool = False
    is_guess: bool = False  # told whenever it is used
    is_last_resort: bool = False  # tried only if no other fits, and told
    end_unit: float = 1.0

    def span(self, row: Row, timeline: Timeline) -> tuple[float, float]:
        """In seconds of stored signal, which may lie outside the recording."""
        start = self.seconds(row)
        if math.isnan(start):
            return math.inf, math.inf
        is_samples = row.start is not None and row.start.form is Form.SAMPLES
        stop = start + row.length * (self.end_unit if row.has_end or is_samples else 1)
        return (
            (timeline.stored(start), timeline.stored(stop)) if self.skips_pauses else (start, stop)
        )

    def fits(self, row: Row, timeline: Timeline) -> bool:
        start, stop = self.span(row, timeline)
        if timeline.holds(start, stop):
            return stop > start or not row.length
        return self.is_dated and timeline.is_recorded_elsewhere(start, stop)


class Readings(NamedTuple):
    """Those that are possible for one list in one recording."""

    listing: Listing
    timeline: Timeline
    options: ListOptions
    source: object

    def of(self, form: Form, rows: list[Row]) -> list[Reading]:
        """For the rows that have this form, the most usual first."""
        timeline = self.timeline
        if form is Form.SAMPLES:
            if (sfreq := timeline.sfreq) is None:
                raise ValueError(
                    f"{self.source} counts in samples of an unknown rate. " + GIVE_RECORDING
                )
            return [
                Reading("as samples", None, lambda r: _value(r) / sfreq, False, end_unit=1 / sfreq)
            ]
        if form is Form.DATE:
            return self._by_date(rows)
        if form is Form.LISTED:
            return self._from_listed_start()
        if form in (Form.STORED, Form.ELAPSED):
            return [Reading("as seconds", None, _value, form is Form.ELAPSED)]
        if form is Form.NUMBER:
            return self._from_start("as seconds")
        if form is Form.TWO_PARTS:
            hours = (r._replace(end_unit=60) for r in self._by_clock("hours and minutes", 60))
            minutes = self._from_start("as minutes and seconds")
            return [each._replace(is_guess=True) for each in (*minutes, *hours)]
        by_clock = self._by_clock("times of day", 1)
        if form is Form.CLOCK or self.options.times == "clock":
            return by_clock or self._refuse("times of day")
        elapsed = self._from_start("as elapsed time")
        return by_clock + [each._replace(is_guess=not timeline.is_known) for each in elapsed]

    def _from_start(self, name: str) -> list[Reading]:
        timeline, elapsed, stored = self.timeline, ("times", "elapsed"), ("times", "stored")
        if self.listing.is_from_mne:
            since = Reading(
                "from before the crop", elapsed, lambda r: _value(r) - timeline.first_time, False
            )
            return [since, Reading("from the first sample", stored, _value, False)]
        if not any(pause.length for pause in timeline.pauses):
            option = stored if self.options.times == "stored" else elapsed  # which are the same
            return [Reading(f"{name}, counted from the start", option, _value)]
        return [
            Reading(f"{name}, those of stored signal", stored, _value, False),
            Reading(f"{name} on the clock, pauses included", elapsed, _value),
        ]

    def _by_clock(
        self, name: str, unit: float, option: tuple[str, str] = ("times", "clock")
    ) -> list[Reading]:
        timeline = self.timeline
        if (began := timeline.start) is None:
            return []

        def first_day(row: Row) -> float:
            if _value(row) * unit >= 2 * DAY:  # some lists count on past midnight, to 25:00:00
                return math.nan
            start = (_value(row) * unit - began) % DAY
            is_under_way = start >= timeline.elapsed and start + row.length * unit > DAY
            return start - DAY * is_under_way

        readings = [Reading(f"as {name}", option, first_day)]
        if timeline.elapsed > DAY:
            readings.append(Reading(f"as {name} a day later", option, lambda r: first_day(r) + DAY))
        return readings

    def _from_listed_start(self) -> list[Reading]:
        """The recording's own start, unless only the list's agrees with the recording's length."""
        timeline, began, listed = self.timeline, self.listing.began or 0, self.listing.duration
        by_list = Reading("from the list's start", ("times", "elapsed"), _value)
        lead = 0 if timeline.start is None else (began - timeline.start + DAY / 2) % DAY - DAY / 2
        if abs(lead) <= SLACK:
            return [by_list]
        starts = [datetime.timedelta(seconds=round(s % DAY)) for s in (began, began - lead)]
        about = f": the list gives {starts[0]} for it and the header {starts[1]}"
        by_header = Reading(
            f"from the header's own start{about}",
            ("times", "clock"),
            lambda row: (_value(row) + lead) % DAY,
        )
        readings = [by_header, by_list._replace(name=f"as the list's own start fits better{about}")]
        is_consistent = listed is not None and abs(listed - timeline.elapsed) <= 2 * SLACK
        return [each._replace(is_guess=True) for each in readings[:: -1 if is_consistent else 1]]

    def _by_date(self, rows: list[Row]) -> list[Reading]:
        listing, timeline, ignored = self.listing, self.timeline, ("dates", "ignored")
        if (origin := listing.origin) is None:
            undated = self._by_clock("times of day, without their dates", 1, ignored)
        else:
            name, skips = (
                "from the recording's start, which is not the list's",
                not listing.is_from_mne,
            )
            undated = [Reading(name, ignored, lambda row: _moment(row, 0) - origin, skips)]
        if (start := timeline.start) is None:
            return undated or self._refuse("dates")
        readings = [self._in_order(order, start, rows) for order in range(len(DATE_ORDERS))]
        if listing.is_from_mne:
            utc, name = start - (timeline.utc_offset or 0), "as MNE writes them, without pauses"
            as_mne = Reading(name, ("times", "stored"), lambda r: _moment(r, 0) - utc, False, True)
            by_clock = readings[0]._replace(name="by the local clock", option=("times", "clock"))
            readings = [as_mne, by_clock] if origin is None else [as_mne]
        if origin is not None or self._may_be_misdated(rows, start):
            readings += [each._replace(is_last_resort=True) for each in undated]
        return readings

    def _in_order(self, order: int, start: float, rows: list[Row]) -> Reading:
        """An order of day and month that makes no date of some row is a last resort."""

        def seconds(row: Row) -> float:
            zone, local = row.start and row.start.zone, self.timeline.utc_offset
            shift = 0 if zone is None or local is None else local - zone
            return _moment(row, order) + shift - start

        name, option = f"with the {DATE_ORDERS[order].replace('-', ' ')}", DATE_ORDERS[order]
        is_odd = any(math.isnan(_moment(row, order)) for row in rows)
        return Reading(name, ("dates", option), seconds, is_dated=True, is_last_resort=is_odd)

    def _may_be_misdated(self, rows: list[Row], start: float) -> bool:
        """Whether the rows are of one day, and the list or the recording may be anonymised."""
        moments = [m for row in rows if not math.isnan(m := _moment(row, 0))] or [start]
        is_anonymised = (
            min(start, *moments) < _LAST_ANONYMISED or start // DAY * DAY in _ANONYMISED_DAYS
        )
        return (is_anonymised or self.listing.is_named) and max(moments) - min(moments) < DAY

    def _refuse(self, what: str) -> list[Reading]:
        cure = "Write seconds from its start." if self.timeline.is_known else GIVE_RECORDING
        raise ValueError(
            f"{self.source} gives {what}, and the recording's start is unknown. " + cure
        )


def _value(row: Row) -> float:
    return row.start.value if row.start else math.nan


def _moment(row: Row, order: int) -> float:
    """Seconds since 1970, with the day first or the month first."""
    day = row.start and row.start.days[order]
    return math.nan if day is None else day + _value(row)


def _as_written(row: Row) -> float:
    days = row.start.days if row.start else ()
    return next((day for day in days if day is not None), 0) + _value(row)


AS_WRITTEN = Reading("as written", None, _as_written, False)
