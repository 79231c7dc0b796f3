"""When a recording's samples were taken, and when those of the recordings around it were."""

from __future__ import annotations

import contextlib
import glob
import warnings
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..._core import FloatArray
from ..._recordings import first_sample_date, joins_of, seconds_in, to_stored_time, utc_offset
from .._common import Options, Recording
from .._opening import open_signals
from ._listing import Listing, names_in

_NO_SERIES = np.array([-np.inf]), np.array([-np.inf])


class Timeline:
    """Times of stored signal, by the clock. Without a recording, at most the length is known.

    `start` is in seconds since 1970 by the local clock. `diary` is the list that is being read,
    and `listing` what it says of this recording.
    """

    def __init__(
        self, recording: Recording | None, listing: Listing | None = None, diary: object = None
    ):
        raw = recording.raw if recording else None
        self.is_known, listing = raw is not None, listing or Listing()
        # A row that names its file is given to no other.
        self._diary, self._patient = None if listing.is_named else diary, listing.patient
        self._file = recording.file.absolute() if recording else None
        self.length = listing.duration if raw is None else seconds_in(raw)
        self.pauses = [] if raw is None else joins_of(raw)
        self.elapsed = (self.length or 0) + sum(pause.length or 0 for pause in self.pauses)
        date = None if raw is None else first_sample_date(raw)
        self.start = date.timestamp() if date else None
        self.utc_offset = None if raw is None else utc_offset(raw)
        self.first_time = 0.0 if raw is None else float(raw.first_time)
        self.sfreq = None if raw is None else float(raw.info["sfreq"])

    def stored(self, elapsed: float) -> float:
        return to_stored_time(elapsed, self.pauses)

    def holds(self, start: float, stop: float) -> bool:
        """Whether any of a span of stored time is in the recording."""
        has_begun = stop > 0 or start >= 0
        return has_begun and not (self.is_known and self.length and start >= self.length)

    def is_recorded_elsewhere(self, start: float, stop: float) -> bool:
        """Whether another recording of its series has any of a span that lies outside this one."""
        if self.start is None:
            return False
        shift = self.start + (self.elapsed - (self.length or 0)) * (start > 0)
        return bool(self.in_series(start + shift, stop + shift))

    def in_series(self, starts: Any, stops: Any) -> Any:
        """The same for spans, or arrays of them, in seconds since 1970."""
        begins, reach = self._series
        index = np.searchsorted(begins, stops, side="right") - 1
        # A recording that was made at the same time as this one is not of its series.
        middle = (self.start or 0) + self.elapsed / 2
        return (reach[index] > starts) & ~((begins[index] < middle) & (middle < reach[index]))

    @cached_property
    def _series(self) -> tuple[FloatArray, FloatArray]:
        """Those of the same format in its folder or, below the diary's folder, as deep down."""
        if self._file is None or not isinstance(self._diary, Path):
            return _NO_SERIES
        folder = self._diary.absolute().parent
        folder = folder if folder in self._file.parents else self._file.parent
        pattern = "*/" * len(self._file.parent.relative_to(folder).parts) + "*"
        changed = tuple(path.stat().st_mtime_ns for path in (folder, self._diary))
        pattern += glob.escape(self._file.suffix)
        return _spans(folder, pattern, self._patient, self._diary, changed)


@lru_cache(maxsize=8)
def _spans(
    folder: Path, pattern: str, patient: str | None, diary: Path, changed: tuple[int, ...]
) -> tuple[FloatArray, FloatArray]:
    """The recordings' starts, in order, and the latest end up to each."""
    spans = [(-np.inf, -np.inf)]
    for file in (f for f in folder.glob(pattern) if patient is None or patient in names_in(f)):
        with contextlib.suppress(ValueError, OSError), warnings.catch_warnings(action="ignore"):
            other = Timeline(open_signals(file, Options()))
            if other.start is not None and not file.samefile(diary):
                spans.append((other.start, other.start + other.elapsed))
    begins, ends = np.transpose(sorted(spans))
    return begins, np.maximum.accumulate(ends)
