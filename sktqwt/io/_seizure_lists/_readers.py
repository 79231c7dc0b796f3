"""Telling the format of a seizure list, and reading what it says of each recording."""

from __future__ import annotations

import warnings
from functools import lru_cache
from pathlib import Path

import mne
import xxhash

from ..._core import MAX_ANNOTATION_BYTES, PathLike, check_size, decode, existing_file
from ..._recordings import NO_OWN_LABELS, OwnLabels, onto_samples, to_events
from .._edf import find_pauses, read_events, read_header
from .._formats import FORMATS, format_of
from .._tables import read_sheets
from ._listing import Listing, SeizureList
from ._sheet_header import parse_header
from ._sheets import parse_sheet, split_table
from ._summaries import SummaryParser
from ._wfdb import parse_wfdb

_KNOWN_FORMS = (
    "Give a table with the columns onset, duration and label, or start and end; a CHB-MIT "
    "summary; or a Siena list."
)


def read_list(file: Path, own: OwnLabels) -> SeizureList:
    if format_of(file) is FORMATS["EDF"]:
        return SeizureList(file, {"": _from_edf(file)})
    if file.name.lower().endswith((".fif", ".fif.gz", ".vmrk")):
        return SeizureList(file, {"": _from_mne(file)})
    cure = "It cannot be a seizure list; check the path."
    check_size(file, file.stat().st_size, MAX_ANNOTATION_BYTES, cure)
    return _read_once(file, xxhash.xxh3_128_digest(file.read_bytes()), own)


@lru_cache(maxsize=32)
def _read_once(file: Path, digest: bytes, own: OwnLabels) -> SeizureList:
    """One list may serve thousands of recordings, and is parsed again only if it has changed."""
    is_workbook = format_of(file) is FORMATS["workbook"]
    return SeizureList(file, (_from_workbook if is_workbook else _from_text)(file, own))


def _from_text(file: Path, own: OwnLabels) -> dict[str, Listing]:
    content = file.read_bytes()
    is_binary = file.suffix == ".seizures" and content[-2:] == b"\0\0"
    if is_binary or b"## time resolution" in content[:64]:
        return {"": parse_wfdb(content, str(file))}
    lines = decode(content, str(file)).split("\n")
    if rows := split_table(lines, str(file)):
        return parse_sheet(rows, "\n".join(lines[: rows[0][0] - 1]), str(file), own)
    if listings := SummaryParser(str(file)).parse(lines):
        return listings
    raise ValueError(f"{file} is not a seizure list. {_KNOWN_FORMS}")


def is_of_one_recording(path: PathLike) -> bool:
    """Whether a list names no recording, so that it would be taken for any."""
    return read_list(existing_file(path), NO_OWN_LABELS).is_unnamed


def _from_edf(file: Path) -> Listing:
    header = read_header(file)
    events = read_events(file, header)
    if not header.signals:
        return Listing(events, lists_seizures=False)
    stored = onto_samples(events, find_pauses(file, header))
    return Listing(stored, header.n_records * header.record_seconds, lists_seizures=False)


def _from_mne(file: Path) -> Listing:
    try:
        with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
            annotations = mne.read_annotations(file)
    except Exception as error:  # MNE's readers raise many kinds for a damaged file
        raise ValueError(f"{file} holds no annotations that MNE reads. {_KNOWN_FORMS}") from error
    return Listing(to_events(annotations, None), origin=annotations.orig_time, lists_seizures=False)


def _from_workbook(file: Path, own: OwnLabels) -> dict[str, Listing]:
    """Several sheets that name no files are each about the recording that they are named after."""
    sheets = {}
    for title, cells in read_sheets(file, MAX_ANNOTATION_BYTES).items():
        rows = list(enumerate(cells, start=1))
        first = next((k for k, row in enumerate(cells) if parse_header(row)), None)
        if first is not None:
            sheets[title] = parse_sheet(rows[first:], "", f"{file}, sheet {title}", own)
    if not sheets:
        raise ValueError(f"{file} is not a seizure list. {_KNOWN_FORMS}")
    listings: dict[str, Listing] = {}
    for title, named in sheets.items():
        for name, listing in named.items():
            key = name or (title if len(sheets) > 1 else "")
            listings[f"{title}/{key}" if key in listings else key] = listing
    return listings
