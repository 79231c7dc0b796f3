"""What every reader of recordings is given, and gives back."""

from __future__ import annotations

import warnings
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import mne

from ..._core import abridge, default_channel_names, refusal
from ..._recordings import Account, Event, Pause, Roles, doubt

DEFAULT_UNIT = "uV"

ReadingOptions = dict[str, Any]  # arguments of `read_raw`, by name


class Options(NamedTuple):
    """The arguments of `read_raw` that concern the signals."""

    sfreq: float | None = None
    units: str | None = None
    decimal: str | None = None
    variable: str | None = None
    picks: Any = None
    scalp: Any = None
    depth: Any = None
    every_signal: bool = False  # for `read_signals`, which returns the channels of any kind


class ChannelChoice(NamedTuple):
    """The role of each of a file's channels, those to read, and types that replace the file's."""

    roles: Roles
    kept: list[str]
    types: dict[str, str]


@dataclass
class Recording:
    """A Raw, and how it was arrived at. `units` and `rates` are keyed by channel name.

    `clock_marks` are the file's marks, uncut and in seconds on the clock, if they are known.
    """

    raw: mne.io.BaseRaw
    file: Path
    channels: ChannelChoice
    units: dict[str, str] = field(default_factory=dict)
    rates: dict[str, float] = field(default_factory=dict)
    pauses: list[Pause] = field(default_factory=list)
    segment_labels: list[str] | None = None  # if it is a table of segments, end to end
    unread_labels: list[str] = field(default_factory=list)  # of a label column
    clock_marks: list[Event] | None = None
    n_lost_marks: int = 0  # that its reader has dropped
    schema: ReadingOptions = field(default_factory=dict)  # of its tables, as arguments
    accounts: dict[str, Account] = field(default_factory=dict)  # channels, marks, rows, columns

    @property
    def not_read(self) -> Roles:
        """The file's channels that the Raw lacks, with their roles."""
        return {n: role for n, role in self.channels.roles.items() if n not in self.raw.ch_names}


def warn(text: str, **options: Any) -> None:
    warnings.warn(doubt(text, **options), stacklevel=2)


def choose_variable(file: Path, names: Collection[str], wanted: str | None, kind: str) -> str:
    """The one that is wanted, or the only one."""
    if wanted and wanted in names:
        return wanted
    if len(names) > 1:
        cause = f"{file} has the {kind} {abridge(sorted(names))}; name the right one with"
        raise refusal(cause, variable="")
    return next(iter(names))


def channel_info(given: list[str], sfreq: float, types: Any) -> mne.Info:
    """Blank names get default ones, and MNE numbers those that repeat."""
    defaults = default_channel_names(len(given))
    names = [name or default for name, default in zip(given, defaults, strict=True)]
    return mne.create_info(names, sfreq, types, verbose="error")


def pause_at(at: float, gap: float) -> Pause:
    """Its length is unknown unless the clock has gained on the samples, by `gap` seconds."""
    length = round(float(gap), 6)
    return Pause(at, length if length > 0 else None)
