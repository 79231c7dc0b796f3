"""The ways in which a list's times can be read, and the choice among them.

Where one fits the recording, it is taken. Where two fit and differ, the user is told.
"""

import datetime
import math
from collections.abc import Callable
from typing import NamedTuple

from ..._core import Message, setting
from ..._recordings import DAY
from ._listing import Listing, Row
from ._options import DATE_ORDERS, ListOptions
from ._timeline import Timeline
from ._times import Form

SLACK = 1.0  # seconds by which clocks and rounded times may differ
_RECORD = Message("its record", "--record")
_GIVE_RECORDING = "Give the recording's path as " + _RECORD + ", or write seconds from its start."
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


class TimeReader:
    def __init__(self, listing: Listing, timeline: Timeline, options: ListOptions, source: object):
        self._listing, self._timeline, self._options = listing, timeline, options
        self._source = source
        self.doubts: list[str] = []

    def choose(self, form: Form, seizures: list[Row]) -> Reading:
        """The reading of the rows that have this form, judged by the `seizures` among them."""
        readings = self._candidates(form, seizures)
        for option in (("times", self._options.times), ("dates", self._options.dates)):
            if asked := [each for each in readings if each.option == option]:
                others = [r for r in readings if r.option and r.option[0] != option[0]]
                readings = [r._replace(is_guess=False, is_last_resort=False) for r in asked]
                readings += others if option[0] == "dates" and option[1] != "ignored" else []
        fitting = [r for r in readings if any(r.fits(row, self._timeline) for row in seizures)]
        best, *rivals = [r for r in fitting if not r.is_last_resort] or fitting or readings[:1]
        for rival in rivals:
            best = self._better(best, rival, seizures)
        if seizures and (best.is_guess or best.is_last_resort):
            cure = _to_settle(readings) if self._timeline.is_known else _GIVE_RECORDING
            self.doubts.append(f"its times are read {best.name}. " + cure)
        return best

    def any_reading(self, form: Form) -> Reading:
        """For rows of which none is a seizure, and which so cause no error."""
        try:
            return self.choose(form, [])
        except ValueError:
            return Reading("as written", None, _value, False)

    def _better(self, usual: Reading, rival: Reading, rows: list[Row]) -> Reading:
        timeline = self._timeline
        disputed = [
            r
            for r in rows
            if math.dist(usual.span(r, timeline), rival.span(r, timeline)) > 1e-3
            or usual.fits(r, timeline) != rival.fits(r, timeline)
        ]
        n_usual, n_rival = (sum(r.fits(row, timeline) for row in disputed) for r in (usual, rival))
        if not (n_usual and n_rival):
            return rival if n_rival else usual
        n_usual, n_rival = (sum(r.fits(row, timeline) for row in rows) for r in (usual, rival))
        counts = (
            f"the times can be read in two ways: of {len(rows)} row(s), {n_usual} fit if read "
            f"{usual.name}, and {n_rival} if read {rival.name}. "
        )
        # Otherwise one row that lies outside would decide how all the others are read.
        if n_rival > n_usual and not usual.is_guess:
            raise ValueError(f"In {self._source}, {counts}" + _to_settle([usual, rival]))
        if not usual.is_guess:
            self.doubts.append(f"{counts}The first is taken. " + _to_settle([usual, rival]))
        return rival if n_rival > n_usual else usual

    def _candidates(self, form: Form, rows: list[Row]) -> list[Reading]:
        """The most usual first."""
        timeline = self._timeline
        if form is Form.SAMPLES:
            if (sfreq := timeline.sfreq) is None:
                raise ValueError(
                    f"{self._source} counts in samples of an unknown rate. " + _GIVE_RECORDING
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
            by_clock = (r._replace(end_unit=60) for r in self._by_clock("hours and minutes", 60))
            minutes = self._from_start("as minutes and seconds")
            return [each._replace(is_guess=True) for each in (*minutes, *by_clock)]
        by_clock_ = self._by_clock("times of day", 1)
        if form is Form.CLOCK or self._options.times == "clock":
            return by_clock_ or self._refuse("times of day")
        elapsed = self._from_start("as elapsed time")
        return by_clock_ + [each._replace(is_guess=not timeline.is_known) for each in elapsed]

    def _from_start(self, name: str) -> list[Reading]:
        timeline, elapsed, stored = self._timeline, ("times", "elapsed"), ("times", "stored")
        if self._listing.is_from_mne:
            since = Reading(
                "from before the crop", elapsed, lambda r: _value(r) - timeline.first_time, False
            )
            return [since, Reading("from the first sample", stored, _value, False)]
        if not any(pause.length for pause in timeline.pauses):
            name = f"{name}, counted from the start"
            return [Reading(name, option, _value, False) for option in (elapsed, stored)]
        return [
            Reading(f"{name}, those of stored signal", stored, _value, False),
            Reading(f"{name} on the clock, pauses included", elapsed, _value),
        ]

    def _by_clock(
        self, name: str, unit: float, option: tuple[str, str] = ("times", "clock")
    ) -> list[Reading]:
        timeline = self._timeline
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
        timeline, began, listed = self._timeline, self._listing.began or 0, self._listing.duration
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
        listing, timeline = self._listing, self._timeline
        ignored = ("dates", "ignored")
        own_start = listing.origin
        from_start = (
            []
            if own_start is None
            else [
                Reading(
                    "from the recording's start, which is not the list's",
                    ignored,
                    lambda row: _moment(row, 0) - own_start,
                    not listing.is_from_mne,
                )
            ]
        )
        if (start := timeline.start) is None:
            return from_start or self._refuse("dates")

        def local(order: int) -> Callable[[Row], float]:
            def seconds(row: Row) -> float:
                zone, offset = row.start and row.start.zone, timeline.utc_offset
                return (
                    _moment(row, order)
                    - start
                    + (0 if zone is None or offset is None else offset - zone)
                )

            return seconds

        readings = [
            Reading(
                f"with the {order.replace('-', ' ')}", ("dates", order), local(index), is_dated=True
            )
            for index, order in enumerate(DATE_ORDERS)
        ]
        if listing.is_from_mne:
            utc = start - (timeline.utc_offset or 0)
            as_mne = Reading(
                "as MNE writes them, in UTC and without pauses",
                ("times", "stored"),
                lambda row: _moment(row, 0) - utc,
                False,
                is_dated=True,
            )
            by_clock = readings[0]._replace(name="by the local clock", option=("times", "clock"))
            readings = [as_mne] if own_start is not None else [as_mne, by_clock]
        undated = from_start or self._by_clock(
            "times of day, without their dates, which do not fit", 1, ignored
        )
        if from_start or self._options.dates == "ignored" or self._may_be_misdated(rows, start):
            readings += [each._replace(is_last_resort=True) for each in undated]
        return readings

    def _may_be_misdated(self, rows: list[Row], start: float) -> bool:
        """Whether the rows are of one day, and the list or the recording may be anonymised."""
        moments = [m for row in rows if not math.isnan(m := _moment(row, 0))] or [start]
        is_anonymised = (
            min(start, *moments) < _LAST_ANONYMISED or start // DAY * DAY in _ANONYMISED_DAYS
        )
        return (is_anonymised or self._listing.is_named) and max(moments) - min(moments) < DAY

    def _refuse(self, what: str) -> list[Reading]:
        cure = "Write seconds from its start." if self._timeline.is_known else _GIVE_RECORDING
        raise ValueError(
            f"{self._source} gives {what}, and the recording's start is unknown. " + cure
        )


def _value(row: Row) -> float:
    return row.start.value if row.start else math.nan


def _moment(row: Row, order: int) -> float:
    """Seconds since 1970, with the day first or the month first."""
    day = row.start and row.start.days[order]
    return math.nan if day is None else day + _value(row)


def _to_settle(readings: list[Reading]) -> str:
    options = list(dict.fromkeys(each.option for each in readings if each.option))
    if len(options) < 2:
        return "To be sure, give the rows their dates."
    return "Say which it is with " + Message(" or ").join(setting(*o) for o in options) + "."
