"""Tables of seizures or events: BIDS, SzCORE, TUH, MNE, EDFbrowser, and labs' own sheets."""

import re
from collections.abc import Iterator

from ..._core import is_comment, is_unit
from ..._recordings import DAY, Event, Meaning, OwnLabels, meaning_of
from .._common import split_cells
from ._listing import Listing
from ._sheet_header import SheetHeader, Span, TimeColumn, parse_header
from ._sheet_rows import (
    Rows,
    implies_seizures,
    label_column,
    row_keys,
    row_label,
    unexplained,
    with_file_column,
)
from ._times import EPOCH, Time, parse_date, parse_time

_BLANK = {"", "n/a", "na", "nan", "none", "-", "null"}
_TSE_HEADER = ["start", "stop", "label", "confidence"]
_LABEL_TRACK = re.compile(r"[\d.]+\t[\d.]+\t[^\W\d][^\t]*")
# For each form of a seizure's time, the forms of a recording's start that it can count from.
_START_FORMS = {"hh:mm:ss": ("hh:mm:ss", "mm:ss", "date"), "date": ("mm:ss", "date")}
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
            return [(index + k, cells) for k, cells in split_cells(table, delimiter, source)]
    # Audacity's labels have no header.
    rows = [(k, line.split("\t")) for k, line in enumerate(lines, start=1) if line.strip()]
    if rows and all(_LABEL_TRACK.fullmatch("\t".join(cells)) for _, cells in rows):
        return [(1, _TSE_HEADER), *rows]
    return None


def parse_sheet(rows: Rows, above: str, source: str, own: OwnLabels) -> dict[str, Listing]:
    """Listings by file name, which is blank for a table of one recording.

    `above` is the text before the header.
    """
    (_, names), *body = rows
    if body and all(map(is_unit, units := body[0][1])):
        padded = zip(names, [*units, *[""] * len(names)], strict=False)
        body = [row for row in body if row[1] != names]
        names = [f"{name} {unit}".strip() for name, unit in padded]
    if (header := parse_header(names)) is None:
        raise ValueError(
            f"{source} has an unclear header; name its columns onset, duration, label."
        )
    body = [row for row in body if _is_entry(row[1], names)]
    _check_points(header, body, source)
    header = with_file_column(header, names, body)
    label = label_column(header, names, body, source, own)
    keys = row_keys(header, body)
    listings = {key: Listing() for key in keys or [""]}
    forms: dict[str, set[str]] = {key: set() for key in listings}
    for key, (number, cells) in zip(keys, body, strict=True):
        place, listing = f"{source}, line {number}", listings[key]
        lacks_label = label is not None and len(cells) <= label and not implies_seizures(header)
        if lacks_label or any(cells[len(names) :]):
            raise ValueError(f"{place} does not fit the header; repair or remove it.")
        row = [*cells, *[""] * len(names)]
        if (length := _time(row, header.length, names, place)) is not None:
            listing.duration = length.value
        began = _time(row, header.began, names, place)
        text = row_label(row, header, label, own)
        for span in header.spans:
            for event, form in _events(row, span, text, names, place, listing, own):
                if form == "hh:mm:ss" and header.date is not None:
                    event, form = _on_its_date(event, row[header.date], listing)
                if began and began.form in _START_FORMS.get(form, ()):
                    listing.began = began.value % DAY
                    start = (event.start - listing.began) % DAY
                    event, form = Event(start, start + event.stop - event.start, text), "number"
                listing.events.append(event)
                forms[key].add(form)
    is_sure = label is not None or header.names_seizures or header.flag is not None
    is_sure = is_sure or (implies_seizures(header) and not unexplained(header, names, body))
    for key, listing in listings.items():
        _set_time_origin(listing, forms[key], header, above, source)
        if not is_sure:
            listing.warnings.append("no column labels the rows, so each is taken for a seizure.")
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


def _time(row: list[str], index: int | None, names: list[str], place: str) -> Time | None:
    if index is None or row[index].lower() in _BLANK:
        return None
    cell, name = row[index], names[index].lower()
    # The header may say what a time in two parts means.
    parts = re.search(r"(hh[:.]mm|mm[:.]ss)(?![:.]s)", name)
    if parts and re.fullmatch(r"\d+[:.]\d\d?", cell):
        first, second = re.split("[:.]", cell)
        if parts[1].startswith("hh"):
            cell = f"{first}:{second:0<2}:00"
        elif "hh" not in name:
            cell = str(60 * int(first) + int(f"{second:0<2}"))
    return parse_time(cell, f"{place}: {names[index]}")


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
        return Time(time.value * (column.seconds or 1), "number" if column.seconds else "samples")

    matters = meaning_of(label, own) not in (Meaning.UNRELATED, Meaning.DENIED)
    try:
        start, stop, duration = map(read, span)
    except ValueError:
        if matters:
            raise
        return
    if start is None:
        if matters and (stop or duration or label != "seizure"):
            listing.warnings.append(f"the seizure of {place} has no onset, and is passed over.")
        return
    in_samples = start.form == "samples"
    if stop and stop.form == start.form:
        length = stop.value - start.value
        length += DAY if start.form == "hh:mm:ss" and length < -DAY / 2 else 0
    elif duration and duration.form != "date" and (duration.form == "samples") == in_samples:
        length = duration.value
    elif (stop or duration) and matters:
        raise ValueError(f"{place} mixes forms of time; write them all in seconds.")
    else:
        length = 0.0
    if length < 0 and matters:
        raise ValueError(f"{place}: this seizure ends before it starts; correct the times.")
    yield Event(start.value, start.value + max(length, 0), label), start.form if matters else ""


def _on_its_date(event: Event, cell: str, listing: Listing) -> tuple[Event, str]:
    if (date := parse_date(f"{cell[:10]} 00:00")) is None:
        listing.warnings.append(
            "its dates are not read, only its times; write dates as 2024-01-31."
        )
        return event, "hh:mm:ss"
    midnight = date.timestamp()
    return event._replace(start=midnight + event.start, stop=midnight + event.stop), "date"


def _set_time_origin(
    listing: Listing, forms: set[str], header: SheetHeader, above: str, source: str
) -> None:
    """Note what the times count from."""
    forms = forms - {""}
    if len(forms) > 1 and forms != {"hh:mm:ss", "mm:ss"}:
        raise ValueError(f"{source} mixes forms of time; write them all in seconds.")
    if "mm:ss" in forms:
        listing.warnings.append(
            "times like 12:34 are read as minutes and seconds into the recording."
        )
    listing.may_be_time_of_day, listing.in_samples = forms == {"hh:mm:ss"}, forms == {"samples"}
    listing.lists_seizures = implies_seizures(header)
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
