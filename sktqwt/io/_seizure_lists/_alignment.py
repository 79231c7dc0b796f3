"""Placing a list's rows in a recording, with an account of what became of each."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..._core import BoolArray, FloatArray, abridge, refusal
from ..._recordings import (
    DOUBTFUL,
    JUDGED_BACKGROUND,
    NOT_REVIEWED,
    SAME_SEIZURE,
    UNSURE,
    Account,
    Entry,
    Event,
    Meaning,
    Outcome,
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
        "the labels that do, or take every row, with",
        seizure_labels="",
        rows="all",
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
    lengths = (timeline.length, timeline.elapsed)
    is_odd = all(is_other_length(listing.duration, length) for length in lengths)
    if is_odd and not (listing.is_diary or listing.is_named):
        raise ValueError(
            f"{listing.source} is for a recording of {listing.duration:g} s, and {timeline.file} "
            f"lasts {timeline.length:g} s. Check that they belong together, and the sampling rate."
        )
    reading, doubts = choose_reading(listing, timeline)
    written = listing.spans[reading] if reading in listing.spans else listing.written(reading)
    placed = timeline.place(written, reading)
    is_elsewhere = ~timeline.holds(placed)
    if is_elsewhere.any():
        is_elsewhere &= timeline.is_in_series(listing, written, reading)
    aligned = _account(listing, timeline, reading, placed, is_elsewhere)
    aligned.accounts["rows"].doubts += doubts
    outcomes = {entry.outcome for entry in aligned.accounts["rows"].entries}
    is_outside = _LATE in outcomes or (_EARLY in outcomes and listing.is_diary)
    if is_outside and not (is_own or timeline.holds(placed)[listing.deciding].any()):
        raise refusal(
            f"{listing.source} has no seizure within the recording: one starts after the recording "
            f"ends, or ends before it starts. Check that they belong together. If its dates are "
            "anonymised, or its numbers are not seconds, pass",
            dates="ignored",
            time_unit="",
        )
    return aligned


def account_as_written(listings: list[Listing]) -> Aligned:
    """Of all the rows of a list, whose times may need a recording to be placed."""
    entries, doubts = [], []
    for listing in listings:
        reading, written = next(iter(listing.spans.items()), (STORED, listing.written(STORED)))
        aligned = _account(listing, Timeline(None), reading, written, np.zeros(len(written), bool))
        entries += aligned.accounts["rows"].entries
        doubts += aligned.accounts["rows"].doubts + listing.errors
    aligned.accounts["rows"] = Account(listing.source, listing.noun, entries, doubts)
    for account in aligned.accounts.values():
        account.warn()
    return aligned._replace(schema=listing.schema)


def _account(
    listing: Listing,
    timeline: Timeline,
    reading: Reading,
    placed: FloatArray,
    is_elsewhere: BoolArray,
) -> Aligned:
    """The rows of a diary's other recordings are only counted, so that a study takes linear time."""
    by_time, is_kept = np.argsort(placed[:, 0]), ~is_elsewhere
    first, last = np.searchsorted(placed[by_time, 0], (0, timeline.length))
    is_kept[by_time[max(0, first - _MARGIN) : last + _MARGIN]] = True
    rows = {k: listing.rows[k] for k in np.flatnonzero(is_kept).tolist()}
    timed = [k for k in rows if not math.isnan(placed[k, 0])]
    events = [Event(*placed[k].tolist(), rows[k].label, rows[k].channels) for k in timed]
    found = find_seizures(events, listing.options.own)
    outcomes = {k: rows[k].outcome for k in rows} | dict(zip(timed, found.outcomes, strict=True))
    spans, seizures, doubts = placed.copy(), list[Event](), list(listing.doubts)
    duration = timeline.length if timeline.file else listing.duration
    length = (duration if timeline.file or listing.lists_seizures else None) or math.inf
    for seizure, members in zip(found.seizures, found.members, strict=True):
        indices = [timed[k] for k in members]
        spans[indices], index = seizure[:2], indices[0]
        start, stop = rows[index].spans[reading]
        if seizure.start == seizure.stop and start < stop:
            outcomes[index] = _IN_PAUSE
        elif timeline.holds(spans[index]):
            if seizure.stop > length + SLACK and listing.noun == "row" and not listing.is_diary:
                doubts.append(
                    doubt(
                        f"a seizure ends at {seizure.stop:g} s, after the recording does "
                        f"({length:g} s). It is cut there, but may be a typing error."
                    )
                )
            stop = max(seizure.start, min(seizure.stop, length))
            seizure = seizure._replace(start=max(seizure.start, 0.0), stop=stop)
            outcomes[index] = _append(seizures, seizure, listing) or outcomes[index]
    is_inside = timeline.holds(spans)
    for k in timed:
        if is_inside[k]:
            is_row = outcomes[k] is DOUBTFUL and listing.columns
            outcomes[k] = _NOT_UNDERSTOOD if is_row else outcomes[k]
        elif is_elsewhere[k] or not (outcomes[k].is_used or outcomes[k].advice):
            outcomes[k] = _ELSEWHERE if is_elsewhere[k] else _OUTSIDE
        elif listing.is_diary and listing.noun == "row" and not listing.is_named:
            outcomes[k] = _UNRECORDED
        else:
            outcomes[k] = _EARLY if spans[k, 0] < 0 else _LATE
    doubts += _check_the_whole(listing, timeline, reading, outcomes, spans)
    entries = [
        Entry(
            row.place, outcomes[k], row.text, None if math.isnan(at := placed[k, 0]) else float(at)
        )
        for k, row in rows.items()
    ]
    unlisted = Counter({_ELSEWHERE: listing.n_other_rows + len(placed) - len(rows)})
    accounts = {"rows": Account(listing.source, listing.noun, entries, doubts, unlisted)}
    if listing.columns:
        accounts["columns"] = Account(listing.source, "column", listing.columns)
    unsure = parts_within(doubtful_spans(events, found), 0, length).tolist()
    others = [
        e for k, e in zip(timed, events, strict=True) if is_inside[k] and _is_kept(e, listing)
    ]
    if listing.is_review:
        others += [
            Event(*gap, NOT_REVIEWED)
            for gap in gaps_between(as_spans(events), duration or math.inf).tolist()
        ]
    schema = listing.schema and listing.schema | {"times": reading.times, "dates": reading.dates}
    return Aligned(
        seizures, [Event(*span, UNSURE) for span in unsure], others, accounts, schema, duration
    )


def _append(seizures: list[Event], seizure: Event, listing: Listing) -> Outcome | None:
    """A repeat, or another channel's row, joins the last one. Returns any special outcome."""
    last = seizures[-1] if seizures else Event(-math.inf, -math.inf, "")
    if last == seizure or (listing.is_by_channel and seizure.start <= last.stop):
        seizures[-1] = last._replace(stop=max(last.stop, seizure.stop))
        return SAME_SEIZURE
    seizures.append(seizure)
    return _OVERLAPPING if listing.lists_seizures and seizure.start < last.stop - SLACK else None


def _is_kept(event: Event, listing: Listing) -> bool:
    is_detected = meaning_of(event.label, listing.options.own) is Meaning.DETECTED
    is_judged = listing.is_review and event.label in JUDGED_BACKGROUND
    return is_detected or is_judged or is_bad(event.label)


def _check_the_whole(
    listing: Listing,
    timeline: Timeline,
    reading: Reading,
    outcomes: dict[int, Outcome],
    spans: FloatArray,
) -> list[Warning]:
    rows, doubts = listing.rows, []
    used = [k for k in outcomes if outcomes[k].is_used]
    visits = [
        row.visit
        for row in (map(rows.__getitem__, used) if listing.is_diary else rows)
        if row.spans
    ]
    for cells in zip(*visits, strict=False):
        if len(values := dict.fromkeys(value for _, value in cells if value)) > 1:
            name = cells[0][0]
            raise refusal(
                f"In {listing.source}, the column {name} holds {len(values)} values for one "
                f"recording ({abridge(values, 4)}). Choose its rows, or take them all, with",
                rows=f"{name}={next(iter(values))}",
                columns=f"ignore={name}",
            )
    # Without counts, this is the same for all the recordings of a diary, and is shown once.
    if places := [rows[k].place for k in outcomes if outcomes[k] is _UNRECORDED]:
        doubts.append(
            doubt(
                f"the seizure of line {abridge(places)} lies outside the recording and those beside "
                "it, and is left out. If the dates are wrong, go by the times alone with",
                dates="ignored",
            )
        )
    join = next((pause.at for pause in timeline.pauses if pause.length is None), math.inf)
    if reading.times == "clock" and (spans[used, 0] > join).any():
        raise ValueError(
            f"{listing.source} times a seizure by the clock after a pause of unknown length, at "
            f"{join:g} s, so it cannot be placed. Write seconds of stored signal instead."
        )
    return doubts
