"""Placing a list's rows in a recording, with an account of what became of each."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._core import FloatArray, abridge, refusal
from ..._recordings import (
    DAY,
    DOUBTFUL,
    JUDGED_BACKGROUND,
    NOT_REVIEWED,
    NOT_SCORED,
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
    events_of,
    find_seizures,
    gaps_between,
    is_bad,
    is_join_mark,
    is_other_event,
    is_other_length,
    meaning_of,
    parts_within,
    spans_labelled,
)
from .._common._recording import ReadingOptions, Recording
from ._listing import ELAPSED, STORED, Listing, Reading, Row, list_marks
from ._options import ListOptions
from ._placement import SLACK, Placement, Timeline, choose_placement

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


def align(listing: Listing, recording: Recording | None) -> Aligned:
    """Without the recording, the list's times are hardly checked."""
    for error in listing.errors:
        raise error
    timeline = Timeline(recording)
    is_odd = all(is_other_length(listing.duration, n) for n in (timeline.length, timeline.elapsed))
    if is_odd and not (listing.is_diary or listing.is_named):
        raise ValueError(
            f"{listing.source} is for a recording of {listing.duration:g} s, and {timeline.file} "
            f"lasts {timeline.length:g} s. Check that they belong together, and the sampling rate."
        )
    placed = choose_placement(listing, timeline)
    # Of a diary, the dates show which rows are meant for this recording.
    rows = compress(listing.rows, placed.is_inside) if listing.is_diary else listing.rows
    _check_shared(listing, rows)
    if placed.is_elsewhere.any():  # those rows are only counted, so that a study takes linear time
        listing = replace(listing, rows=_near_rows(listing.rows, placed, timeline.length))
        return _account_for(listing, timeline, placed.reading)
    aligned = _account_for(listing, timeline, placed.reading)
    kinds = (_LATE, _UNRECORDED, _EARLY) if listing.is_diary else (_LATE,)
    lost = [entry.place for entry in aligned.accounts["rows"].entries if entry.outcome in kinds]
    if lost and not (aligned.seizures or aligned.unsure):
        raise refusal(
            f"{listing.source} has no seizure within the recording: one starts after the recording "
            "ends, or ends before it starts. Check that they belong together. If its dates are "
            "anonymised, its numbers are not seconds, or that seizure was not recorded, pass",
            dates="ignored",
            time_unit="",
            rows=[f"line!={lost[0]}"] * (listing.noun == "row"),
        )
    return aligned


def align_marks(recording: Recording, options: ListOptions) -> Aligned:
    """The recording's own seizures. Only of marks that are given as a list can all be taken."""
    stored = (e for e in events_of(recording.raw) if not is_join_mark(e.label))
    events = recording.clock_marks
    reading = ELAPSED if events else STORED
    listing = list_marks(
        recording.file, options._replace(takes_all=False), events or stored, reading
    )
    aligned = _account_for(listing, Timeline(recording), reading)
    if count := recording.n_lost_marks:
        marks = aligned.accounts["rows"]
        marks.unlisted[_OUTSIDE] += count
        marks.doubts.append(
            doubt(f"{count} mark(s) lie outside the recording. Check that the file is whole.")
        )
    return aligned._replace(others=[], replaces=False)


def account_as_written(listings: list[Listing]) -> Aligned:
    """Of all the rows of a list, whose times may need a recording to be placed."""
    rows = Account(listings[0].source, listings[0].noun)
    for listing in listings:
        reading = next(iter(listing.spans), STORED)
        aligned = _account_for(listing, Timeline(None), reading, as_written=True)
        rows.entries += aligned.accounts["rows"].entries
        rows.doubts += listing.doubts + listing.errors
    rows.warn()
    aligned.accounts["rows"] = rows
    return aligned._replace(schema=listing.schema)


def _account_for(
    listing: Listing, timeline: Timeline, reading: Reading, *, as_written: bool = False
) -> Aligned:
    """Give each row its outcome, and gather the events that the rows make."""
    duration = timeline.length if timeline.file else listing.duration
    length = duration or math.inf
    rows = listing.rows
    placed = timeline.place(listing, reading, as_written=as_written)
    # A row without times gets no label, so that it is paired with none.
    events = [
        Event(start, stop, "" if math.isnan(start) else row.label, row.channels)
        for row, (start, stop) in zip(rows, placed.spans.tolist(), strict=True)
    ]
    found = find_seizures(events, listing.options.own)
    doubtful = doubtful_spans(events, found)
    seizures = _cut_seizures(listing, timeline, placed, found, length)
    account = Account(listing.source, listing.noun, doubts=list(listing.doubts))
    account.unlisted[_ELSEWHERE] = max(0, listing.n_rows - len(rows))
    if listing.noun == "row" and not listing.is_diary:
        account.doubts += [
            doubt(
                f"a seizure ends at {stop:g} s, after the recording does ({length:g} s). It is cut "
                "there; check its end."
            )
            for start, stop, *_ in found.seizures
            if start < timeline.length and stop > length + SLACK
        ]
    others = []
    strays = []
    for k, (row, event, outcome) in enumerate(zip(rows, events, found.outcomes, strict=True)):
        if math.isnan(event.start):
            account.entries.append(Entry(row.place, row.outcome, row.text))
            continue
        if placed.is_inside[k]:
            others += _as_other(listing, event, row.text)
            if outcome is DOUBTFUL and listing.columns:
                outcome = _NOT_UNDERSTOOD
        elif placed.is_elsewhere[k]:
            outcome = _ELSEWHERE
        elif not (outcome.is_used or outcome.advice):
            outcome = _OUTSIDE
        elif listing.is_diary and listing.noun == "row" and not listing.is_named:
            outcome = _UNRECORDED
            strays.append(k)
        else:
            outcome = _EARLY if event.start < 0 else _LATE
        account.entries.append(Entry(row.place, outcome, row.text, event.start))
    if strays:  # without counts, this is the same for all a diary's recordings, and is shown once
        account.doubts.append(
            doubt(
                f"the seizure of line {abridge(rows[k].place for k in strays)} lies outside the "
                "recording and those beside it. Check its date."
            )
        )
    # People give a seizure after midnight the date of the evening before.
    doubtful = np.vstack([doubtful, placed.spans[strays] + DAY])
    unsure = as_events(parts_within(doubtful, 0, length), UNSURE)
    if listing.gap_label:
        gaps = gaps_between(compress(events, placed.is_inside), length)
        others += as_events(gaps, listing.gap_label)
    accounts = {"rows": account}
    schema = {}
    if listing.columns:
        accounts["columns"] = Account(listing.source, "column", listing.columns)
        times = reading.times if math.isnan(listing.began) else None
        dates = listing.options.dates or reading.dates
        schema = listing.schema | {"times": times, "dates": dates}
    return Aligned(seizures, unsure, others, accounts, schema, duration)


def _near_rows(rows: list[Row], placed: Placement, length: float) -> list[Row]:
    """Those that are of no other recording, or are among the nearest on either side."""
    starts = placed.spans[:, 0]
    is_near = ~placed.is_elsewhere
    by_time = np.argsort(starts)
    first, last = np.searchsorted(starts[by_time], (0, length))
    is_near[by_time[max(0, first - _MARGIN) : last + _MARGIN]] = True
    return list(compress(rows, is_near))


def _cut_seizures(
    listing: Listing, timeline: Timeline, placed: Placement, found: FoundSeizures, length: float
) -> list[Event]:
    """Cut to the recording. A repeat, or another channel's row, joins the one before.

    The rows that make a seizure are `placed` anew where all of it is, and their outcomes amended.
    """
    seizures = [Event(-math.inf, -math.inf, "")]
    outcomes = found.outcomes
    for (start, stop, label, channels), members in zip(found.seizures, found.members, strict=True):
        first = members[0]
        last = seizures[-1]
        placed.spans[members] = start, stop
        placed.is_inside[members] = is_inside = timeline.holds(placed.spans[first])
        if start == stop and placed.is_in_pause[first]:
            outcomes[first] = _IN_PAUSE
        elif is_inside:
            seizure = Event(max(start, 0.0), max(start, min(stop, length)), label, channels)
            if seizure == last or (listing.is_by_channel and start <= last.stop):
                outcomes[first] = SAME_SEIZURE
                seizure = seizures.pop()._replace(stop=max(last.stop, seizure.stop))
            elif listing.lists_seizures and start < last.stop - SLACK:
                outcomes[first] = _OVERLAPPING
            seizures.append(seizure)
    return seizures[1:]


def _as_other(listing: Listing, event: Event, text: str) -> list[Event]:
    """The annotation, if any, that a row gives without being a seizure."""
    own = listing.options.own
    meaning = meaning_of(event.label, own)
    is_judged = listing.gap_label == NOT_REVIEWED and event.label in JUDGED_BACKGROUND
    if meaning is Meaning.DETECTED or is_judged or is_bad(event.label):
        return [event]
    is_log = not (listing.lists_seizures or listing.gap_label)
    if is_log and not listing.matters(event.label) and is_other_event(text, own):
        return [event._replace(label=text)]
    return []


def _check_shared(listing: Listing, rows: Iterable[Row]) -> None:
    """Refuse a column that may part one recording's rows, unless the user chooses rows by it."""
    for column, cells in pd.DataFrame([row.shared for row in rows], dtype=object).items():
        values = list(filter(None, cells.dropna().unique()))
        if len(values) > 1 and not listing.options.chooses_by(column):
            raise refusal(
                f"In {listing.source}, the column {column} holds {len(values)} values for one "
                f"recording ({abridge(values, 4)}). Such a column may say which rows count. Choose "
                "rows by it, take them all, or give it a role, with",
                rows=f"{column}={values[0]}",
                columns=[f"ignore={column}", f"recording={column}"],
            )
