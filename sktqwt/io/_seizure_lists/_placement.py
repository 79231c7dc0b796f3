"""Where a list's times fall in a recording: by the one reading that fits, or a refusal."""

from __future__ import annotations

import contextlib
import glob
import math
import warnings
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._core import BoolArray, FloatArray, abridge, refusal
from ..._recordings import DAY, first_sample_date, joins_of, to_stored_time, utc_offset
from .._common._recording import Options, Recording, warn
from .._opening import open_signals
from ._listing import ACQUIRED, CLOCK, SAMPLES, STORED, ZONED, Listing, Reading
from ._matching import names_in, path_parts

SLACK = 1.0  # seconds by which clocks and rounded times may differ


class Placement(NamedTuple):
    """Where a reading puts a list's rows. `spans` are in seconds of stored signal."""

    reading: Reading
    spans: FloatArray
    is_inside: BoolArray  # the recording
    is_in_pause: BoolArray
    is_elsewhere: BoolArray  # in another recording of the same diary


class Timeline:
    """`start` is in seconds since 1970 by the local clock. What is not known is NaN.

    `length` is that of the stored signal, and `elapsed` includes the pauses.
    """

    def __init__(self, recording: Recording | None):
        self.file, self.pauses, self.length = None, [], math.inf
        self.start = self._sfreq = offset = math.nan
        first_time = 0.0
        if recording:
            raw = recording.raw
            self.file = recording.file.absolute()
            self.pauses = joins_of(raw)
            self.length = raw.duration
            self._sfreq = raw.info["sfreq"]
            self.start = date.timestamp() if (date := first_sample_date(raw)) else math.nan
            first_time = raw.first_time
            offset = utc_offset(raw, math.nan)
        self.elapsed = self.length + sum(pause.length or 0 for pause in self.pauses)
        self._origins = {
            "start": 0.0,
            "acquisition": first_time,
            "midnight": self.start,
            "local date": self.start,
            "zoned date": self.start - offset,
            "UTC date": self.start - np.nan_to_num(offset),
        }

    def place(self, listing: Listing, reading: Reading, *, as_written: bool = False) -> Placement:
        """The spans are NaN throughout if no row can be read so."""
        written = listing.spans.get(reading, np.full((len(listing.rows), 2), math.nan))
        spans = (written if as_written else self._in_stored_time(written, reading)).round(6)
        is_inside = self.holds(spans)
        is_in_pause = (np.ptp(spans, axis=1) == 0) & (np.ptp(written, axis=1) > 0)
        is_elsewhere = np.zeros_like(is_inside)
        if "date" in reading.origin and self.file and not (listing.is_named or is_inside.all()):
            is_elsewhere = ~is_inside & self._in_series(self.file, listing, reading)
        return Placement(reading, spans, is_inside, is_in_pause, is_elsewhere)

    def holds(self, placed: FloatArray) -> BoolArray:
        starts, stops = placed.T
        return ((stops > 0) | (starts >= 0)) & (starts < self.length)

    def _in_stored_time(self, written: FloatArray, reading: Reading) -> FloatArray:
        spans = written - self._origins[reading.origin]
        if reading is SAMPLES:
            spans /= self._sfreq
        if reading is CLOCK:  # on the day that brings each nearest to the recording
            spans -= DAY * ((spans[:, :1] + max(0, DAY - self.elapsed) / 2) // DAY)
        if reading.times == "stored" or reading is ACQUIRED:
            return spans
        return to_stored_time(spans, self.pauses)

    def _in_series(self, file: Path, listing: Listing, reading: Reading) -> BoolArray:
        """Which rows lie in another of the recordings that share a diary.

        Those are of the same format, and in its folder or, below the diary's folder, as deep down.
        """
        diary = listing.source
        folder = diary.absolute().parent
        folder = folder if folder in file.parents else file.parent
        pattern = "*/" * len(file.parent.relative_to(folder).parts) + "*"
        patient = listing.owner and path_parts(listing.owner[1])[1]
        changed = (path.stat().st_mtime_ns for path in (folder, diary))
        begins, reach = _series(folder, pattern + glob.escape(file.suffix), patient, *changed)
        starts, stops = listing.spans[reading].T + self.start - self._origins[reading.origin]
        index = np.searchsorted(begins, stops, side="right") - 1
        # A recording that was made at the same time as this one is not of its series.
        middle = self.start + self.elapsed / 2
        is_simultaneous = (begins[index] < middle) & (middle < reach[index])
        return (reach[index] > starts) & ~is_simultaneous


def open_quietly(file: Path) -> Recording | None:
    """For a file whose signals are not wanted. None if it cannot be read."""
    with contextlib.suppress(ValueError, OSError), warnings.catch_warnings(action="ignore"):
        return open_signals(file, Options())
    return None


@lru_cache(maxsize=8)
def _series(folder: Path, pattern: str, patient: str | None, *changed: int) -> FloatArray:
    """The recordings' starts, in order, and the latest end up to each."""
    files = (file for file in folder.glob(pattern) if patient in (None, *names_in(file)))
    timelines = map(Timeline, map(open_quietly, files))
    spans = [(t.start, t.start + t.elapsed) for t in timelines if t.start < np.inf]
    begins, ends = np.transpose(sorted([(-np.inf, -np.inf), *spans]))
    return np.array([begins, np.maximum.accumulate(ends)])


def choose_placement(listing: Listing, timeline: Timeline) -> Placement:
    """By the one reading that fits. If none does, by the first, whose rows then lie outside."""
    rows = listing.deciding
    source = listing.source
    kinds = _kinds_of_time(listing, timeline)
    allowed = [reading for reading in listing.spans if reading.times in kinds]
    if not allowed and listing.options.times != "clock":
        allowed = list(listing.spans)
    placements = (timeline.place(listing, reading) for reading in allowed)
    usable = [each for each in placements if not np.isnan(each.spans).all()]
    if not rows.any():
        return usable[0] if usable else timeline.place(listing, STORED)
    if not allowed:
        raise ValueError(
            f"{source} mixes forms of time, or its times are not of the kind that is given. Write "
            "them all in one form, and check that argument."
        )
    if not usable or (CLOCK in allowed and not timeline.file):
        raise refusal(
            f"{source} may give dates, times of day or samples of an unknown rate, and the "
            "recording's start is unknown. Write seconds from its start, name the recording as the "
            "record or, if they are elapsed times, pass",
            times="elapsed",
        )
    usable = [each for each in usable if each.reading is ZONED] or usable
    fitting = []
    near = []
    for placed in usable:
        is_recorded = (placed.is_inside & ~placed.is_in_pause) | placed.is_elsewhere
        if is_recorded[rows].any():
            fitting.append(placed)
            # Any list may have a row just outside its recording, but not one far outside.
            if (is_recorded | (abs(placed.spans[:, 0] / timeline.length - 0.5) < 1.5))[rows].all():
                near.append(placed)
    first, *others = near or fitting or usable[:1]
    for other in others:
        if abs(first.spans - other.spans)[rows].max() > 1e-3:
            name = "times" if first.reading.times != other.reading.times else "dates"
            raise refusal(
                f"The times in {source} can be read in two ways. Read {_shown(first, rows)}; read "
                f"{_shown(other, rows)}. Say which it is with",
                **{name: [getattr(each.reading, name) for each in (first, other)]},
            )
    starts = first.spans[rows & ~first.is_elsewhere, 0]
    if first.reading is CLOCK and any(starts + DAY < timeline.length):
        raise ValueError(
            f"The times of day in {source} fit the recording's first day, and also a day later. "
            "Give the rows their dates."
        )
    join = next((pause.at for pause in timeline.pauses if pause.length is None), math.inf)
    if first.reading.times == "clock" and any(starts > join):
        raise ValueError(
            f"{source} times a seizure by the clock after a pause of unknown length, at {join:g} "
            "s, so it cannot be placed. Write seconds of stored signal instead."
        )
    return first


def _kinds_of_time(listing: Listing, timeline: Timeline) -> tuple[str, ...]:
    """Those that are declared. Of two starts, the one holds from which the list's end is right."""
    if given := listing.options.times:
        return (given,)
    if math.isnan(listing.began):
        return listing.times
    lead = (listing.began - timeline.start + DAY / 2) % DAY - DAY / 2
    if not abs(lead) > SLACK:
        return ("elapsed",)
    for whose, kind, shift in (("list", "elapsed", 0), ("header", "clock", lead)):
        if abs((listing.duration or 0) + shift - timeline.elapsed) <= 2 * SLACK:
            warn(
                f"In {listing.source}, the start is {lead:g} s after that in the recording's "
                f"header. The {whose}'s own start fits better, and is used."
            )
            return (kind,)
    return ()


def _shown(placed: Placement, rows: BoolArray) -> str:
    spans = (f"{start:g} to {stop:g} s" for start, stop in placed.spans[rows])
    return f"{placed.reading.name}, they are at {abridge(spans, 3)}"
