"""Parsers of seizure lists: SzCORE and BIDS tables, CHB-MIT summaries and Siena lists."""

import csv
import re
from dataclasses import dataclass, field

from .._core import is_comment, is_unit
from .._recordings import is_seizure

_DAY = 86400
_TYPE_COLUMNS = ("eventtype", "trial_type", "description")
_ONSET_COLUMN = re.compile(r'(^|[\t;,| ])"?onset\b', re.IGNORECASE)
_FIELD = re.compile(
    r"\W*(?P<kind>file|registration|seizure|number of seizures)?(?: n)?(?: ?\d+)? ?"
    r"(?P<what>name|start time|end time|in file) ?[:=]\s*(?P<value>.*)",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"(\d\d?)[.:]([0-5]\d)[.:]([0-5]\d)(?!\d)")
_SECONDS = re.compile(r"(\d+(?:[.,]\d\d?)?)(s|secs?|seconds?)?[,;]*")


@dataclass
class Record:
    """One recording's seizures, as (start, stop, description) in seconds."""

    seizures: list[tuple[float, float, str]] = field(default_factory=list)
    duration: float | None = None
    doubts: list[str] = field(default_factory=list)


def parse_records(text: str, source: str) -> dict[str, Record]:
    """Records by file name. A table describes one recording, whose name is empty."""
    lines = text.split("\n")
    if any(_ONSET_COLUMN.search(line) and "duration" in line.lower() for line in lines):
        return {"": _parse_table(lines, source)}
    if records := _ListParser(source).parse(lines):
        return records
    raise ValueError(
        f"{source} is not a seizure list: it has neither 'onset' and 'duration' columns nor "
        "'File Name:' lines. Give an events.tsv, a CHB-MIT summary or a Siena list."
    )


def _parse_table(lines: list[str], source: str) -> Record:
    first = next(
        index
        for index, line in enumerate(lines)
        if _ONSET_COLUMN.search(line) and "duration" in line.lower()
    )
    delimiter = next((mark for mark in "\t;|," if mark in lines[first]), " ")
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(first + reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise ValueError(f"{source} is not a valid table ({error}); check its quotes.") from error
    header = [re.sub(r"\s*[(\[](s|sec|seconds)[)\]]$| ", "", name.lower()) for name in rows[0][1]]
    kind = next((name for name in _TYPE_COLUMNS if name in header), None)
    if kind is None or not {"onset", "duration"} <= set(header):
        raise ValueError(
            f"{source} needs the columns onset, duration and eventType (or trial_type), in "
            f"seconds; it has {', '.join(rows[0][1])}."
        )
    record = Record()
    for number, cells in rows[1:]:
        if all(map(is_unit, cells)) or is_comment(cells[0]) or cells == rows[0][1]:
            continue
        row, place = dict(zip(header, cells, strict=False)), f"{source}, line {number}"
        if not row.get(kind) or any(cells[len(header) :]):
            raise ValueError(f"{place} does not fit the header; repair or remove it.")
        if row.get("recordingduration", "").lower() not in ("", "n/a", "na", "nan"):
            record.duration = _seconds(row, "recordingduration", place)
        if is_seizure(row[kind]):
            onset = _seconds(row, "onset", place)
            record.seizures.append((onset, onset + _seconds(row, "duration", place), row[kind]))
    return record


def _seconds(row: dict[str, str], column: str, place: str) -> float:
    cell = re.sub(r"(?<=\d)[ '](?=\d{3})", "", row.get(column, ""))
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
        raise ValueError(f"{place}: {column} {cell!r} is ambiguous; write it with a decimal point.")
    if "," in cell and "." in cell:
        cell = cell.replace(min(",.", key=cell.rfind), "")
    if not re.fullmatch(r"\+?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d\d?)?", cell):
        raise ValueError(f"{place}: {column} is {cell!r}; it must be seconds, 0 or more.")
    return float(cell.replace(",", "."))


class _ListParser:
    """CHB-MIT gives seizures in seconds, and Siena by the clock; otherwise they are alike."""

    def __init__(self, source: str):
        self._source = source
        self._records: dict[str, Record] = {}
        self._began: dict[str, float] = {}
        self._declared: dict[str, int] = {}
        self._name: str | None = None
        self._open_start: float | None = None
        self._place = source

    def parse(self, lines: list[str]) -> dict[str, Record]:
        for number, line in enumerate(lines, start=1):
            if match := _FIELD.fullmatch(" ".join(line.split())):
                self._place = f"{self._source}, line {number}"
                kind, what = (match["kind"] or "seizure").lower(), match["what"].lower()
                self._take(kind, what, match["value"].strip('"'))
        self._check_closed()
        for name, count in self._declared.items():
            if (found := len(self._records[name].seizures)) != count:
                raise ValueError(
                    f"{self._source} announces {count} seizure(s) in {name} but lists {found}; "
                    "restore the missing lines."
                )
        return self._records

    def _take(self, kind: str, what: str, value: str) -> None:
        if (kind, what) == ("file", "name"):
            self._check_closed()
            self._name = value
            self._records.setdefault(value, Record())
        elif self._name is None or what == "name":
            return
        elif what == "in file":
            self._declared[self._name] = int(self._time(value, self._name))
        elif kind == "seizure":
            self._take_seizure(self._name, what, self._time(value, self._name))
        elif what == "start time":
            self._began[self._name] = self._clock(value)
        elif self._name in self._began:
            elapsed = self._clock(value) - self._began[self._name]
            self._records[self._name].duration = elapsed % _DAY or _DAY

    def _take_seizure(self, name: str, what: str, time: float) -> None:
        if what == "start time":
            self._check_closed()
            self._open_start = time
            return
        record, start, self._open_start = self._records[name], self._open_start, None
        if start is None or time < start:
            raise ValueError(
                f"{self._place}: this seizure ends before it starts; correct the times."
            )
        if record.duration is not None and time > record.duration:
            record.doubts.append(
                f"{self._place}: a seizure of {name} ends at {time:g} s, after the recording does "
                f"({record.duration:g} s). It is cut there, but is probably a typing error."
            )
            time = max(start, record.duration)
        record.seizures.append((start, time, "seizure"))

    def _check_closed(self) -> None:
        if self._open_start is not None:
            raise ValueError(f"{self._place}: a seizure has a start but no end time; add it.")

    def _time(self, value: str, name: str) -> float:
        """Seconds into the recording."""
        if match := _SECONDS.fullmatch(value.replace(" ", "").lower()):
            return float(match[1].replace(",", "."))
        clock = self._clock(value)
        if name not in self._began:
            raise ValueError(f"{self._place}: {name} has no start time to count from; add it.")
        return (clock - self._began[name]) % _DAY

    def _clock(self, value: str) -> float:
        """The first time of day in `value`; Siena sometimes adds a second opinion."""
        if not (match := _CLOCK.match(value.replace(" ", ""))):
            raise ValueError(f"{self._place}: {value!r} is not a time; write hh:mm:ss or seconds.")
        hours, minutes, seconds = map(int, match.groups())
        if half := re.search(r"\d ?([ap])\.?m\b", value.lower()):
            hours = hours % 12 + 12 * (half[1] == "p")
        return 3600 * hours + 60 * minutes + seconds
