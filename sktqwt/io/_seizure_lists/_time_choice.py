"""Proposing how a list's times are read: the one way that fits the recording, or a refusal."""

import math

import numpy as np

from ..._core import FloatArray, abridge, refusal
from ..._recordings import DAY, doubt
from ._listing import CLOCK, STORED, ZONED, Listing, Reading
from ._timeline import Timeline

SLACK = 1.0  # seconds by which clocks and rounded times may differ


def choose_reading(listing: Listing, timeline: Timeline) -> tuple[Reading, list[Warning]]:
    """With a warning if the list and the recording's header give different starts."""
    rows = listing.deciding
    source = listing.source
    kinds, doubts = _kinds_of_time(listing, timeline)
    allowed = [reading for reading in listing.spans if reading.times in kinds]
    if not allowed and listing.options.times != "clock":
        allowed = list(listing.spans)
    placed = {reading: timeline.place(listing.spans[reading], reading) for reading in allowed}
    usable = [reading for reading in allowed if not np.isnan(placed[reading]).all()]
    if not rows.any():
        return next(iter(usable), STORED), []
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
    readings, fitting, near = [ZONED] if ZONED in usable else usable, [], []
    for reading in readings:
        spans = placed[reading]
        is_in_pause = (np.ptp(spans, axis=1) == 0) & (np.ptp(listing.spans[reading], axis=1) > 0)
        is_recorded = timeline.holds(spans) & ~is_in_pause
        is_recorded |= timeline.is_elsewhere(listing, reading, spans)
        if is_recorded[rows].any():
            fitting.append(reading)
            # Any list may have a row just outside its recording, but not one far outside.
            if (is_recorded | (abs(spans[:, 0] / timeline.length - 0.5) < 1.5))[rows].all():
                near.append(reading)
    first, *others = near or fitting or readings[:1]
    for other in others:
        if abs(placed[first] - placed[other])[rows].max() > 1e-3:
            name = "times" if first.times != other.times else "dates"
            both = (f"{r.name}, they are at {_shown(placed[r][rows])}" for r in (first, other))
            raise refusal(
                f"The times in {source} can be read in two ways. Read {'; read '.join(both)}. Say "
                "which it is with",
                **{name: [getattr(r, name) for r in (first, other)]},
            )
    if first is CLOCK and placed[first][rows].min() + DAY < timeline.length:
        raise ValueError(
            f"The times of day in {source} fit the recording's first day, and also a day later. "
            "Give the rows their dates."
        )
    return first, doubts


def _kinds_of_time(listing: Listing, timeline: Timeline) -> tuple[tuple[str, ...], list[Warning]]:
    """Those that are declared. Of two starts, the one holds from which the list's end is right."""
    if given := listing.options.times:
        return (given,), []
    if math.isnan(listing.began):
        return listing.times, []
    lead = (listing.began - timeline.start + DAY / 2) % DAY - DAY / 2
    if not abs(lead) > SLACK:
        return ("elapsed",), []
    for whose, kind, shift in (("list", "elapsed", 0), ("header", "clock", lead)):
        if abs((listing.duration or 0) + shift - timeline.elapsed) <= 2 * SLACK:
            said = (
                f"the start is {lead:g} s after that in the recording's header. The {whose}'s own "
                "start fits better, and is used."
            )
            return (kind,), [doubt(said)]
    return (), []


def _shown(spans: FloatArray) -> str:
    return abridge((f"{start:g} to {stop:g} s" for start, stop in spans), 3)
