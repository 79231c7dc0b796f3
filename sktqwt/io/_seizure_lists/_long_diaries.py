"""The rows of a long diary that concern one recording, so that a study takes linear time."""

from dataclasses import replace

import numpy as np

from ._listing import Listing
from ._timeline import Timeline

_SHORT_DIARY = 16  # rows
_MARGIN = 4  # rows on each side, which may mark the other end of a seizure


def without_distant_rows(listing: Listing, timeline: Timeline) -> Listing:
    """Rows that plainly lie in other recordings are only counted, unless the dates are unclear."""
    rows, start = listing.rows, timeline.start
    if start is None or len(rows) <= _SHORT_DIARY or timeline.utc_offset or not listing.is_diary:
        return listing
    times = [(*r.start.days, r.start.value, r.length) if r.start else (None,) * 4 for r in rows]
    *days, seconds, lengths = np.array(times, dtype=float).T
    firsts = np.array(days) + seconds  # with the day first, and with the month first
    is_own = (firsts + lengths >= start) & (firsts <= start + timeline.elapsed)
    is_recorded = is_own | timeline.in_series(firsts, firsts + lengths)
    order = is_recorded.sum(axis=1).argmax()
    if (is_recorded[1 - order] & (firsts[0] != firsts[1])).any():
        return listing
    by_time = np.argsort(firsts[order])
    first, last = np.searchsorted(firsts[order][by_time], (start, start + timeline.elapsed))
    is_kept = is_own[order] | ~is_recorded[order]
    is_kept[by_time[max(0, first - _MARGIN) : last + _MARGIN]] = True
    kept = [rows[index] for index in np.flatnonzero(is_kept)]
    return replace(listing, rows=kept, n_other_rows=listing.n_other_rows + len(rows) - len(kept))
