"""Tables of seizures or events: BIDS, SzCORE, TUH, MNE, EDFbrowser, and labs' own sheets."""

import csv
import re
from collections.abc import Iterator

from .._core import is_comment, is_unit
from .._recordings import Event, Meaning, OwnLabels, meaning_of
from ._listing import DAY, Listing
from ._sheet_header import SheetHeader, Span, TimeColumn, parse_header
from ._times import EPOCH, Time, parse_date, parse_time

Rows = list[tuple[int, list[str]]]  # each with its line number

_BLANK = {"", "n/a", "na", "nan", "none", "-", "null"}
_NO = {"0", "no", "n", "false"}
_HEDGE = re.compile(r"\?|art[ie]fact|possible|probable|suspect|pnes|psychogenic", re.IGNORECASE)
_TSE_HEADER = ["start", "stop", "label", "confidence"]
_HEADER_WITHIN = 200  # lines


def split_table(lines: list[str], source: str) -> Rows | None:
    """The rows from the header on, if a line is one."""
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        if re.match(r"\W*version ?= ?tse", line):
            rows = [(number, text.split()) for number, text in enumerate(lines, start=1)]
            return [(index + 1, _TSE_HEADER), *rows[index + 1 :]]
        delimiter = next((mark for mark in "\t;|," if mark in line.strip()), " ")
        if parse_header(line[:4096].strip("#% ").split(delimiter)):
            table = [line.lstrip("#% "), *lines[index + 1 :]]
            reader = csv.reader(table, delimiter=delimiter, skipinitialspace=True)
            try:
                return [(index + reader.line_num, [cell.strip() for cell in row]) for row in reader]
            except csv.Error as error:
                raise ValueError(
                    f"{source} is not a valid table ({error}); check its quotes."
                ) from error
    return None


def parse_sheet(rows: Rows, above: str, source: str, own: OwnLabels) -> dict[str, Listing]:
    """Listings by file name, which is blank for a table of one recording.

    `above` is the text before the header.
    """
    (_, names), *body = rows
    if (header := parse_header(names)) is None:
        raise ValueError(
            f"{source} has an unclear header; name its columns onset, duration, label."
        )
    body = [row for row in body if _is_entry(row[1], names)]
    _check_points(header, body, source)
    label = _label_column(header, names, body, source, own)
    keys = _keys(header, body)
    listings = {key: Listing() for key in keys or [""]}
    forms: dict[str, set[str]] = {key: set() for key in listings}
    for key, (number, cells) in zip(keys, body, strict=True):
        place, listing = f"{source}, line {number}", listings[key]
        if any(cells[len(names) :]) or (
            label is not None and len(cells) <= label and not _implies_seizures(header)
        ):
            raise ValueError(f"{place} does not fit the header; repair or remove it.")
        row = [*cells, *[""] * len(names)]
        if (length := _time(row, header.length, names, place)) is not None:
            listing.duration = length.value
        began = _time(row, header.began, names, place)
        text = _label(row, header, label, own)
        for span in header.spans:
            for event, form in _events(row, span, text, names, place, listing, own):
                if began and form != "number":
                    listing.began = began.value % DAY
                    start = (event.start - listing.began) % DAY
                    event, form = Event(start, start + event.stop - event.start, text), "number"
                listing.events.append(event)
                forms[key].add(form)
    for key, listing in listings.items():
        _settle(listing, forms[key], header, above, source)
        if label is None and not _implies_seizures(header):
            listing.doubts.append("no column labels the rows, so each is taken for a seizure.")
    return listings


def _is_entry(cells: list[str], names: list[str]) -> bool:
    return not (all(map(is_unit, cells)) or is_comment(cells[0]) or cells == names)


def _check_points(header: SheetHeader, body: Rows, source: str) -> None:
    """Among decimal commas, a point separates thousands."""
    places = [column.place for span in header.spans for column in span if column]
    cells = [(number, row[k]) for number, row in body for k in places if k < len(row)]
    if any(re.fullmatch(r"[\d.]+,\d\d?", cell) for _, cell in cells):
        for number, cell in cells:
            if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
                raise ValueError(
                    f"{source}, line {number}: {cell!r} is ambiguous among decimal commas; write "
                    "it without a mark for thousands."
                )


def _implies_seizures(header: SheetHeader) -> bool:
    has_ends = header.spans[0].stop is not None
    return header.names_seizures or has_ends or header.file is not None or header.flag is not None


def _label_column(
    header: SheetHeader, names: list[str], body: Rows, source: str, own: OwnLabels
) -> int | None:
    """The first whose labels say anything about seizures."""
    timed = {column.place for span in header.spans for column in span if column}
    others = [k for k in range(len(names)) if k not in {*timed, header.file, header.flag}]
    for column in [
        *header.labels,
        *([] if header.labels or not _implies_seizures(header) else others),
    ]:
        texts = {cells[column] for _, cells in body if column < len(cells)}
        meanings = {meaning_of(text, own) for text in texts}
        if meanings - {Meaning.UNRELATED} and (
            column in header.labels or Meaning.DENIED in meanings
        ):
            return column
    if not header.labels and others and not _implies_seizures(header):
        raise ValueError(
            f"{source} needs the columns onset, duration and eventType (or trial_type), in "
            f"seconds; it has {', '.join(names)[:200]}. Rename the column of labels."
        )
    return next(iter(header.labels), None)


def _label(row: list[str], header: SheetHeader, column: int | None, own: OwnLabels) -> str:
    """Under a header like "seizure start", a label only gives the seizure's type."""
    text = "" if column is None else row[column]
    if header.flag is not None and row[header.flag].lower() in _NO:
        return "bckg"
    is_flagged = header.flag is not None and row[header.flag].lower() not in _BLANK
    if column is None or column not in header.labels or header.names_seizures or is_flagged:
        is_clear = meaning_of(text, own) in (Meaning.SEIZURE, Meaning.DENIED)
        return text if is_clear else f"seizure? {text}" if _HEDGE.search(text) else "seizure"
    return text


def _keys(header: SheetHeader, body: Rows) -> list[str]:
    """Each row's recording. A blank cell repeats the one above, as merged cells do."""
    columns = header.owners if header.file is None else [*header.owners[:1], header.file]
    last, parts = [""] * len(columns), []
    for _, cells in body:
        last = [
            (cells[k] if k < len(cells) else "") or old
            for k, old in zip(columns, last, strict=True)
        ]
        parts.append(tuple(last))
    if header.file is None:
        return ["_".join(part) if len(set(parts)) > 1 else "" for part in parts]
    # Files of the same name are told apart by their patient, as if that were their folder.
    is_unique = len({part[-1] for part in parts}) == len(set(parts))
    return [part[-1] if is_unique else "/".join(part) for part in parts]


def _time(row: list[str], index: int | None, names: list[str], place: str) -> Time | None:
    if index is None or row[index].lower() in _BLANK:
        return None
    return parse_time(row[index], f"{place}: {names[index]}")


def _events(
    row: list[str],
    span: Span,
    label: str,
    names: list[str],
    place: str,
    listing: Listing,
    own: OwnLabels,
) -> Iterator[tuple[Event, str]]:
    """One event and the form of its times, or none."""

    def read(column: TimeColumn | None) -> Time | None:
        time = _time(row, column and column.place, names, place)
        if column is None or time is None or time.form != "number":
            return time
        return (
            Time(time.value * column.seconds, "number")
            if column.seconds
            else Time(time.value, "samples")
        )

    matters = meaning_of(label, own) not in (Meaning.UNRELATED, Meaning.DENIED)
    try:
        start, stop, duration = map(read, span)
    except ValueError:
        if matters:
            raise
        return
    if start is None:
        if matters and (stop or duration or label != "seizure"):
            listing.doubts.append(f"the seizure of {place} has no onset, and is passed over.")
        return
    if stop and stop.form == start.form:
        length = stop.value - start.value
        length += DAY if start.form == "hh:mm:ss" and length < -DAY / 2 else 0
    elif (
        duration
        and (duration.form == "samples") == (start.form == "samples")
        and duration.form != "date"
    ):
        length = duration.value
    elif (stop or duration) and matters:
        raise ValueError(f"{place} mixes forms of time; write them all in seconds.")
    else:
        length = 0.0
    if length < 0 and matters:
        raise ValueError(f"{place}: this seizure ends before it starts; correct the times.")
    yield Event(start.value, start.value + max(length, 0), label), start.form if matters else ""


def _settle(
    listing: Listing, forms: set[str], header: SheetHeader, above: str, source: str
) -> None:
    """Note what the times count from."""
    forms = forms - {""}
    if len(forms) > 1 and forms != {"hh:mm:ss", "mm:ss"}:
        raise ValueError(f"{source} mixes forms of time; write them all in seconds.")
    if "mm:ss" in forms:
        listing.doubts.append(
            "times like 12:34 are read as minutes and seconds into the recording."
        )
    listing.may_be_time_of_day, listing.in_samples = forms == {"hh:mm:ss"}, forms == {"samples"}
    listing.lists_seizures = _implies_seizures(header)
    # MNE writes undated onsets as dates in 1970.
    if forms == {"date"} and max(event.start for event in listing.events) > 365 * DAY:
        listing.origin, listing.needs_date = EPOCH, True
    elif match := re.search(r"orig_time *: *(.*)", above):
        listing.origin = parse_date(match[1].strip(" ,;\t"))
    if match := re.search(r"duration *= *(\d{1,9}\.?\d*) *sec", above):
        listing.duration = float(match[1])
    if header.has_channels:
        listing.events = _merged(listing.events)


def _merged(events: list[Event]) -> list[Event]:
    """TUH lists a seizure once for each channel that shows it."""
    merged = [event for event in events if meaning_of(event.label) is not Meaning.SEIZURE]
    seizures: list[Event] = []
    for event in sorted(set(events) - set(merged)):
        if seizures and event.start <= seizures[-1].stop:
            seizures[-1] = seizures[-1]._replace(stop=max(event.stop, seizures[-1].stop))
        else:
            seizures.append(event)
    return merged + seizures
