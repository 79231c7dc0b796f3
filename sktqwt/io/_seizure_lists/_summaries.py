"""CHB-MIT summaries and Siena lists."""

import re

from ..._recordings import DAY, Outcome
from ._listing import Listing, Row
from ._times import Form, Time, time_of_day

_FIELD = re.compile(
    r"\W*(?P<kind>file|registration|seizure|number of seizures)?(?: n)?(?: ?\d+)? ?"
    r"(?P<what>name|start time|end time|in file) ?[:=]\s*(?P<value>.*)",
    re.IGNORECASE,
)
_LIKE_A_TIME = re.compile(r"(start|end|onset|offset)\b.*(\d[.:]\d\d[.:]\d|\d ?sec)", re.IGNORECASE)
_NOT_UNDERSTOOD = Outcome(
    "not understood", advice="{texts} is passed over. Write it like 'Seizure start time: 10.00.40'."
)
_LONGEST_LINE = 500
_SECONDS = re.compile(r"(\d{1,9}(?:[.,]\d\d?)?)(s|secs?|seconds?)?[,;]*")


class SummaryParser:
    """CHB-MIT gives seizures in seconds, and Siena by the clock; otherwise they are alike."""

    def __init__(self, source: str):
        self._source = source
        self._listings: dict[str, Listing] = {}
        self._began: dict[str, float] = {}
        self._declared: dict[str, int] = {}
        self._name: str | None = None
        self._open_start: float | None = None
        self._place, self._line = source, 0

    def parse(self, lines: list[str]) -> dict[str, Listing]:
        """Listings by file name; none if the text is no such list."""
        for number, line in enumerate(lines, start=1):
            if match := _FIELD.fullmatch(text := " ".join(line[:_LONGEST_LINE].split())):
                self._place, self._line = f"{self._source}, line {number}", number
                kind, what = (match["kind"] or "seizure").lower(), match["what"].lower()
                self._read_field(kind, what, match["value"].strip('"'))
            elif self._name is not None and _LIKE_A_TIME.search(text):
                self._listings[self._name].rows.append(Row(number, text, outcome=_NOT_UNDERSTOOD))
        self._check_closed()
        for name, count in self._declared.items():
            if (found := sum(bool(row.start) for row in self._listings[name].rows)) != count:
                raise ValueError(
                    f"{self._source} announces {count} seizure(s) in {name} but lists {found}; "
                    "restore the missing lines."
                )
        return self._listings

    def _read_field(self, kind: str, what: str, value: str) -> None:
        if (kind, what) == ("file", "name"):
            self._check_closed()
            self._name = value
            self._listings.setdefault(value, Listing(is_named=True))
        elif self._name is None or what == "name":
            return
        elif what == "in file":
            self._declared[self._name] = int(self._time(value, self._name))
        elif kind == "seizure":
            self._read_seizure_time(self._name, what, self._time(value, self._name))
        elif what == "start time":
            self._began[self._name] = self._clock(value)
        elif self._name in self._began:
            elapsed = self._clock(value) - self._began[self._name]
            self._listings[self._name].duration = elapsed % DAY or DAY

    def _read_seizure_time(self, name: str, what: str, time: float) -> None:
        if what == "start time":
            self._check_closed()
            self._open_start = time
            return
        start, self._open_start = self._open_start, None
        if start is not None and self._listings[name].began is not None:
            # A seizure may seem to span the list's start of recording, if that is mistyped.
            time += DAY if start - time > DAY / 2 else 0
        if start is None or time < start:
            raise ValueError(
                f"{self._place}: this seizure ends before it starts; correct the times."
            )
        onset = Time(start, Form.NUMBER if self._listings[name].began is None else Form.LISTED)
        self._listings[name].rows.append(Row(self._line, "seizure", "seizure", onset, time - start))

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
        self._listings[name].began = self._began[name]
        return (clock - self._began[name]) % DAY

    def _clock(self, value: str) -> float:
        """The first time of day in `value`; Siena sometimes gives a second one."""
        if (seconds := time_of_day(value)) is None:
            raise ValueError(f"{self._place}: {value!r} is not a time; write hh:mm:ss or seconds.")
        return seconds
