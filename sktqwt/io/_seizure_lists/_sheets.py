"""Tables of seizures or events: BIDS, SzCORE, TUH, MNE, EDFbrowser, and labs' own sheets."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ..._core import abridge, message_of, setting
from ..._recordings import LONGEST_MARK, Meaning, Outcome, meaning_of
from ._listing import Listing, Owner, Row
from ._options import ListOptions
from ._sheet_columns import column_entries, describes_seizures
from ._sheet_header import SheetHeader, TimeColumn, words_of
from ._sheet_labels import (
    NOT_UNDERSTOOD,
    RowLabeller,
    as_seizure,
    implies_seizures,
    with_label_column,
)
from ._sheet_origins import count_as_mne_does, count_from_listed_start
from ._sheet_owners import repeat_merged_cells, row_keys, with_file_column
from ._sheet_rows import RowChoice
from ._sheet_search import Rows, Sheet
from ._sheet_times import BLANK, RowTimes

_DAMAGED = Outcome("damaged", advice="{places} cannot be read.")
_NO_TIMES = Outcome("without times")
_NO_ONSET = Outcome(
    "without an onset",
    advice="{places} has no onset, and is passed over. Give it one, or leave it out with "
    + setting("rows", "line!=N")
    + ".",
)
_TWO_LENGTHS = Outcome(
    "seizure{s} of two lengths",
    is_used=True,
    advice="the end and the duration disagree in {places}, and the end is taken. Choose one with "
    + setting("columns", "end=NAME")
    + " or "
    + setting("columns", "duration=NAME")
    + ".",
)
_NAME_THE_LABELS = (
    "Name the column of labels with "
    + setting("columns", "label=NAME")
    + ", or take every row for a seizure with "
    + setting("rows", "all")
    + "."
)
_MARK_NAMES = {"description", "annotation", "annotations", "marker", "title"}  # as viewers export
_FEWEST_SAMPLES = 16
_LONGEST_STEP = 0.05  # seconds from one sample of EEG to the next


def parse_sheet(
    sheet: Sheet, source: str, options: ListOptions
) -> tuple[dict[str, Listing], Owner | None]:
    """Listings by name, blank for one recording; and any column of patients in those names."""
    return _SheetParser(sheet, source, options).parse()


class _SheetParser:
    def __init__(self, sheet: Sheet, source: str, options: ListOptions):
        self._sheet, self._source, self._options = sheet, source, options
        self._body = [
            (number, _fitted(cells, len(sheet.header.names))) for number, cells in sheet.body
        ]
        self._widths = {number: len(cells) for number, cells in sheet.body}
        header = with_file_column(sheet.header, self._words(sheet.header))
        header = with_label_column(header, self._words(header), options.own)
        self._choice = RowChoice(header, options, source)
        for column in set(header.all("")).intersection(self._choice.columns):
            header = header.with_role(column, "choice of rows")
        self._header = header
        self._has_words = any(not describes_seizures(header.names[k]) for k in self._words(header))
        self._check_kind()
        repeat_merged_cells(self._body, header)
        self._label = RowLabeller(header, options.own, self._body)
        self._times = RowTimes(header, options, self._body)

    def parse(self) -> tuple[dict[str, Listing], Owner | None]:
        refused = self._choice.refusals(self._body)
        chosen = [line for line in self._body if line[0] not in refused]
        # A recording stays listed if none of its rows is chosen, but a patient does not.
        is_named = "recording" in self._header.roles
        keys, owner = row_keys(self._header, self._body if is_named else chosen)
        groups: dict[str, Rows] = defaultdict(list)
        for number, row in self._body:
            groups[keys.get(number, keys[chosen[0][0]])].append((number, row))
        listings = {}
        for key, lines in (groups or {"": []}).items():
            listings[key] = self._listing([line for line in lines if line[0] not in refused])
            listings[key].rows += [refused[number] for number, _ in lines if number in refused]
        if nameless := [row.place for row in listings.get("", Listing()).rows if row.start]:
            for listing in listings.values() if len(listings) > 1 else ():
                listing.doubts.append(f"line {abridge(nameless)} names no recording; add its name.")
        return listings, owner

    def _words(self, header: SheetHeader) -> dict[int, list[str]]:
        """The columns of words whose meaning the header does not give."""
        columns = {k: [row[k] for _, row in self._body] for k in header.all("")}
        return {k: cells for k, cells in columns.items() if re.search(r"[^\W\d]", "".join(cells))}

    def _check_kind(self) -> None:
        header, (start, *ends) = self._header, self._header.spans[0]
        if start and not any(ends) and _holds_signals(self._body, start.place, header.all("")):
            raise ValueError(f"{self._source} holds signals, and is no seizure list.")
        is_explained = header.labels or implies_seizures(header) or self._choice.takes_all
        if not is_explained and self._has_words and "date" not in header.roles:
            raise ValueError(
                f"{self._source} needs the columns onset, duration and a label; it has "
                f"{abridge(header.names, 20)}. " + _NAME_THE_LABELS
            )

    def _listing(self, lines: Rows) -> Listing:
        header, sheet = self._header, self._sheet
        listing = Listing(is_named="recording" in header.roles, doubts=self._times.doubts())
        for number, cells in lines:
            listing.rows += self._rows(number, cells, listing)
        header = count_from_listed_start(listing, lines, header, self._times)
        if (date := header.first("date")) is not None and not listing.is_diary:
            header = header.with_role(date, "ignore" if self._options.dates == "ignored" else "")
        is_named = None if sheet.is_log else listing.is_named
        listing.columns = column_entries(header, [row for _, row in lines], is_named)
        listing.lists_seizures = implies_seizures(header) and not sheet.is_log
        listing.is_by_channel = ["channel"] in map(words_of, header.names)
        is_sure = header.labels or header.names_seizures or "seizure or not" in header.roles
        is_plain = (
            implies_seizures(header) or listing.is_diary or date is not None
        ) and not self._has_words
        if any(row.start for row in listing.rows) and not (
            is_sure or is_plain or self._choice.takes_all
        ):
            guess = "no column labels the rows, so each is taken for a seizure. "
            listing.doubts.append(guess + _NAME_THE_LABELS)
        if match := re.search(r"duration *= *(\d{1,9}\.?\d*) *sec", sheet.above):
            listing.duration = float(match[1])
        count_as_mne_does(listing, sheet)
        return listing

    def _rows(self, number: int, cells: list[str], listing: Listing) -> Iterator[Row]:
        """One for each span that has times, and one at least."""
        header, place = self._header, f"{self._source}, line {number}"
        text, label, outcome = self._label(cells)
        if self._choice.takes_all:
            label, outcome = as_seizure(label, self._options.own), None
        matters = meaning_of(label, self._options.own) not in (Meaning.UNRELATED, Meaning.DENIED)
        timed = [span for span in header.spans if re.search(r"[\d#]", cells[span.start.place])]
        try:
            is_cut = header.labels and self._widths[number] <= header.labels[0]
            if len(cells) > len(header.names) or (is_cut and not implies_seizures(header)):
                matters = True
                raise ValueError(f"{place} does not fit the header; repair or remove it.")
            if (column := header.first("recording's duration")) is not None:
                whole = self._times.read(cells, TimeColumn(column, 1.0), place)
                listing.duration = whole.value if whole else listing.duration
            spans = [self._times.span(cells, span, place) for span in timed]
        except ValueError as error:
            cure = " Or leave it out with " + setting("rows", f"line!={number}") + "."
            listing.errors += [message_of(error) + cure] * matters
            yield Row(
                number, text, outcome=_DAMAGED if matters else self._doubt(outcome, 0) or _NO_TIMES
            )
            return
        for start, length, has_end, is_disputed in filter(None, spans):
            doubt = self._doubt(outcome, length) or (
                _TWO_LENGTHS if is_disputed and matters else None
            )
            yield Row(number, text, label, start, length, doubt, has_end)
        others = (column for span in header.spans if span not in timed for column in span if column)
        has_times = any(cells[column.place].lower() not in BLANK for column in others)
        if matters and (has_times or (text and not spans and outcome is None)):
            yield Row(number, text, outcome=_NO_ONSET)
        elif not spans:
            yield Row(number, text, outcome=(has_times and self._doubt(outcome, 0)) or _NO_TIMES)

    def _doubt(self, outcome: Outcome | None, length: float) -> Outcome | None:
        """Unknown labels are usual in a log, and among exported marks without a length."""
        header = self._header
        is_exported = any(header.names[k].lower() in _MARK_NAMES for k in header.labels[:1])
        is_mark = is_exported and length <= LONGEST_MARK and "date" not in header.roles
        return None if outcome is NOT_UNDERSTOOD and (self._sheet.is_log or is_mark) else outcome


def _holds_signals(body: Rows, clock: int, others: list[int]) -> bool:
    """Labelled signals have a clock with tiny steps, or with even ones beside more numbers."""
    rows = [row for _, row in body[:_FEWEST_SAMPLES]]
    seconds = (re.search(r"\d+([.,]\d+)?$", row[clock]) for row in rows)
    times = [float(match[0].replace(",", ".")) for match in seconds if match]
    steps = [second - first for first, second in pairwise(times)]
    if sum(0 < step <= _LONGEST_STEP for step in steps) >= _FEWEST_SAMPLES - 2:
        return True
    is_even = len(steps) == _FEWEST_SAMPLES - 1 and max(steps) < 1.5 * min(steps)
    return is_even and any(all(re.match(r"-?\d", row[k]) for row in rows) for k in others)


def _fitted(cells: list[str], width: int) -> list[str]:
    """Padded to `width`. Words beyond it are the rest of a last remark that has commas in it."""
    while len(cells) > width and not cells[-1]:
        cells = cells[:-1]
    if len(cells) > width and all(re.search(r"[^\W\d]", cell) for cell in cells[width - 1 :]):
        return [*cells[: width - 1], ", ".join(cells[width - 1 :])]
    return [*cells, *[""] * (width - len(cells))]
