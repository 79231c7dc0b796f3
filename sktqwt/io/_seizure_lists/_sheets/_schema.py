"""Proposing what a table of seizures means. Only this and its header's roles are guessed."""

import math
import re
from typing import Any, NamedTuple

from ...._core import refusal
from ...._recordings import OF_A_SEIZURE, is_plainly_no_seizure, meaning_of
from ..._common._cells import Rows, decimal_mark, is_comment, is_number, is_unit
from .._options import ROLES, UNITS, ListOptions
from ._header import (
    CLOCK_WORDS,
    CONCEPTS,
    ELAPSED_WORDS,
    FILLERS,
    FLAG,
    TIMED,
    find_header,
    names_seizure,
    with_role,
    words_of,
)

_UNIT_IN_TITLE = re.compile(
    rf"(?:\b(?:in|are|units?|times?)\b|[(\[])\W*({'|'.join(filter(UNITS.get, UNITS))})\b(?!: \d)"
)
_FILE_NAME = re.compile(r"(.*\w\.[a-zA-Z]{3,4})?")
_ORDERS = {"day-first": r"dd?\Wmm?\Wyy", "month-first": r"mm?\Wdd?\Wyy"}
_OF_BIDS = re.compile("(event|trial)_?type|hed", re.IGNORECASE)
_OF_A_LOG = re.compile("version ?= ?(csv|tse)|MNE-Annotations")  # TUH's and MNE's first lines
# In a log, columns of these roles are about other kinds of event.
_UNUSED_IN_A_LOG = ("", "visit", "stage", "recording's start")


class Schema(NamedTuple):
    """`lines` are those of the table's own rows. `roles` is blank for a column that is unknown.

    `units` gives the seconds in a timed column's numbers: 0 for samples, and NaN if that is
    unclear. `time_unit` is the unit that was taken for those that state none.
    """

    lines: list[int]
    names: list[str]
    roles: list[str]
    units: dict[int, float]
    time_unit: float | None
    decimal: str
    times: tuple[str, ...]  # the kinds of time that are allowed, if anything says
    dates: str | None
    names_seizures: bool  # as in "seizure start"
    is_log: bool  # by its format, it holds events of any kind

    def columns(self, *roles: str) -> list[int]:
        return with_role(self.roles, *roles)

    def cells(self, row: list[str], *roles: str) -> list[str]:
        return [row[k] for k in self.columns(*roles)]

    def as_arguments(self, options: ListOptions) -> dict[str, Any]:
        names = [name if self.names.count(name) == 1 else k for k, name in enumerate(self.names, 1)]
        named = [f"{self.roles[k]}={names[k]}" for k in self.columns(*ROLES[:-1])]
        named += [f"ignore={name}" for role, name in options.columns if role == "ignore"]
        unit = next((name for name in UNITS if UNITS[name] == self.time_unit), self.time_unit)
        return {"columns": named, "time_unit": unit}


def propose_schema(
    text: str, rows: Rows, options: ListOptions, source: str, declared: dict[str, Any]
) -> Schema | None:
    """None if the rows have no header of seizures. `declared` is a BIDS sidecar."""
    header, names, roles = find_header(text, rows, options)
    if not roles:
        return None
    lines = [line for line in rows if line > header and _is_data(rows[line], rows.get(header))]
    cells = [[rows[line][k] for line in lines] for k in range(len(names))]
    is_data = {line for line in lines if any(rows[line][1:])}
    notes = [" ".join(row) for line, row in rows.items() if line != header and line not in is_data]
    notes += [f"unit {cell}" for k in with_role(roles, "unit") for cell in cells[k]]
    is_bids = "onset" in map(str.lower, names) and any(
        _OF_BIDS.fullmatch(name) or {"HED", "Levels"} & {*declared.get(name, ())} for name in names
    )
    if is_log := is_bids or bool(_OF_A_LOG.search(text)):
        pairs = zip(roles, names, strict=True)
        roles = ["ignore" if r in _UNUSED_IN_A_LOG or name == "id" else r for r, name in pairs]
    for role in (*TIMED, "date"):
        _keep_one(roles, role, names, is_bids, source)
    labels = {names_seizure(names[k]) for k in with_role(roles, "label")}
    is_named = any(names_seizure(names[k]) for k in with_role(roles, *TIMED)) or labels == {True}
    for k in with_role(roles, "", "remark"):
        if "recording" not in roles and any(cells[k]) and all(map(_FILE_NAME.fullmatch, cells[k])):
            roles[k] = "recording"
        elif not (is_log or is_named or with_role(roles, "label", FLAG)):
            roles[k] = "label" if _holds_labels(cells[k], roles[k], options) else roles[k]
        # Labelled signals have a column of times and one of labels too.
        is_signal = not roles[k] and cells[k] and all(map(is_number, cells[k]))
        if is_signal and not (options.columns or with_role(roles, "end", "duration")):
            return None
    unit_rows = [row for line, row in rows.items() if line > header and all(map(is_unit, row))]
    stated = {
        k: _unit_of(names[k], declared.get(names[k], {}), [row[k] for row in unit_rows])
        for k in with_role(roles, *TIMED)
    }
    units, time_unit = _resolve_units(roles, stated, " ".join(notes), options.time_unit, source)
    is_szcore = is_bids and "recording's duration" in roles
    orders = (order for order in _ORDERS if re.search(_ORDERS[order], " ".join(names).lower()))
    return Schema(
        lines,
        names,
        roles,
        units,
        time_unit,
        options.decimal or decimal_mark([cells[k] for k in units], source, ";" in text),
        _kinds_of_time(names[roles.index("onset")], options) or ("stored",) * is_szcore,
        options.dates or next(orders, None),
        is_named and not is_log,
        is_log,
    )


def _is_data(row: list[str], header: list[str] | None) -> bool:
    """Not a comment, units or a repeat of the header. "#2" before other cells numbers a row."""
    is_numbered = re.fullmatch(r"#+(\d.*)?", row[0]) and any(row[1:])
    return not (row == header or all(map(is_unit, row)) or (is_comment(row[0]) and not is_numbered))


def _keep_one(roles: list[str], role: str, names: list[str], is_bids: bool, source: str) -> None:
    """Of several for one time: the EEG's, the seizure's or BIDS's own, in seconds, or an onset."""

    def rank(name: str) -> tuple[bool, ...]:
        whose = "clinical" not in name.lower(), names_seizure(name) != is_bids
        return *whose, _unit_of(name, {}, []) == 1, bool(re.match("(?i)(on|off)set|date", name))

    ranks = {k: rank(names[k]) for k in with_role(roles, role)}
    best = [k for k in ranks if ranks[k] == max(ranks.values())]
    if len(best) > 1:
        raise refusal(
            f"{source} has two columns called {names[best[0]]} and {names[best[1]]}. Give each "
            "seizure a row of its own, or choose one of them with",
            columns=[f"{role}={k + 1}" for k in best],
        )
    for k in {*ranks} - {*best}:
        roles[k] = f"second {role}"


def _holds_labels(cells: list[str], role: str, options: ListOptions) -> bool:
    """Labels are told under any header, but one remark makes no column of them."""
    n_seizures = sum(meaning_of(cell, options.own) in OF_A_SEIZURE for cell in cells)
    n_known = n_seizures + sum(map(is_plainly_no_seizure, cells))
    return n_seizures > 0 and 2 * n_known >= len(cells) if role == "remark" else n_known > 0


def _unit_of(name: str, declared: dict[str, Any], below: list[str]) -> float | None:
    """None if neither its name, its sidecar nor a row of units gives one, and NaN if unclear."""
    inside = " ".join(
        [*re.findall(r"[(\[].*", name), *str(declared.get("Units", "")).split()[:1], *below]
    )
    units = {UNITS[word] for word in words_of(name) + words_of(inside) if word in UNITS}
    is_unknown = any(w.isalpha() and w not in (*FILLERS, *CONCEPTS) for w in words_of(inside))
    if len(units) > 1 or (is_unknown and not units) or re.search(r"[a-z]:[a-z]", name + inside):
        return math.nan
    return next(iter(units), None)


def _resolve_units(
    roles: list[str], stated: dict[int, Any], notes: str, given: float | None, source: str
) -> tuple[dict[int, float], float | None]:
    """Each timed column's unit, and the one that is taken for those that state none."""
    # An onset and an end share a unit that only one of them gives.
    ends = with_role(roles, "onset", "end")
    shared = next((stated[k] for k in ends if stated[k] is not None), None)
    stated |= {k: shared for k in ends if stated[k] is None}
    if given is not None:
        stated |= {k: given for k, unit in stated.items() if unit is None or math.isnan(unit)}
        if given not in stated.values():
            raise refusal(f"{source} states another unit in its header. Leave out", time_unit=None)
        return stated, given
    units = {UNITS[word] for word in _UNIT_IN_TITLE.findall(notes.lower())} or {1.0}
    # A title's unit may be that of one column only, and so may the onset's.
    is_partial = units != {1.0} and re.search("onset|start|duration|length", notes, re.IGNORECASE)
    is_unclear = len(units) > 1 or is_partial or shared not in (None, *units, math.nan)
    unit = math.nan if is_unclear else units.pop()
    unstated = {k: unit for k in stated if stated[k] is None}
    stated |= unstated
    return stated, unit if unstated and not any(map(math.isnan, stated.values())) else None


def _kinds_of_time(name: str, options: ListOptions) -> tuple[str, ...]:
    words = set(words_of(name))
    if options.times:
        return (options.times,)
    if words & ELAPSED_WORDS or re.search(r"[(\[].*from|(?<![a-z:.])mm?[:.]ss", name):
        return "elapsed", "stored"
    return ("clock",) if words & CLOCK_WORDS or "time of day" in name.lower() else ()
