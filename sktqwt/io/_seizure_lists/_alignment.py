"""Placing a list's rows in a recording, with an account of what became of each."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..._core import FloatArray, abridge, refusal
from ..._recordings import (
    DAY,
    DOUBTFUL,
    JUDGED_BACKGROUND,
    NO_SEIZURE,
    NOT_REVIEWED,
    NOT_SCORED,
    OTHER_EVENT,
    SAME_SEIZURE,
    UNSURE,
    Account,
    Entry,
    Event,
    FoundSeizures,
    Meaning,
    Outcome,
    as_events,
    doubt,
    doubtful_spans,
    find_seizures,
    gaps_between,
    is_bad,
    is_other_event,
    is_other_length,
    meaning_of,
    parts_within,
    spans_labelled,
)
from .._common._recording import ReadingOptions
from ._listing import STORED, Listing, Reading, Row
from ._time_choice import SLACK, choose_reading
from ._timeline import Timeline

_ELSEWHERE = Outcome("of another recording")
OUTSIDE = Outcome("outside the recording")
_CHECK = (
    "the seizure at {places} lies outside the recording. Check that it belongs to this recording, "
    "and how its times are meant."
)
_EARLY = Outcome("over before the recording starts", advice=_CHECK)
_LATE = Outcome("after the recording", advice=_CHECK)
_UNRECORDED = Outcome("outside every recording")
_IN_PAUSE = Outcome("in a pause", advice="the seizure at {places} lies wholly within a pause.")
_OVERLAPPING = Outcome(
    "overlapping seizure{s}",
    is_used=True,
    advice=doubt(
        "the seizure at {times} overlaps the one before, and both are counted. If they are two "
        "raters', choose with",
        rows="COLUMN=VALUE",
    ),
)
_NOT_UNDERSTOOD = DOUBTFUL._replace(
    advice=doubt(
        "{texts} may mean a seizure, so that time counts as neither seizure nor background. Name "
        "the labels that do, take every row, or ignore a column of remarks, with",
        seizure_labels="",
        rows="all",
        columns="ignore=NAME",
    )
)
_MARGIN = 4  # rows of a diary on each side of a recording, which may mark a seizure's other end


class Aligned(NamedTuple):
    """In seconds of stored signal. `schema` has the arguments that would give this reading.

    `unsure` is the time that may belong to a seizure. `others` is what else the list says: what is
    bad, rejected, not reviewed or found by a model, and a log's other events.
    """

    seizures: list[Event]
    unsure: list[Event]
    others: list[Event]
    accounts: dict[str, Account]
    schema: ReadingOptions
    duration: float | None  # of the recording, if that is known
    replaces: bool = True  # the recording's own seizures

    def detected(self) -> list[Event]:
        """The rows that are labelled as a model's events."""
        return [event for event in self.others if meaning_of(event.label) is Meaning.DETECTED]

    def unscored(self) -> FloatArray:
        """The spans that the model of those rows could not score."""
        return spans_labelled(self.others, NOT_SCORED)


def align(listing: Listing, timeline: Timeline, *, is_own: bool = False) -> Aligned:
    """Without a recording behind the `timeline`, the list's times are hardly checked."""
    for error in listing.errors:
        raise error
    is_odd = all(is_other_length(listing.duration, n) for n in (timeline.length, timeline.elapsed))
    if is_odd and not (listing.is_diary or listing.is_named):
        raise ValueError(
            f"{listing.source} is for a recording of {listing.duration:g} s, and {timeline.file} "
            f"lasts {timeline.length:g} s. Check that they belong together, and the sampling rate."
        )
    reading, doubts = choose_reading(listing, timeline)
    aligner = _Aligner(
        listing, timeline, reading, timeline.place(listing.written(reading), reading)
    )
    aligned = aligner.run()
    entries = aligner.account.entries
    aligner.account.doubts += doubts
    # Of a diary, the dates show which rows are meant for this recording.
    rows = (
        compress(listing.rows, timeline.holds(aligner.spans)) if listing.is_diary else listing.rows
    )
    _check_shared(listing, rows)
    join = next((pause.at for pause in timeline.pauses if pause.length is None), math.inf)
    late = (e.seconds for e in entries if e.outcome.is_used or e.outcome in (_LATE, _UNRECORDED))
    if reading.times == "clock" and max(filter(None, late), default=0) > join:
        raise ValueError(
            f"{listing.source} times a seizure by the clock after a pause of unknown length, at "
            f"{join:g} s, so it cannot be placed. Write seconds of stored signal instead."
        )
    kinds = (_LATE, _UNRECORDED, _EARLY) if listing.is_diary else (_LATE,)
    lost = [entry.place for entry in entries if entry.outcome in kinds]
    if lost and not (is_own or aligned.seizures or aligned.unsure or aligner.is_elsewhere.any()):
        raise refusal(
            f"{listing.source} has no seizure within the recording: one starts after the recording "
            "ends, or ends before it starts. Check that they belong together. If its dates are "
            "anonymised, its numbers are not seconds, or that seizure was not recorded, pass",
            dates="ignored",
            time_unit="",
            rows=[f"line!={lost[0]}"] * (listing.noun == "row"),
        )
    return aligned


def account_as_written(listings: list[Listing]) -> Aligned:
    """Of all the rows of a list, whose times may need a recording to be placed."""
    rows = Account(listings[0].source, listings[0].noun)
    for listing in listings:
        reading = next(iter(listing.spans), STORED)
        aligned = _Aligner(listing, Timeline(None), reading, listing.written(reading).copy()).run()
        rows.entries += aligned.accounts["rows"].entries
        rows.doubts += listing.doubts + listing.errors
    return aligned._replace(accounts=aligned.accounts | {"rows": rows}, schema=listing.schema)


class _Aligner:
    """`spans` are the rows' times in seconds of stored signal.

    A diary's rows of other recordings are only counted, so that a study takes linear time.
    """

    def __init__(self, listing: Listing, timeline: Timeline, reading: Reading, spans: FloatArray):
        self.listing, self.timeline, self.reading, self.spans = listing, timeline, reading, spans
        self.is_elsewhere = timeline.is_elsewhere(listing, reading, spans)
        by_time = np.argsort(spans[:, 0])
        is_kept = ~self.is_elsewhere
        first, last = np.searchsorted(spans[by_time, 0], (0, timeline.length))
        is_kept[by_time[max(0, first - _MARGIN) : last + _MARGIN]] = True
        self.rows = {k: listing.rows[k] for k in np.flatnonzero(is_kept).tolist()}
        self.outcomes = {k: row.outcome for k, row in self.rows.items()}
        self.account = Account(listing.source, listing.noun, doubts=list(listing.doubts))
        self.account.unlisted[_ELSEWHERE] = (listing.n_rows or len(spans)) - len(self.rows)

    def run(self) -> Aligned:
        listing, timeline, account = self.listing, self.timeline, self.account
        events = {
            k: Event(float(self.spans[k, 0]), float(self.spans[k, 1]), row.label, row.channels)
            for k, row in self.rows.items()
            if not math.isnan(self.spans[k, 0])
        }
        found = find_seizures(timed := list(events.values()), listing.options.own)
        self.outcomes.update(zip(events, found.outcomes, strict=True))
        duration = timeline.length if timeline.file else listing.duration
        seizures = self._seizures(found, list(events), length := duration or math.inf)
        is_inside = timeline.holds(self.spans)
        self.outcomes.update({k: self._outcome(k, is_inside[k]) for k in events})
        account.entries = [
            Entry(row.place, self.outcomes[k], row.text, events[k].start if k in events else None)
            for k, row in self.rows.items()
        ]
        # Without counts, this is the same for all the recordings of a diary, and is shown once.
        if strays := [k for k in events if self.outcomes[k] is _UNRECORDED]:
            account.doubts.append(
                doubt(
                    f"the seizure of line {abridge(self.rows[k].place for k in strays)} lies "
                    "outside the recording and those beside it. Check its date."
                )
            )
        others = [event for k, event in events.items() if is_inside[k] and self._is_kept(event)]
        if listing.is_review or listing.is_partly_scored:
            label = NOT_REVIEWED if listing.is_review else NOT_SCORED
            others += as_events(gaps_between(timed, length), label)
        elif not listing.lists_seizures:
            plain = (k for k in events if self.outcomes[k] in (OTHER_EVENT, NO_SEIZURE))
            named = (events[k]._replace(label=self.rows[k].text) for k in plain)
            others += [event for event in named if is_other_event(event.label, listing.options.own)]
        accounts = {"rows": account}
        schema = {}
        if listing.columns:
            accounts["columns"] = Account(listing.source, "column", list(listing.columns))
            times = self.reading.times if math.isnan(listing.began) else None
            dates = listing.options.dates or self.reading.dates
            schema = listing.schema | {"times": times, "dates": dates}
        # People give a seizure after midnight the date of the evening before.
        doubtful = np.vstack([doubtful_spans(timed, found), self.spans[strays] + DAY])
        unsure = as_events(parts_within(doubtful, 0, length), UNSURE)
        return Aligned(seizures, unsure, others, accounts, schema, duration)

    def _seizures(self, found: FoundSeizures, places: list[int], length: float) -> list[Event]:
        """Cut to the recording. A repeat, or another channel's row, joins the one before."""
        listing = self.listing
        seizures = [Event(-math.inf, -math.inf, "")]
        for seizure, members in zip(found.seizures, found.members, strict=True):
            start, stop, label, channels = seizure
            last = seizures[-1]
            first = places[members[0]]
            self.spans[[places[k] for k in members]] = start, stop
            if start == stop and np.ptp(listing.rows[first].spans[self.reading]):
                self.outcomes[first] = _IN_PAUSE
            elif self.timeline.holds(self.spans[first]):
                if stop > length + SLACK and listing.noun == "row" and not listing.is_diary:
                    self.account.doubts.append(
                        doubt(
                            f"a seizure ends at {stop:g} s, after the recording does "
                            f"({length:g} s). It is cut there; check its end."
                        )
                    )
                seizure = Event(max(start, 0.0), max(start, min(stop, length)), label, channels)
                if seizure == last or (listing.is_by_channel and start <= last.stop):
                    self.outcomes[first] = SAME_SEIZURE
                    seizure = seizures.pop()._replace(stop=max(last.stop, seizure.stop))
                elif listing.lists_seizures and start < last.stop - SLACK:
                    self.outcomes[first] = _OVERLAPPING
                seizures.append(seizure)
        return seizures[1:]

    def _outcome(self, index: int, is_inside: bool) -> Outcome:
        listing = self.listing
        outcome = self.outcomes[index]
        if is_inside:
            return _NOT_UNDERSTOOD if outcome is DOUBTFUL and listing.columns else outcome
        if self.is_elsewhere[index]:
            return _ELSEWHERE
        if not (outcome.is_used or outcome.advice):
            return OUTSIDE
        if listing.is_diary and listing.noun == "row" and not listing.is_named:
            return _UNRECORDED
        return _EARLY if self.spans[index, 0] < 0 else _LATE

    def _is_kept(self, event: Event) -> bool:
        is_detected = meaning_of(event.label, self.listing.options.own) is Meaning.DETECTED
        is_judged = self.listing.is_review and event.label in JUDGED_BACKGROUND
        return is_detected or is_judged or is_bad(event.label)


def _check_shared(listing: Listing, rows: Iterable[Row]) -> None:
    """Refuse a column that may part one recording's rows, unless the user chooses rows by it."""
    pairs = dict.fromkeys(pair for row in rows for pair in row.shared.items() if pair[1])
    counts = Counter(name for name, _ in pairs if not listing.options.chooses_by(name))
    if varied := [name for name in counts if counts[name] > 1]:
        column, *others = varied
        values = [value for name, value in pairs if name == column]
        too = f", and {abridge(others)} vary too" if others else ""
        raise refusal(
            f"In {listing.source}, the column {column} holds {len(values)} values for one "
            f"recording ({abridge(values, 4)}){too}. Such a column may say which rows count. "
            "Choose rows by it, take them all, or give it a role, with",
            rows=f"{column}={values[0]}",
            columns=[f"ignore={column}", f"recording={column}"],
        )
