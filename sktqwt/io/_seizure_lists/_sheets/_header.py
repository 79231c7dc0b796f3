"""Finding the header of a table of seizures, and proposing each column's role from its name."""

import re
import unicodedata
from functools import lru_cache

from ...._core import word_set
from ..._common._cells import Rows, is_number, says_seizure
from .._options import ROLES, UNITS, ListOptions, comparable

FLAG = "seizure or not"  # the role of a column that says yes or no for each row
TIMED = ("onset", "end", "duration")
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


@lru_cache(maxsize=4096)
def words_of(name: str) -> list[str]:
    """In lower case and without accents."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name[:80].replace("μ", "u")))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower()
    return re.findall(r"[^\W\d_]+|\d+", _GLUED.sub(r"\1 ", spaced))


def names_seizure(name: str) -> bool:
    return not SEIZURE_WORDS.isdisjoint(words_of(_BRACKETS.sub("", name)))


def place_of(name: str, names: list[str]) -> int | None:
    """A column by its name, or by its number from 1."""
    known = [*map(comparable, names), *map(str, range(1, len(names) + 1))]
    return known.index(comparable(name)) % len(names) if comparable(name) in known else None


def with_role(roles: list[str], *wanted: str) -> list[int]:
    return [k for k, role in enumerate(roles) if role in wanted]


def find_header(text: str, rows: Rows, options: ListOptions) -> tuple[int, list[str], list[str]]:
    """Its line, names and roles. A title can look like a header too, and has fewer known names."""
    headers = {
        line: [name.lstrip("#%") or name for name in row]
        for line, row in list(rows.items())[:_HEADER_WITHIN]
        if not re.search(r"\|\d|[:=] ?\d", "|".join(["", *row]))
    }
    for line, row in list(rows.items())[:1]:
        if _WITHOUT_HEADER.match(text):
            headers = {line - is_number(row[0]): ["start", "stop", "label", *"n" * (len(row) - 3)]}
        elif any(name.isdecimal() for _, name in options.columns):
            headers[0] = [str(k + 1) for k in range(len(row))]
    found = [(line, names, _roles(names, options)) for line, names in headers.items()]
    return max(found, key=lambda each: len(with_role(each[2], *ROLES[:-1])), default=(0, [], []))


def _roles(names: list[str], options: ListOptions) -> list[str]:
    """None at all unless there is an onset, with an end, a duration or a label."""
    roles = list(map(_role_by_name, names))
    taken = {role for role, _ in options.columns}
    if taken & {"end", "duration"}:  # either of these gives a seizure's length
        taken |= {"end", "duration"}
    roles = ["ignore" if role in taken else role for role in roles]
    for role, name in options.columns:
        if (place := place_of(name, names)) is not None and names[place]:
            roles[place] = role
        elif role != "ignore":
            return []
    for wanted, stand_in in _STAND_INS:
        if wanted not in roles:
            roles = [wanted if role == stand_in else role for role in roles]
    if not with_role(roles, "end", "duration", "label") and "remark" in roles:
        roles[roles.index("remark")] = "label"
    is_described = with_role(roles, "end", "duration", "label") or any(map(names_seizure, names))
    return roles if "onset" in roles and (taken or is_described) else []


@lru_cache(maxsize=4096)
def _role_by_name(name: str) -> str:
    """Blank if it is unknown. Brackets count only if they hold a word like "start"."""
    words = words_of(before := _BRACKETS.sub("", name))
    concepts = {CONCEPTS.get(word, "?") for word in words if word.isalpha() and word not in FILLERS}
    texts = "".join(f" {concept}" for concept in sorted(concepts)) or "?", "".join(words)
    fitting = (role for role in _ROLES for text in texts if re.fullmatch(_ROLES[role], text))
    return FLAG if says_seizure(before) else next(fitting, "")
