"""Proposing what a table of seizures means. Only this and its header's roles are guessed."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._core import refusal
from ..._recordings import OF_A_SEIZURE, is_plainly_no_seizure, meaning_of
from .._common._cells import Rows, decimal_mark, is_comment, is_number, is_unit
from ._options import ROLES, UNITS, ListOptions
from ._sheet_header import (
    CLOCK_WORDS,
    CONCEPTS,
    ELAPSED_WORDS,
    FILLERS,
    SAMPLE_WORDS,
    SEIZURE_WORDS,
    TIMED,
    find_header,
    given_roles,
    keep_best,
    label_columns,
    with_role,
    words_of,
)

_UNIT_IN_TITLE = re.compile(
    rf"(?:\b(?:in|are|units?|times?)\b|[(\[])\W*({'|'.join(UNITS)})\b(?!: \d)"
)
_FEWEST_SAMPLES = 16


class Schema(NamedTuple):
    """`header` is a line's number, and `roles` has one for each column, blank if it is unknown.

    `units` gives the seconds in a timed column's numbers: 0 for samples, and NaN if that is
    unclear. `time_unit` is the unit that was taken for those that state none.
    """

    header: int
    names: list[str]
    roles: list[str]
    units: dict[int, float]
    time_unit: float | None
    decimal: str
    times: tuple[str, ...]  # the kinds of time that the header allows, if it says
    names_seizures: bool  # as in "seizure start"
    is_log: bool  # by its format, it holds events of any kind

    def columns(self, *roles: str) -> list[int]:
        return with_role(self.roles, *roles)

    def as_arguments(self, options: ListOptions) -> dict[str, Any]:
        pairs = zip(self.roles, self.names, strict=True)
        named = [f"{role}={name}" for role, name in pairs if role in ROLES[:-1] and name]
        named += [f"ignore={name}" for role, name in options.columns if role == "ignore"]
        unit = next((name for name in UNITS if UNITS[name] == self.time_unit), self.time_unit)
        return {"columns": named, "time_unit": unit}


def propose_schema(
    text: str, rows: Rows, options: ListOptions, source: str, declared: Mapping[str, Any]
) -> Schema | None:
    """None if the rows have no header of seizures. `declared` is a BIDS sidecar."""
    number, names, roles = find_header(text, rows, options)
    if not roles:
        return None
    words = list(map(words_of, names))
    body = table_body(rows, number)
    is_bids = ["onset"] in words and any(
        "".join(each) in ("eventtype", "trialtype", "hed")
        or {"HED", "Levels"} & {*declared.get(name, ())}
        for name, each in zip(names, words, strict=True)
    )
    given = given_roles(names, options)
    for k, role in enumerate(roles):
        if is_bids and k not in given and not _is_bids_column(role, words[k]):
            roles[k] = "ignore"
    for role in (*TIMED, "date"):
        keep_best(roles, role, names, given, source)
    named = with_role(roles, *TIMED) + label_columns(names, roles)[:1]
    names_seizures = any(SEIZURE_WORDS & {*words[k]} for k in named)
    cells = [[row[k] for row in body.values()] for k in range(len(names))]
    _add_roles_by_content(roles, cells, names_seizures, options)
    if not (given or {"end", "duration"} & {*roles}) and _holds_signals(roles, cells):
        return None
    notes = [
        " ".join(row)
        for line, row in rows.items()
        if line != number and (line not in body or not any(row[1:]))
    ]
    notes += [f"unit {cell}" for k in with_role(roles, "unit") for cell in cells[k]]
    unit_row = next((r for line, r in rows.items() if line > number and all(map(is_unit, r))), [])
    stated = {
        k: _unit_of(
            names[k],
            *unit_row[k : k + 1],
            *str(declared.get(names[k], {}).get("Units", "")).split()[:1],
        )
        for k in with_role(roles, *TIMED)
    }
    units, time_unit = _resolve_units(roles, stated, " ".join(notes), options.time_unit, source)
    return Schema(
        number,
        names,
        roles,
        units,
        time_unit,
        options.decimal or decimal_mark([cells[k] for k in units], source, ";" in text),
        (options.times,)
        if options.times
        else _kinds_of_time(
            names[roles.index("onset")], is_bids and "recording's duration" in roles
        ),
        names_seizures and not is_bids,
        is_bids or bool(re.search("version ?= ?(csv|tse)|MNE-Annotations", " ".join(notes))),
    )


def table_body(rows: Rows, header: int) -> Rows:
    """Without comments, units and repeats of the header. "#2" before other cells numbers a row."""
    return {
        line: row
        for line, row in rows.items()
        if line > header and row != rows.get(header) and not all(map(is_unit, row))
        if not is_comment(row[0]) or (re.fullmatch(r"#+(\d.*)?", row[0]) and any(row[1:]))
    }


def _is_bids_column(role: str, words: list[str]) -> bool:
    is_own_time = role in TIMED and not SEIZURE_WORDS & {*words}
    return is_own_time or role in ("label", "recording", "recording's duration")


def _add_roles_by_content(
    roles: list[str], cells: list[list[str]], names_seizures: bool, options: ListOptions
) -> None:
    """File names and labels are told under any header. One remark makes no column of labels."""
    for k in with_role(roles, "", "remark"):
        texts = set(cells[k]) - {""}
        n_seizures = sum(meaning_of(cell, options.own) in OF_A_SEIZURE for cell in cells[k])
        n_known = n_seizures + sum(map(is_plainly_no_seizure, cells[k]))
        if not texts:
            roles[k] = "ignore"
        elif "recording" not in roles and all(re.search(r"\w\.[a-zA-Z]{3,4}$", t) for t in texts):
            roles[k] = "recording"
        elif n_seizures and not (names_seizures or {"label", "seizure or not"} & {*roles}):
            roles[k] = "label" if not roles[k] or 2 * n_known > len(cells[k]) else roles[k]


def _holds_signals(roles: list[str], cells: list[list[str]]) -> bool:
    """Labelled signals have a column of numbers, beside labels that stay the same for long."""
    labels = [cell for k in with_role(roles, "label", "seizure or not")[:1] for cell in cells[k]]
    n_changes = sum(map(str.__ne__, labels, labels[1:]))
    has_numbers = any(all(map(is_number, cells[k][:_FEWEST_SAMPLES])) for k in with_role(roles, ""))
    return has_numbers and len(cells[0]) > _FEWEST_SAMPLES * (1 + n_changes)


def _unit_of(name: str, *declared: object) -> float | None:
    """None if neither the name nor the others give one, and NaN if that is unclear."""
    inside = "".join(re.findall(r"[(\[].*", name)) + " ".join(map(str, ("", *declared)))
    words = words_of(name) + words_of(inside)
    units = {0.0 if w in SAMPLE_WORDS else UNITS[w] for w in words if w in {*SAMPLE_WORDS, *UNITS}}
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
    open_columns = [k for k, unit in stated.items() if unit is None or math.isnan(unit)]
    if given is not None:
        if not open_columns and given not in stated.values():
            raise refusal(f"{source} states another unit in its header. Leave out", time_unit=None)
        return stated | dict.fromkeys(open_columns, given), given
    units = {UNITS[word] for word in _UNIT_IN_TITLE.findall(notes.lower())} or {1.0}
    # A title's unit may be that of one column only, and so may the onset's.
    is_partial = units != {1.0} and re.search("onset|start|duration|length", notes, re.IGNORECASE)
    is_unclear = len(units) > 1 or is_partial or shared not in (None, *units, math.nan)
    unit = math.nan if is_unclear else units.pop()
    unstated = dict.fromkeys((k for k in stated if stated[k] is None), unit)
    stated |= unstated
    return stated, unit if unstated and not any(map(math.isnan, stated.values())) else None


def _kinds_of_time(name: str, is_szcore: bool) -> tuple[str, ...]:
    words = set(words_of(name))
    if words & ELAPSED_WORDS or re.search(r"[(\[].*from|(?<![a-z:.])mm?[:.]ss", name):
        return "elapsed", "stored"
    if words & CLOCK_WORDS or "time of day" in name.lower():
        return ("clock",)
    return ("stored",) * is_szcore
