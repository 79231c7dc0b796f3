"""Proposing what a table of seizures means: its header, its columns' roles and their units."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from ...._core import JsonObject, refusal, word_set
from ...._recordings import OF_A_SEIZURE, is_plainly_no_seizure, meaning_of
from ..._common._cells import (
    Rows,
    decimal_mark,
    is_comment,
    is_number,
    is_unit,
    says_seizure,
    split_rows,
)
from ..._common._recording import ReadingOptions
from .._options import UNITS, USED_ROLES, ListOptions, comparable

FLAG = "seizure or not"  # the role of a column that says yes or no for each row
TIMED = ("onset", "end", "duration")
_LENGTHS = {"end", "duration"}  # either of these gives a seizure's length
SEIZURE_WORDS = word_set("seizure seizures sz seiz ictal")
CLOCK_WORDS = word_set("clock wall local absolute am pm")
ELAPSED_WORDS = word_set("elapsed relative rel since into")
# Words that leave a column's role as it is.
FILLERS = word_set(
    "event eeg electrographic clinical approx in of at and a n t hh mm ss dd yy yyyy"
).union(UNITS, SEIZURE_WORDS, CLOCK_WORDS, ELAPSED_WORDS)
_SYNONYMS = {
    "start": "onset start begin from started tmin tstart beginn anfang debut inicio inizio",
    "end": "end ends stop offset termination to ended finish tmax tend ende fin fine",
    "length": "duration dur length dauer duree duracion durata",
    "date": "date day datum fecha",
    "time": "time datetime timestamp uhrzeit zeit heure hora",
    "file": "recording registration file record edf",
}
CONCEPTS = {word: concept for concept, words in _SYNONYMS.items() for word in words.split()}
# In order of preference.
LABEL_NAMES = (
    "eventtype|trialtype|description|label|annotation|annotations|event|eventname|type|seizuretype"
    "|sztype|typeofseizure|class|classification|text|value"
)
# Words in the names of columns that only describe a seizure.
PROPERTIES = (
    "side|lateral|locali[sz]|location|lobe|region|focus|hemisphere|zone|channel|electrode|contact"
    "|montage|awareness|semiology|symptom|signs|features|severity|racine|amplitude|frequency"
    "|probability|reviewed|entered|created|modified"
)
# The first that fits holds. One with a space in front goes by the concepts in a column's name, in
# alphabetical order. The others go by its words, run together.
_ROLES = {
    "onset": "( date)? start time| start",
    "end": "( date)? end time| end",
    "duration": " length( time)?",
    "date": " date( start)?",
    "end date": " date end",
    "time": "( date)? time",
    "recording's start": "( date)? file start time| file start",
    "recording's duration": " file length",
    "label": LABEL_NAMES,
    "stage": "stage",
    "recording": "(eeg|edf|source)?(file|record|recording|edf|path)(name|path|id|file)?"
    "|fname|datei|fichier",
    "patient": "(patient|pt|subject|participant|sub|case|animal)(id|name|no|nr)?|id",
    "unit": "(time)?units?",
    "confirmation": ".*confirm.*|(is)?(valid|included?|keep|use|verified|accepted|real|epileptic)",
    "ignore": "(seizure|sz|event|episode|row|s|unnamed)?(no|nr|number|num|n|id|index|count|0)?"
    f"|samples?|ch(names)?|onsettype|( date)? end file( time)?|.*({PROPERTIES}).*",
    "exclusion": "(is)?(excluded?|rejected|deleted|art[ie]fact)",
    "visit": ".*(admission|stay|visit|encounter|study|exam|night|session).*|run(id|no)?|ampm",
    "remark": ".*(comment|note|remark|observation|confidence|certain|status|vigilance|state|sleep"
    "|pattern|medication|review|video|detail|category|trigger|witness|aura|postictal|bemerk|notiz)"
    ".*|marker|title",
}
_STAND_INS = (("onset", "time"), ("onset", "date"), ("end", "end date"), ("label", "stage"))
_BRACKETS = re.compile(
    r" ?[(\[](?!(start|onset|from|end|stop|offset|to|duration)\W$).*", re.IGNORECASE
)
_GLUED = re.compile(r"(seizure|sz|recording|start|end|stop)(?=start|end|onset|dur|time|date)")
# TUH's .tse files and Audacity's labels have no header.
_WITHOUT_HEADER = re.compile(r"\W*version ?= ?tse|[\d.]+\t[\d.]+\t[^\W\d]")
_HEADER_WITHIN = 200  # rows

_UNIT_IN_TITLE = re.compile(
    rf"(?:\b(?:in|are|units?|times?)\b|[(\[])\W*({'|'.join(filter(UNITS.get, UNITS))})\b(?!: \d)"
)
_FILE_NAME = re.compile(r"(.*\w\.[a-zA-Z]{3,4})?")
_ORDERS = {"day-first": r"dd?\Wmm?\Wyy", "month-first": r"mm?\Wdd?\Wyy"}
_OF_BIDS = re.compile("(event|trial)_?type|hed", re.IGNORECASE)
_OF_A_LOG = re.compile("version ?= ?(csv|tse)|MNE-Annotations")  # TUH's and MNE's first lines
# In a log, columns of these roles are about other kinds of event.
_UNUSED_IN_A_LOG = ("", "visit", "stage", "recording's start")


@dataclass(eq=False)
class Column:
    """`role` is blank if it is unknown."""

    name: str
    role: str


Columns = list[Column]


@lru_cache(maxsize=4096)
def words_of(name: str) -> list[str]:
    """In lower case and without accents."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name[:80].replace("μ", "u")))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower()
    return re.findall(r"[^\W\d_]+|\d+", _GLUED.sub(r"\1 ", spaced))


def names_seizure(name: str) -> bool:
    return not SEIZURE_WORDS.isdisjoint(words_of(_BRACKETS.sub("", name)))


def column_named(name: str, columns: Columns) -> Column | None:
    """A column by its name, or by its number from 1."""
    for number, column in enumerate(columns, start=1):
        if comparable(name) in (comparable(column.name), str(number)):
            return column
    return None


def with_role(columns: Iterable[Column], *roles: str) -> Columns:
    return [column for column in columns if column.role in roles]


def find_header(text: str, rows: Rows, options: ListOptions) -> tuple[int, Columns]:
    """Its line and its columns. A title can look like a header too, and has fewer known names."""
    headers = {
        line: [name.lstrip("#%") or name for name in row]
        for line, row in islice(rows.items(), _HEADER_WITHIN)
        if not re.search(r"(^|\|)\d|[:=] ?\d", "|".join(row))
    }
    for line, row in islice(rows.items(), 1):
        if _WITHOUT_HEADER.match(text) and len(row) >= 3:
            headers = {line - is_number(row[0]): ["start", "stop", "label", *"n" * (len(row) - 3)]}
        elif any(name.isdecimal() for _, name in options.columns):
            headers[0] = [str(k + 1) for k in range(len(row))]
    found = [(line, _propose_roles(names, options)) for line, names in headers.items()]
    return max(found, key=lambda each: len(with_role(each[1], *USED_ROLES)), default=(0, []))


def _propose_roles(names: list[str], options: ListOptions) -> Columns:
    """No column at all unless there is an onset, with an end, a duration or a label."""
    columns = [Column(name, _role_by_name(name)) for name in names]
    given = {role for role, _ in options.columns}
    if given & _LENGTHS:
        given |= _LENGTHS
    for column in with_role(columns, *given):
        column.role = "ignore"
    for role, name in options.columns:
        if (named := column_named(name, columns)) and named.name:
            named.role = role
        elif role != "ignore":
            return []
    for role, stand_in in _STAND_INS:
        if not with_role(columns, role):
            for column in with_role(columns, stand_in):
                column.role = role
    described = with_role(columns, *_LENGTHS, "label")
    remarks = with_role(columns, "remark")
    if remarks and not described:
        remarks[0].role = "label"
    is_list = given or described or remarks or any(map(names_seizure, names))
    return columns if is_list and with_role(columns, "onset") else []


@lru_cache(maxsize=4096)
def _role_by_name(name: str) -> str:
    """Blank if it is unknown. Brackets count only if they hold a word like "start"."""
    words = words_of(before := _BRACKETS.sub("", name))
    concepts = {CONCEPTS.get(word, "?") for word in words if word.isalpha() and word not in FILLERS}
    texts = "".join(f" {concept}" for concept in sorted(concepts)) or "?", "".join(words)
    fitting = (role for role in _ROLES for text in texts if re.fullmatch(_ROLES[role], text))
    return FLAG if says_seizure(before) else next(fitting, "")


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
        names = [column.name for column in self.columns]
        named = [
            f"{column.role}={column.name if names.count(column.name) == 1 else number}"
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
