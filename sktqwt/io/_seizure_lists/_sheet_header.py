"""What each column of a table of seizures holds, going by its name."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..._recordings import SECONDS_IN, time_unit
from .._tables import says_seizure

_KINDS = {
    "start": {"onset", "start", "begin", "from", "started", "tmin", "tstart"},
    "stop": {"end", "stop", "offset", "to", "ended", "finish", "tmax", "tend"},
    "duration": {"duration", "dur", "length"},
}
_SEIZURE_WORDS = {"seizure", "seizures", "sz", "seiz", "ictal"}
_RECORDING_WORDS = {"recording", "registration", "file", "record", "edf"}
_SAMPLE_WORDS = {"sample", "samples", "samp", "idx", "index", "frame", "point", "points"}
_FILLERS = {"time", "event", "eeg", "electrographic", "in", "of", "at", "hh", "mm", "ss", "n", "t"}
_FILLERS |= {"clinical", *SECONDS_IN, *_SAMPLE_WORDS, *_SEIZURE_WORDS}
_LABEL_NAMES = (
    *("eventtype", "trialtype", "description", "label", "annotation", "annotations", "event"),
    *("type", "seizuretype", "sztype", "class", "text", "value", "stage"),
)
_TYPE_NAMES = ("seizuretype", "sztype")
_FILE_NAME = re.compile(
    r"(eeg|edf)?(file|record|recording|edf|path)(name|path|id|file)?|fname|sourcefile"
)
_GLUED = re.compile(r"(seizure|sz|recording|start|end|stop)(?=start|end|onset|dur|time)")
_OWNER_NAME = re.compile(r"(patient|subject|participant|sub|case|session|run)(id|name|no|nr)?|id")


class TimeColumn(NamedTuple):
    """`seconds` is the length of its unit; None for samples."""

    place: int
    seconds: float | None


class Span(NamedTuple):
    start: TimeColumn
    stop: TimeColumn | None
    duration: TimeColumn | None


class SheetHeader(NamedTuple):
    """Column indices. A row has several spans if they are numbered: start1, end1, start2..."""

    spans: list[Span]
    labels: list[int]  # in order of preference
    flag: int | None  # a column called "seizure" that says yes or no
    file: int | None
    owners: list[int]
    began: int | None
    length: int | None  # of the recording
    date: int | None
    has_channels: bool
    names_seizures: bool


def parse_header(cells: list[str]) -> SheetHeader | None:
    """None unless there is a start, with an end, a duration or a label."""
    words = [_words(cell) for cell in cells]
    plain = ["".join(each) for each in words]
    labels = [plain.index(name) for name in _LABEL_NAMES if name in plain]
    # In BIDS's tables the label says what a row is, whatever other columns there are.
    is_bids = "onset" in plain and bool({"eventtype", "trialtype"}.intersection(plain))
    candidates: dict[tuple[str, str], list[int]] = {}
    of_recording: dict[str, int] = {}
    for index, each in enumerate(words):
        core = {word for word in each if word not in _FILLERS and not word.isdecimal()}
        rest = core - _RECORDING_WORDS
        kind = next((k for k, names in _KINDS.items() if len(rest) == 1 and rest <= names), None)
        if kind and rest != core:
            of_recording.setdefault(kind, index)
        elif kind and not (is_bids and _SEIZURE_WORDS.intersection(each)):
            number = "".join(word for word in each if word.isdecimal())
            candidates.setdefault((number, kind), []).append(index)
    if labels and "time" in plain and not any(kind == "start" for _, kind in candidates):
        candidates["", "start"] = [plain.index("time")]
    groups: dict[str, dict[str, TimeColumn]] = {}
    for (number, kind), indices in candidates.items():
        best, *others = sorted(indices, key=lambda index: _rank(words[index]))
        groups.setdefault(number, {})[kind] = _time_column(best, cells[best], words[best])
        # Beside "seizure start", a plain "start" is the recording's.
        if others and _rank(words[best])[0] < _rank(words[others[-1]])[0]:
            of_recording.setdefault(kind, others[-1])
    timed = [index for indices in candidates.values() for index in indices]
    names_seizures = any(_SEIZURE_WORDS.intersection(words[index]) for index in timed)
    names_seizures |= not is_bids and any(plain[k] in _TYPE_NAMES for k in labels[:1])
    spans = [
        Span(group["start"], group.get("stop"), group.get("duration"))
        for group in groups.values()
        if "start" in group and (len(group) > 1 or labels or names_seizures)
    ]

    def first(matches: Callable[[int], object]) -> int | None:
        return next((k for k in range(len(cells)) if k not in timed and matches(k)), None)

    header = SheetHeader(
        spans,
        labels,
        None if is_bids else first(lambda k: says_seizure(cells[k])),
        first(lambda k: _FILE_NAME.fullmatch(plain[k])),
        [k for k, name in enumerate(plain) if _OWNER_NAME.fullmatch(name) and not is_bids],
        of_recording.get("start"),
        of_recording.get("duration"),
        first(lambda k: set(words[k]) - _SEIZURE_WORDS in ({"date"}, {"day"})),
        "channel" in plain,
        names_seizures,
    )
    return header if spans else None


def _rank(words: list[str]) -> tuple[bool, bool, bool]:
    """Of two columns for one thing: the seizure's, in seconds, and by the EEG."""
    in_samples = bool(_SAMPLE_WORDS.intersection(words))
    return not _SEIZURE_WORDS.intersection(words), in_samples, "clinical" in words


def _time_column(index: int, name: str, words: list[str]) -> TimeColumn:
    unit = time_unit(words) or 1.0
    unit = 1.0 if re.search("[:.] ?(mm|min|ss|sec)", name.lower()) else unit
    return TimeColumn(index, None if _SAMPLE_WORDS.intersection(words) else unit)


def _words(cell: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:80]).lower()
    return re.findall(r"[a-z]+|\d+", _GLUED.sub(r"\1 ", spaced))
