"""Annotation files that lie beside a recording."""

import contextlib
import os
import re
from bisect import bisect_left
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from ..._core import PathLike, decode
from .._common import EVENTS_SUFFIX, base_name, events_beside, inherited_files
from .._formats import holds_only_marks, is_recording, is_table
from ._events_file import PARTLY_REVIEWED, TRAINED_MARK, is_from_detector, is_from_review
from ._listing import SeizureList
from ._options import ListOptions
from ._readers import read_list
from ._review_file import is_review
from ._review_folder import is_review_folder

_TUH_SUFFIXES = (".csv_bi", ".tse_bi", ".tse")
_UNREADABLE_SUFFIXES = (".evt", ".ann", ".annot", ".lbl", ".lbl_bi", ".mrk", ".atr", ".xls", ".ods")
_LIST_WORDS = re.compile(
    r"seiz|summary|annot|event|diary|label|list|sheet|(?<![a-z])sz", re.IGNORECASE
)
_PICTURE_SUFFIXES = (".html", ".png", ".jpg", ".pdf", ".mp4", ".avi")
REVIEWED = "_reviewed_events.tsv"  # how the review page names its download
_DOWNLOADS = (REVIEWED, PARTLY_REVIEWED)
_LARGEST_LIST = 2**20


def find_sidecar(file: Path) -> Path | None:
    """The file that holds this one's seizures. A detector's output never does."""
    return next((path for path in sidecar_candidates(file) if not is_detections(path)), None)


def sidecar_candidates(file: Path) -> list[Path]:
    """Its files of events by the conventions of BIDS, PhysioNet and TUH, the nearest first."""
    by_convention = (
        events_beside(file),
        file.with_name(f"{file.name}.seizures"),
        *(file.with_suffix(suffix) for suffix in _TUH_SUFFIXES),
        *(path for path in inherited_files(file, "events.tsv") if _is_shared(path, file.suffix)),
    )
    return [path for path in by_convention if path.is_file() and path != file]


def skip_detections(file: PathLike, output: PathLike, reading: dict[str, Any]) -> dict[str, Any]:
    """Options that read `file` without its sidecar, if that is the detector's `output`."""
    sidecar = find_sidecar(Path(file).expanduser())
    if sidecar and sidecar.resolve() == Path(output).expanduser().resolve():
        return reading | {"annotations": reading.get("annotations") or False}
    return reading


def find_unread(file: Path) -> list[Path]:
    """Annotation files that are named after the recording, or that list it."""
    try:
        folder = file.parent.absolute()
        names, lists, n_recordings = _contents(folder, folder.stat().st_mtime_ns)
    except OSError:
        return []
    base = base_name(file)
    alike = [
        name
        for mark in "._ -"
        for name in names[
            bisect_left(names, base + mark) : bisect_left(names, f"{base}{mark}\U0010ffff")
        ]
    ]
    # "night_2.txt" is about another recording than "night.edf".
    others = (path for path in map(file.with_name, alike) if is_recording(path))
    longer = {base_name(path) for path in others if not holds_only_marks(path)} - {base}
    own = [name for name in alike if not name.startswith(tuple(longer))]
    found = [p for p in map(file.with_name, own) if _is_about_it(p, p.name[len(base) :].lower())]
    for path in map(file.with_name, lists):
        listed = _as_list(path)
        is_for_any = listed and listed.is_unnamed and (n_recordings == 1 or listed.is_diary)
        if is_for_any or (listed and listed.names_for(file)):
            found.append(path)
    return [path for path in dict.fromkeys(found) if path != file and not is_detections(path)]


def find_review(file: Path, sidecar: Path | None) -> Path | None:
    """A review page's download that lies beside its recording, and differs from the sidecar."""
    with contextlib.suppress(OSError):
        for folder, end in product(("", f"{file.absolute().parent.name}_"), _DOWNLOADS):
            path = file.with_name(folder + base_name(file) + end)
            if path.is_file() and not (sidecar and path.read_bytes() == sidecar.read_bytes()):
                return path
    return None


def is_seizure_list(file: Path) -> bool:
    return _as_list(file) is not None


def is_detections(file: Path) -> bool:
    return is_from_detector(_text_of(file))


def is_reviewers_list(path: Path) -> bool:
    """Whether it is a review, a folder of them, or the events file of one."""
    return is_review(path) or is_review_folder(path) or is_from_review(_text_of(path))


def is_of_training_patient(file: Path) -> bool:
    """Whether these detections say that their detector was trained on the patient."""
    return TRAINED_MARK in _text_of(file)


def _is_shared(table: Path, suffix: str) -> bool:
    """Not if it is another recording's own, or has the name that people give any such table."""
    base = table.name.removesuffix(EVENTS_SUFFIX)
    owners = (table.with_name(f"{base}{kind}{suffix}") for kind in ("", "_eeg", "_ieeg"))
    return base != table.name and not any(map(Path.exists, owners))


def _text_of(file: Path) -> str:
    with contextlib.suppress(OSError, ValueError):
        if file.stat().st_size <= _LARGEST_LIST:
            return decode(file.read_bytes(), str(file))
    return ""


def _is_about_it(path: Path, rest: str) -> bool:
    """`rest` is what follows the recording's name in this file's."""
    if not re.fullmatch(r"([._ -][a-z+]+\d?)+", rest):
        return False
    is_named_so = re.search("seiz|annot", rest) and path.suffix.lower() not in _PICTURE_SUFFIXES
    is_unreadable = path.suffix.lower() in _UNREADABLE_SUFFIXES
    return bool(is_named_so) or is_unreadable or is_seizure_list(path) or holds_only_marks(path)


@lru_cache(maxsize=8)
def _contents(folder: Path, modified: int) -> tuple[list[str], list[str], int]:
    """All names, sorted; those like a list of seizures; and the number of recordings."""
    with os.scandir(folder) as entries:
        names = sorted(entry.name for entry in entries)
    lists = [name for name in names if _LIST_WORDS.search(name) and not name.endswith("events.tsv")]
    return names, lists, sum(map(is_recording, names))


def _as_list(path: Path) -> SeizureList | None:
    """None if the file is no seizure list."""
    with contextlib.suppress(OSError):
        may_be_list = is_table(path) or path.suffix.lower() in (".seizures", *_TUH_SUFFIXES)
        if may_be_list and (status := path.stat()).st_size <= _LARGEST_LIST:
            return _try_to_read(path.absolute(), status.st_mtime_ns)
    return None


@lru_cache(maxsize=256)
def _try_to_read(path: Path, modified: int) -> SeizureList | None:
    try:
        return read_list(path, ListOptions())
    except ValueError:
        return None
