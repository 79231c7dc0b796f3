"""Proposing how a list's times are read: the one way that fits the recording, or a refusal."""

import math

import numpy as np

from ..._core import BoolArray, abridge, refusal
from ..._recordings import DAY
from .._common._recording import warn
from ._listing import CLOCK, STORED, ZONED, Listing
from ._timeline import Placement, Timeline

SLACK = 1.0  # seconds by which clocks and rounded times may differ


def choose_placement(listing: Listing, timeline: Timeline) -> Placement:
    """By the one reading that fits. If none does, by the first, whose rows then lie outside."""
    rows, source = listing.deciding, listing.source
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
    fitting, near = [], []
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
