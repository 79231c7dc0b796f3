"""Applying a schema to a table of seizures: BIDS, SzCORE, TUH, MNE, or a lab's own sheet."""

import re
from dataclasses import replace
from typing import Any

from ..._core import abridge, quoting, refusal
from ..._recordings import DAY, LONGEST_MARK, Entry, Meaning, Outcome, doubt, meaning_of
from .._common._cells import TOTAL, Rows, is_number
from ._hed import described_events
from ._listing import CLOCK, ELAPSED, UNDATED, Listing, Row
from ._options import comparable
from ._sheet_header import place_of, words_of
from ._sheet_labels import POSSIBLE, RowLabeller, as_seizure
from ._sheet_schema import Schema, table_body
from ._sheet_times import optional_time, row_spans
from ._times import counted_from, time_of_day

_NOT_CHOSEN = Outcome("not chosen")
_DAMAGED = Outcome("damaged", advice="{places} cannot be read.")
_FOOTER = Outcome("footer{s}", advice="{places} has no onset, and is taken for a footer.")
_MARK_NAME = re.compile("description|annotations?|marker|title|comments?|notes?", re.IGNORECASE)
_UNUSED_ROLES = ("", "ignore", "time", "clinical time", "remark")


class Sheet:
    """A table with its schema. Its `title` in a workbook is one more column, called "sheet"."""

    def __init__(
        self, title: str, rows: Rows, schema: Schema, listing: Listing, sidecar: dict[str, Any]
    ):
        self.body, self.listing, options = table_body(rows, schema.header), listing, listing.options
        if title and not self.body:  # an empty sheet lists its recording, without seizures
            self.body[schema.header] = [""] * len(schema.names)
        self._last = max(k for k, name in enumerate(schema.names) if name)
        role = "patient" if title and ("ignore", "sheet") not in options.columns else "ignore"
        self._schema = schema._replace(names=[*schema.names, "sheet"], roles=[*schema.roles, role])
        above = [""] * len(schema.names)
        for cells in self.body.values():
            if schema.roles[self._last] in ("label", "remark"):  # which may hold the delimiter
                cells[self._last] = " ".join(filter(None, cells[self._last :]))
            for k in schema.columns("recording", "patient", "date"):  # as in merged cells
                cells[k] = above[k] = cells[k] or above[k]
            cells.append(title)
        self._conditions: dict[int | None, dict[str, str]] = {}
        for name, sign, value in options.conditions:
            self._conditions.setdefault(self._column(name), {})[comparable(value)] = sign
        # Rows that are picked by their label, or one by one, are picked as seizures.
        picks = (self._conditions.get(k, {}).values() for k in (None, *schema.columns("label")))
        self._takes_all = options.takes_all or any("=" in signs for signs in picks)
        self._label = RowLabeller(schema, list(self.body.values()), options.own)
        self._described = described_events(schema.names, self.body, sidecar, listing)
        self._describe(schema)

    def named(self, cells: list[str], role: str) -> dict[str, str]:
        """A row's cells of one role, by their columns' names."""
        return {self._schema.names[k]: cells[k] for k in self._schema.columns(role)}

    def unmet(self, line: int, cells: list[str]) -> list[str]:
        """The cells by which the user's choice leaves a row out. A blank one leaves it in doubt."""
        unmet = []
        for column, signs in self._conditions.items():
            cell = str(line) if column is None else cells[column]
            if (sign := signs.get(comparable(cell))) == "!=":
                unmet.append(cell or "a blank")
            elif not sign and "=" in signs.values():
                unmet.append(cell)
        return unmet

    def read(self, line: int, cells: list[str], listing: Listing) -> list[Row]:
        """One row for each span that has times, and one at least."""
        if any(unmet := self.unmet(line, cells)):
            return [Row(line, max(unmet), outcome=_NOT_CHOSEN)]
        onset = cells[self._schema.columns("onset")[0]]
        is_footer = "" != onset == "".join(cells[:-1]) and not re.search(r"[\d#]", onset)
        if is_footer or TOTAL.match("|".join(cells)):
            return [Row(line, "", outcome=_FOOTER)]
        try:
            rows = self._rows(line, cells, listing)
        except ValueError as error:
            text, label = self._label(cells, False)
            if not (listing.matters(label) or self._takes_all or line in self._described):
                return [Row(line, text)]
            cause = f"{self.listing.source}, line {line}: {error} Or leave it out with"
            cure = refusal(cause, rows=f"line!={line}")
            listing.errors.append(quoting(cure, error, cure))
            return [Row(line, text, outcome=_DAMAGED)]
        if unmet:  # a blank may be a merged cell, which means the same as the one above
            return [
                row._replace(text="blank where rows are chosen", label=POSSIBLE) for row in rows
            ]
        return rows

    def _column(self, name: str) -> int | None:
        """None stands for the row's line."""
        if (column := place_of(name, self._schema.names)) is None and comparable(name) != "line":
            raise ValueError(
                f"{self.listing.source} has no column {name!r} to choose rows by; it has "
                f"{abridge(self._schema.names[:-1], 20)}, and each row's line."
            )
        return column

    def _describe(self, schema: Schema) -> None:
        """Fill in what the header says of all the rows, and the account of the columns."""
        listing, roles, has_words = self.listing, set(schema.roles), False
        listing.times, listing.schema = schema.times, schema.as_arguments(listing.options)
        listing.is_named, listing.lists_seizures = "recording" in roles, not schema.is_log
        listing.is_by_channel = ["channel"] in map(words_of, schema.names)
        for k, (name, role) in enumerate(zip(schema.names, schema.roles, strict=True)):
            values = dict.fromkeys(row[k] for row in self.body.values() if row[k])
            has_words |= role in ("", "remark") and not all(map(is_number, values))
            outcome = Outcome("not used") if role in _UNUSED_ROLES else Outcome(role, is_used=True)
            if len(values) > 1 and not (role or listing.is_named or k in self._conditions):
                advice = doubt(
                    f"the column {name} holds {len(values)} values ({abridge(values, 4)}) and is "
                    "not used. Choose rows by it, or say that it does not matter, with",
                    rows=f"{name}=VALUE",
                    columns=f"ignore={name}",
                )
                outcome = Outcome("in doubt", advice=advice)
            listing.columns += [Entry(name, outcome)] * bool(name)
        is_sure = schema.is_log or schema.names_seizures or self._takes_all
        is_empty = not any(row[schema.roles.index("onset")] for row in self.body.values())
        if is_sure or is_empty or roles & {"label", "seizure or not"}:
            return
        # An onset and a duration alone are how BIDS lists events of any kind.
        is_bare = {"onset", "duration"} <= {*schema.names} and not roles & {"recording", "date"}
        cure = "Name the column of labels, or take every row, with"
        if has_words and is_bare:
            cause = f"{listing.source} needs the columns onset, duration and a label. {cure}"
            raise refusal(cause, columns="label=NAME", rows="all")
        if has_words or is_bare:
            guess = f"no column labels the rows, so each is taken for a seizure. {cure}"
            listing.doubts.append(doubt(guess, columns="label=NAME", rows="all"))

    def _rows(self, line: int, cells: list[str], listing: Listing) -> list[Row]:
        schema, own, began = self._schema, listing.options.own, {}
        if self._last < len(cells) - 2 and is_number(cells[self._last + 1]):
            raise ValueError("it has more cells than the header; repair it.")
        for k in schema.columns("recording's duration"):
            listing.duration = optional_time(schema, cells, k).get(ELAPSED, listing.duration)
        for k in schema.columns("recording's start") if "elapsed" not in schema.times else ():
            listing.began = time_of_day(began := optional_time(schema, cells, k)) % DAY
        timed = [counted_from(began, spans) for spans in row_spans(schema, cells)]
        is_point = all(b - a <= LONGEST_MARK for spans in timed for a, b in spans.values())
        is_export = "date" not in schema.roles and any(map(_MARK_NAME.fullmatch, schema.names))
        text, label = self._label(cells, is_point and is_export)
        if "label" in schema.roles and not (text or label or is_point):  # even in a log
            label = POSSIBLE
        if self._takes_all:
            label = as_seizure(text if label == POSSIBLE else label, own)
        is_named = text or any(self.named(cells, "clinical time").values())
        if is_named and not timed and meaning_of(label, own) is Meaning.SEIZURE:
            raise ValueError("this seizure has no onset; give it one.")
        rows = []
        for spans in timed:
            is_dated = UNDATED in spans or (CLOCK in spans and listing.options.dates == "ignored")
            varying = schema.columns("visit") if is_dated else schema.columns("visit", "date")
            visit = tuple((schema.names[k], cells[k]) for k in varying if k not in self._conditions)
            row = Row(line, text, label, spans, visit=visit)
            rows += [each.of(row) for each in self._described.get(line, ())] or [row]
        return rows or [Row(line, text)]


def read_sheets(sheets: list[Sheet]) -> dict[str, Listing]:
    """Listings by the recording's name, after its patient as if that were its folder."""
    lines = [(sheet, line, cells) for sheet in sheets for line, cells in sheet.body.items()]
    chosen = [each.named(row, "patient") for each, k, row in lines if not any(each.unmet(k, row))]
    if lines and not chosen:
        values = dict.fromkeys(repr(each.unmet(k, row)[0]) for each, k, row in lines)
        raise ValueError(
            f"{sheets[0].listing.source} has no row that is chosen. Choose among "
            f"{abridge(values, 20)}."
        )
    names = dict.fromkeys(name for owners in chosen for name in owners)
    varied = [name for name in names if len({owners.get(name) for owners in chosen}) > 1]
    if sheets[0].listing.is_named:  # another patient may have a file of the same name
        varied = [name for name in names if name in varied or name != "sheet"]
    listings: dict[str, Listing] = {}
    for sheet, line, cells in lines:
        owners, files = sheet.named(cells, "patient"), [*sheet.named(cells, "recording").values()]
        key = "/".join([*(owners.get(name, "") for name in varied), *files[:1]])
        if key not in listings:
            owner = next(((name, owners[name]) for name in varied if name in owners), None)
            listings[key] = replace(sheet.listing, rows=[], errors=[], owner=owner)
        listings[key].rows += (rows := sheet.read(line, cells, listings[key]))
        if files == [""] and rows[0].spans:
            cause = f"{sheet.listing.source}, line {line} names no recording. Add that, or pass"
            raise refusal(cause, rows=f"line!={line}")
    return listings or {"": sheets[0].listing}
