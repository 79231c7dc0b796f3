"""Annotation files that lie beside a recording."""

import contextlib
import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..._core import PathLike, read_text
from .._common._bids import EVENTS_SUFFIX, base_name, events_beside, inherited_files
from .._common._cells import read_tables, split_rows
from .._common._recording import ReadingOptions
from .._formats import FORMATS, companions_of, format_of, holds_only_marks, is_recording
from ._events_file import PARTLY_REVIEWED, REVIEW_COLUMN, TRAINED_MARK, has_cell, is_from_detector
from ._listing import Listing
from ._matching import SeizureList, read_list
from ._options import ListOptions
from ._review_file import is_review
from ._review_folder import is_review_folder
from ._sheets._schema import find_header, with_role

REVIEWED = "_reviewed_events.tsv"  # how the review page names its download
_LIST_WORDS = re.compile(r"seiz|summary|annot|event|diary|label|list|sheet|(?<![a-z])sz", re.I)
# What may follow a recording's name in that of its annotations, which sktqwt may not read.
_ANNOTATIONS = re.compile(
    r"(.*(seiz|annot).*(?<!html)(?<!png|jpg|pdf|mp4|avi)|.*\.(evt|ann|lbl|lbl_bi|mrk|atr|xls|ods))"
)
_OF_WINDOWS = re.compile(r"\W*onset.duration.probability|.*\w__\w")  # scores, or features
# Such as "medication_list.csv", which is a seizure list only if it names the recording.
_OF_SOMETHING_ELSE = re.compile(r"(?i)^(?!.*(seiz|sz|event|annot)).+[_ -](list|sheet|summary)")
_LARGEST_LIST = 2**20


class _Folder(NamedTuple):
    """All its names, sorted; those like a seizure list's; and the events files of no recording."""

    names: list[str]
    lists: list[str]
    orphans: list[Path]
    n_recordings: int


def find_sidecar(file: Path) -> Path | None:
    """The file that holds this one's seizures. A detector's output never does."""
    return next((path for path in sidecar_candidates(file) if not is_detections(path)), None)


def sidecar_candidates(file: Path) -> list[Path]:
    """Its files of events by the conventions of BIDS, PhysioNet and TUH, the nearest first."""
    by_convention = (
        events_beside(file),
        file.with_name(f"{file.name}.seizures"),
        *map(file.with_suffix, FORMATS["TUH"].suffixes),
        *(path for path in inherited_files(file, "events.tsv") if _is_shared(path, file.suffix)),
    )
    return [path for path in by_convention if path.is_file() and path != file]


def skip_detections(file: PathLike, output: PathLike, reading: ReadingOptions) -> ReadingOptions:
    """Options that read `file` without its sidecar, if that is the detector's `output`."""
    sidecar = find_sidecar(Path(file).expanduser())
    if sidecar and sidecar.resolve() == Path(output).expanduser().resolve():
        return reading | {"annotations": reading.get("annotations") or False}
    return reading


def find_orphans(file: Path) -> list[Path]:
    """The events files of no recording, in its folder or in those of its BIDS subject."""
    folders = (path for path in file.absolute().parents[:2] if _is_bids_level(path.parent))
    return [table for path in (file, *folders) for table in _folder_of(path).orphans]


def without_recording(
    files: Sequence[Path], recordings: Iterable[Path], *, with_detections: bool = False
) -> list[Path]:
    """The events files among `files` that no recording reads, but no download of a review."""
    tables = [file for file in files if file.name.endswith(EVENTS_SUFFIX)]
    taken = {events_beside(file).absolute() for file in {*files} - {*tables}}
    taken |= {table.absolute() for file in recordings for table in sidecar_candidates(file)}
    free = (t for t in tables if t.absolute() not in taken and not t.name.endswith(REVIEWED))
    return [table for table in free if with_detections or not is_detections(table)]


def find_unread(file: Path, sidecar: Path | None) -> list[Path]:
    """A review's download beside it and, for want of a sidecar, any other list that is about it."""
    base = base_name(file)
    starts = base, f"{file.absolute().parent.name}_{base}"
    found = {file.with_name(start + end) for start in starts for end in (REVIEWED, PARTLY_REVIEWED)}
    if not sidecar:
        folder = _folder_of(file)
        first, last = (bisect_left(folder.names, base + end) for end in (" ", "`"))
        for path in map(file.with_name, folder.names[first:last]):
            # "night_2.txt" is about another recording than "night.edf".
            rest = path.name.removeprefix(base).lower()
            is_others = base_name(path) != base and path.with_suffix(file.suffix).exists()
            if (
                re.fullmatch(r"([._ -][a-z+]+\d?)+", rest)
                and (holds_only_marks(path) or not is_others)
                and (_ANNOTATIONS.fullmatch(rest) or seizure_list_in(path))
            ):
                found.add(path)
        for path in map(file.with_name, folder.lists):
            if listed := seizure_list_in(path):
                may_fit = folder.n_recordings == 1 or listed.first.is_diary or not listed.first.rows
                is_for_any = listed.is_unnamed and may_fit
                if (is_for_any and not _OF_SOMETHING_ELSE.search(path.name)) or listed.names_for(
                    file
                ):
                    found.add(path)
    return [
        path
        for path in sorted(found - {file, *companions_of(file)})
        if path.is_file() and not (is_detections(path) or _OF_WINDOWS.match(_text_of(path)))
    ]


def seizure_list_in(path: Path) -> SeizureList | None:
    """None if the file is no seizure list."""
    with contextlib.suppress(OSError):
        may_be_list = format_of(path).kind in ("table", "list") or holds_only_marks(path)
        if may_be_list and (status := path.stat()).st_size <= _LARGEST_LIST and not is_review(path):
            return _try_to_read(path.absolute(), status.st_mtime_ns)
    return None


@lru_cache(maxsize=256)
def _try_to_read(path: Path, modified: int) -> SeizureList | None:
    """A list that needs an option is still one, and stands here without its rows."""
    options = ListOptions()
    with contextlib.suppress(ValueError):
        return read_list(path, options)
    with contextlib.suppress(ValueError):
        for text in read_tables(path).values():
            _, columns = find_header(text, split_rows(text, path), options)
            if with_role(columns, "end", "duration"):
                return SeizureList(path, {"": Listing(path, options)})
    return None


def is_detections(file: PathLike) -> bool:
    return is_from_detector(_text_of(file))


def is_reviewers_list(path: Path) -> bool:
    """Whether it is a review, a folder of them, or the events file of one."""
    return is_review(path) or is_review_folder(path) or has_cell(_text_of(path), REVIEW_COLUMN)


def is_of_training_patient(file: Path) -> bool:
    """Whether these detections say that their detector was trained on the patient."""
    return TRAINED_MARK in _text_of(file)


def _is_shared(table: Path, suffix: str) -> bool:
    """Not if it is another recording's own, or has the name that people give any such table."""
    base = table.name.removesuffix(EVENTS_SUFFIX)
    owners = (table.with_name(f"{base}{kind}{suffix}") for kind in ("", "_eeg", "_ieeg"))
    return base != table.name and not any(map(Path.exists, owners))


def _is_bids_level(folder: Path) -> bool:
    return folder.name.startswith(("sub-", "ses-"))


def _text_of(file: PathLike) -> str:
    with contextlib.suppress(OSError, ValueError):
        return read_text(file, _LARGEST_LIST, "")
    return ""


def _folder_of(file: Path) -> _Folder:
    return _contents(folder := file.parent.absolute(), folder.stat().st_mtime_ns)


@lru_cache(maxsize=8)
def _contents(folder: Path, modified: int) -> _Folder:
    files = sorted(folder.glob("*"), key=str)  # none if it may not be listed
    recordings = list(filter(is_recording, folder.rglob("*") if _is_bids_level(folder) else files))
    names = [file.name for file in files]
    lists = [name for name in names if _LIST_WORDS.search(name) and not name.endswith("events.tsv")]
    return _Folder(names, lists, without_recording(files, recordings), len(recordings))
