"""What each column of a table of seizures holds, going by its name."""

import re
from typing import NamedTuple

from ._label_columns import says_seizure

_KINDS = {
    "start": {"onset", "start", "begin", "from", "started"},
    "stop": {"end", "stop", "offset", "to", "ended", "finish"},
    "duration": {"duration", "dur", "length"},
}
_SEIZURE_WORDS = {"seizure", "seizures", "sz", "seiz", "ictal"}
_RECORDING_WORDS = {"recording", "registration", "file", "record", "edf"}
_SECONDS_IN = {"ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3, "min": 60.0, "minutes": 60.0}
_SAMPLE_WORDS = {"sample", "samples", "samp", "idx", "index", "frame", "point", "points"}
_FILLERS = {"time", "event", "eeg", "electrographic", "in", "of", "at", "hh", "mm", "ss", "n"}
_FILLERS |= {"s", "sec", "secs", "second", "seconds", *_SECONDS_IN, *_SAMPLE_WORDS, *_SEIZURE_WORDS}
_LABEL_NAMES = (
    *("eventtype", "trialtype", "description", "label", "annotation", "annotations", "event"),
    *("type", "seizuretype", "sztype", "class", "text", "value"),
)
_FILE_NAME = re.compile(r"(eeg|edf)?(file|record|recording|edf|path)(name|path|id|file)?")
_OWNER_NAME = re.compile(r"(patient|subject|participant|sub|case|session|run)(id|name|no|nr)?")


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
    has_channels: bool
    names_seizures: bool


def parse_header(cells: list[str]) -> SheetHeader | None:
    """None unless there is a start, with an end, a duration or a label."""
    words = [_words(cell) for cell in cells]
    plain = ["".join(each) for each in words]
    groups: dict[str, dict[str, TimeColumn]] = {}
    of_recording: dict[str, int] = {}
    names_seizures = False
    for index, each in enumerate(words):
        number = "".join(word for word in each if word.isdecimal())
        core = {word for word in each if word not in _FILLERS and not word.isdecimal()}
        rest = core - _RECORDING_WORDS
        kind = next(
            (kind for kind, names in _KINDS.items() if len(rest) == 1 and rest <= names), None
        )
        if kind and rest != core:
            of_recording.setdefault(kind, index)
        elif kind:
            unit = next((_SECONDS_IN[word] for word in each if word in _SECONDS_IN), 1.0)
            column = TimeColumn(index, None if _SAMPLE_WORDS.intersection(each) else unit)
            group = groups.setdefault(number, {})
            if kind not in group or group[kind].seconds is None:
                group[kind] = column
            names_seizures |= bool(_SEIZURE_WORDS.intersection(each))
    labels = [plain.index(name) for name in _LABEL_NAMES if name in plain]
    spans = [
        Span(group["start"], group.get("stop"), group.get("duration"))
        for group in groups.values()
        if "start" in group and (len(group) > 1 or labels or names_seizures)
    ]
    if not spans:
        return None
    timed = {column.place for group in groups.values() for column in group.values()}
    return SheetHeader(
        spans,
        labels,
        next(
            (k for k, c in enumerate(cells) if k not in {*timed, *labels} and says_seizure(c)), None
        ),
        next((k for k, name in enumerate(plain) if _FILE_NAME.fullmatch(name)), None),
        [k for k, name in enumerate(plain) if _OWNER_NAME.fullmatch(name)],
        of_recording.get("start"),
        of_recording.get("duration"),
        "channel" in plain,
        names_seizures,
    )


def _words(cell: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:80]).lower()
    spaced = re.sub(
        r"(seizure|sz|recording|start|end|stop)(?=start|end|onset|dur|time)", r"\1 ", spaced
    )
    return re.findall(r"[a-z]+|\d+", spaced)
