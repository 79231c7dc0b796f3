"""Placing a list's rows in a recording, with an account of what became of each."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..._core import abridge, setting
from ..._recordings import (
    DOUBTFUL,
    JUDGED_BACKGROUND,
    LABELS_OPTION,
    NOT_REVIEWED,
    OF_A_SEIZURE,
    OTHER_EVENT,
    SAME_SEIZURE,
    UNREVIEWED,
    Account,
    Entry,
    Event,
    Meaning,
    Outcome,
    as_spans,
    find_seizures,
    gaps_between,
    meaning_of,
)
from ._listing import Listing, Row
from ._long_diaries import without_distant_rows
from ._options import ListOptions
from ._sheet_labels import NOT_UNDERSTOOD
from ._time_choice import choose_reading
from ._time_readings import AS_WRITTEN, SLACK, Reading, Readings
from ._timeline import Timeline
from ._times import Form

_ELSEWHERE = Outcome("of another recording")
_OUTSIDE = Outcome("outside the recording")
_CHECK = " Check that it belongs to this recording, and how its times are meant."
_EARLY = Outcome(
    "before the recording",
    advice="a seizure at {times} is over before the recording starts." + _CHECK,
)
_LATE = Outcome(
    "after the recording",
    advice="a seizure at {times} lies outside the recording: it starts after the recording ends."
    + _CHECK,
)
_IN_PAUSE = Outcome(
    "in a pause", advice="the seizure at {times} lies wholly within a pause, and has no signal."
)
_OVERLAPPING = Outcome(
    "overlapping seizure{s}",
    is_used=True,
    advice="the seizure at {times} overlaps the one before, and both are counted. If they are two "
    "raters' or two recordings', choose with " + setting("rows", "COLUMN=VALUE") + ".",
)
_LIKE_A_CLOCK = (Form.TWO_PARTS, Form.CLOCK)
_UNRECORDED = Outcome("outside every recording")


class Aligned(NamedTuple):
    """The seizures in seconds of stored signal, and the accounts of the rows and any columns.

    `review` is what the list says of the other time: what was rejected, not reviewed, or found by
    a model.
    """

    seizures: list[Event]
    accounts: list[Account]
    review: list[Event]


def named_accounts(accounts: list[Account]) -> dict[str, Account]:
    """A list's accounts, under the names that users see."""
    return dict(zip(("rows", "columns"), accounts, strict=False))


def align_seizures(
    listing: Listing, timeline: Timeline, options: ListOptions, source: object
) -> Aligned:
    """Without a recording behind the `timeline`, the list's times are hardly checked."""
    if listing.errors:
        raise ValueError(listing.errors[0])
    listing = without_distant_rows(listing, timeline)
    possible = Readings(listing, timeline, options, source)
    seizures: dict[Form, list[Row]] = defaultdict(list)
    for row in listing.rows:
        # Rows that may be seizures show how the times are meant as well.
        is_other = meaning_of(row.label, options.own) in (Meaning.UNRELATED, Meaning.DENIED)
        if row.start and (row.outcome is NOT_UNDERSTOOD or not is_other):
            seizures[row.start.form].append(row)
    readings, doubts = dict.fromkeys(Form, AS_WRITTEN), list(listing.doubts)
    for form in dict.fromkeys(row.start.form for row in listing.rows if row.start):
        try:
            candidates = possible.of(form, rows := seizures[form])
        except ValueError:
            if seizures[form]:  # other rows that cannot be placed do no harm
                raise
        else:
            readings[form], more = choose_reading(candidates, rows, timeline, options, source)
            doubts += more
    return _Aligner(replace(listing, doubts=doubts), timeline, options, source, readings).run()


def account_as_written(listing: Listing, options: ListOptions, source: object) -> list[Account]:
    """For a list on its own, whose times may need a recording to be placed."""
    errors = [text.removeprefix(f"{source}, ") for text in listing.errors]
    listing = replace(listing, doubts=listing.doubts + errors)
    readings = dict.fromkeys(Form, AS_WRITTEN)
    return _Aligner(listing, Timeline(None), options, source, readings).run().accounts


class _Aligner:
    def __init__(
        self,
        listing: Listing,
        timeline: Timeline,
        options: ListOptions,
        source: object,
        readings: dict[Form, Reading],
    ):
        self._listing, self._timeline, self._own = listing, timeline, options.own
        self._source, self._rows = source, listing.rows
        self._readings = {k: readings[r.start.form] for k, r in enumerate(self._rows) if r.start}
        self._spans = {k: each.span(self._rows[k], timeline) for k, each in self._readings.items()}
        self._outcomes = [row.outcome or OTHER_EVENT for row in self._rows]
        self._doubts = list(listing.doubts)

    def run(self) -> Aligned:
        seizures = self._within_recording(self._found())
        for index, span in self._spans.items():
            if not (self._outcomes[index].is_used or self._timeline.holds(*span)):
                self._outcomes[index] = self._outside(index, *span, self._outcomes[index])
        self._check_that_any_fits()
        self._doubts += self._doubts_about_the_whole()
        onsets = {k: round(start, 6) for k, (start, _) in self._spans.items() if start < math.inf}
        entries = [
            Entry(row.place, outcome, row.text, onsets.get(index))
            for index, (row, outcome) in enumerate(zip(self._rows, self._outcomes, strict=True))
        ]
        others = Counter({_ELSEWHERE: self._listing.n_other_rows})
        accounts = [Account(self._source, self._listing.noun, entries, self._doubts, others)]
        if self._listing.columns:
            accounts.append(Account(self._source, "column", self._listing.columns))
        return Aligned(seizures, accounts, self._review())

    def _review(self) -> list[Event]:
        events = [Event(*span, self._rows[index].label) for index, span in self._spans.items()]
        if not self._listing.is_review:
            return [
                event
                for event in events
                if event.label in UNREVIEWED
                or meaning_of(event.label, self._own) is Meaning.DETECTED
            ]
        gaps = gaps_between(as_spans(events), self._timeline.length or math.inf).tolist()
        kept = [event for event in events if event.label in (*UNREVIEWED, *JUDGED_BACKGROUND)]
        return kept + [Event(start, stop, NOT_REVIEWED) for start, stop in gaps]

    def _found(self) -> list[tuple[Event, list[int]]]:
        """The seizures, wherever they lie, each with its rows."""
        rows, taken = self._rows, []
        for index, (start, stop) in self._spans.items():
            if stop == start < math.inf and rows[index].length:
                matters = meaning_of(rows[index].label, self._own) in OF_A_SEIZURE
                self._outcomes[index] = _IN_PAUSE if matters else _IN_PAUSE._replace(advice="")
            elif _is_taken(rows[index]):
                taken.append(index)
        events = [Event(*self._spans[k], rows[k].label, rows[k].channels) for k in taken]
        found = find_seizures(events, self._own)
        for index, outcome in zip(taken, found.outcomes, strict=True):
            is_row = outcome is DOUBTFUL and self._listing.columns
            doubt = rows[index].outcome if outcome.is_used else None
            self._outcomes[index] = doubt or (NOT_UNDERSTOOD if is_row else outcome)
        merged: list[tuple[Event, list[int]]] = []
        for seizure, members in zip(found.seizures, found.members, strict=True):
            last, indices = merged[-1][0] if merged else None, [taken[k] for k in members]
            if last and (
                last == seizure or (self._listing.is_by_channel and seizure.start <= last.stop)
            ):
                merged[-1][1].extend(indices)
                merged[-1] = last._replace(stop=max(last.stop, seizure.stop)), merged[-1][1]
                self._outcomes[indices[0]] = SAME_SEIZURE
            else:
                if last and seizure.start < last.stop - SLACK and self._listing.lists_seizures:
                    self._outcomes[indices[0]] = _OVERLAPPING
                merged.append((seizure, indices))
        return merged

    def _within_recording(self, found: list[tuple[Event, list[int]]]) -> list[Event]:
        listing, timeline, seizures = self._listing, self._timeline, []
        length = timeline.length if timeline.is_known or listing.lists_seizures else None
        for seizure, members in found:
            start, stop = seizure[:2]
            if not timeline.holds(start, stop):
                outcome = self._outside(members[0], start, stop, _EARLY if start < 0 else _LATE)
                for index in members:
                    self._outcomes[index] = outcome
                continue
            if length is not None and stop > length + SLACK:
                goes_on = self._readings[members[0]].is_dated and timeline.is_recorded_elsewhere(
                    stop, stop
                )
                if not (goes_on or listing.noun == "mark"):
                    self._doubts.append(
                        f"a seizure ends at {stop:g} s, after the recording does ({length:g} s). "
                        "It is cut there, but may be a typing error."
                    )
            stop = stop if length is None else max(start, min(stop, length))
            seizures.append(seizure._replace(start=max(start, 0.0), stop=stop))
        return seizures

    def _outside(self, index: int, start: float, stop: float, otherwise: Outcome) -> Outcome:
        if self._readings[index].is_dated and self._timeline.is_recorded_elsewhere(start, stop):
            return _ELSEWHERE
        if otherwise in (_EARLY, _LATE) and self._readings[index].is_dated:
            return _UNRECORDED
        return otherwise if otherwise.advice or otherwise in (_UNRECORDED, _ELSEWHERE) else _OUTSIDE

    def _check_that_any_fits(self) -> None:
        inside = (
            self._outcomes[k] for k, span in self._spans.items() if self._timeline.holds(*span)
        )
        may_belong = any(outcome.is_used or outcome.advice for outcome in inside)
        if _LATE in self._outcomes and not may_belong and self._listing.noun == "row":
            start = self._spans[self._outcomes.index(_LATE)][0]
            raise ValueError(
                f"{self._source} has a seizure that starts after the recording ends: at "
                f"{start:g} s of {self._timeline.length:g} s. Check that they belong together. If "
                "its numbers are not seconds, give their unit, as in "
                + setting("time_unit", "ms")
                + "."
            )

    def _doubts_about_the_whole(self) -> Iterator[str]:
        listing, rows, outcomes = self._listing, self._rows, self._outcomes
        # Without counts, this is the same for all the recordings of a diary, and is shown once.
        if places := [row.place for k, row in enumerate(rows) if outcomes[k] is _UNRECORDED]:
            where = "line" if listing.noun == "row" else "the mark at"
            yield (
                f"the seizure of {where} {abridge(places)} lies outside the recording and those "
                "beside it, and is left out. If the dates are wrong or anonymised, go by the times "
                "alone with " + setting("dates", "ignored") + "."
            )
        labels = dict.fromkeys(row.label for row in rows if row.start and row.label)
        is_expected = listing.lists_seizures and not listing.n_other_rows
        is_expected |= listing.noun == "row" and all(map(str.isdecimal, labels))
        meanings = {meaning_of(label, self._own) for label in labels}
        if is_expected and meanings == {Meaning.UNRELATED}:
            yield (
                f"none of the labels {abridge(map(repr, labels))} is known to mean a seizure. "
                "Name those that do with " + LABELS_OPTION + "."
            )
        used = {
            k: row.start.form for k, row in enumerate(rows) if row.start and outcomes[k].is_used
        }
        forms = {Form.THREE_PARTS if form in _LIKE_A_CLOCK else form for form in used.values()}
        if len(forms) > 1:
            yield (
                f"the rows mix forms of time ({abridge(sorted(form.value for form in forms))}), "
                "and each is read by its own. Check them, or write them all in one."
            )
        join = next((pause.at for pause in self._timeline.pauses if pause.length is None), math.inf)
        by_clock = (
            k for k in used if self._readings[k].skips_pauses and used[k] is not Form.NUMBER
        )
        if any(self._spans[k][0] > join for k in by_clock):
            yield (
                f"a seizure is timed by the clock after a pause of unknown length, at {join:g} s, "
                "and may be placed too late. Write seconds of stored signal instead."
            )


def _is_taken(row: Row) -> bool:
    return row.outcome is None or row.outcome.is_used
