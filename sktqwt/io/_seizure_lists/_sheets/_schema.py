"""Proposing what a table of seizures means. Only this and its header's roles are guessed."""

import math
import re
from collections import Counter
from typing import NamedTuple

from ...._core import JsonObject, refusal
from ...._recordings import OF_A_SEIZURE, is_plainly_no_seizure, meaning_of
from ..._common._cells import decimal_mark, is_comment, is_number, is_unit, split_rows
from ..._common._recording import ReadingOptions
from .._options import UNITS, USED_ROLES, ListOptions
from ._header import (
    CLOCK_WORDS,
    CONCEPTS,
    ELAPSED_WORDS,
    FILLERS,
    FLAG,
    TIMED,
    Column,
    Columns,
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


class Cells(dict[Column, str]):
    """One row of a table."""

    def of(self, *roles: str) -> list[str]:
        return [self[column] for column in with_role(self, *roles)]

    def by_name(self, *roles: str) -> dict[str, str]:
        return {column.name: self[column] for column in with_role(self, *roles)}


Sidecar = dict[str, JsonObject]  # what a BIDS sidecar declares of each column
_Units = dict[str, float]


class Schema(NamedTuple):
    """`body` has the table's own rows by their lines, without its header, titles and comments.

    `units` gives, by role, the seconds in a timed column's numbers: 0 for samples, and NaN if that
    is unclear. `time_unit` is the unit that was taken for those that state none.
    """

    columns: Columns
    body: dict[int, Cells]
    units: _Units
    time_unit: float | None
    decimal: str
    times: tuple[str, ...]  # the kinds of time that are allowed, if anything says
    dates: str | None
    names_seizures: bool  # as in "seizure start"
    is_log: bool  # by its format, it holds events of any kind

    def as_arguments(self, options: ListOptions) -> ReadingOptions:
        counts = Counter(column.name for column in self.columns)
        named = [
            f"{column.role}={column.name if counts[column.name] == 1 else number}"
            for number, column in enumerate(self.columns, start=1)
            if column.role in USED_ROLES
        ]
        named += [f"ignore={name}" for role, name in options.columns if role == "ignore"]
        unit = next((name for name in UNITS if UNITS[name] == self.time_unit), self.time_unit)
        return {"columns": named, "time_unit": unit}


def propose_schema(text: str, options: ListOptions, source: str, sidecar: Sidecar) -> Schema | None:
    """None if the text has no header of seizures."""
    header, columns = find_header(text, rows := split_rows(text, source), options)
    if not columns:
        return None
    body, unit_rows, notes = {}, [], []
    for line, row in rows.items():
        cells = Cells(zip(columns, row, strict=True))
        if line > header and all(map(is_unit, row)):
            unit_rows.append(cells)
        elif line > header and row != rows.get(header) and not _is_comment(row):
            body[line] = cells
        if line != header and not (line in body and any(row[1:])):
            notes += row
    notes += [f"unit {cell}" for cells in body.values() for cell in cells.of("unit")]
    names = [column.name for column in columns]
    is_bids = "onset" in map(str.lower, names) and any(
        _OF_BIDS.fullmatch(name) or {"HED", "Levels"} & {*sidecar.get(name, ())} for name in names
    )
    is_log = is_bids or bool(_OF_A_LOG.search(text))
    for column in columns:
        if is_log and (
            column.role in _UNUSED_IN_A_LOG or (column.name, column.role) == ("id", "patient")
        ):
            column.role = "ignore"
    for role in (*TIMED, "date"):
        _keep_one(columns, role, is_bids, source)
    timed = with_role(columns, *TIMED)
    labels = {names_seizure(column.name) for column in with_role(columns, "label")}
    is_named = any(names_seizure(column.name) for column in timed) or labels == {True}
    for column in with_role(columns, "", "remark"):
        texts = [cells[column] for cells in body.values()]
        are_files = any(texts) and all(map(_FILE_NAME.fullmatch, texts))
        is_labelled = is_log or is_named or with_role(columns, "label", FLAG)
        if are_files and not with_role(columns, "recording"):
            column.role = "recording"
        elif not is_labelled and _holds_labels(texts, column.role, options):
            column.role = "label"
        # Labelled signals have a column of times and one of labels too.
        is_signal = not column.role and texts and all(map(is_number, texts))
        if is_signal and not options.columns and len(timed) == 1:
            return None
    stated = {}
    for column in timed:
        declared = str(sidecar.get(column.name, {}).get("Units", "")).split()[:1]
        unit = _unit_of(column.name, *declared, *(cells[column] for cells in unit_rows))
        if unit is not None:
            stated[column.role] = unit
    units, time_unit = _resolve_units(timed, stated, " ".join(notes), options.time_unit, source)
    numbers = [[cells[column] for cells in body.values()] for column in timed]
    is_szcore = is_bids and bool(with_role(columns, "recording's duration"))
    orders = (order for order in _ORDERS if re.search(_ORDERS[order], " ".join(names).lower()))
    (onset,) = with_role(columns, "onset")
    return Schema(
        columns,
        body,
        units,
        time_unit,
        options.decimal or decimal_mark(numbers, source, ";" in text),
        (options.times,) if options.times else _kinds_of_time(onset.name, is_szcore),
        options.dates or next(orders, None),
        is_named and not is_log,
        is_log,
    )


def _is_comment(row: list[str]) -> bool:
    """A first cell like "#2" before other cells only numbers the row."""
    is_numbered = re.fullmatch(r"#+(\d.*)?", row[0]) and any(row[1:])
    return is_comment(row[0]) and not is_numbered


def _keep_one(columns: Columns, role: str, is_bids: bool, source: str) -> None:
    """Of several for one time: the EEG's, the seizure's or BIDS's own, in seconds, or an onset."""

    def rank(column: Column) -> tuple[bool, ...]:
        name = column.name
        whose = "clinical" not in name.lower(), names_seizure(name) != is_bids
        return *whose, _unit_of(name) == 1, bool(re.match("(?i)(on|off)set|date", name))

    rivals = sorted(with_role(columns, role), key=rank, reverse=True)
    best = [column for column in rivals if rank(column) == rank(rivals[0])]
    if len(best) > 1:
        raise refusal(
            f"{source} has two columns called {best[0].name} and {best[1].name}. Give each "
            "seizure a row of its own, or choose one of them with",
            columns=[f"{role}={columns.index(column) + 1}" for column in best],
        )
    for column in rivals[1:]:
        column.role = f"second {role}"


def _holds_labels(cells: list[str], role: str, options: ListOptions) -> bool:
    """Labels are told under any header, but one remark makes no column of them."""
    n_seizures = sum(meaning_of(cell, options.own) in OF_A_SEIZURE for cell in cells)
    n_known = n_seizures + sum(map(is_plainly_no_seizure, cells))
    return n_seizures > 0 and 2 * n_known >= len(cells) if role == "remark" else n_known > 0


def _unit_of(name: str, *declared: str) -> float | None:
    """None if neither its name, its sidecar nor a row of units gives one, and NaN if unclear."""
    inside = " ".join([*re.findall(r"[(\[].*", name), *declared])
    units = {UNITS[word] for word in words_of(name) + words_of(inside) if word in UNITS}
    is_unknown = any(w.isalpha() and w not in (*FILLERS, *CONCEPTS) for w in words_of(inside))
    if len(units) > 1 or (is_unknown and not units) or re.search(r"[a-z]:[a-z]", name + inside):
        return math.nan
    return next(iter(units), None)


def _resolve_units(
    timed: Columns, stated: _Units, notes: str, given: float | None, source: str
) -> tuple[_Units, float | None]:
    """Each timed column's unit, and the one that is taken for those that state none."""
    # An onset and an end share a unit that only one of them gives.
    if (shared := stated.get("onset", stated.get("end"))) is not None:
        stated = {"onset": shared, "end": shared} | stated
    if given is not None:
        clear = {role: unit for role, unit in stated.items() if not math.isnan(unit)}
        units = {column.role: given for column in timed} | clear
        if given not in units.values():
            raise refusal(f"{source} states another unit in its header. Leave out", time_unit=None)
        return units, given
    unit, *others = {UNITS[word] for word in _UNIT_IN_TITLE.findall(notes.lower())} or {1.0}
    # A title's unit may be that of one column only, and so may the onset's.
    is_partial = unit != 1 and re.search("(?i)onset|start|duration|length", notes)
    if others or is_partial or shared not in (None, unit, math.nan):
        unit = math.nan
    units = {column.role: unit for column in timed} | stated
    return units, None if units == stated or math.isnan(sum(units.values())) else unit


def _kinds_of_time(onset: str, is_szcore: bool) -> tuple[str, ...]:
    """Those that the name of the onset's column allows. SzCORE's files count stored signal."""
    words = set(words_of(onset))
    if words & ELAPSED_WORDS or re.search(r"[(\[].*from|(?<![a-z:.])mm?[:.]ss", onset):
        return "elapsed", "stored"
    if words & CLOCK_WORDS or "time of day" in onset.lower():
        return ("clock",)
    return ("stored",) if is_szcore else ()
