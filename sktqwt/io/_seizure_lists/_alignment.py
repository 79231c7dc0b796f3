"""Placing a list's rows in a recording, with an account of what became of each."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..._core import BoolArray, abridge, refusal
from ..._recordings import (
    DOUBTFUL,
    JUDGED_BACKGROUND,
    NOT_REVIEWED,
    SAME_SEIZURE,
    UNSURE,
    Account,
    Entry,
    Event,
    FoundSeizures,
    Meaning,
    Outcome,
    as_events,
    as_spans,
    doubt,
    doubtful_spans,
    find_seizures,
    gaps_between,
    is_bad,
    is_other_length,
    meaning_of,
    parts_within,
)
from ._listing import STORED, Listing, Reading
from ._time_choice import SLACK, choose_reading
from ._timeline import Timeline

_ELSEWHERE = Outcome("of another recording")
_OUTSIDE = Outcome("outside the recording")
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
    bad, rejected, not reviewed, or found by a model.
    """

    seizures: list[Event]
    unsure: list[Event]
    others: list[Event]
    accounts: dict[str, Account]
    schema: dict[str, Any]
    duration: float | None  # of the recording, if that is known
    replaces: bool = True  # the recording's own seizures

    def detected(self) -> list[Event]:
        """The rows that are labelled as a model's events."""
        return [event for event in self.others if meaning_of(event.label) is Meaning.DETECTED]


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
    aligned = _Aligner(listing, timeline, reading).run()
    rows = aligned.accounts["rows"]
    rows.doubts += doubts
    outcomes = {entry.outcome for entry in rows.entries}
    is_outside = _LATE in outcomes or (_EARLY in outcomes and listing.is_diary)
    if is_outside and not (is_own or aligned.seizures or aligned.unsure):
        raise refusal(
            f"{listing.source} has no seizure within the recording: one starts after the recording "
            "ends, or ends before it starts. Check that they belong together. If its dates are "
            "anonymised, or its numbers are not seconds, pass",
            dates="ignored",
            time_unit="",
        )
    return aligned


def account_as_written(listings: list[Listing]) -> Aligned:
    """Of all the rows of a list, whose times may need a recording to be placed."""
    rows = Account(listings[0].source, listings[0].noun)
    for listing in listings:
        aligned = _Aligner(listing, Timeline(None), next(iter(listing.spans), STORED), False).run()
        rows.entries += aligned.accounts["rows"].entries
        rows.doubts += listing.doubts + listing.errors
    return aligned._replace(accounts=aligned.accounts | {"rows": rows}, schema=listing.schema)


class _Aligner:
    """A diary's rows of other recordings are only counted, so that a study takes linear time."""

    def __init__(self, listing: Listing, timeline: Timeline, reading: Reading, places: bool = True):
        self._listing, self._timeline, self._reading = listing, timeline, reading
        written = listing.spans[reading] if reading in listing.spans else listing.written(reading)
        self._spans = spans = timeline.place(written, reading) if places else written.copy()
        self._is_elsewhere = timeline.is_elsewhere(listing, reading, spans)
        by_time, is_kept = np.argsort(spans[:, 0]), ~self._is_elsewhere
        first, last = np.searchsorted(spans[by_time, 0], (0, timeline.length))
        is_kept[by_time[max(0, first - _MARGIN) : last + _MARGIN]] = True
        self._rows = {k: listing.rows[k] for k in np.flatnonzero(is_kept).tolist()}
        self._outcomes = {k: row.outcome for k, row in self._rows.items()}
        self._doubts = list(listing.doubts)
        self._duration = timeline.length if timeline.file else listing.duration
        self._length = self._duration or math.inf

    def run(self) -> Aligned:
        listing, reading, rows = self._listing, self._reading, self._rows
        events = {
            k: Event(start, stop, rows[k].label, rows[k].channels)
            for k, (start, stop) in zip(rows, self._spans[list(rows)].tolist(), strict=True)
            if not math.isnan(start)
        }
        found = find_seizures(timed := list(events.values()), listing.options.own)
        self._outcomes.update(zip(events, found.outcomes, strict=True))
        seizures = self._seizures(found, list(events))
        is_inside = self._timeline.holds(self._spans)
        self._outcomes.update({k: self._outcome(k, is_inside[k]) for k in events})
        self._check_the_whole(is_inside)
        entries = [
            Entry(row.place, self._outcomes[k], row.text, events[k].start if k in events else None)
            for k, row in rows.items()
        ]
        unlisted = Counter({_ELSEWHERE: listing.n_other_rows + len(listing.rows) - len(rows)})
        accounts = {"rows": Account(listing.source, listing.noun, entries, self._doubts, unlisted)}
        others = [event for k, event in events.items() if is_inside[k] and self._is_kept(event)]
        if listing.is_review:
            others += as_events(gaps_between(as_spans(timed), self._length), NOT_REVIEWED)
        schema = {}
        if listing.columns:
            accounts["columns"] = Account(listing.source, "column", listing.columns)
            times = reading.times if math.isnan(listing.began) else None
            schema = listing.schema | {"times": times, "dates": reading.dates}
        unsure = as_events(parts_within(doubtful_spans(timed, found), 0, self._length), UNSURE)
        return Aligned(seizures, unsure, others, accounts, schema, self._duration)

    def _seizures(self, found: FoundSeizures, places: list[int]) -> list[Event]:
        """Cut to the recording. A repeat, or another channel's row, joins the one before."""
        listing, seizures = self._listing, [Event(-math.inf, -math.inf, "")]
        for seizure, members in zip(found.seizures, found.members, strict=True):
            (start, stop, *_), last, first = seizure, seizures[-1], places[members[0]]
            self._spans[[places[k] for k in members]] = start, stop
            if start == stop and np.ptp(self._rows[first].spans[self._reading]):
                self._outcomes[first] = _IN_PAUSE
                continue
            if not self._timeline.holds(self._spans[first]):
                continue
            if stop > self._length + SLACK and listing.noun == "row" and not listing.is_diary:
                self._doubts.append(
                    doubt(
                        f"a seizure ends at {stop:g} s, after the recording does ({self._length:g} "
                        "s). It is cut there, but may be a typing error."
                    )
                )
            seizure = seizure._replace(
                start=max(start, 0.0), stop=max(start, min(stop, self._length))
            )
            if seizure == last or (listing.is_by_channel and start <= last.stop):
                self._outcomes[first] = SAME_SEIZURE
                seizure = seizures.pop()._replace(stop=max(last.stop, seizure.stop))
            elif listing.lists_seizures and start < last.stop - SLACK:
                self._outcomes[first] = _OVERLAPPING
            seizures.append(seizure)
        return seizures[1:]

    def _outcome(self, index: int, is_inside: bool) -> Outcome:
        listing, outcome = self._listing, self._outcomes[index]
        if is_inside:
            return _NOT_UNDERSTOOD if outcome is DOUBTFUL and listing.columns else outcome
        if self._is_elsewhere[index]:
            return _ELSEWHERE
        if not (outcome.is_used or outcome.advice):
            return _OUTSIDE
        if listing.is_diary and listing.noun == "row" and not listing.is_named:
            return _UNRECORDED
        return _EARLY if self._spans[index, 0] < 0 else _LATE

    def _is_kept(self, event: Event) -> bool:
        is_detected = meaning_of(event.label, self._listing.options.own) is Meaning.DETECTED
        is_judged = self._listing.is_review and event.label in JUDGED_BACKGROUND
        return is_detected or is_judged or is_bad(event.label)

    def _check_the_whole(self, is_inside: BoolArray) -> None:
        listing, rows, outcomes = self._listing, self._rows, self._outcomes
        used = [k for k in rows if outcomes[k].is_used]
        # A diary's dates tell its visits apart, unless two fall in one recording.
        own = (
            np.flatnonzero(is_inside & bool(self._timeline.file)).tolist()
            if listing.is_diary
            else rows
        )
        for cells in zip(*(rows[k].visit for k in own if rows[k].spans), strict=False):
            if len(values := dict.fromkeys(value for _, value in cells if value)) > 1:
                raise refusal(
                    f"In {listing.source}, the column {(name := cells[0][0])} holds {len(values)} "
                    f"values for one recording ({abridge(values, 4)}). Choose its rows, or take "
                    "them all, with",
                    rows=f"{name}={next(iter(values))}",
                    columns=f"ignore={name}",
                )
        # Without counts, this is the same for all the recordings of a diary, and is shown once.
        if lines := [rows[k].place for k in rows if outcomes[k] is _UNRECORDED]:
            self._doubts.append(
                doubt(
                    f"the seizure of line {abridge(lines)} lies outside the recording and those "
                    "beside it, and is left out. If the dates are wrong, ignore them with",
                    dates="ignored",
                )
            )
        join = next((pause.at for pause in self._timeline.pauses if pause.length is None), math.inf)
        if self._reading.times == "clock" and (self._spans[used, 0] > join).any():
            raise ValueError(
                f"{listing.source} times a seizure by the clock after a pause of unknown length, "
                f"at {join:g} s, so it cannot be placed. Write seconds of stored signal instead."
            )
