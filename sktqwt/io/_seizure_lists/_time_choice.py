"""Proposing how a list's times are read: the one way that fits the recording, or a refusal."""

import datetime
import math

import numpy as np

from ..._core import BoolArray, FloatArray, abridge, refusal
from ..._recordings import DAY, doubt
from ._listing import CLOCK, STORED, ZONED, Listing, Reading
from ._timeline import Timeline

SLACK = 1.0  # seconds by which clocks and rounded times may differ
# MNE-BIDS moves dates before 1925. EDF and MNE put the start on the first day of 1985 or 2000.
_LAST_ANONYMISED = -44 * 365 * DAY
_ANONYMISED_DAYS = (5479, 10957)  # since 1970


def choose_reading(listing: Listing, timeline: Timeline) -> tuple[Reading, list[Warning]]:
    """With a warning if it does not go by the list's own dates or start."""
    options, rows, source = listing.options, listing.deciding, listing.source
    kinds, doubts = _kinds_of_time(listing, timeline)
    allowed = [r for r in listing.spans if _is_as_asked(r, options.dates)]
    is_strict = options.times == "clock" and listing.noun == "row"
    allowed = [r for r in allowed if r.times in kinds] or allowed * (not is_strict)
    placed = {r: timeline.place(listing.spans[r], r) for r in allowed}
    usable = [r for r in allowed if not np.isnan(placed[r][rows]).any()]
    if not rows.any():
        return next((r for r in usable if not np.isnan(placed[r]).all()), STORED), []
    if not allowed:
        raise ValueError(
            f"{source} mixes forms of time, or its times are not of the kind or not in the order "
            "that is given. Write them all in one form, and check those arguments."
        )
    if not usable or (CLOCK in allowed and not timeline.file):
        raise refusal(
            f"{source} may give dates, times of day or samples of an unknown rate, and the "
            "recording's start is unknown. Write seconds from its start, name the recording as the "
            "record or, if they are elapsed times, pass",
            times="elapsed",
        )
    dated = [r for r in usable if r.dates != "ignored"]
    dated = [ZONED] if ZONED in usable else dated or usable
    found = {r: _is_recorded(listing, timeline, r, placed[r])[rows] for r in usable}
    if not (fitting := [r for r in dated if found[r].any()]) and _is_anonymised(listing, timeline):
        fitting = [r for r in usable if found[r].any()]
        doubts += [doubt(f"no date fits, so its times are read {r.name}.") for r in fitting]
    # Any list may have a row just outside its recording. One far outside rules a reading out.
    is_near = {r: abs(placed[r][rows, 0] / timeline.length - 0.5) < 1.5 for r in fitting}
    first, *others = [r for r in fitting if (found[r] | is_near[r]).all()] or fitting or dated[:1]
    for other in others:
        if not np.allclose(placed[first][rows], placed[other][rows], rtol=0, atol=1e-3):
            name = "times" if first.times != other.times else "dates"
            both = (f"{r.name}, they are at {_shown(placed[r][rows])}" for r in (first, other))
            raise refusal(
                f"The times in {source} can be read in two ways. Read {'; read '.join(both)}. Say "
                "which it is with",
                **{name: [getattr(r, name) for r in (first, other)]},
            )
    if first.origin == "midnight" and (placed[first][rows, 0] + DAY < timeline.length).any():
        raise ValueError(
            f"The times of day in {source} fit the recording's first day, and also a day later. "
            "Give the rows their dates."
        )
    return first, doubts


def _is_as_asked(reading: Reading, dates: str | None) -> bool:
    if dates == "ignored":
        return "date" not in reading.origin
    return dates is None or reading.dates in (dates, None)


def _kinds_of_time(listing: Listing, timeline: Timeline) -> tuple[tuple[str, ...], list[Warning]]:
    """Those that are declared. A list's own start holds if the header's or the length agrees."""
    if listing.options.times or math.isnan(listing.began):
        return (listing.options.times,) if listing.options.times else listing.times, []
    lead = (listing.began - timeline.start + DAY / 2) % DAY - DAY / 2
    if not abs(lead) > SLACK:
        return ("elapsed",), []
    if listing.duration is None:
        return (), []
    is_right = abs(listing.duration - timeline.elapsed) <= 2 * SLACK
    own, header = (datetime.timedelta(0, round(s % DAY)) for s in (listing.began, timeline.start))
    said = doubt(
        f"the recording starts at {own}, and by its header at {header}. The "
        f"{'list' if is_right else 'header'}'s own start fits better, and is used. Else pass",
        times="clock" if is_right else "elapsed",
    )
    return ("elapsed" if is_right else "clock",), [said]


def _is_recorded(
    listing: Listing, timeline: Timeline, reading: Reading, placed: FloatArray
) -> BoolArray:
    is_in_pause = (np.ptp(placed, axis=1) == 0) & (np.ptp(listing.spans[reading], axis=1) > 0)
    return timeline.holds(placed) & ~is_in_pause | timeline.is_elsewhere(listing, reading, placed)


def _is_anonymised(listing: Listing, timeline: Timeline) -> bool:
    """Whether the rows are of one day, and the list or the recording has a stand-in for a date."""
    starts = next(iter(listing.spans.values()))[listing.deciding, 0]
    is_early = min(timeline.start, starts.min()) < _LAST_ANONYMISED
    return bool(np.ptp(starts) < DAY and (is_early or timeline.start // DAY in _ANONYMISED_DAYS))


def _shown(spans: FloatArray) -> str:
    return abridge((f"{start:g} to {stop:g} s" for start, stop in spans), 3)
