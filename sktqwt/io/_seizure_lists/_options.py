"""What a user can say about a seizure list, so that nobody has to edit it."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._core import as_list, check_choice, check_real, word_set
from ..._recordings import NO_OWN_LABELS, SECONDS_IN, OwnLabels
from ...exceptions import SettingError

USED_ROLES = ("onset", "end", "duration", "label", "recording", "patient", "date")
ROLES = (*USED_ROLES, "ignore")
# A sample has no fixed length.
UNITS = SECONDS_IN | dict.fromkeys(
    sorted(word_set("samples sample samp idx index frame frames")), 0.0
)
LIST_ARGUMENTS = ("seizure_labels", "columns", "rows", "times", "dates", "time_unit")

_Groups = tuple[tuple[str, ...], ...]


class ListOptions(NamedTuple):
    """The arguments of `read_raw` that concern the seizures.

    `columns` has (role, name) pairs, and `conditions` has (column, "=" or "!=", value).
    """

    own: OwnLabels = NO_OWN_LABELS
    columns: _Groups = ()
    conditions: _Groups = ()
    takes_all: bool = False
    times: str | None = None
    dates: str | None = None
    time_unit: float | None = None
    decimal: str | None = None

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "ListOptions":
        labels, columns, rows, times, dates, unit = map(arguments.get, LIST_ARGUMENTS)
        if isinstance(unit, str) and not re.fullmatch(r"\d*\.?\d+", unit):
            unit = UNITS[check_choice("time_unit", unit, UNITS)]
        elif unit is not None:
            unit = check_real("time_unit", float(unit))
        conditions = [entry for entry in _entries(rows) if entry != "all"]
        return cls(
            OwnLabels.parse(labels),
            _split(
                _entries(columns),
                rf"({'|'.join(ROLES)}) *= *(.+)",
                f"columns takes ROLE=NAME, where ROLE is one of {', '.join(ROLES)}",
            ),
            _split(conditions, "(.+?)(!?=)(.*)", "rows takes 'all', COLUMN=VALUE or COLUMN!=VALUE"),
            "all" in _entries(rows),
            times and check_choice("times", times, ("clock", "elapsed", "stored")),
            dates and check_choice("dates", dates, ("day-first", "month-first", "ignored")),
            unit,
            (mark := arguments.get("decimal")) and check_choice("decimal", mark, (".", ",")),
        )

    def chooses_by(self, column: str) -> bool:
        """Whether a condition on the rows names this column."""
        return any(comparable(name) == comparable(column) for name, *_ in self.conditions)


def comparable(text: str) -> str:
    """The same for the ways in which one name or value can be typed."""
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"^(\d+)\.0+$", r"\1", plain)


def _entries(given: Any) -> list[str]:
    """A dictionary as the texts that the command line takes."""
    if isinstance(given, Mapping):
        return [f"{key}={value}" for key, values in given.items() for value in as_list(values)]
    return [] if given is None else list(map(str, as_list(given)))


def _split(entries: list[str], pattern: str, usage: str) -> _Groups:
    found = []
    for entry in entries:
        if not (match := re.fullmatch(pattern, entry.strip())):
            raise SettingError(f"{usage}; got {entry!r}.")
        found.append(match.groups())
    return tuple(found)
