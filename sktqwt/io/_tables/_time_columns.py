"""Time, index and counter columns: telling them from channels, and what they say."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._core import FloatArray, word_set
from ..._recordings import DAY, time_unit
from ._table import Table

_TIME_OR_INDEX = re.compile(
    r"(t|(\w+[ _])?times?|time ?stamps?|s|secs?|seconds?|ms|elapsed"
    r"|i|n|id|idx|index|no|nr|rows?|samples?|epoch|unnamed|)([^a-z0-9].*)?"
)
_CERTAIN = re.compile(r"(time ?stamps?|time|index|sample[ _]?(index|number|count))( *[(\[].*)?")
_WRITTEN_TIME = r"(?:(\d{1,4}):)?(\d{1,4}):(\d\d(?:[.,]\d+)?)"
_NO_UNIT = word_set("t time elapsed rel relative hz utc lsl")
_LIKE_A_UNIT = re.compile(
    r"[md]|(min|mill|mi[ck]r|stund|std|heur|hor|or[ae]|day|tag|jour|epoch|tick)\w*"
)
_LONG_RISE = 32
_PROBE = 2**14  # rows, which show whether a column is a clock
_LONGEST_STEP_IN_SECONDS = 0.05
_SMALLEST_UNIX_TIME = 1e8
_WITHIN_A_PACKET = 1e-4  # seconds
_JITTER_ROWS = 256  # a late packet is made up for within these, and a pause is not


class Clock(NamedTuple):
    """`jumps` gives the row after each pause, and how many samples it lasts if that is known."""

    sfreq: float | None = None  # only if the steps are even, and their unit is clear
    mean_rate: float | None = None
    jumps: tuple[tuple[int, float | None], ...] = ()


def split_clock(table: Table) -> tuple[Table, Clock, bool]:
    """The table without its clocks, the best clock, and whether a packet counter wraps around."""
    places: list[int] = []
    clocks, has_counter, last = [Clock()], False, len(table.values) - 1
    for k, column in enumerate(table.values):
        name = table.names[k].strip().lower() if any(table.names) else "channel"
        if _is_clock(start := column[:_PROBE], name, len(places) == k < last):
            places.append(k)
            if (np.diff(start) < 0).any() and not (column % 1).any() and column[0] < 2**16:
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
    if column[0] > _SMALLEST_UNIX_TIME:
        return 1e-3 ** int(np.log10(column[0] / _SMALLEST_UNIX_TIME) // 3)
    name = re.sub("[µμ]", "u", heading.lower()).removeprefix("time")
    unit = time_unit(words := re.findall(r"[^\W\d_]+", name))
    bracketed = re.findall(r"[^\W_]+", "".join(re.findall(r"[(\[].*", name)))
    if unit and any(re.fullmatch(r"(?!1\D*$)\d+[a-z]*", word) for word in bracketed):
        return math.nan  # such as "10 ms"
    is_unknown = any(map(_LIKE_A_UNIT.fullmatch, words)) or not _NO_UNIT.issuperset(bracketed)
    return unit or (math.nan if is_unknown else None)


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
    """`unit` is the seconds in a step of 1, or NaN for a unit that is not understood.

    Without any, only tiny steps are taken for seconds.
    """
    # A computer stamps the samples of one packet microseconds apart, as it unpacks them.
    gaps = abs(np.diff(column, prepend=np.inf)) * (unit or 1)
    if (gaps > _WITHIN_A_PACKET).sum() > 4 and gaps[1:].mean() > 5 * np.median(gaps):
        column = pd.Series(column).where(gaps > _WITHIN_A_PACKET).ffill().to_numpy()
    steps = np.diff(column)
    if not (steps > 0).any():
        return Clock()
    rows = _rows_after_jumps(column, steps)
    pieces = np.split(column - column[0], rows)
    step = sum(piece[-1] - piece[0] for piece in pieces) / max(1, len(column) - len(pieces))
    if not step > 0:
        return Clock()
    jumps = tuple((row, steps[row - 1] / step - 1 if steps[row - 1] > 0 else None) for row in rows)
    if (unit is None and step > _LONGEST_STEP_IN_SECONDS) or not 1e-7 < step * (unit or 1) < 1e5:
        return Clock(jumps=jumps)
    longest = max(pieces, key=len) * (unit or 1)
    is_sure = len(longest) > 3 and step * (unit or 1) <= _LONGEST_STEP_IN_SECONDS
    is_sure = is_sure and all(_is_regular(piece) for piece in pieces if len(piece) > 3)
    is_fine = len(column) * step > 20 * np.median(steps[steps > 0])
    mean_rate = 1 / (step * (unit or 1)) if is_fine else None
    return Clock(_roundest_rate(longest) if is_sure else None, mean_rate, jumps)


def _rows_after_jumps(column: FloatArray, steps: FloatArray) -> list[int]:
    """Where the clock restarts, or leaps and is not caught up with."""
    usual = np.median(steps[steps > 0])
    is_odd = abs(steps) > 3 * usual
    # Packets come in bursts all the time, and their waits are part of the mean step.
    is_even = is_odd.mean() < 0.1 and (abs(steps[~is_odd] - usual) < usual / 2).all()
    is_rare = is_even or is_odd.sum() <= max(3, len(steps) / 200)
    ordinary = steps[~is_odd] if is_rare else steps[abs(steps) <= 3 * np.percentile(steps, 99.5)]
    lag = column - (ordinary.mean() if len(ordinary) else usual) * np.arange(len(column))
    rows = []
    for row in (np.flatnonzero(is_odd) + 1).tolist():
        before, after = lag[max(0, row - _JITTER_ROWS) : row], lag[row : row + _JITTER_ROWS]
        lasting = after.min() - before.max() if steps[row - 1] > 0 else before[-1] - after[0]
        if lasting > abs(steps[row - 1]) / 3 and (is_rare or lasting > 3 * np.ptp(before)):
            rows.append(row)
    return rows


def _step(clock: FloatArray) -> float:
    return float(clock[-1] - clock[0]) / (len(clock) - 1)


def _drift(clock: FloatArray, step: float | None = None) -> float:
    """How far the clock strays from even steps."""
    return float(np.ptp(clock - np.arange(len(clock)) * (step or _step(clock)))) / 2


def _is_regular(clock: FloatArray) -> bool:
    return _drift(clock) < 0.51 * _step(clock)


def _roundest_rate(clock: FloatArray) -> float:
    """Printed times are rounded; prefer the roundest rate that fits them as well."""
    rate, allowed = 1 / _step(clock), _drift(clock) * 1.05 + 1e-6 * _step(clock) + 1e-7
    for digits in range(4):
        if _drift(clock, 1 / round(rate, digits)) <= allowed:
            return round(rate, digits)
    return rate
