"""What a seizure list says about a recording, before it is placed in that recording."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._core import BoolArray, FloatArray
from ..._recordings import (
    OF_A_SEIZURE,
    Entry,
    Event,
    Meaning,
    Outcome,
    OwnLabels,
    Span,
    as_spans,
    is_bad,
    is_plainly_no_seizure,
    meaning_of,
)
from .._common._recording import ReadingOptions
from ._options import ListOptions


class Reading(NamedTuple):
    """A way to read a list's times. `times` and `dates` are the arguments that ask for it.

    `origin` is what they count from. Unless `times` is "stored", they count the pauses too.
    """

    name: str
    origin: str
    times: str
    dates: str | None = None


STORED = Reading("as seconds of stored signal", "start", "stored")
ELAPSED = Reading("as elapsed time", "start", "elapsed")
SAMPLES = Reading("as samples", "start", "stored")
CLOCK = Reading("as times of day", "midnight", "clock")
DAY_FIRST = Reading("with the day first", "local date", "clock", "day-first")
MONTH_FIRST = Reading("with the month first", "local date", "clock", "month-first")
ZONED = Reading("in their own time zone", "zoned date", "clock")
# MNE counts stored signal from the start of acquisition, and dates it in UTC.
ACQUIRED = Reading("from before the crop, as MNE counts", "acquisition", "elapsed")
MNE_DATES = Reading("as MNE dates them", "UTC date", "stored")

Spans = dict[Reading, Span]  # a row's start and stop, under each reading that its cells allow
POSSIBLE = "possible seizure"  # the label of a row that is neither seizure nor background


class Row(NamedTuple):
    """`text` is the label as written, and `label` what it is taken for.

    A row without `spans` is left out, and `outcome` says why.
    """

    place: str | int
    text: str
    label: str = ""
    spans: Spans = {}  # noqa: RUF012  (it is never changed)
    outcome: Outcome = Outcome("without times")
    channels: tuple[str, ...] = ()
    shared: Mapping[str, str] = {}  # the cells, by column, that a recording's rows must share


@dataclass
class Listing:
    """One recording's rows, and the options that they were read with."""

    source: Any  # a path, unless it is only named in messages
    options: ListOptions
    rows: list[Row] = field(default_factory=list)
    noun: str = "row"
    times: tuple[str, ...] = ()  # the kinds of time that its header or its format allows
    duration: float | None = None  # of the recording, by the list
    began: float = math.nan  # the time of day at which, by the list, the recording starts
    doubts: tuple[Warning, ...] = ()
    errors: tuple[ValueError, ...] = ()  # of its damaged rows
    columns: list[Entry] = field(default_factory=list)
    schema: ReadingOptions = field(default_factory=dict)  # as the arguments that would give it
    owner: tuple[str, str] | None = None  # a column and a value that tell it from the list's others
    n_rows: int = 0  # of the whole list, with those of its other recordings
    is_named: bool = False  # the list names the recording's file
    is_by_channel: bool = False  # a seizure has a row for each channel that shows it
    lists_seizures: bool = True  # rather than events of any kind, like a BIDS events.tsv
    gap_label: str = ""  # of the time outside its rows, if that is not background

    def count_from(self, origin: float, *readings: Reading) -> None:
        """Take the rows' times for seconds after `origin`, under these readings."""
        for index, row in enumerate(self.rows):
            for start, stop in list(row.spans.values())[:1]:
                spans = dict.fromkeys(readings, (origin + start, origin + stop))
                self.rows[index] = row._replace(spans=spans)

    def matters(self, label: str) -> bool:
        """Whether it would be wrong to leave a row with this label out."""
        is_other = meaning_of(label, self.options.own) in (Meaning.UNRELATED, Meaning.DENIED)
        return is_bad(label) or not is_other

    @cached_property
    def deciding(self) -> BoolArray:
        """The rows that show how the times are meant."""
        return np.array([row.spans != {} and self.matters(row.label) for row in self.rows], bool)

    @cached_property
    def spans(self) -> dict[Reading, FloatArray]:
        """For each reading that all the deciding rows allow. Other rows may have NaN."""
        readings = dict.fromkeys(reading for row in self.rows for reading in row.spans)
        spans = {
            reading: as_spans(row.spans.get(reading, [math.nan] * 2) for row in self.rows)
            for reading in readings
        }
        return {r: each for r, each in spans.items() if not np.isnan(each[self.deciding]).any()}

    @property
    def is_diary(self) -> bool:
        """Whether dates place all its rows, so that it needs to name no recording."""
        return any("date" in reading.origin for reading in self.spans)


Listings = dict[str, Listing]  # by the recording's name, which is blank if the list gives none


def as_seizure(label: str, own: OwnLabels) -> str:
    """For a user who takes every row: only one that plainly says it is no seizure is none."""
    meaning = meaning_of(label, own)
    is_denied = meaning is Meaning.DENIED and is_plainly_no_seizure(label)
    return label if is_denied or is_bad(label) or meaning in OF_A_SEIZURE else "seizure"


def list_marks(
    source: object, options: ListOptions, events: Iterable[Event], reading: Reading = STORED
) -> Listing:
    rows = []
    for start, stop, text, channels in events:
        label = as_seizure(text, options.own) if options.takes_all else text
        rows.append(Row(f"{start:g} s", text, label, {reading: (start, stop)}, channels=channels))
    return Listing(source, options, rows, "mark", lists_seizures=False)
