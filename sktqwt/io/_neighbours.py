"""Annotation files that lie beside a recording."""

import contextlib
import os
import re
from bisect import bisect_left
from functools import lru_cache
from pathlib import Path

from .._recordings import NO_OWN_LABELS
from ._bids import base_name, events_beside
from ._list_files import read_listings
from ._list_names import matching_names

_TUH_SUFFIXES = (".csv_bi", ".tse_bi", ".tse")
_LIST_SUFFIXES = (".txt", ".csv", ".tsv", ".xlsx", ".seizures", *_TUH_SUFFIXES)
_UNREADABLE_SUFFIXES = (".evt", ".ann", ".annot", ".lbl", ".lbl_bi", ".mrk", ".atr", ".xls", ".ods")
_LIST_WORDS = re.compile(r"seiz|summary|annot|event|label|list|sheet|(?<![a-z])sz", re.IGNORECASE)
_LARGEST_LIST = 2**20


def find_sidecar(file: Path) -> Path | None:
    """The file that, by the convention of BIDS, PhysioNet or TUH, holds this one's seizures."""
    by_convention = (
        events_beside(file),
        file.with_name(f"{file.name}.seizures"),
        *(file.with_suffix(suffix) for suffix in _TUH_SUFFIXES),
    )
    return next((path for path in by_convention if path.is_file() and path != file), None)


def find_unread(file: Path) -> list[Path]:
    """Annotation files that are named after the recording, or that list it."""
    try:
        names, lists = _contents(file.parent.absolute(), file.parent.stat().st_mtime_ns)
    except OSError:
        return []
    base, found = base_name(file), []
    for name in names[bisect_left(names, base) : bisect_left(names, f"{base}\U0010ffff")]:
        path, rest = file.with_name(name), name[len(base) :].lower()
        # "night_2.txt" is about another recording than "night.edf".
        if path != file and re.fullmatch(r"([._ -][a-z+]+)+", rest):
            is_foreign = path.suffix.lower() in _UNREADABLE_SUFFIXES or rest.endswith("annot.fif")
            found += [path] if is_foreign or _recordings_in(path) else []
    for path in map(file.with_name, lists):
        if path not in (file, *found) and matching_names(_recordings_in(path), file):
            found.append(path)
    return found


@lru_cache(maxsize=8)
def _contents(folder: Path, modified: int) -> tuple[list[str], list[str]]:
    """All names, sorted, and those like a list of several recordings."""
    with os.scandir(folder) as entries:
        names = sorted(entry.name for entry in entries)
    return names, [n for n in names if _LIST_WORDS.search(n) and not n.endswith("_events.tsv")]


def _recordings_in(path: Path) -> list[str]:
    """Empty if the file is no seizure list."""
    with contextlib.suppress(OSError):
        status = path.stat()
        if path.suffix.lower() in _LIST_SUFFIXES and status.st_size <= _LARGEST_LIST:
            return _read_names(path.absolute(), status.st_mtime_ns)
    return []


@lru_cache(maxsize=256)
def _read_names(path: Path, modified: int) -> list[str]:
    try:
        return list(read_listings(path, NO_OWN_LABELS))
    except ValueError:
        return []
