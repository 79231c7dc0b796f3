"""The readers of seizure lists in the table of formats."""

import datetime
import math
import re
import struct
import warnings
from pathlib import Path

import mne
import pandas as pd

from ..._core import refusal
from ..._recordings import DAY, NOT_REVIEWED, NOT_SCORED, Event, Mark, doubt, to_events
from .._common._cells import read_tables
from .._edf._annotations import read_events
from .._edf._header import read_header
from ._events_file import REVIEW_COLUMN, UNSCORED_COLUMN, has_cell
from ._listing import (
    ACQUIRED,
    CLOCK,
    DAY_FIRST,
    ELAPSED,
    MNE_DATES,
    SAMPLES,
    STORED,
    Listing,
    Listings,
    Reading,
    Row,
    list_marks,
)
from ._options import ListOptions
from ._review_file import ReviewFile, read_review
from ._sheets._hed import read_sidecars
from ._sheets._rows import Sheet, read_sheets
from ._sheets._schema import propose_schema
from ._times import Time, counted_from, from_start, parse_time, spans_between, time_of_day

_ABOUT_THE_STUDY = re.compile("patient|subject|demograph|channel|electrode|info|note|summary", re.I)
_TWO_NUMBERS = re.compile(r"(?m)(^|\|)\d.*\|\d")
_MNE_CSV = re.compile(r"onset,duration,description.*\n\d{4}-\d\d-\d\d ")
_UNDATED_MNE_CSV = re.compile(r"onset,duration,description.*\n19(69|70)-\d\d-\d\d ")
_ORIG_TIME = re.compile(r"orig_time *: *(\d[\d :.-]+)")
_UNDATED = datetime.date(1985, 1, 1)  # as EDF+ writes it
# In WFDB, each 16-bit word has a code in its top six bits, and mostly a count of samples below.
_WFDB_LABELS = {32: "seizure onset", 33: "seizure end"}  # "[" and "]"
_WFDB_SKIP, _WFDB_TEXT = 59, 63

_FIELD = re.compile(
    r"\W*(?P<kind>file|registration|seizure|number of seizures)?(?: n)?(?: ?\d+)? ?"
    r"(?P<what>name|start time|end time|in file) ?[:=]\W*(?P<value>.*?)[\",;]*",
    re.IGNORECASE,
)
# Siena's lists have stray spaces in a time, and sometimes a remark or a second time after it.
_VALUE = re.compile(
    r"(?:0?\d|1[0-2])(?:[.:][0-5]\d){2}[ap]m|[0-3]?\d(?:[.:][0-5]\d){2}"
    r"|(\d{1,9}(?:\.\d+)?)(?:s|secs?|seconds?)?$"
)
_LIKE_A_TIME = re.compile(r"(start|end|onset|offset)\b.*(\d[.:]\d\d[.:]\d|\d ?sec)", re.IGNORECASE)
_LONGEST_LINE = 500


def read_table_list(file: Path, options: ListOptions) -> Listings:
    """A table in text or in a workbook, or a summary like CHB-MIT's and Siena's."""
    sheets, unread, sidecar, text = [], [], read_sidecars(file), ""
    for title, text in read_tables(file).items():
        source = f"{file}, sheet {title}" if title else str(file)
        if schema := propose_schema(text, options, source, sidecar):
            sheets.append(Sheet(title, schema, source, options, sidecar))
        elif _TWO_NUMBERS.search(text) and not _ABOUT_THE_STUDY.search(title):
            unread.append(title)
    if sheets and unread and not options.chooses_by("sheet"):
        raise refusal(
            f"In {file}, the sheet {unread[0]} has numbers, but no columns like start and end. "
            "Give it the same header as the others, or leave it out with",
            rows=f"sheet!={unread[0]}",
        )
    if not (listings := read_sheets(sheets) if sheets else read_summary(text, file, options)):
        named = ", ".join(name for role, name in options.columns if role != "ignore")
        lack = f"has no header with the columns {named}" if named else "is not a seizure list"
        raise refusal(
            f"{file} {lack}. Check that it is a table with the columns onset, duration and label, "
            "or start and end; a CHB-MIT summary; or a Siena list. If a table's columns have other "
            "names or none, give each one's role with its name or number, as in",
            columns="onset=NAME",
        )
    origin = _ORIG_TIME.search(head := text[:4096])
    length = re.search(r"duration *= *(\d{1,9}\.?\d*) *sec", head)  # in TUH's files
    for listing in listings.values():
        listing.source = file
        if has_cell(head, REVIEW_COLUMN):
            listing.gap_label = NOT_REVIEWED
        elif has_cell(head, UNSCORED_COLUMN):
            listing.gap_label = NOT_SCORED
        if any(sheet.listing.schema != listing.schema for sheet in sheets):  # no flags give that
            listing.schema = {}
        listing.duration = float(length[1]) if length else listing.duration
        if origin:
            _date(listing, pd.to_datetime(origin[1], errors="coerce"), MNE_DATES)
        elif "MNE-Annotations" in head or _UNDATED_MNE_CSV.match(head):
            listing.count_from(0, ACQUIRED, STORED)
        elif _MNE_CSV.match(head):
            _date(listing, pd.Timestamp(0), MNE_DATES)
    return listings


def read_edf_list(file: Path, options: ListOptions) -> Listings:
    header = read_header(file)
    listing = list_marks(file, options, read_events(header), ELAPSED)
    listing.duration = header.n_records * header.record_seconds if header.signals else None
    if header.start and header.start.date() != _UNDATED:
        _date(listing, header.start, DAY_FIRST._replace(dates=None))
    return {"": listing}


def read_mne_list(file: Path, options: ListOptions) -> Listings:
    try:
        with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
            marks = mne.read_annotations(file)
    except Exception as error:  # MNE's readers raise many kinds for a damaged file
        raise ValueError(f"{file} holds no annotations that MNE reads; check the path.") from error
    listing = list_marks(file, options, to_events(marks, None))
    listing.count_from(0, ACQUIRED, STORED)
    if marks.orig_time:
        _date(listing, marks.orig_time, MNE_DATES)
    return {"": listing}


def read_wfdb_list(file: Path, options: ListOptions) -> Listings:
    """PhysioNet's binary annotations, such as CHB-MIT's ``NAME.edf.seizures``."""
    marks, rate, sample = list[list](), 0.0, 0
    with file.open("rb") as stream:
        try:
            while word := struct.unpack("<H", stream.read(2))[0]:
                code, count = divmod(word, 1024)
                if code == _WFDB_SKIP:
                    high, low = struct.unpack("<hH", stream.read(4))
                    sample += (high << 16) + low
                elif code == _WFDB_TEXT:
                    text = stream.read(count + count % 2).decode("latin1").strip("\0")
                    if match := re.match(r"## time resolution: (\d{1,7}\.?\d*)", text):
                        rate = float(match[1])
                    elif marks and not marks[-1][1]:
                        marks[-1][1] = text
                elif code < _WFDB_SKIP:
                    marks.append([sample := sample + count, _WFDB_LABELS.get(code)])
        except struct.error:
            raise ValueError(
                f"{file} ends before its last annotation; download it again."
            ) from None
    events = [Event(time := k / (rate or 1), time, text) for k, text in marks if text]
    listing = list_marks(file, options, events, STORED if rate else SAMPLES)
    listing.lists_seizures = True
    return {"": listing}


def read_review_list(file: Path, options: ListOptions) -> Listings:
    return {"": list_review(read_review(file), options)}


def list_review(review: ReviewFile, options: ListOptions) -> Listing:
    """Its copy of the reference counts only once someone has decided something."""
    marks = [] if review.decisions.is_empty else review.decisions.reviewed()
    listing = list_marks(review.path, options._replace(takes_all=False), map(Mark.as_event, marks))
    listing.duration = review.identity.duration
    listing.gap_label = NOT_REVIEWED
    if n_open := len(review.decisions.with_verdict("disputed")):
        listing.doubts = (
            doubt(
                f"{n_open} disagreement(s) are not settled, and that time is left out. Settle them "
                "in 'sktqwt review'."
            ),
        )
    return listing


def _date(listing: Listing, origin: datetime.datetime, reading: Reading) -> None:
    """If the user ignores the dates, the rows count from the recording's own start."""
    if origin is pd.NaT:
        raise ValueError(f"{listing.source} has an orig_time that is no date; correct it.")
    if listing.options.dates != "ignored":
        listing.count_from(origin.timestamp(), reading)


def read_summary(text: str, source: Path, options: ListOptions) -> Listings:
    """CHB-MIT's, in seconds, or Siena's, in times of day. Empty if the text is no such list."""
    listings: Listings = {}
    counts, listing, start, began = {}, None, Time(), math.nan
    for number, line in enumerate(text.split("\n"), start=1):
        line = " ".join(line[:_LONGEST_LINE].split())
        place = f"{source}, line {number}"
        if not (match := _FIELD.fullmatch(line)):
            if listing and _LIKE_A_TIME.search(line):
                raise ValueError(f"{place} is unclear; write it like 'Seizure end time: 10.00.40'.")
            continue
        field = f"{match['kind'] or 'seizure'} {match['what']}".lower()
        value = match["value"]
        if start and field != "seizure end time":
            break
        if field == "file name":
            name = _corrected(value, source)
            listing = listings.setdefault(name, Listing(source, options, is_named=True))
            if name != value:
                listing.doubts += (doubt(f"{value} is taken to be {name}."),)
            began = listing.began
        elif listing is None or field.endswith("name"):
            continue
        elif field.endswith("in file"):
            counts[name] = _time(value, place).get(ELAPSED)
        elif field == "seizure start time":
            start = _time(value, place)
        elif field == "seizure end time":
            if not (spans := spans_between(start, _time(value, place))):
                raise ValueError(f"{place}: this seizure ends before it starts; correct the times.")
            listing.rows.append(Row(number, "seizure", "seizure", counted_from(began, spans)))
            listing.began = began if CLOCK in spans else math.nan
            start = {}
        elif field.endswith("start time"):
            began = time_of_day(_time(value, place))
        elif not math.isnan(began):
            listing.duration = (time_of_day(_time(value, place)) - began) % DAY or DAY
    if start:
        raise ValueError(f"{place}: a seizure has a start but no end time; add it.")
    for name, count in counts.items():
        if (found := len(listings[name].rows)) != count:
            raise ValueError(
                f"{source} announces {count or 0:g} seizure(s) in {name} but lists {found}; "
                "restore the missing lines."
            )
    return listings


def _corrected(name: str, source: Path) -> str:
    """Siena's lists write O for 0, and leave the 1 out of a first recording's name."""
    right = re.sub(r"^(PN\d\d)-?(?=\.edf$)", r"\1-1", re.sub(r"^(PN\d?)O", r"\g<1>0", name))
    return name if right == name or (source.parent / name).exists() else right


def _time(value: str, place: str) -> Time:
    if not (match := _VALUE.match(value.replace(" ", "").replace(",", ".").lower())):
        raise ValueError(f"{place}: {value!r} is not a time; write hh:mm:ss or seconds.")
    if match[1]:
        return from_start(float(match[1]))
    return {CLOCK: time_of_day(parse_time(match[0].replace(".", ":")))}
