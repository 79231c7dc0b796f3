"""Finding the header of a table of seizures, and proposing each column's role from its name."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ..._core import refusal, word_set
from .._common._cells import Rows, is_number, says_seizure
from ._options import ROLES, UNITS, ListOptions, comparable

TIMED = ("onset", "end", "duration")
_DESCRIBING = word_set("end duration label")  # a header needs one of these beside its onset
SEIZURE_WORDS = word_set("seizure seizures sz seiz ictal")
SAMPLE_WORDS = word_set("sample samples samp idx index frame frames point points")
CLOCK_WORDS = word_set("clock wall local absolute am pm")
ELAPSED_WORDS = word_set("elapsed relative rel since into")
FILLERS = word_set(
    "event eeg electrographic clinical approx in of at and a n t hh mm ss dd yy yyyy"
)
FILLERS = FILLERS.union(UNITS, SEIZURE_WORDS, SAMPLE_WORDS, CLOCK_WORDS, ELAPSED_WORDS)
_SYNONYMS = {
    "start": "onset start begin from started tmin tstart beginn anfang debut inicio inizio",
    "end": "end ends stop offset termination to ended finish tmax tend ende fin fine",
    "length": "duration dur length dauer duree duracion durata",
    "date": "date day datum fecha",
    "time": "time datetime timestamp uhrzeit zeit heure hora",
    "file": "recording registration file record edf",
}
CONCEPTS = {word: concept for concept, words in _SYNONYMS.items() for word in words.split()}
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
_LABEL_NAMES = (
    "eventtype trialtype description label annotation annotations event eventname type seizuretype "
    "sztype typeofseizure class classification text value stage"
)
# By the words of a column's name, run together. The first that fits holds.
_OTHER_ROLES = {
    "label": _LABEL_NAMES.replace(" ", "|"),
    "recording": "(eeg|edf)?(file|record|recording|edf|path)(name|path|id|file)?|fname|sourcefile",
    "patient": "(patient|subject|participant|sub|case)(id|name|no|nr)?|id",
    "unit": "(time)?units?",
    "confirmation": ".*confirm.*|(is)?(valid|included?|keep|use|verified|accepted|real|epileptic)",
    "ignore": r"(seizure|sz|event|unnamed)?(no|nr|number|num|n|id|index|count|0)?|samples?"
    "|.*(side|lateral|locali[sz]|location|lobe|region|hemisphere|focus|zone|channel|electrode"
    "|contact|montage|awareness|semiology|symptom|signs|severity|amplitude|frequency"
    "|probability|reviewed.*|entered|created|modified).*|ch",
    "exclusion": "(is)?(excluded?|rejected|deleted|art[ie]fact)",
    "visit": ".*(admission|stay|visit|encounter|study|exam|night|session|animal).*"
    "|run(id|no)?|ampm",
    "remark": ".*(comment|note|remark|observation|confidence|certain|status|vigilance|state|sleep"
    "|pattern|medication|review|video).*|marker|title",
}
_GLUED = re.compile(r"(seizure|sz|recording|start|end|stop)(?=start|end|onset|dur|time|date)")
# TUH's .tse files and Audacity's labels have no header.
_WITHOUT_HEADER = re.compile(r"\W*version ?= ?tse|[\d.]+\t[\d.]+\t[^\W\d]")
_HEADER_WITHIN = 200  # rows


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


def label_columns(names: list[str], roles: list[str]) -> list[int]:
    """In order of preference. A name that is not known was chosen by the user, or by its cells."""
    ranks = {name: rank for rank, name in enumerate(_LABEL_NAMES.split())}
    return sorted(
        with_role(roles, "label"), key=lambda k: ranks.get("".join(words_of(names[k])), -1)
    )


def with_role(roles: list[str], *wanted: str) -> list[int]:
    return [k for k, role in enumerate(roles) if role in wanted]


def given_roles(names: list[str], options: ListOptions) -> dict[Any, str]:
    """By column, the roles that the user names. A missing column has the key None."""
    places = ((place_of(name, names), role) for role, name in options.columns)
    return {k: role for k, role in places if role != "ignore" or k is not None}


def find_header(text: str, rows: Rows, options: ListOptions) -> tuple[int, list[str], list[str]]:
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
    return max(found, key=lambda each: len(with_role(each[2], *ROLES[:-1])), default=(0, [], []))


def _roles(names: list[str], options: ListOptions) -> list[str]:
    """None at all unless there is an onset, with an end, a duration or a label."""
    if None in (given := given_roles(names, options)) or not all(names[k] for k in given):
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
    names_seizures = SEIZURE_WORDS & {*words_of(" ".join(names))}
    return roles if "onset" in roles and (given or names_seizures or _DESCRIBING & {*roles}) else []


@lru_cache(maxsize=4096)
def _role_by_name(name: str) -> str:
    """The words in brackets count only where those before them say no more than "time"."""
    inside, outside = (
        {
            CONCEPTS.get(word, "?")
            for word in words_of(part)
            if word.isalpha() and word not in FILLERS
        }
        for part in (name, re.split(r"[(\[]", name)[0])
    )
    concepts = " ".join(sorted(inside - {"?"} if outside <= {"time"} else outside))
    tables = (_TIME_ROLES, concepts), (_OTHER_ROLES, "".join(words_of(name)))
    fitting = (role for table, text in tables for role in table if re.fullmatch(table[role], text))
    return "seizure or not" if says_seizure(re.split(r" ?[(\[]", name)[0]) else next(fitting, "")


def keep_best(
    roles: list[str], role: str, names: list[str], given: Mapping[int, str], source: str
) -> None:
    """Of several columns for one time: the seizure's, in seconds, by the EEG, called an onset.

    Those whose names differ only in a number, like start1 and start2, are all kept.
    """

    def rank(k: int) -> tuple[bool, ...]:
        words = set(words_of(names[k]))
        is_second = bool(words & {*SAMPLE_WORDS, "clinical"})
        return not words & SEIZURE_WORDS, is_second, not words & {"onset", "offset", "eeg", "date"}

    columns = sorted(set(with_role(roles, role)) - set(given), key=lambda k: (rank(k), k))
    for k in columns[1:]:
        if names[k] == names[columns[0]]:
            raise refusal(
                f"{source} has two columns called {names[k]}. Choose one with",
                columns=[f"{role}={place + 1}" for place in (columns[0], k)],
            )
        if len({re.sub(r"[\W\d_]", "", names[each]) for each in (k, columns[0])}) > 1:
            roles[k] = "clinical time" if "clinical" in words_of(names[k]) else "ignore"
