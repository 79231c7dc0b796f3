"""Applying a schema to a table of seizures: which rows count, with their labels and times."""

import contextlib
import math
import re
from collections import defaultdict
from dataclasses import replace

from ...._core import abridge, quoting, refusal
from ...._recordings import (
    LONGEST_MARK,
    OF_A_SEIZURE,
    Entry,
    Meaning,
    Outcome,
    OwnLabels,
    doubt,
    is_bad,
    is_plainly_no_seizure,
    is_seizure_type,
    meaning_of,
)
from ..._common._cells import BLANK, TOTAL, is_number, to_number, yes_or_no
from .._listing import CLOCK, ELAPSED, POSSIBLE, SAMPLES, Listing, Listings, Row, Spans, as_seizure
from .._options import ListOptions, comparable
from .._times import (
    Time,
    counted_from,
    from_start,
    parse_time,
    spans_between,
    spans_lasting,
    time_of_day,
)
from ._hed import described_events
from ._schema import (
    FLAG,
    LABEL_NAMES,
    Cells,
    Column,
    Schema,
    Sidecar,
    column_named,
    with_role,
    words_of,
)

_NOT_CHOSEN = Outcome("not chosen")
_DAMAGED = Outcome("damaged", advice="{places} cannot be read.")
_FOOTER = Outcome("footer{s}", advice="{places} has no onset, and is taken for a footer.")
_IN_BIDS = re.compile(r"sub-[^/\\]*events.tsv$")
_UNUSED_ROLE = re.compile("|ignore|time|stage|remark|second .*")

_DENIAL = re.compile(
    r"pnes|psychogenic|syncope|non[ -]?epileptic|\bnot? (an? )?(seiz|sz|ictal)"
    r"|\b(false|exclude|reject|delete|ignore|duplicate)"
)
_HEDGE = re.compile(
    r"\?|(?<!no )art[ie]fact|possibl|probabl|suspect|unsure|uncertain|unclear|unlikely|doubt|maybe"
    r"|questionable|-like|button"
)
# Under a header like "seizure start", these say what a seizure was like.
_DESCRIBING = re.compile("description|annotation|text|value|stage", re.IGNORECASE)
_OF_A_VIEWER = re.compile("description|annotations?|marker|title|comments?|notes?", re.IGNORECASE)

_TWO_PARTS = re.compile(r"(?<![a-z:.])(?:(hh?[:.]mm)|mm?[:.]ss|min[:.]sec)(?![:.]s)", re.IGNORECASE)
_MISTAKEN_FOR_HOURS = re.compile(r"0*[1-9]\d*:\d\d:00(\.0+)?|0+:(?!00)\d\d:00")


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


class RowLabeller:
    """Gives a row's label as written, and what it is taken for."""

    def __init__(self, schema: Schema, own: OwnLabels):
        self._schema, self._own, columns, rows = schema, own, schema.columns, schema.body.values()
        plain = {column: "".join(words_of(column.name)) for column in with_role(columns, "label")}
        self._labels = sorted(plain, key=lambda each: f"|{LABEL_NAMES}|".find(f"|{plain[each]}|"))
        # In a log of an experiment, "absence" or "focal" can be anything.
        self._typed = with_role(columns, FLAG) + [c for c in plain if plain[c] != "trialtype"]
        self._only_describes = all(map(_DESCRIBING.search, plain.values()))
        is_from_viewer = any(_OF_A_VIEWER.fullmatch(column.name) for column in columns)
        self._is_export = is_from_viewer and not with_role(columns, "date")
        checks = with_role(columns, "confirmation", "exclusion")
        self._checks = [column for column in checks if any(row[column] for row in rows)]
        flags = [cell for row in rows for cell in row.of(FLAG)]
        self._may_count_from_0 = "2" in flags and flags.count("0") <= flags.count("1")
        # If no other label can be a seizure's, one like "sleep" or "S1" may describe or number one.
        self._names_any = any(
            meaning_of(text, own) is not Meaning.UNRELATED
            or not (schema.names_seizures or is_plainly_no_seizure(text))
            for text in {cell for row in rows for cell in row.of("label", FLAG)} - {""}
        )

    def __call__(self, row: Cells, is_point: bool) -> tuple[str, str]:
        """Unknown labels are usual in a log, and for a viewer's marks that have no length."""
        is_log = self._schema.is_log
        text, label = self._judge(row, "" if is_log or (is_point and self._is_export) else POSSIBLE)
        if self._labels and not (text or label or is_point):
            return text, POSSIBLE
        # In a log, a remark speaks only for a row that is not understood.
        for remark in row.of("remark") if is_log and not label else ():
            if meaning_of(remark, self._own) in (*OF_A_SEIZURE, Meaning.DOUBTFUL):
                return remark, POSSIBLE
        remarks = [] if is_log else with_role(row, "label", "remark", "confirmation")
        doubts = [each for each in remarks if row[each] != label and _doubts(row[each].lower())]
        doubts += [c for c in self._checks if yes_or_no(row[c]) is (c.role == "exclusion")]
        if doubts and meaning_of(label, self._own) in OF_A_SEIZURE:
            return f"{doubts[0].name}: {row[doubts[0]]}", POSSIBLE
        return text, label

    def _judge(self, row: Cells, if_unknown: str) -> tuple[str, str]:
        schema = self._schema
        text = min((row[column] for column in self._labels), key=self._rank, default="")
        is_seizure = schema.names_seizures or not (self._labels or schema.is_log)
        for flag in row.of(FLAG)[:1]:
            if (answer := yes_or_no(flag)) is False:
                is_unclear = meaning_of(text, self._own) in OF_A_SEIZURE
                is_unclear |= flag == "0" and self._may_count_from_0
                return flag, POSSIBLE if is_unclear else "bckg"
            if not (is_seizure := answer or schema.names_seizures):
                text = flag
        meaning = meaning_of(text, self._own)
        is_plain = is_plainly_no_seizure(text)
        if meaning in (*OF_A_SEIZURE, Meaning.DETECTED) or is_bad(text):
            return text, text
        if meaning is Meaning.DENIED:
            return text, text if is_plain else if_unknown or text
        if is_plain and not (is_seizure and self._only_describes):
            return text, text if self._names_any else if_unknown
        if is_seizure and text.lower() in ("no", "none"):
            return text, POSSIBLE
        if is_seizure or (text in map(row.get, self._typed) and is_seizure_type(text)):
            return text, "seizure"
        return text, text if meaning is Meaning.DOUBTFUL else if_unknown

    def _rank(self, text: str) -> tuple[bool, bool]:
        """Of a row's labels, one that speaks of a seizure comes first. A mere type does not."""
        meaning = meaning_of(text, self._own)
        is_type = meaning is Meaning.DOUBTFUL and is_seizure_type(text)
        return (meaning is Meaning.UNRELATED and not is_bad(text)) or is_type, not text


def _doubts(remark: str) -> bool:
    """A longer remark may hedge about something else, as in "probable left temporal onset"."""
    hedges = _HEDGE.findall(remark)
    is_about_it = len(remark.split()) < 3 or len(hedges) > 1 or re.search("seiz|sz|event", remark)
    return bool(_DENIAL.search(remark) or (hedges and is_about_it))


def row_spans(schema: Schema, cells: Cells) -> Spans:
    """None if the row has no times. A ValueError says what is wrong with it."""
    start = _time(schema, cells, "onset", "date")
    stop = _time(schema, cells, "end", "end date")
    length = (optional_time if stop else _time)(schema, cells, "duration")
    if not start:
        if stop or length:
            raise ValueError("this seizure has no onset; give it one.")
        return {}
    if stop and math.isnan(time_of_day(start)) != math.isnan(time_of_day(stop)):
        raise ValueError("it mixes forms of time; write them all in seconds.")
    by_length = spans_lasting(start, length or {ELAPSED: 0, SAMPLES: 0})
    if not (spans := spans_between(start, stop) if stop else by_length):
        raise ValueError("this seizure ends before it starts; correct the times.")
    for reading, (first, last) in by_length.items() if length else ():
        # Either may be rounded, and a duration without a unit may count minutes.
        own = last - first
        other = spans.get(reading, (0, 0))[1] - first
        if min(abs(other - own), abs(other / 60 - own)) > 1 + 0.05 * own:
            spans.pop(reading, None)
    if not spans:
        raise refusal("the end and the duration disagree; choose one with", columns="end=NAME")
    return spans


def optional_time(schema: Schema, cells: Cells, role: str) -> Time:
    with contextlib.suppress(ValueError):
        return _time(schema, cells, role)
    return {}


def _time(schema: Schema, cells: Cells, role: str, date: str = "none") -> Time:
    """`date` is the role of a column that may hold the cell's date."""
    name, cell = next(iter(cells.by_name(role).items()), ("", ""))
    if cell.lower() in BLANK:
        return {}
    unit = schema.units.get(role, 1)
    cell = _as_the_header_says(cell, name)
    if math.isfinite(number := to_number(cell, schema.decimal)):
        if math.isnan(unit):
            raise refusal(
                f"the unit of {name} is not understood, or the header and the title leave it "
                "unclear; give it, or its length in seconds, with",
                time_unit="",
            )
        return from_start(number * unit) if unit else {SAMPLES: number}
    if role == "duration" and re.fullmatch(r"\d+h\d\d", cell):
        raise ValueError(f"{name} may be in hh:mm or in mm:ss; say which in the header.")
    day = [] if "elapsed" in schema.times else cells.of(date)[:1]
    try:
        time = parse_time(cell, *day)
    except (ValueError, ArithmeticError):
        raise ValueError(
            f"{name} is {' '.join([*day, cell])[:60]!r}; write seconds, hh:mm:ss, or a date like "
            "2024-01-31 10:00:40."
        ) from None
    if schema.dates == "ignored" and not time.keys() & {CLOCK, ELAPSED}:
        return {CLOCK: time_of_day(time)}
    if not (kept := {r: time[r] for r in time if schema.dates in (r.dates or schema.dates, None)}):
        raise ValueError(f"its date is not in the order {schema.dates}; check that.")
    return kept


def _as_the_header_says(cell: str, name: str) -> str:
    """Under "hh:mm" or "mm:ss", a time in two parts gets its third."""
    if not (form := _TWO_PARTS.search(name)):
        return cell
    if not form[1] and _MISTAKEN_FOR_HOURS.fullmatch(cell):
        raise ValueError(f"a spreadsheet may have made {name}'s {cell!r} of mm:ss; retype it.")
    cell = re.sub(r"^(\d+[:.]\d)$", r"\g<1>0", cell)  # as a number, 1.30 loses its zero
    return re.sub(r"^(\d{1,4})[:.h](\d\d)$", r"\1:\2:00" if form[1] else r"\1m\2s", cell)
