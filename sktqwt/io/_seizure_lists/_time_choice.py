"""Choosing how a list's times are read: the one way that fits, or the usual one with a warning."""

import math
from typing import NamedTuple

from ..._core import Message, setting
from ._listing import Row
from ._options import ListOptions
from ._time_readings import GIVE_RECORDING, Reading
from ._timeline import Timeline


class Choice(NamedTuple):
    reading: Reading
    doubts: list[str]


def choose_reading(
    readings: list[Reading],
    seizures: list[Row],
    timeline: Timeline,
    options: ListOptions,
    source: object,
) -> Choice:
    """Among `readings`, which have the most usual first, by where they put these rows."""
    for option in (("times", options.times), ("dates", options.dates)):
        asked = [each for each in readings if each.option == option]
        readings = [r._replace(is_guess=False, is_last_resort=False) for r in asked] or readings
    fitting = [each for each in readings if any(each.fits(row, timeline) for row in seizures)]
    best, *rivals = [each for each in fitting if not each.is_last_resort] or fitting or readings[:1]
    doubts: list[str] = []
    for rival in rivals:
        # Rows that both put in one place, such as those before a pause, speak for neither.
        disputed = [row for row in seizures if not _agree(best, rival, row, timeline)]
        n_best, n_rival = (sum(r.fits(row, timeline) for row in disputed) for r in (best, rival))
        if n_best and n_rival and not best.is_guess:
            n_agreed = sum(best.fits(row, timeline) for row in seizures) - n_best
            counts = (
                f"the times can be read in two ways: of {len(seizures)} row(s), "
                f"{n_agreed + n_best} fit if read {best.name}, and {n_agreed + n_rival} if read "
                f"{rival.name}. "
            )
            # Otherwise one row that lies outside would decide how all the others are read.
            if n_rival > n_best:
                raise ValueError(f"In {source}, {counts}" + _to_settle([best, rival]))
            if n_best < len(disputed) or not _is_ruled_out(rival, disputed, timeline):
                doubts.append(f"{counts}The first is taken. " + _to_settle([best, rival]))
        best = rival if n_rival > n_best else best
    if seizures and (best.is_guess or best.is_last_resort):
        cure = _to_settle(readings) if timeline.is_known else GIVE_RECORDING
        doubts.append(f"its times are read {best.name}. " + cure)
    return Choice(best, doubts)


def _is_ruled_out(reading: Reading, rows: list[Row], timeline: Timeline) -> bool:
    """Whether it misses by more than one row just past the end, which any list may have."""
    missed = [reading.span(row, timeline)[0] for row in rows if not reading.fits(row, timeline)]
    return len(missed) > 1 or any(abs(start) > 2 * timeline.elapsed for start in missed)


def _agree(first: Reading, second: Reading, row: Row, timeline: Timeline) -> bool:
    spans = first.span(row, timeline), second.span(row, timeline)
    return spans[0] == spans[1] or math.dist(*spans) < 1e-3


def _to_settle(readings: list[Reading]) -> str:
    options = list(dict.fromkeys(each.option for each in readings if each.option))
    if len(options) < 2:
        return "To be sure, give the rows their dates."
    return "Say which it is with " + Message(" or ").join(setting(*o) for o in options) + "."
