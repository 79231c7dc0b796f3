"""Applying a schema to a table of seizures: BIDS, SzCORE, TUH, MNE, or a lab's own sheet."""

import re
from dataclasses import replace
from typing import Any

from ...._core import abridge, quoting, refusal
from ...._recordings import LONGEST_MARK, Entry, Meaning, Outcome, doubt, meaning_of
from ..._common._cells import TOTAL, Rows, is_number
from .._listing import ELAPSED, Listing, Row
from .._times import counted_from, time_of_day
from ._header import FLAG
from ._hed import described_events
from ._row_choice import RowChoice
from ._row_labels import POSSIBLE, RowLabeller, as_seizure
from ._row_times import optional_time, row_spans
from ._schema import Schema

_NOT_CHOSEN = Outcome("not chosen")
_DAMAGED = Outcome("damaged", advice="{places} cannot be read.")
_FOOTER = Outcome("footer{s}", advice="{places} has no onset, and is taken for a footer.")
_IN_BIDS = re.compile(r"sub-[^/\\]*events.tsv$")
_UNUSED_ROLE = re.compile("|ignore|time|stage|remark|second .*")


class Sheet:
    """A table with its schema. Its `title` in a workbook and each row's line are columns too."""

    def __init__(
        self, title: str, rows: Rows, schema: Schema, listing: Listing, sidecar: dict[str, Any]
    ):
        self.listing, options = listing, listing.options
        # An empty sheet lists its recording, without seizures.
        self.body = {line: rows[line] for line in schema.lines} or {0: [""] * len(schema.names)}
        _describe(listing, schema)
        self._last = max(k for k, name in enumerate(schema.names) if name)
        role = "patient" if title and ("ignore", "sheet") not in options.columns else "ignore"
        names, roles = [*schema.names, "sheet", "line"], [*schema.roles, role, "line"]
        self.schema = schema = schema._replace(names=names, roles=roles)
        above = [""] * len(names)
        for line, cells in self.body.items():
            if roles[self._last] in ("label", "remark"):  # which may hold the delimiter
                cells[self._last] = " ".join(filter(None, cells[self._last :]))
            cells += title, str(line)
            for k in schema.columns("recording", "patient", "date"):  # as in merged cells
                cells[k] = above[k] = cells[k] or above[k]
        self.choice = RowChoice(schema, options, listing.source)
        self._label = RowLabeller(schema, list(self.body.values()), options.own)
        self._described = described_events(names, self.body, sidecar, listing)
        is_labelled = schema.names_seizures or schema.columns("label", FLAG)
        if schema.lines and not (is_labelled or schema.is_log or self.choice.takes_all):
            self._check_unlabelled()

    def named(self, cells: list[str], *roles: str) -> dict[str, str]:
        """A row's cells of some roles, by their columns' names."""
        return {self.schema.names[k]: cells[k] for k in self.schema.columns(*roles)}

    def read(self, line: int, listing: Listing) -> list[Row]:
        """One row, or one for each event that a BIDS sidecar gives it."""
        if any(unmet := self.choice.unmet(cells := self.body[line])):
            return [Row(line, max(unmet), outcome=_NOT_CHOSEN)]
        (onset,) = self.schema.cells(cells, "onset")
        is_footer = "" != onset == "".join(cells[:-2]) and not re.search(r"[\d#]", onset)
        if is_footer or TOTAL.match("|".join(cells)):
            return [Row(line, "", outcome=_FOOTER)]
        try:
            row = self._row(line, cells, listing)
        except ValueError as error:
            text, label = self._label(cells, False)
            if not (listing.matters(label) or self.choice.takes_all or line in self._described):
                return [Row(line, text)]
            cause = f"{self.listing.source}, line {line}: {error} Or leave it out with"
            cure = refusal(cause, rows=f"line!={line}")
            listing.errors += (quoting(cure, error, cure),)
            return [Row(line, text, outcome=_DAMAGED)]
        if unmet:  # a blank may be a merged cell, which means the same as the one above
            return [row._replace(text="blank where rows are chosen", label=POSSIBLE)]
        return [each.of(row) for each in self._described.get(line, ())] or [row]

    def _check_unlabelled(self) -> None:
        """An onset and a duration alone are also how BIDS lists events of any kind."""
        schema, source = self.schema, self.listing.source
        rows = (row for row in self.body.values() if any(schema.cells(row, "onset")))
        texts = (cell for row in rows for cell in schema.cells(row, "", "remark") if cell)
        has_words = not all(map(is_number, texts))
        is_bare = {"onset", "duration"} <= {*schema.names} and not schema.columns(
            "recording", "date"
        )
        cure = "Name the column of labels, or take every row, with"
        if is_bare and (has_words or _IN_BIDS.search(str(source))):
            cause = f"{source} needs the columns onset, duration and a label. {cure}"
            raise refusal(cause, columns="label=NAME", rows="all")
        if is_bare or has_words:
            guess = f"no column labels the rows, so each is taken for a seizure. {cure}"
            self.listing.doubts += (doubt(guess, columns="label=NAME", rows="all"),)

    def _row(self, line: int, cells: list[str], listing: Listing) -> Row:
        schema, own = self.schema, listing.options.own
        if self._last < len(cells) - 3 and is_number(cells[self._last + 1]):
            raise ValueError("it has more cells than the header; repair it.")
        length = optional_time(schema, cells, "recording's duration")
        listing.duration = length.get(ELAPSED, listing.duration)
        if "elapsed" not in schema.times:
            listing.began = time_of_day(optional_time(schema, cells, "recording's start"))
        spans = counted_from(listing.began, row_spans(schema, cells))
        text, label = self._label(cells, all(b - a <= LONGEST_MARK for a, b in spans.values()))
        if self.choice.takes_all:
            label = as_seizure(text if label == POSSIBLE else label, own)
        is_named = text or any(schema.cells(cells, "second onset"))
        if is_named and not spans and meaning_of(label, own) is Meaning.SEIZURE:
            raise ValueError("this seizure has no onset; give it one.")
        is_dated = schema.dates == "ignored" or any(reading.dates for reading in spans)
        shared = self.named(cells, "", "visit", "visit" if is_dated else "date")
        return Row(line, text, label, spans, shared=tuple(shared.items()))


def _describe(listing: Listing, schema: Schema) -> None:
    """Fill in what the header says of all the rows, and the account of the columns."""
    listing.times, listing.schema = schema.times, schema.as_arguments(listing.options)
    listing.is_named, listing.lists_seizures = "recording" in schema.roles, not schema.is_log
    listing.is_by_channel = "channel" in map(str.lower, schema.names)
    listing.columns = tuple(
        Entry(name, Outcome("not used") if _UNUSED_ROLE.fullmatch(role) else Outcome(role, True))
        for name, role in zip(schema.names, schema.roles, strict=True)
        if name
    )


def read_sheets(sheets: list[Sheet]) -> dict[str, Listing]:
    """Listings by the recording's name, after its patient as if that were its folder."""
    lines = [(sheet, line, cells) for sheet in sheets for line, cells in sheet.body.items()]
    everyone = [sheet.named(cells, "patient") for sheet, _, cells in lines]
    unmet = [sheet.choice.unmet(cells) for sheet, _, cells in lines]
    if not (
        chosen := [each for each, cells in zip(everyone, unmet, strict=True) if not any(cells)]
    ):
        values = abridge(dict.fromkeys(repr(cells[0]) for cells in unmet), 20)
        raise ValueError(f"{sheets[0].listing.source} has no chosen row. Choose among {values}.")
    # Only a choice by a column of patients says that the others' rows are of no recording.
    owned = chosen if any(map(sheets[0].listing.options.chooses_by, chosen[0])) else everyone
    varied = [name for name in chosen[0] if len({owners.get(name) for owners in owned}) > 1]
    if sheets[0].listing.is_named:  # another patient may have a file of the same name
        varied = [name for name in chosen[0] if name in varied or name != "sheet"]
    listings: dict[str, Listing] = {}
    for (sheet, line, cells), owners in zip(lines, everyone, strict=True):
        files = sheet.schema.cells(cells, "recording")[:1]
        key = "/".join([*(owners.get(name, "") for name in varied), *files])
        if key not in listings:
            owner = next(((name, owners.get(name, "")) for name in varied), None)
            listings[key] = replace(sheet.listing, rows=[], owner=owner)
        listings[key].rows += (rows := sheet.read(line, listings[key]))
        if files == [""] and rows[0].spans:
            cause = f"{sheet.listing.source}, line {line} names no recording. Add that, or pass"
            raise refusal(cause, rows=f"line!={line}")
    return listings
