"""Time, index and counter columns: telling them from channels, and what they say."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._core import FloatArray, word_set
from ..._recordings import DAY, time_unit
from ._table import Column, Table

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


@dataclass
class Clock:
    """`jumps` has the row after each pause, with how many samples the clock has gained."""

    jumps: dict[int, float]
    sfreq: float | None = None  # only if the steps are even, and their unit is clear
    mean_rate: float | None = None


def remove_clocks(table: Table) -> tuple[Clock, bool]:
    """Return the best of them, and whether a packet counter wraps around."""
    channels: list[Column] = []
    clocks, has_counter, has_header = [Clock({})], False, any(table.names)
    for column in table.columns:
        name = column.name.strip().lower() if has_header else "channel"
        times = column.values
        leads = not channels and column is not table.columns[-1]
        if not _is_clock(start := times[:_PROBE], name, leads):
            channels.append(column)
        elif (np.diff(start) < 0).any() and not (times % 1).any() and times[0] < 2**16:
            has_counter = True
        else:
            clocks.append(_read(times, _seconds_in(times, f"{name} {column.unit}")))
    table.columns = channels
    for name, cells in list(table.words.items()):
        if (seconds := _parse_times(cells)) is not None:
            clocks.append(_read(seconds, 1))
            del table.words[name]
    return max(clocks, key=lambda c: (bool(c.jumps), bool(c.sfreq), bool(c.mean_rate))), has_counter


def _is_clock(column: FloatArray, name: str, leads: bool) -> bool:
    """No EEG rises for long, so a rounded, jittered or restarted clock is still one."""
    if not len(steps := np.diff(column)):
        return False
    not_falling = (steps >= 0).mean()
    rises = not_falling == 1 and steps.any()
    # Some devices give two samples one number.
    is_long = len(column) >= _LONG_RISE and (
        rises or (not_falling > 0.97 and (steps > 0).mean() > 0.4)
    )
    return bool(
        _CERTAIN.fullmatch(name)
        or (rises and _TIME_OR_INDEX.fullmatch(name))
        or (leads and (is_long or (rises and len(column) > 3 and _is_regular(column))))
        or (column.min() > _SMALLEST_UNIX_TIME and not_falling > 0.9)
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
    scale = unit or 1
    steps = np.diff(column)
    if not len(rises := steps[steps > 0]):
        return Clock({})
    # A computer stamps the samples of one packet microseconds apart, as it unpacks them.
    waits = rises[rises * scale > _WITHIN_A_PACKET]
    is_in_packets = len(waits) > 3 and abs(steps).mean() > 5 * np.median(steps)
    jumps = _jumps(column, steps, usual := np.median(waits if is_in_packets else rises))
    if (step := np.delete(steps, jumps).mean()) <= 0:
        return Clock({})
    clock = Clock({k + 1: steps[k] / step - 1 for k in jumps})
    is_fast = (seconds := step * scale) <= _LONGEST_STEP_IN_SECONDS
    if (unit or is_fast) and 1e-7 < seconds < 1e5:
        timed = [part for part in np.split(column - column[0], list(clock.jumps)) if len(part) > 3]
        if is_fast and timed and all(map(_is_regular, timed)):
            clock.sfreq = _roundest_rate(max(timed, key=len) * scale)
        if len(column) * step > 20 * usual:
            clock.mean_rate = 1 / seconds
    return clock


def _jumps(column: FloatArray, steps: FloatArray, usual: float) -> list[int]:
    """The steps at which the clock restarts, or leaps and is not caught up with."""
    is_odd = abs(steps) > 3 * usual
    # Packets come in bursts all the time, and their waits are part of the mean step.
    is_even = is_odd.mean() < 0.1 and (abs(steps[~is_odd] - usual) < usual / 2).all()
    is_rare = is_even or is_odd.sum() <= max(3, len(steps) / 200)
    ordinary = steps[~is_odd] if is_rare else steps[abs(steps) <= 3 * np.percentile(steps, 99.5)]
    lag = column - (ordinary.mean() if len(ordinary) else usual) * np.arange(len(column))
    jumps = []
    for k in np.flatnonzero(is_odd).tolist():
        before = lag[: k + 1][-_JITTER_ROWS:]
        after = lag[k + 1 :][:_JITTER_ROWS]
        lasting = after.min() - before.max() if steps[k] > 0 else before[-1] - after[0]
        if lasting > abs(steps[k]) / 3 and (is_rare or lasting > 3 * np.ptp(before)):
            jumps.append(k)
    return jumps


def _step(clock: FloatArray) -> float:
    return float(clock[-1] - clock[0]) / (len(clock) - 1)


def _drift(clock: FloatArray, step: float) -> float:
    """The range over which the clock strays from even steps."""
    return np.ptp(clock - np.arange(len(clock)) * step)


def _is_regular(clock: FloatArray) -> bool:
    return _drift(clock, step := _step(clock)) < 1.02 * step


def _roundest_rate(clock: FloatArray) -> float:
    """Printed times are rounded; prefer the roundest rate that fits them as well."""
    step = _step(clock)
    allowed = 1.05 * _drift(clock, step) + 2e-6 * step + 2e-7
    for digits in range(4):
        if _drift(clock, 1 / (rate := round(1 / step, digits))) <= allowed:
            return rate
    return 1 / step
