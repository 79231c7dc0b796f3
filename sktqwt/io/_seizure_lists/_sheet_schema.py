"""Proposing what a table of seizures means. This is the only place that guesses at it."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ..._core import refusal, word_set
from ..._recordings import OF_A_SEIZURE, is_plainly_no_seizure, meaning_of
from .._common._cells import Rows, decimal_mark, is_comment, is_number, is_unit, says_seizure
from ._options import ROLES, UNITS, ListOptions, comparable

TIMED = ("onset", "end", "duration")
_DESCRIBING = word_set("end duration label")  # a header needs one of these beside its onset
_SEIZURE_WORDS = word_set("seizure seizures sz seiz ictal")
_SAMPLE_WORDS = word_set("sample samples samp idx index frame frames point points")
_CLOCK_WORDS = word_set("clock wall local absolute am pm")
_ELAPSED_WORDS = word_set("elapsed relative rel since into")
_FILLERS = word_set("event eeg electrographic clinical approx in of at and n t hh mm ss dd yy yyyy")
_FILLERS = _FILLERS.union(UNITS, _SEIZURE_WORDS, _SAMPLE_WORDS, _CLOCK_WORDS, _ELAPSED_WORDS)
_SYNONYMS = {
    "start": "onset start begin from started tmin tstart beginn anfang debut inicio inizio",
    "end": "end ends stop offset termination to ended finish tmax tend ende fin fine",
    "length": "duration dur length dauer duree duracion durata",
    "date": "date day datum fecha",
    "time": "time datetime timestamp uhrzeit zeit heure hora",
    "file": "recording registration file record edf",
}
_CONCEPTS = {word: concept for concept, words in _SYNONYMS.items() for word in words.split()}
# By the concepts in a column's name, in alphabetical order.
_TIME_ROLES = {
    "onset": "(date )?start time|start",
    "end": "(date )?end time|end",
    "duration": "length( time)?",
    "date": "date( start)?",
    "end date": "date end",
    "time": "(date )?time",
    "recording's start": "(date )?file start time|file start",
    "recording's duration": "file length",
    "ignore": "(date )?end file( time)?",
}
# By the words of a column's name, run together. The first that fits holds.
_OTHER_ROLES = {
    "label": "(event|trial|seizure|sz|)type|typeofseizure|description|label|annotations?|event"
    "|class|classification|text|value|stage",
    "recording": "(eeg|edf)?(file|record|recording|edf|path)(name|path|id|file)?|fname|sourcefile",
    "patient": "(patient|subject|participant|sub|case)(id|name|no|nr)?|id",
    "unit": "(time)?units?",
    "ignore": r"(seizure|sz|event|unnamed)?(no|nr|number|num|n|id|index|count|0)?|samples?"
    "|.*(side|lateral|locali[sz]|location|lobe|region|hemisphere|focus|zone|channel|electrode"
    "|contact|montage|awareness|semiology|symptom|signs|severity|video|amplitude|frequency"
    "|probability|review|entered|created|modified).*|ch",
    "confirmation": "(is)?(confirm(ed)?|valid|included?|keep|use|verified|accepted|real|epileptic)",
    "exclusion": "(is)?(excluded?|rejected|deleted|art[ie]fact)",
    "visit": ".*(admission|stay|visit|encounter|study|exam|night|session|animal).*|run(id|no)?|ampm",
    "remark": ".*(comment|note|remark|observation|confidence|certain|status|vigilance|state|sleep"
    "|pattern|medication).*|marker|title",
}
_GLUED = re.compile(r"(seizure|sz|recording|start|end|stop)(?=start|end|onset|dur|time|date)")
_UNIT_IN_TITLE = re.compile(rf"(?:\b(?:in|units?|times?)\b|[(\[])\W*({'|'.join(UNITS)})\b")
# TUH's .tse files and Audacity's labels have no header.
_WITHOUT_HEADER = re.compile(r"\W*version ?= ?tse|[\d.]+\t[\d.]+\t[^\W\d]")
_HEADER_WITHIN = 200  # rows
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
        return _having(self.roles, *roles)

    def as_arguments(self) -> dict[str, Any]:
        pairs = zip(self.roles, self.names, strict=True)
        named = [f"{role}={name}" for role, name in pairs if role in ROLES[:-1] and name]
        unit = next((name for name in UNITS if UNITS[name] == self.time_unit), self.time_unit)
        return {"columns": named, "time_unit": unit}


def propose_schema(
    text: str, rows: Rows, options: ListOptions, source: str, declared: Mapping[str, Any]
) -> Schema | None:
    """None if the rows have no header of seizures. `declared` is a BIDS sidecar."""
    number, names, roles = _find_header(text, rows, options)
    if not roles:
        return None
    words = list(map(words_of, names))
    body = table_body(rows, number)
    is_bids = ["onset"] in words and any(
        "".join(each) in ("eventtype", "trialtype", "hed")
        or {"HED", "Levels"} & {*declared.get(name, ())}
        for name, each in zip(names, words, strict=True)
    )
    given = _given(names, options)
    for k, role in enumerate(roles):
        if is_bids and k not in given and not _is_bids_column(role, words[k]):
            roles[k] = "ignore"
    for role in TIMED:
        _keep_best(roles, role, names, given, source)
    names_seizures = any(_SEIZURE_WORDS & {*words[k]} for k in _having(roles, *TIMED, "label"))
    cells = [[row[k] for row in body.values()] for k in range(len(names))]
    _add_roles_by_content(roles, cells, names_seizures, options)
    if not (given or {"end", "duration"} & {*roles}) and _holds_signals(roles, cells):
        return None
    notes = [" ".join(row) for line, row in rows.items() if line != number and line not in body]
    notes += [f"unit {cell}" for k in _having(roles, "unit") for cell in cells[k]]
    unit_row = next((r for line, r in rows.items() if line > number and all(map(is_unit, r))), [])
    stated = {
        k: _unit_of(names[k], *unit_row[k : k + 1], declared.get(names[k], {}).get("Units", ""))
        for k in _having(roles, *TIMED)
    }
    units, time_unit = _resolve_units(roles, stated, " ".join(notes), options.time_unit, source)
    return Schema(
        number,
        names,
        roles,
        units,
        time_unit,
        options.decimal or decimal_mark([cells[k] for k in units], source),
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
        if not is_comment(row[0]) or (re.fullmatch(r"#+\d*", row[0]) and any(row[1:]))
    }


@lru_cache(maxsize=4096)
def words_of(name: str) -> list[str]:
    """In lower case and without accents."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name[:80].replace("μ", "u")))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower()
    return re.findall(r"[^\W\d_]+|\d+", _GLUED.sub(r"\1 ", spaced))


def place_of(name: str, names: list[str]) -> int | None:
    """A column by its name, or by its number from 1."""
    places = {str(k + 1): k for k in range(len(names))}
    places |= {comparable(each): k for k, each in reversed(list(enumerate(names)))}
    return places.get(comparable(name))


def _having(roles: list[str], *wanted: str) -> list[int]:
    return [k for k, role in enumerate(roles) if role in wanted]


def _given(names: list[str], options: ListOptions) -> dict[Any, str]:
    """By column, the roles that the user names. A missing column has the key None."""
    places = ((place_of(name, names), role) for role, name in options.columns)
    return {k: role for k, role in places if role != "ignore" or k is not None}


def _find_header(text: str, rows: Rows, options: ListOptions) -> tuple[int, list[str], list[str]]:
    """Its line, names and roles. A title can look like a header too, and has fewer known names."""
    headers = {
        line: [name.lstrip("#%") or name for name in row]
        for line, row in list(rows.items())[:_HEADER_WITHIN]
        if not any(name[:1].isdecimal() or re.search(r"[:=] ?\d", name) for name in row)
    }
    for line, row in list(rows.items())[:1]:
        if _WITHOUT_HEADER.match(text):
            headers = {line - is_number(row[0]): ["start", "stop", "label", *["n"] * len(row)]}
        elif any(name.isdecimal() for _, name in options.columns):
            headers[0] = [str(k + 1) for k in range(len(row))]
        headers = {line: names[: len(row)] for line, names in headers.items()}
    found = [(line, names, _roles(names, options)) for line, names in headers.items()]
    return max(found, key=lambda each: len(_having(each[2], *ROLES[:-1])), default=(0, [], []))


def _roles(names: list[str], options: ListOptions) -> list[str]:
    """None at all unless there is an onset, with an end, a duration or a label."""
    if None in (given := _given(names, options)) or not all(names[k] for k in given):
        return []
    replaced = set(given.values())
    if replaced & {"end", "duration"}:  # either of these gives a seizure's length
        replaced |= {"end", "duration"}
    roles = [
        given.get(k, "ignore" if role in replaced else role)
        for k, role in enumerate(map(_role_by_name, names))
    ]
    for wanted, stand_in in (("onset", "time"), ("onset", "date"), ("end", "end date")):
        if wanted not in roles and stand_in in roles:
            roles[roles.index(stand_in)] = wanted
    if not _DESCRIBING & {*roles} and "remark" in roles:
        roles[roles.index("remark")] = "label"
    names_seizures = _SEIZURE_WORDS & {*words_of(" ".join(names))}
    return roles if "onset" in roles and (given or names_seizures or _DESCRIBING & {*roles}) else []


@lru_cache(maxsize=4096)
def _role_by_name(name: str) -> str:
    """The words in brackets count only where those before them say no more than "time"."""
    inside, outside = (
        {
            _CONCEPTS.get(word, "?")
            for word in words_of(part)
            if word.isalpha() and word not in _FILLERS
        }
        for part in (name, re.split(r"[(\[]", name)[0])
    )
    concepts = " ".join(sorted(inside - {"?"} if outside <= {"time"} else outside))
    tables = (_TIME_ROLES, concepts), (_OTHER_ROLES, "".join(words_of(name)))
    fitting = (role for table, text in tables for role in table if re.fullmatch(table[role], text))
    return "seizure or not" if says_seizure(name) else next(fitting, "")


def _is_bids_column(role: str, words: list[str]) -> bool:
    is_own_time = role in TIMED and not _SEIZURE_WORDS & {*words}
    return is_own_time or role in ("label", "recording", "recording's duration")


def _keep_best(
    roles: list[str], role: str, names: list[str], given: Mapping[int, str], source: str
) -> None:
    """Of several columns for one time: the seizure's, in seconds, by the EEG, called an onset.

    Those whose names differ only in a number, like start1 and start2, are all kept.
    """

    def rank(k: int) -> tuple[bool, ...]:
        words = set(words_of(names[k]))
        is_second = bool(words & {*_SAMPLE_WORDS, "clinical"})
        return not words & _SEIZURE_WORDS, is_second, not words & {"onset", "offset", "eeg"}

    columns = sorted(set(_having(roles, role)) - set(given), key=lambda k: (rank(k), k))
    for k in columns[1:]:
        if names[k] == names[columns[0]]:
            raise refusal(
                f"{source} has two columns called {names[k]}. Choose one with",
                columns=[f"{role}={place + 1}" for place in (columns[0], k)],
            )
        if re.sub(r"\d", "", names[k]) != re.sub(r"\d", "", names[columns[0]]):
            roles[k] = "ignore"


def _add_roles_by_content(
    roles: list[str], cells: list[list[str]], names_seizures: bool, options: ListOptions
) -> None:
    """File names and labels are told under any header. One remark makes no column of labels."""
    for k in _having(roles, "", "remark"):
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
    labels = [cell for k in _having(roles, "label", "seizure or not")[:1] for cell in cells[k]]
    n_changes = sum(map(str.__ne__, labels, labels[1:]))
    has_numbers = any(all(map(is_number, cells[k][:_FEWEST_SAMPLES])) for k in _having(roles, ""))
    return has_numbers and len(cells[0]) > _FEWEST_SAMPLES * (1 + n_changes)


def _unit_of(name: str, *declared: object) -> float | None:
    """None if neither the name nor the others give one, and NaN if that is unclear."""
    inside = "".join(re.findall(r"[(\[].*", name)) + " ".join(map(str, ("", *declared)))
    words = words_of(name) + words_of(inside)
    units = {
        0.0 if w in _SAMPLE_WORDS else UNITS[w] for w in words if w in {*_SAMPLE_WORDS, *UNITS}
    }
    is_unknown = any(w.isalpha() and w not in (*_FILLERS, *_CONCEPTS) for w in words_of(inside))
    if len(units) > 1 or (is_unknown and not units) or re.search(r"[a-z]:[a-z]", name + inside):
        return math.nan
    return next(iter(units), None)


def _resolve_units(
    roles: list[str], stated: dict[int, Any], notes: str, given: float | None, source: str
) -> tuple[dict[int, float], float | None]:
    """Each timed column's unit, and the one that is taken for those that state none."""
    # An onset and an end share a unit that only one of them gives.
    ends = _having(roles, "onset", "end")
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
    return stated | unstated, unit if unstated and not is_unclear else None


def _kinds_of_time(name: str, is_szcore: bool) -> tuple[str, ...]:
    words = set(words_of(name))
    if words & _ELAPSED_WORDS or re.search(r"[(\[].*from|(?<![h:.])mm?[:.]ss", name):
        return "elapsed", "stored"
    if words & _CLOCK_WORDS or "time of day" in name.lower():
        return ("clock",)
    return ("stored",) * is_szcore
