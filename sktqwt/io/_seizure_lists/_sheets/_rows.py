"""Applying a schema to a table of seizures: BIDS, SzCORE, TUH, MNE, or a lab's own sheet."""

import re
from collections import defaultdict
from dataclasses import replace

from ...._core import abridge, quoting, refusal
from ...._recordings import LONGEST_MARK, Entry, Meaning, Outcome, doubt, meaning_of
from ..._common._cells import TOTAL, is_number
from .._listing import ELAPSED, Listing, Listings, Row, as_seizure
from .._options import ListOptions, comparable
from .._times import counted_from, time_of_day
from ._header import FLAG, Column, column_named, with_role
from ._hed import described_events
from ._row_labels import POSSIBLE, RowLabeller
from ._row_times import optional_time, row_spans
from ._schema import Cells, Schema, Sidecar

_NOT_CHOSEN = Outcome("not chosen")
_DAMAGED = Outcome("damaged", advice="{places} cannot be read.")
_FOOTER = Outcome("footer{s}", advice="{places} has no onset, and is taken for a footer.")
_IN_BIDS = re.compile(r"sub-[^/\\]*events.tsv$")
_UNUSED_ROLE = re.compile("|ignore|time|stage|remark|second .*")


class Sheet:
    """A table with its schema. Its `title` in a workbook and each row's line are columns too.

    `listing` has what the header says of all the rows.
    """

    def __init__(
        self, title: str, schema: Schema, source: str, options: ListOptions, sidecar: Sidecar
    ):
        self.schema = schema
        columns = schema.columns
        named = [column for column in columns if column.name]
        self.listing = Listing(
            source,
            options,
            times=schema.times,
            columns=list(map(_as_entry, named)),
            schema=schema.as_arguments(options),
            is_named=bool(with_role(columns, "recording")),
            is_by_channel=any(column.name.lower() == "channel" for column in columns),
            lists_seizures=not schema.is_log,
        )
        last, *self._overflow = columns[columns.index(named[-1]) :]
        is_patient = title and ("ignore", "sheet") not in options.columns
        sheet = Column("sheet", "patient" if is_patient else "ignore")
        number = Column("line", "line")
        if is_empty := not schema.body:  # which lists its recording, without seizures
            schema.body[0] = Cells(dict.fromkeys(columns, ""))
        above: dict[Column, str] = {}
        for line, cells in schema.body.items():
            if last.role in ("label", "remark"):  # which may hold the delimiter
                cells[last] = " ".join(filter(None, map(cells.get, [last, *self._overflow])))
            cells |= {sheet: title, number: str(line)}
            for column in with_role(cells, "recording", "patient", "date"):  # as in merged cells
                cells[column] = above[column] = cells[column] or above.get(column, "")
        # Rows that are chosen by their label or their line are seizures.
        self._takes_all = options.takes_all
        self._signs: dict[Column, dict[str, str]] = defaultdict(dict)
        choosable = [*columns, sheet, number]
        for name, sign, value in options.conditions:
            if not (tested := column_named(name, choosable)):
                names = abridge((column.name for column in choosable), 20)
                raise ValueError(f"{source} has no column {name!r} to choose by; it has {names}.")
            self._signs[tested][comparable(value)] = sign
            self._takes_all |= sign == "=" and tested.role in ("label", "line")
        self._label = RowLabeller(schema, options.own)
        self._described = described_events(schema, sidecar, self.listing)
        is_labelled = schema.names_seizures or with_role(columns, "label", FLAG)
        if not (is_empty or is_labelled or schema.is_log or self._takes_all):
            _check_unlabelled(schema, self.listing)

    def unmet(self, cells: Cells) -> list[str]:
        """The cells that leave a row out by the user's conditions. A blank one leaves it in doubt.

        Several values for one column are alternatives. Conditions on different ones must all hold.
        """
        unmet = []
        for column, signs in self._signs.items():
            if (sign := signs.get(comparable(cell := cells[column]))) == "!=":
                unmet.append(cell or "a blank")
            elif not sign and "=" in signs.values():
                unmet.append(cell)
        return unmet

    def read(self, line: int, cells: Cells, listing: Listing) -> list[Row]:
        """One row, or one for each event that a BIDS sidecar gives it."""
        if any(unmet := self.unmet(cells)):
            return [Row(line, max(unmet), outcome=_NOT_CHOSEN)]
        (onset,) = cells.of("onset")
        texts = list(cells.values())
        is_footer = "" != onset == "".join(texts[:-2]) and not re.search(r"[\d#]", onset)
        if is_footer or TOTAL.match("|".join(texts)):
            return [Row(line, "", outcome=_FOOTER)]
        try:
            row = self._row(line, cells, listing)
        except ValueError as error:
            text, label = self._label(cells, False)
            if not (listing.matters(label) or self._takes_all or line in self._described):
                return [Row(line, text)]
            cause = f"{self.listing.source}, line {line}: {error} Or leave it out with"
            cure = refusal(cause, rows=f"line!={line}")
            listing.errors += (quoting(cure, error, cure),)
            return [Row(line, text, outcome=_DAMAGED)]
        if unmet:  # a blank may be a merged cell, which means the same as the one above
            return [row._replace(text="blank where rows are chosen", label=POSSIBLE)]
        return [each.of(row) for each in self._described.get(line, ())] or [row]

    def _row(self, line: int, cells: Cells, listing: Listing) -> Row:
        schema = self.schema
        own = listing.options.own
        if self._overflow and is_number(cells[self._overflow[0]]):
            raise ValueError("it has more cells than the header; repair it.")
        length = optional_time(schema, cells, "recording's duration")
        listing.duration = length.get(ELAPSED, listing.duration)
        if "elapsed" not in schema.times:
            listing.began = time_of_day(optional_time(schema, cells, "recording's start"))
        spans = counted_from(listing.began, row_spans(schema, cells))
        text, label = self._label(cells, all(b - a <= LONGEST_MARK for a, b in spans.values()))
        if self._takes_all:
            label = as_seizure(text if label == POSSIBLE else label, own)
        is_named = text or any(cells.of("second onset"))
        if is_named and not spans and meaning_of(label, own) is Meaning.SEIZURE:
            raise ValueError("this seizure has no onset; give it one.")
        is_dated = schema.dates == "ignored" or any(reading.dates for reading in spans)
        shared = cells.by_name("", "visit", "visit" if is_dated else "date")
        return Row(line, text, label, spans, shared=shared)


def _as_entry(column: Column) -> Entry:
    is_used = not _UNUSED_ROLE.fullmatch(column.role)
    return Entry(column.name, Outcome(column.role if is_used else "not used", is_used))


def _check_unlabelled(schema: Schema, listing: Listing) -> None:
    """An onset and a duration alone are also how BIDS lists events of any kind."""
    rows = (cells for cells in schema.body.values() if any(cells.of("onset")))
    has_words = not all(
        is_number(cell) for cells in rows for cell in cells.of("", "remark") if cell
    )
    names = {column.name for column in schema.columns}
    is_bare = {"onset", "duration"} <= names and not with_role(schema.columns, "recording", "date")
    cure = "Name the column of labels, or take every row, with"
    if is_bare and (has_words or _IN_BIDS.search(str(listing.source))):
        cause = f"{listing.source} needs the columns onset, duration and a label. {cure}"
        raise refusal(cause, columns="label=NAME", rows="all")
    if is_bare or has_words:
        guess = f"no column labels the rows, so each is taken for a seizure. {cure}"
        listing.doubts += (doubt(guess, columns="label=NAME", rows="all"),)


def read_sheets(sheets: list[Sheet]) -> Listings:
    """Listings by the recording's name, after its patient as if that were its folder."""
    first = sheets[0].listing
    rows = [(sheet, line, cells) for sheet in sheets for line, cells in sheet.schema.body.items()]
    chosen = [cells.by_name("patient") for sheet, _, cells in rows if not any(sheet.unmet(cells))]
    if not chosen:
        values = dict.fromkeys(repr(sheet.unmet(cells)[0]) for sheet, _, cells in rows)
        raise ValueError(f"{first.source} has no chosen row. Choose among {abridge(values, 20)}.")
    # Only a choice by a column of patients says that the others' rows are of no recording.
    is_by_patient = any(map(first.options.chooses_by, chosen[0]))
    owned = chosen if is_by_patient else [cells.by_name("patient") for *_, cells in rows]
    # In a list of files, another patient may have a file of the same name.
    varied = [
        name
        for name in chosen[0]
        if len({each.get(name) for each in owned}) > 1 or (first.is_named and name != "sheet")
    ]
    listings: Listings = {}
    for sheet, line, cells in rows:
        owners = {name: cells.by_name("patient").get(name, "") for name in varied}
        files = cells.of("recording")[:1]
        if (key := "/".join([*owners.values(), *files])) not in listings:
            listings[key] = replace(sheet.listing, rows=[], owner=next(iter(owners.items()), None))
        listings[key].rows += (read := sheet.read(line, cells, listings[key]))
        if files == [""] and read[0].spans:
            cause = f"{sheet.listing.source}, line {line} names no recording. Add that, or pass"
            raise refusal(cause, rows=f"line!={line}")
    return listings
