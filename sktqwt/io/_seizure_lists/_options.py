"""What a user can say about a seizure list, so that nobody has to edit it."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._core import as_list, check_choice, check_real
from ..._recordings import NO_OWN_LABELS, SECONDS_IN, OwnLabels
from ...exceptions import SettingError

ROLES = ("onset", "end", "duration", "label", "recording", "patient", "date", "ignore")
DATE_ORDERS = ("day-first", "month-first")
SAMPLES = 0.0  # in place of a unit's length in seconds
_ARGUMENTS = ("seizure_labels", "columns", "rows", "times", "dates", "time_unit")


class Condition(NamedTuple):
    """A row is taken if its cell in `column` is among `values`, or if it is not."""

    column: str
    values: tuple[str, ...]
    is_among: bool


class ListOptions(NamedTuple):
    """The arguments of `read_raw` that concern the seizures. `columns` has (role, name) pairs."""

    own: OwnLabels = NO_OWN_LABELS
    columns: tuple[tuple[str, str], ...] = ()
    conditions: tuple[Condition, ...] = ()
    takes_all: bool = False
    times: str | None = None
    dates: str | None = None
    time_unit: float | None = None

    @classmethod
    def split(cls, arguments: Mapping[str, Any]) -> tuple["ListOptions", dict[str, Any]]:
        """These options from among `read_raw`'s arguments, and the rest of those."""
        labels, columns, rows, times, dates, unit = map(arguments.get, _ARGUMENTS)
        entries = _entries(rows)
        options = cls(
            OwnLabels.parse(labels),
            tuple(map(_column, _entries(columns))),
            _conditions([entry for entry in entries if entry != "all"]),
            "all" in entries,
            times and check_choice("times", times, ("clock", "elapsed", "stored")),
            dates and check_choice("dates", dates, (*DATE_ORDERS, "ignored")),
            None if unit is None else _unit(unit),
        )
        return options, {name: v for name, v in arguments.items() if name not in _ARGUMENTS}


def comparable(text: str) -> str:
    """The same for the ways in which one name or value can be typed."""
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"^(\d+)\.0+$", r"\1", plain)


def _entries(given: Any) -> list[str]:
    """A dictionary as the texts that the command line takes."""
    if isinstance(given, Mapping):
        return [f"{key}={value}" for key, values in given.items() for value in as_list(values)]
    return [] if given is None else [str(entry) for entry in as_list(given)]


def _column(entry: str) -> tuple[str, str]:
    role, _, name = (part.strip() for part in entry.partition("="))
    if role not in ROLES or not name:
        raise SettingError(
            f"columns takes ROLE=NAME, where ROLE is one of {', '.join(ROLES)}; got {entry!r}."
        )
    return role, name


def _conditions(entries: list[str]) -> tuple[Condition, ...]:
    values: dict[tuple[str, bool], list[str]] = {}
    for entry in entries:
        if not (match := re.fullmatch(r"(.+?)(!?)=(.*)", entry)):
            raise SettingError(f"rows takes 'all', COLUMN=VALUE or COLUMN!=VALUE; got {entry!r}.")
        values.setdefault((match[1].strip(), not match[2]), []).append(comparable(match[3]))
    return tuple(Condition(name, tuple(v), is_among) for (name, is_among), v in values.items())


def _unit(unit: Any) -> float:
    if isinstance(unit, str) and not re.fullmatch(r"\d*\.?\d+", unit):
        units = {**SECONDS_IN, "samples": SAMPLES}
        return units[check_choice("time_unit", unit, units)]
    return check_real("time_unit", float(unit))
