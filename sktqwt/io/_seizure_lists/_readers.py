"""Telling the format of a seizure list, and reading what it says of each recording."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import mne
import xxhash

from ..._core import MAX_ANNOTATION_BYTES, Message, check_size, decode, setting
from ..._recordings import Event, to_events
from .._edf import read_events, read_header
from .._formats import FORMATS, format_of
from .._tables import read_sheets
from ._events_file import is_from_detector, is_from_review
from ._hed import sidecars_of, with_described_labels
from ._listing import Listing, Owner, SeizureList, joined
from ._options import ListOptions, comparable
from ._review_file import ReviewFile, is_review, read_review
from ._sheet_labels import as_seizure
from ._sheet_search import missing_columns, sheet_in_lines, sheet_in_rows
from ._sheets import parse_sheet
from ._summaries import SummaryParser
from ._times import Form
from ._wfdb import parse_wfdb

_KNOWN_FORMS = (
    "Give a table with the columns onset, duration and label, or start and end; a CHB-MIT "
    "summary; or a Siena list. If a table's columns have other names or none, say which is which, "
    "by name or number: "
    + Message("columns={'onset': NAME, 'end': NAME}.", "--columns onset=NAME --columns end=NAME.")
)
_SHEET = "sheet"  # chooses rows as if it were a column
_ABOUT_THE_STUDY = re.compile("patient|subject|demograph|channel|electrode|info|note", re.I)
_UNDATED_YEAR = 1985  # EDF's first of January in this year stands for no date


def read_list(file: Path, options: ListOptions) -> SeizureList:
    if is_review(file):
        return SeizureList(file, {"": list_review(read_review(file))})
    if format_of(file) is FORMATS["EDF"]:
        return SeizureList(file, {"": _from_edf(file, options)})
    if file.name.lower().endswith((".fif", ".fif.gz", ".vmrk")):
        return SeizureList(file, {"": _from_mne(file, options)})
    cure = "It cannot be a seizure list; check the path."
    check_size(file, file.stat().st_size, MAX_ANNOTATION_BYTES, cure)
    digests = tuple(
        xxhash.xxh3_128_digest(path.read_bytes()) for path in (file, *sidecars_of(file))
    )
    return _read_once(file, digests, options)


def list_review(review: ReviewFile) -> Listing:
    """Its copy of the reference counts only once someone has decided something."""
    marks = [] if review.decisions.is_empty else review.decisions.reviewed()
    listing = Listing.of_marks(mark.as_event() for mark in marks)
    if n_open := len(review.decisions.with_verdict("disputed")):
        listing.doubts.append(
            f"{n_open} disagreement(s) are not settled, and that time is left out. Settle them in "
            "'sktqwt review'."
        )
    return replace(listing, duration=review.identity.duration, is_review=True)


def list_marks(events: list[Event], form: Form, options: ListOptions) -> Listing:
    """Marks that are given as a seizure list, of which the user may want all."""
    listing = Listing.of_marks(events, form)
    if options.takes_all:
        listing.rows = [
            row._replace(label=as_seizure(row.label, options.own)) for row in listing.rows
        ]
    return listing


@lru_cache(maxsize=32)
def _read_once(file: Path, digests: tuple[bytes, ...], options: ListOptions) -> SeizureList:
    """One list may serve thousands of recordings, and is parsed again only if it has changed."""
    is_workbook = format_of(file) is FORMATS["workbook"]
    return (_from_workbook if is_workbook else _from_text)(file, options)


def _from_text(file: Path, options: ListOptions) -> SeizureList:
    content = file.read_bytes()
    is_binary = file.suffix == ".seizures" and content[-2:] == b"\0\0"
    if is_binary or b"## time resolution" in content[:64]:
        return SeizureList(file, {"": parse_wfdb(content, str(file))})
    lines = (text := decode(content, str(file))).split("\n")
    if sheet := sheet_in_lines(lines, str(file), options):
        sheet = with_described_labels(sheet, sidecars_of(file), options.own)
        listings, owner = parse_sheet(sheet, str(file), options)
        for listing in listings.values() if is_from_review(text) or is_from_detector(text) else ():
            listing.is_review = is_from_review(text)
            listing.rows = [
                r._replace(start=r.start and r.start._replace(form=Form.STORED))
                for r in listing.rows
            ]
        return SeizureList(file, listings, owner)
    if listings := SummaryParser(str(file)).parse(lines):
        return SeizureList(file, listings)
    raise _not_a_list(file, options)


def _from_edf(file: Path, options: ListOptions) -> Listing:
    header = read_header(file)
    listing = list_marks(read_events(file, header), Form.ELAPSED, options)
    listing.duration = header.n_records * header.record_seconds if header.signals else None
    if (start := header.start) and (start.year, start.month, start.day) != (_UNDATED_YEAR, 1, 1):
        listing.count_from(start.timestamp())
    return listing


def _from_mne(file: Path, options: ListOptions) -> Listing:
    try:
        with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
            annotations = mne.read_annotations(file)
    except Exception as error:  # MNE's readers raise many kinds for a damaged file
        raise ValueError(f"{file} holds no annotations that MNE reads. " + _KNOWN_FORMS) from error
    listing = list_marks(to_events(annotations, None), Form.NUMBER, options)
    listing.is_from_mne = True
    if annotations.orig_time:
        listing.count_from(annotations.orig_time.timestamp())
    return listing


def _from_workbook(file: Path, options: ListOptions) -> SeizureList:
    """Several sheets that name no files are each about the recording that they are named after."""
    by_sheet = [each for each in options.conditions if comparable(each.column) == _SHEET]
    others = tuple(each for each in options.conditions if each not in by_sheet)
    sheets, unread, owner = {}, [], None
    for title, cells in read_sheets(file, MAX_ANNOTATION_BYTES).items():
        if any((comparable(title) in each.values) != each.is_among for each in by_sheet):
            continue
        if sheet := sheet_in_rows(list(enumerate(cells, start=1)), options):
            source = f"{file}, sheet {title}"
            sheets[title], owner = parse_sheet(sheet, source, options._replace(conditions=others))
        elif not _ABOUT_THE_STUDY.search(title) and any(map(_has_two_numbers, cells)):
            unread.append(
                f"the sheet {title} has numbers, but no columns like start and end, and is not "
                "read. Give it the same header as the others, or leave it out with "
                + setting("rows", f"{_SHEET}!={title}")
                + "."
            )
    if not sheets:
        raise _not_a_list(file, options)
    is_one = (
        len(sheets) == 1
        or any(each.is_among for each in by_sheet)
        or ("ignore", _SHEET) in options.columns
    )
    parts: dict[str, list[Listing]] = defaultdict(list)
    for title, named in sheets.items():
        for name, listing in named.items():
            key = name or ("" if is_one else title)
            parts[f"{title}/{key}" if key in parts and not is_one else key].append(listing)
            listing.doubts += unread
    if not is_one and "" in (first := next(iter(sheets.items())))[1]:
        owner = Owner(_SHEET, first[0])
    return SeizureList(file, {key: joined(each) for key, each in parts.items()}, owner)


def _has_two_numbers(cells: list[str]) -> bool:
    return sum(cell[:1].isdecimal() for cell in cells) > 1


def _not_a_list(file: Path, options: ListOptions) -> ValueError:
    if names := missing_columns(options):
        return ValueError(
            f"{file} has no header with an onset and the columns {names}. Check their spelling, "
            "and name the onset too, as in " + setting("columns", "onset=NAME") + "."
        )
    return ValueError(f"{file} is not a seizure list. " + _KNOWN_FORMS)
