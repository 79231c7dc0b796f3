"""Telling time and index columns from channels."""

import re

import numpy as np

from .._core import FloatArray
from ._columns import Columns

_TIME = re.compile(r"(t|times?|time ?stamps?|s|secs?|seconds?|ms|elapsed)([^a-z0-9].*)?")
_INDEX = re.compile(r"(i|n|id|idx|index|no|nr|rows?|samples?|unnamed)?([^a-z0-9].*)?")
_CERTAIN = re.compile(r"(time ?stamps?|time|index|sample[ _]?(index|number|count))( *[(\[].*)?")
_LONG_RISE = 32
_LONGEST_STEP_IN_SECONDS = 0.05


def split_clock(columns: Columns) -> tuple[Columns, float | None]:
    """The channels, and the sampling rate if a time column gives it beyond doubt."""
    values, names = columns
    channels: list[int] = []
    sfreq = None
    for index, column in enumerate(values):
        name = names[index].strip().lower() if names else None
        is_named = name is not None and bool(_TIME.fullmatch(name) or _INDEX.fullmatch(name))
        rises = len(column) > 1 and column[-1] > column[0] and (np.diff(column) >= 0).all()
        is_regular = rises and len(column) > 3 and _drift(column) < 0.51 * _step(column)
        leads = not channels and index < len(values) - 1
        # No EEG rises for long, so a rounded or jittered clock is still one.
        is_unnamed_clock = leads and (is_regular or (rises and len(column) >= _LONG_RISE))
        is_counter = len(values) > 1 and bool(_CERTAIN.fullmatch(name or ""))
        if (is_named and rises) or is_unnamed_clock or is_counter:
            sfreq = sfreq or (_rate(column, name) if is_regular else None)
        else:
            channels.append(index)
    return Columns(values[channels], names and [names[index] for index in channels]), sfreq


def _step(clock: FloatArray) -> float:
    return float(clock[-1] - clock[0]) / (len(clock) - 1)


def _drift(clock: FloatArray, step: float | None = None) -> float:
    """How far the clock strays from even steps."""
    return float(np.ptp(clock - np.arange(len(clock)) * (step or _step(clock)))) / 2


def _rate(clock: FloatArray, name: str | None) -> float | None:
    words = re.findall("[a-z]+", name or "")
    if {"ms", "msec", "milliseconds"}.intersection(words):
        clock = clock / 1000
    elif {"min", "minutes", "h", "hours"}.intersection(words):
        return None
    if _step(clock) > _LONGEST_STEP_IN_SECONDS:
        return None
    rate = 1 / _step(clock)
    # Printed times are rounded; prefer the roundest rate that fits them as well.
    for digits in range(4):
        if _drift(clock, 1 / round(rate, digits)) <= _drift(clock) * 1.05 + 1e-9:
            return round(rate, digits)
    return rate
