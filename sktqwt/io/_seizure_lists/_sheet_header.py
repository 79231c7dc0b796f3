"""What each column of a table of seizures holds, going by its name or by what the user says."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from ..._core import word_set
from ..._recordings import SECONDS_IN, time_unit
from .._tables import says_seizure
from ._options import DATE_ORDERS, SAMPLES

_KINDS = {
    "onset": word_set(
        "onset start begin from started tmin tstart beginn anfang debut inicio inizio"
    ),
    "end": word_set("end ends stop offset termination to ended finish tmax tend ende fin fine"),
    "duration": word_set("duration dur length dauer duree duracion durata"),
}
_DATE_WORDS = word_set("date day datum fecha")
_MOMENT_WORDS = word_set("time datetime timestamp uhrzeit zeit heure hora")
_SEIZURE_WORDS = word_set("seizure seizures sz seiz ictal")
_RECORDING_WORDS = word_set("recording registration file record edf")
_SAMPLE_WORDS = word_set("sample samples samp idx index frame frames point points")
_CLOCK_WORDS = word_set("clock wall local absolute am pm")
_ELAPSED_WORDS = word_set("elapsed relative rel since into")
_FILLERS = word_set("event eeg electrographic clinical in of at and n t hh mm ss dd yy yyyy")
_FILLERS = _FILLERS.union(SECONDS_IN, _SAMPLE_WORDS, _SEIZURE_WORDS, _MOMENT_WORDS)
_FILLERS = _FILLERS.union(_CLOCK_WORDS, _ELAPSED_WORDS)
_NO_UNIT = _FILLERS.union(_RECORDING_WORDS, _DATE_WORDS, *_KINDS.values(), ("approx", "video"))
_LABEL_NAMES = (
    *("eventtype", "trialtype", "description", "label", "annotation", "annotations", "event"),
    *("type", "seizuretype", "sztype", "typeofseizure", "class", "classification", "text"),
    *("value", "stage"),
)
_NOTE_NAMES = word_set("comment comments note notes marker title")
_TYPE_NAMES = ("seizuretype", "sztype", "typeofseizure")
_FILE_NAME = re.compile(
    r"(eeg|edf)?(file|record|recording|edf|path)(name|path|id|file)?|fname|sourcefile"
)
_GLUED = re.compile(r"(seizure|sz|recording|start|end|stop)(?=start|end|onset|dur|time|date)")
_OWNER_NAME = re.compile(r"(patient|subject|participant|sub|case|session|run)(id|name|no|nr)?|id")
_BRACKETS = re.compile(r"[(\[].*")


class TimeColumn(NamedTuple):
    """`seconds` is the length of its unit: None if it gives none, and NaN if that is unknown.

    `times` is "clock" or "elapsed" if its name says so.
    """

    place: int
    seconds: float | None = None
    times: str | None = None


class Span(NamedTuple):
    start: TimeColumn
    stop: TimeColumn | None
    duration: TimeColumn | None


class SheetHeader(NamedTuple):
    """A row has several spans if they are numbered: start1, end1, start2...

    `roles` has one for each column, which is blank if it is unknown.
    """

    names: list[str]
    roles: list[str]
    spans: list[Span]
    labels: list[int]  # in order of preference
    is_bids: bool
    names_seizures: bool

    def all(self, role: str) -> list[int]:
        return [index for index, each in enumerate(self.roles) if each == role]

    def first(self, role: str) -> int | None:
        return self.roles.index(role) if role in self.roles else None

    def with_role(self, index: int, role: str) -> "SheetHeader":
        return self._replace(roles=[role if k == index else r for k, r in enumerate(self.roles)])


def parse_header(names: list[str], given: Mapping[int, str]) -> SheetHeader | None:
    """None unless there is a start, with an end, a duration or a label. `given` roles prevail."""
    words = list(map(words_of, names))
    plain = ["".join(each) for each in words]
    # In BIDS's tables the label says what a row is, whatever other columns there are.
    is_bids = "onset" in plain and bool({"eventtype", "trialtype", "hed"}.intersection(plain))
    roles = [_role(name, is_bids) for name in names]
    replaced = set(given.values()) - {"ignore"}
    # Either of these gives a seizure's length, so naming one replaces both.
    replaced |= {"end", "duration"} if replaced & {"end", "duration"} else set()
    roles = [given.get(k, "ignore" if r in replaced else r) for k, r in enumerate(roles)]
    _complete(roles, plain)
    candidates: dict[tuple[str, str], list[int]] = {}
    for index, role in enumerate(roles):
        if role in _KINDS:
            digits = re.findall(r"\d+", _BRACKETS.sub("", names[index]))
            number = "" if replaced & set(_KINDS) else "".join(digits)
            candidates.setdefault((number, role), []).append(index)
    groups: dict[str, dict[str, TimeColumn]] = {}
    for (number, kind), indices in candidates.items():
        best, *others = sorted(indices, key=lambda index: _rank(words[index]))
        groups.setdefault(number, {})[kind] = _time_column(best, names[best])
        for other in others:
            # Beside "seizure start" or "onset", a plain "start" is the recording's.
            ranks = _rank(words[best]), _rank(words[other])
            is_plain = ranks[0] < ranks[1] and not ranks[1][1]
            how = (
                "recording's"
                if is_plain
                else "repeated"
                if words[other] == words[best]
                else "another"
            )
            roles[other] = f"{how} {kind}"
    labels = [k for k, role in enumerate(roles) if role == "label"]
    labels.sort(key=lambda k: _LABEL_NAMES.index(plain[k]) if plain[k] in _LABEL_NAMES else -1)
    timed = [index for indices in candidates.values() for index in indices]
    names_seizures = any(_SEIZURE_WORDS.intersection(words[index]) for index in timed)
    names_seizures |= not is_bids and any(plain[k] in _TYPE_NAMES for k in labels[:1])
    spans = [
        Span(group["onset"], group.get("end"), group.get("duration"))
        for group in map(_in_one_unit, groups.values())
        if "onset" in group and (len(group) > 1 or labels or names_seizures or given)
    ]
    return SheetHeader(names, roles, spans, labels, is_bids, names_seizures) if spans else None


def date_order(name: str) -> str | None:
    """From a name like "Date (dd/mm/yyyy)"."""
    match = re.search(r"(dd?\Wmm?)\Wyy|mm?\Wdd?\Wyy", name.lower())
    return DATE_ORDERS[not match[1]] if match else None


def words_of(name: str) -> list[str]:
    """In lower case and without accents."""
    name = re.sub("[µμ]", "u", name[:80])
    bare = "".join(c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower()
    return re.findall(r"[^\W\d_]+|\d+", _GLUED.sub(r"\1 ", spaced))


def _role(name: str, is_bids: bool) -> str:
    words = words_of(name)
    if role := _time_role(words_of(_BRACKETS.sub("", name)), words):
        is_extra = role not in _KINDS or _SEIZURE_WORDS.intersection(words)
        return "" if is_bids and is_extra and role != "recording's duration" else role
    plain = "".join(words)
    if plain in _LABEL_NAMES:
        return "label"
    if _FILE_NAME.fullmatch(plain):
        return "recording"
    if is_bids:
        return ""
    return (
        "seizure or not" if says_seizure(name) else "patient" * bool(_OWNER_NAME.fullmatch(plain))
    )


def _time_role(outside: list[str], words: list[str]) -> str:
    """By the words `outside` any brackets or, if those only say "time", by all."""

    def core_of(words: list[str]) -> set[str]:
        return {word for word in words if word not in _FILLERS and not word.isdecimal()}

    core = core_of(outside) or core_of(words) & _NO_UNIT
    rest = core - _RECORDING_WORDS - _DATE_WORDS
    kind = next((k for k, names in _KINDS.items() if len(rest) == 1 and rest <= names), None)
    has_time = bool(_MOMENT_WORDS.intersection(words))
    is_date = bool(core & _DATE_WORDS) and not has_time
    if rest and not kind:
        return ""
    if core & _RECORDING_WORDS:
        return f"recording's {kind}" if kind and not is_date else ""
    if is_date:
        return "end date" if kind == "end" else "date"
    return kind or ("time" if has_time else "")


def _complete(roles: list[str], names: list[str]) -> None:
    """For want of columns that are called so, a time is the onset and a note its label."""
    for wanted, stand_ins in (("onset", ("time", "date")), ("end", ("end date",))):
        if wanted not in roles and (found := [role for role in stand_ins if role in roles]):
            roles[roles.index(found[0])] = wanted
    if not {"end", "duration", "label"}.intersection(roles):
        for index in [k for k, name in enumerate(names) if name in _NOTE_NAMES and not roles[k]][
            :1
        ]:
            roles[index] = "label"


def _rank(words: list[str]) -> tuple[bool, ...]:
    """Of two columns for one thing: the seizure's, in seconds, by the EEG, called an onset."""
    is_onset = bool({"onset", "offset"}.intersection(words)) or "eeg" in words
    is_second = bool(_SAMPLE_WORDS.intersection(words)) or "clinical" in words
    return not _SEIZURE_WORDS.intersection(words), is_second, not is_onset


def _in_one_unit(group: dict[str, TimeColumn]) -> dict[str, TimeColumn]:
    """An onset and an end share a unit that only one of them gives."""
    ends = {kind: column for kind, column in group.items() if kind != "duration"}
    unit = next((column.seconds for column in ends.values() if column.seconds is not None), None)
    return group | {k: c._replace(seconds=unit) for k, c in ends.items() if c.seconds is None}


def _time_column(index: int, name: str) -> TimeColumn:
    words, bracketed = words_of(name), words_of("".join(_BRACKETS.findall(name)))
    unit = 1.0 if re.search("[:.] ?(mm|min|ss|sec)", name.lower()) else time_unit(words)
    if _SAMPLE_WORDS.intersection(words):
        unit = SAMPLES
    elif unit is None and any(w not in _NO_UNIT and not w.isdecimal() for w in bracketed):
        unit = float("nan")
    is_clock = _CLOCK_WORDS.intersection(words) or "time of day" in name.lower()
    is_elapsed = _ELAPSED_WORDS.intersection(words) or "from" in bracketed
    return TimeColumn(index, unit, "elapsed" if is_elapsed else "clock" if is_clock else None)
