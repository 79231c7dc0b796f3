"""Tables of seizures or events: BIDS, SzCORE, TUH, MNE, EDFbrowser, and labs' own sheets."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ..._core import abridge, message_of, setting
from ..._recordings import DAY, LONGEST_MARK, Meaning, Outcome, meaning_of
from .._formats import is_recording
from ._listing import Listing, Row
from ._options import ListOptions, comparable
from ._sheet_columns import column_entries, describes_seizures
from ._sheet_header import SheetHeader, TimeColumn, words_of
from ._sheet_labels import (
    NOT_UNDERSTOOD,
    RowLabeller,
    as_seizure,
    implies_seizures,
    with_label_column,
)
from ._sheet_search import Rows, Sheet, place_of
from ._sheet_times import BLANK, RowTimes
from ._times import Form, Time, parse_moment

DAMAGED = Outcome("damaged", advice="{places} cannot be read.")
_NOT_CHOSEN = Outcome("not chosen")
_NO_TIMES = Outcome("without times")
_NO_ONSET = Outcome(
    "without an onset",
    advice="{places} has no onset, and is passed over. Give it one, or leave it out with "
    + setting("rows", "line!=N")
    + ".",
)
_NOT_CHOSEN_BLANK = Outcome(
    "blank where rows are chosen",
    advice="{places} is blank in {texts}, and is not taken. Take such rows too with "
    + setting("rows", "COLUMN=")
    + ", or leave them out with "
    + setting("rows", "COLUMN!=")
    + ".",
)
_ALL_ARE_TAKEN = (
    "no column labels the rows, so each is taken for a seizure. Name one with "
    + setting("columns", "label=NAME")
    + ", or confirm this with "
    + setting("rows", "all")
    + "."
)
_LOG_HEADERS = (["onset", "duration", "description"], ["onset", "duration", "annotation"])
_MERGED_ROLES = ("recording", "owner", "date")
_FEWEST_SAMPLES = 16
_LONGEST_STEP = 0.05  # seconds from one sample of EEG to the next


def parse_sheet(
    sheet: Sheet, source: str, options: ListOptions
) -> tuple[dict[str, Listing], str | None]:
    """Listings by name, blank for one recording; and the column of names, if not of files."""
    parser = _SheetParser(sheet, source, options)
    return parser.listings(), parser.owner


class _SheetParser:
    def __init__(self, sheet: Sheet, source: str, options: ListOptions):
        self._sheet, self._source, self._options = sheet, source, options
        width = len(sheet.header.names)
        self._body = [(number, _fitted(cells, width)) for number, cells in sheet.body]
        self._short = {number: len(cells) for number, cells in sheet.body}
        header = _with_file_column(sheet.header, self._words(sheet.header))
        header = with_label_column(header, self._words(header), options.own)
        self._header = header = self._with_conditions(header)
        self._has_words = any(not describes_seizures(header.names[k]) for k in self._words(header))
        self._check_kind()
        _repeat_merged_cells(self._body, header)
        self._label = RowLabeller(header, options.own)
        times = (row[c.place] for _, row in self._body for s in header.spans for c in s if c)
        self._times = RowTimes(
            header, options, any(re.fullmatch(r"[\d.]+,\d\d?", t) for t in times)
        )
        self._is_exported = [name.lower() for name in header.names[:3]] in _LOG_HEADERS
        owners = [] if "recording" in header.roles else header.all("owner")
        varied = (k for k in owners if len({row[k] for _, row in self._body}) > 1)
        self.owner = next((header.names[column] for column in varied), None)

    def listings(self) -> dict[str, Listing]:
        refusals = {number: self._refusal(number, row) for number, row in self._body}
        chosen = [line for line in self._body if refusals[line[0]] is None]
        if self._body and not chosen:
            raise ValueError(f"{self._source} has no row that is chosen. {self._values()}")
        # A recording stays listed if none of its rows is chosen, but a patient who is not does not.
        keyed = self._body if "recording" in self._header.roles else chosen
        groups: dict[str, Rows] = defaultdict(list)
        keys = dict(
            zip((number for number, _ in keyed), _row_keys(self._header, keyed), strict=True)
        )
        for number, row in self._body:
            groups[keys.get(number, next(iter(keys.values())))].append((number, row))
        listings = {}
        for key, lines in (groups or {"": []}).items():
            listings[key] = listing = self._listing([x for x in lines if refusals[x[0]] is None])
            listing.rows += filter(None, (refusals[number] for number, _ in lines))
        return listings

    def _words(self, header: SheetHeader) -> dict[int, list[str]]:
        """The columns of words whose meaning the header does not give."""
        columns = {k: [row[k] for _, row in self._body] for k in header.all("")}
        return {k: cells for k, cells in columns.items() if re.search(r"[^\W\d]", "".join(cells))}

    def _with_conditions(self, header: SheetHeader) -> SheetHeader:
        self._conditions = []
        for name, values, is_among in self._options.conditions:
            if (column := place_of(name, header.names)) is None and comparable(name) != "line":
                raise ValueError(
                    f"{self._source} has no column {name!r} to choose rows by; it has "
                    f"{abridge(header.names, 20)}, and each row's line."
                )
            self._conditions.append((column, values, is_among))
            if column is not None and not header.roles[column]:
                header = header.with_role(column, "choice of rows")
        # Rows that are picked by their label, or one by one, are picked as seizures.
        picked = (column for column, _, is_among in self._conditions if is_among)
        self._takes_all = self._options.takes_all or any(
            k in (None, *header.labels) for k in picked
        )
        return header

    def _check_kind(self) -> None:
        header, start = self._header, self._header.spans[0].start.place
        has_lengths = header.spans[0].stop or header.spans[0].duration
        if not has_lengths and _counts_samples([row[start] for _, row in self._body]):
            raise ValueError(f"{self._source} holds signals, and is no seizure list.")
        is_explained = header.labels or implies_seizures(header) or self._takes_all
        if not is_explained and self._has_words and "date" not in header.roles:
            raise ValueError(
                f"{self._source} needs the columns onset, duration and a label; it has "
                f"{abridge(header.names, 20)}. Name the column of labels with "
                + setting("columns", "label=NAME")
                + ", or take every row for a seizure with "
                + setting("rows", "all")
                + "."
            )

    def _refusal(self, number: int, row: list[str]) -> Row | None:
        """The row as left out, if the user's conditions do not choose it."""
        cells = [str(number) if k is None else comparable(row[k]) for k, *_ in self._conditions]
        failed = [
            (column, cell, is_among)
            for (column, values, is_among), cell in zip(self._conditions, cells, strict=True)
            if (cell in values) != is_among
        ]
        if failed and all(is_among and not cell for _, cell, is_among in failed):
            return Row(number, self._header.names[failed[0][0] or 0], outcome=_NOT_CHOSEN_BLANK)
        return Row(number, failed[0][1], outcome=_NOT_CHOSEN) if failed else None

    def _values(self) -> str:
        columns = [column for column, *_ in self._conditions if column is not None]
        values = dict.fromkeys(row[column] for column in columns for _, row in self._body)
        return f"Choose among {abridge(map(repr, values) if columns else self._short, 20)}."

    def _listing(self, lines: Rows) -> Listing:
        header, sheet = self._header, self._sheet
        listing = Listing(is_named="recording" in header.roles)
        for number, cells in lines:
            listing.rows += self._rows(number, cells, listing)
        header = self._count_from_listed_start(listing, lines)
        if "date" in header.roles and not listing.is_diary:
            header = header.with_role(header.roles.index("date"), "")
        is_named = None if sheet.is_log or self._takes_all else listing.is_named
        listing.columns = column_entries(header, [row for _, row in lines], is_named)
        listing.lists_seizures = implies_seizures(header) and not sheet.is_log
        listing.is_by_channel = ["channel"] in map(words_of, header.names)
        is_sure = header.labels or header.names_seizures or "seizure or not" in header.roles
        is_plain = (implies_seizures(header) or listing.is_diary) and not self._has_words
        if lines and not (is_sure or is_plain or self._takes_all):
            listing.doubts.append(_ALL_ARE_TAKEN)
        if match := re.search(r"duration *= *(\d{1,9}\.?\d*) *sec", sheet.above):
            listing.duration = float(match[1])
        self._count_as_mne_does(listing)
        return listing

    def _rows(self, number: int, cells: list[str], listing: Listing) -> Iterator[Row]:
        """One for each span that has times, and one at least."""
        header, place = self._header, f"{self._source}, line {number}"
        text, label, outcome = self._label(cells)
        if self._takes_all:
            label, outcome = as_seizure(label, self._options.own), None
        matters = meaning_of(label, self._options.own) not in (Meaning.UNRELATED, Meaning.DENIED)
        try:
            is_cut = header.labels and self._short[number] <= header.labels[0]
            if len(cells) > len(header.names) or (is_cut and not implies_seizures(header)):
                matters = True
                raise ValueError(f"{place} does not fit the header; repair or remove it.")
            if (column := header.first("recording's duration")) is not None:
                whole = self._times.read(cells, TimeColumn(column, 1.0), place)
                listing.duration = whole.value if whole else listing.duration
            timed = [s for s in header.spans if re.search(r"[\d#]", cells[s.start.place])]
            spans = [self._times.span(cells, span, place) for span in timed]
        except ValueError as error:
            if matters:
                cure = " Or leave it out with " + setting("rows", f"line!={number}") + "."
                listing.errors.append(message_of(error) + cure)
                outcome = DAMAGED
            timed, spans = [], []
        for start, length, has_end in filter(None, spans):
            yield Row(
                number, text, label, start, length, self._unless_logged(outcome, length), has_end
            )
        others = (column for span in header.spans if span not in timed for column in span if column)
        has_times = any(cells[column.place].lower() not in BLANK for column in others)
        if outcome is not DAMAGED and matters and (has_times or (text and not spans)):
            yield Row(number, text, outcome=_NO_ONSET)
        elif not spans:
            is_told = outcome is DAMAGED or (has_times and self._unless_logged(outcome, 0))
            yield Row(number, text, outcome=outcome if is_told else _NO_TIMES)

    def _unless_logged(self, outcome: Outcome | None, length: float) -> Outcome | None:
        """Unknown labels are usual in a log of events, and among marks that have no length."""
        is_mark = self._is_exported and length <= LONGEST_MARK
        return None if outcome is NOT_UNDERSTOOD and (self._sheet.is_log or is_mark) else outcome

    def _count_from_listed_start(self, listing: Listing, lines: Rows) -> SheetHeader:
        """Returns the header, in which a start that cannot serve is an unknown column."""
        header = self._header
        if (column := header.first("recording's onset")) is None:
            return header
        starts = set()
        for number, cells in lines:
            with contextlib.suppress(ValueError):
                starts.add(self._times.read(cells, TimeColumn(column), f"line {number}"))
        if len(known := [start for start in starts if start]) != 1:
            return header.with_role(column, "ignore" if listing.is_diary else "")
        began = known[0]
        if began.form is Form.TWO_PARTS:
            began = Time(60 * began.value, Form.CLOCK)
        if began.form in (Form.THREE_PARTS, Form.CLOCK, Form.DATE):
            listing.began = began.value % DAY
            listing.rows = [
                r._replace(start=r.start and _since(began, r.start)) for r in listing.rows
            ]
        return header

    def _count_as_mne_does(self, listing: Listing) -> None:
        above = self._sheet.above
        match = re.search(r"orig_time *: *(.*)", above)
        if match and (origin := parse_moment(match[1].strip(" ,;\t"))):
            listing.count_from((origin.days[0] or 0) + origin.value)
        onsets = (row[0] for _, row in self._body[:1])
        is_csv = self._is_exported and any(re.match(r"\d{4}-\d\d-\d\d ", onset) for onset in onsets)
        listing.is_from_mne = is_csv or bool(match) or "MNE-Annotations" in above


def _counts_samples(cells: list[str]) -> bool:
    """Whether a column is the clock of a table of signals, which may have labels too."""
    try:
        times = [float(cell.replace(",", ".")) for cell in cells[:_FEWEST_SAMPLES]]
    except ValueError:
        return False
    steps = [second - first for first, second in pairwise(times)]
    return len(times) == _FEWEST_SAMPLES and min(steps) > 0 and max(steps) <= _LONGEST_STEP


def _fitted(cells: list[str], width: int) -> list[str]:
    """Padded to `width`. Words beyond it are the rest of a last remark that has commas in it."""
    while len(cells) > width and not cells[-1]:
        cells = cells[:-1]
    if len(cells) > width and all(re.search(r"[^\W\d]", cell) for cell in cells[width - 1 :]):
        return [*cells[: width - 1], ", ".join(cells[width - 1 :])]
    return [*cells, *[""] * (width - len(cells))]


def _with_file_column(header: SheetHeader, words: dict[int, list[str]]) -> SheetHeader:
    """A column of file names is one under any header."""
    for column, cells in words.items() if "recording" not in header.roles else ():
        texts = set(cells) - {""}
        is_numbered = all(re.search(r"\d", t) and meaning_of(t) is Meaning.UNRELATED for t in texts)
        is_named_so = header.names[column].lower() in ("name", "eeg")
        if 2 * sum(map(is_recording, texts)) >= len(texts) or (is_numbered and is_named_so):
            return header.with_role(column, "recording")
    return header


def _repeat_merged_cells(body: Rows, header: SheetHeader) -> None:
    """A blank name or date repeats the one above, as merged cells do."""
    columns = [column for role in _MERGED_ROLES for column in header.all(role)]
    for (_, above), (_, row) in pairwise(body):
        for column in columns:
            row[column] = row[column] or above[column]


def _row_keys(header: SheetHeader, body: Rows) -> list[str]:
    """Each row's recording."""
    file, owners = header.first("recording"), header.all("owner")
    columns = owners if file is None else [*owners[:1], file]
    parts = [tuple(row[column] for column in columns) for _, row in body]
    if file is None:
        is_varied = len(set(parts)) > 1
        return ["_".join(part) if is_varied else "" for part in parts]
    # Files of the same name are told apart by their patient, as if that were their folder.
    is_unique = len({part[-1] for part in parts}) == len(set(parts))
    return [part[-1] if is_unique else "/".join(part) for part in parts]


def _since(began: Time, time: Time) -> Time:
    """A time of day, or a date, as seconds after the start that the list gives."""
    if time.form not in (Form.THREE_PARTS, Form.CLOCK, Form.DATE):
        return time
    days = (
        b - a for a, b in zip(began.days, time.days, strict=True) if a is not None and b is not None
    )
    seconds = time.value - began.value
    return Time(
        seconds % DAY if (apart := min(days, key=abs, default=None)) is None else seconds + apart,
        Form.LISTED,
    )
