"""The references and the detections of a study, and what a result depends on."""

from pathlib import Path
from typing import Any

import pandas as pd
import xxhash

from ..._core import PathLike, abridge, as_list, existing_file
from .._common._bids import EVENTS_SUFFIX, events_beside, find_channels_file
from .._common._recording import ReadingOptions, warn
from .._formats import parts_of
from .._seizure_lists._review_file import is_review, read_review
from .._seizure_lists._review_folder import (
    REVIEWS_FOLDER,
    exports_of,
    reviewed_recording,
    reviews_in,
)
from .._seizure_lists._sheets._hed import sidecars_of
from .._seizure_lists._sidecars import find_sidecar, without_recording
from ._patients import PatientsOption
from ._search import LIST, RECORDING, Outcomes, account_for, assemble_study, files_of, mark_parts

RESUME_FOLDER = ".sktqwt"  # marks a folder of detections
_DETECTIONS_FOLDER = "detections"


def find_references(folder: PathLike, patients: PatientsOption, apart: PathLike) -> pd.DataFrame:
    """Its recordings or reviews, and ``_events.tsv`` files that have none; none under `apart`."""
    root = Path(folder).expanduser()
    apart = Path(apart).expanduser().resolve()
    if root.resolve() == apart and not reviews_in(root):
        raise ValueError(f"{folder} is both the reference and the detections; give two folders.")
    mark_parts(found := account_for(root))
    if root.resolve() in apart.parents:
        found = {file: kind for file, kind in found.items() if apart not in file.resolve().parents}
    recordings = files_of(found, RECORDING)
    exports = {exports_of(review)[0] for review in reviews_in(root)}
    outputs = {state.parent for state in root.glob(f"*/**/{RESUME_FOLDER}")}
    # A user who names a folder of detections compares two detectors.
    is_named = (
        any((each / RESUME_FOLDER).is_dir() for each in (root, *root.resolve().parents))
        and not recordings
    )
    for file in without_recording(_tables_among(found), recordings, with_detections=is_named):
        if file not in exports and outputs.isdisjoint(file.parents):
            found[file] = RECORDING
    if not files_of(found, RECORDING):
        raise ValueError(
            f"{folder} holds no recording, and no _events.tsv but a detector's; check the path."
        )
    return assemble_study([root], found, patients).reported()


def warn_about_missing_references(n_seizures: dict[Path, Any], reading: ReadingOptions) -> None:
    """Where most recordings come with an events file, one with no seizure may have lost it."""
    recordings = [file for file in n_seizures if not file.name.endswith(EVENTS_SUFFIX)]
    bare = [file for file in recordings if find_sidecar(file) is None]
    empty = [file for file in bare if not n_seizures[file]]
    if reading.get("annotations") is None and empty and len(bare) <= len(recordings) / 2:
        warn(
            f"Unlike the others, {abridge(empty, 3)} has no events file beside it, and counts as "
            "free of seizures. If it is, add a file with one bckg row."
        )


def find_detections(folder: PathLike) -> set[Path]:
    root = Path(folder).expanduser()
    exports = {exports_of(review)[0] for review in reviews_in(root / REVIEWS_FOLDER)}
    return set(_tables_among(account_for(root))) - exports


def detections_folder(output: PathLike) -> Path:
    """Where a review keeps the detector's results. It may have begun in a folder of them."""
    root = Path(output).expanduser()
    return root if (root / RESUME_FOLDER).is_dir() else root / _DETECTIONS_FOLDER


def events_name(name: str) -> Path:
    """Where the events of a recording belong, in a tree that mirrors its study."""
    return Path(name) if name.endswith(EVENTS_SUFFIX) else events_beside(Path(name))


def source_files(file: Path, reading: ReadingOptions, *, with_seizures: bool) -> list[Path]:
    """All that a recording is read from."""
    if not file.exists():
        existing_file(file)
    paths = [file, *parts_of(file), find_channels_file(file)]
    if is_review(file):
        paths.append(reviewed_recording(read_review(file)))
    if with_seizures:
        lists = [find_sidecar(file)]
        for path in as_list(reading.get("annotations") or []):
            lists += reviews_in(path) or [existing_file(path)]
        for each in filter(None, lists):
            paths += [each, *sidecars_of(each)]
    return list(filter(None, paths))


def fingerprint(file: Path, reading: ReadingOptions, *, with_seizures: bool) -> str:
    """A digest that changes with whatever would change how a recording is read."""
    paths = source_files(file, reading, with_seizures=with_seizures)
    states = [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in paths]
    options = sorted((name, value) for name, value in reading.items() if value is not None)
    return xxhash.xxh3_128_hexdigest(repr((states, options, with_seizures)).encode())


def _tables_among(found: Outcomes) -> list[Path]:
    return [file for file in files_of(found, LIST) if file.name.endswith(EVENTS_SUFFIX)]
