"""Time, index and counter columns: telling them from channels, and what they say."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._core import FloatArray
from ..._recordings import DAY, SECONDS_IN
from ._table import Table

_TIME_OR_INDEX = re.compile(
    r"(t|(\w+[ _])?times?|time ?stamps?|s|secs?|seconds?|ms|elapsed"
    r"|i|n|id|idx|index|no|nr|rows?|samples?|epoch|unnamed|)([^a-z0-9].*)?"
)
_CERTAIN = re.compile(r"(time ?stamps?|time|index|sample[ _]?(index|number|count))( *[(\[].*)?")
_WRITTEN_TIME = r"(?:(\d{1,4}):)?(\d{1,4}):(\d\d(?:[.,]\d+)?)"
# Any other word in a clock's heading may be a unit that is not understood.
_NO_UNIT = re.compile(
    r"\d+ ?hz|\b[1t](?![^\W_])|time|zeit|stamps?|elapsed|rel(ative)?|from|since|start|eeg|utc|lsl"
    r"|[\W_]"
)
_LONG_RISE = 32
_PROBE = 2**14  # rows, which show whether a column is a clock
_LONGEST_STEP_IN_SECONDS = 0.05
_SMALLEST_UNIX_TIME = 1e8
_LONGEST_DELAY = 256  # samples by which a packet may be late


class Clock(NamedTuple):
    """`jumps` gives the row after each pause, and how many samples it lasts if that is known."""

    sfreq: float | None = None  # only if the steps are even, and their unit is clear
    mean_rate: float | None = None
    jumps: tuple[tuple[int, float | None], ...] = ()


def split_clock(table: Table) -> tuple[Table, Clock, bool]:
    """The table without its clocks, the best clock, and whether a packet counter wraps around."""
    places: list[int] = []
    clocks, has_counter = [Clock()], False
    for k, column in enumerate(table.values):
        name, leads = table.names[k].strip().lower(), len(places) == k < len(table.values) - 1
        if _is_clock(start := column[:_PROBE], name if any(table.names) else "channel", leads):
            places.append(k)
            if (np.diff(start) < 0).any() and np.isin(start, range(2**16)).all():
                has_counter = True
            else:
                clocks.append(_read(column, _seconds_in(column, f"{name} {table.units[k]}")))
    written = {name: _parse_times(cells) for name, cells in table.words.items()}
    clocks += [_read(times, 1) for times in written.values() if times is not None]
    words = {name: cells for name, cells in table.words.items() if written[name] is None}
    clock = max(clocks, key=lambda c: (bool(c.jumps), bool(c.sfreq), bool(c.mean_rate)))
    return table.without(places, words), clock, has_counter


def _is_clock(column: FloatArray, name: str, leads: bool) -> bool:
    """No EEG rises for long, so a rounded, jittered or restarted clock is still one."""
    if len(steps := np.diff(column)) == 0:
        return False
    rises, mostly_rises = steps.any() and (steps >= 0).all(), (steps >= 0).mean() > 0.97
    # Some devices give two samples one number.
    is_long = len(column) >= _LONG_RISE and (rises or (mostly_rises and (steps > 0).mean() > 0.4))
    return bool(
        _CERTAIN.fullmatch(name)
        or (rises and _TIME_OR_INDEX.fullmatch(name))
        or (leads and (is_long or (rises and len(column) > 3 and _is_regular(column))))
        or (column.min() > _SMALLEST_UNIX_TIME and (steps >= 0).mean() > 0.9)
    )


def _seconds_in(column: FloatArray, heading: str) -> float | None:
    """None if no unit is stated, and NaN if it is not understood, like that of a sample's index."""
    if column[0] > _SMALLEST_UNIX_TIME:
        return 1e-3 ** int(np.log10(column[0] / _SMALLEST_UNIX_TIME) // 3)
    words = _NO_UNIT.sub(" ", re.sub("[µμ]", "u", heading.lower())).split()
    is_multiple = any(word[0].isdecimal() for word in words)  # such as "10 ms"
    units = (SECONDS_IN[word] for word in words if word in SECONDS_IN and not is_multiple)
    return next(units, math.nan if words else None)


def _parse_times(cells: list[str]) -> FloatArray | None:
    """Seconds from cells like "0:00.004" and "2020-01-01 10:00:00.004"."""
    if not re.search(_WRITTEN_TIME, cells[0]):
        return None
    texts = pd.Series(cells)
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    if dates.notna().all():
        return (dates - dates[0]).dt.total_seconds().to_numpy()
    parts = texts.str.replace(",", ".").str.extract(_WRITTEN_TIME).astype(float).fillna({0: 0})
    seconds = np.unwrap(parts @ [3600, 60, 1], period=DAY)
    return seconds if np.isfinite(seconds).all() else None


def _read(column: FloatArray, unit: float | None) -> Clock:
    """`unit` is the seconds in a step of 1. Without any, only tiny steps are taken for seconds."""
    steps = np.diff(column)
    if not (steps > 0).any():
        return Clock()
    tick = np.median(steps[steps > 0])
    is_jump = abs(steps) > 3 * tick
    if is_jump.mean() > 0.1 or (abs(steps[~is_jump] - tick) > tick / 2).any():
        # The times are rounded, or are those at which packets arrived.
        typical = steps.clip(0, max(tick, np.percentile(steps, 99.9))).mean()
        is_jump &= abs(steps) > _LONGEST_DELAY * typical
    if not (step := steps[~is_jump].mean()) > 0:
        return Clock()
    rows = (np.flatnonzero(is_jump) + 1).tolist()
    jumps = tuple((row, steps[row - 1] / step - 1 if steps[row - 1] > 0 else None) for row in rows)
    seconds = step * (unit or 1)
    if not 1e-7 < seconds <= (1e5 if unit else _LONGEST_STEP_IN_SECONDS):
        return Clock(jumps=jumps)
    pieces = [piece for piece in np.split(column - column[0], rows) if len(piece) > 3]
    is_sure = pieces and seconds <= _LONGEST_STEP_IN_SECONDS and all(map(_is_regular, pieces))
    sfreq = _roundest_rate(max(pieces, key=len) * (unit or 1)) if is_sure else None
    return Clock(sfreq, 1 / seconds if len(column) * step > 20 * tick else None, jumps)


def _drift(clock: FloatArray, step: float) -> float:
    """How far the clock strays from even steps."""
    return np.ptp(clock - np.arange(len(clock)) * step) / 2


def _is_regular(clock: FloatArray) -> bool:
    return _drift(clock, step := np.diff(clock).mean()) < 0.51 * step


def _roundest_rate(clock: FloatArray) -> float:
    """Printed times are rounded; prefer the roundest rate that fits them as well."""
    step = float(np.diff(clock).mean())
    allowed = _drift(clock, step) * 1.05 + 2e-7
    rates = (round(1 / step, digits) for digits in range(4))
    return next((rate for rate in rates if _drift(clock, 1 / rate) <= allowed), 1 / step)
