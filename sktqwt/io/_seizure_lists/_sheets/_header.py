"""Finding the header of a table of seizures, and proposing each column's role from its name."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from ...._core import word_set
from ..._common._cells import Rows, is_number, says_seizure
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
