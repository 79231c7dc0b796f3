"""The recordings in files, plain folders and BIDS trees, and whose they are."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import xxhash

from ..._core import PathLike, abridge, as_list, existing_file
from .._common import EVENTS_SUFFIX, events_beside, find_channels_file, warn
from .._formats import companions_of, header_beside, is_folder, is_recording, is_table
from .._seizure_lists import REVIEWED, find_sidecar, is_seizure_list
from ._patients import patients_by_path, patients_from_table

RESUME_FOLDER = ".sktqwt"  # marks a folder of detections
_NOT_RAW_IN_BIDS = {"derivatives", "sourcedata", "code", "stimuli"}
_NOT_RAW_FIF = ("annot", "epo", "ave", "ica", "eve", "cov", "trans")
_ABOUT_A_STUDY = (
    *("readme", "license", "licence", "changes", "index", "participants", "patients", "subjects"),
    *("channels", "electrodes", "scans", "sessions", "events", "records", "sha256sums", "bands"),
)
_LARGE_TABLE = 2**17  # bytes; beside proper recordings, a smaller one is hardly a signal


def find_recordings(paths: Any, patients: PathLike | None = None) -> pd.DataFrame:
    """List the recordings of a study, and whose they are; see :doc:`/study`.

    Parameters
    ----------
    paths : path-like or list of path-like
        Files, and folders to search. In a folder, tables such as ``.csv`` count as recordings
        only if there is no other kind.
    patients : path-like, optional
        A CSV file with the columns ``file`` and ``patient``. By default a patient is BIDS's
        ``sub-`` label or else the first folder in which the paths differ.

    Returns
    -------
    pandas.DataFrame
        One row for each: ``file``; ``name``, its path within the study; and ``patient``, which
        is None if nothing tells.
    """
    given = _as_paths(paths)
    files = [file for path in given for file in (_search(path) if is_folder(path) else [path])]
    return describe_study(given, files, patients)


def find_references(folder: PathLike, patients: PathLike | None, apart: PathLike) -> pd.DataFrame:
    """Its recordings, and the ``_events.tsv`` files that have none, but nothing under `apart`."""
    (root,), apart = _as_paths(folder), Path(apart).expanduser().resolve()
    if root.resolve() == apart:
        raise ValueError(f"{folder} is both the reference and the detections; give two folders.")
    everything = list(_walk(root))
    if root.resolve() in apart.parents:
        everything = [file for file in everything if apart not in file.resolve().parents]
    recordings = _recordings_among(everything)
    outputs = {state.parent for state in root.glob(f"*/**/{RESUME_FOLDER}")}
    tables = [
        file
        for file in everything
        if file.name.endswith(EVENTS_SUFFIX) and not file.name.endswith(REVIEWED)
        if outputs.isdisjoint(file.parents)
    ]
    files = recordings + sorted(set(tables) - set(map(events_beside, recordings)))
    if not files:
        raise ValueError(f"{folder} holds no recording and no _events.tsv; check the path.")
    return describe_study([root], files, patients)


def warn_about_missing_references(n_seizures: dict[Path, Any], reading: dict[str, Any]) -> None:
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
    return {file for file in _walk(Path(folder).expanduser()) if file.name.endswith(EVENTS_SUFFIX)}


def describe_study(given: list[Path], files: list[Path], patients: PathLike | None) -> pd.DataFrame:
    # A file that is reached twice would count twice, and perhaps as two patients.
    files = list({os.path.realpath(file): file for file in reversed(files)}.values())[::-1]
    root = _root_of(given)
    names = [Path(os.path.abspath(file)).relative_to(root) for file in files]  # noqa: PTH100
    owners = patients_by_path(names) if patients is None else patients_from_table(patients, files)
    columns = {"file": files, "name": [name.as_posix() for name in names], "patient": owners}
    return pd.DataFrame(columns, dtype=object)


def events_name(name: str) -> Path:
    """Where the events of a recording belong, in a tree that mirrors its study."""
    return Path(name) if name.endswith(EVENTS_SUFFIX) else events_beside(Path(name))


def fingerprint(file: Path, reading: dict[str, Any], *, with_seizures: bool) -> str:
    """A digest that changes with whatever would change how a recording is read."""
    if not file.exists():
        existing_file(file)
    lists = as_list(reading.get("annotations") or []) if with_seizures else []
    beside = find_channels_file(file), find_sidecar(file) if with_seizures else None
    paths = [file, *companions_of(file), *filter(None, beside), *map(existing_file, lists)]
    states = [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in paths]
    given = sorted((name, value) for name, value in reading.items() if value is not None)
    return xxhash.xxh3_128_hexdigest(repr((states, given, with_seizures)).encode())


def _as_paths(paths: Any) -> list[Path]:
    if not (given := [Path(path).expanduser() for path in as_list(paths)]):
        raise ValueError("There are no paths; give at least one file or folder.")
    return given


def _root_of(given: list[Path]) -> Path:
    """The folder that they share; within a BIDS subject's folder, the top of its tree."""
    folders = [os.path.abspath(p if is_folder(p) else p.parent) for p in given]  # noqa: PTH100
    if len({Path(folder).drive.lower() for folder in folders}) > 1:
        raise ValueError("The paths are on different drives; give those of one drive at a time.")
    root = Path(os.path.commonpath(folders))
    subjects = (folder for folder in (root, *root.parents[:2]) if folder.name.startswith("sub-"))
    return next((folder.parent for folder in subjects), root)


def _search(folder: Path) -> list[Path]:
    if not (files := _recordings_among(list(_walk(folder)))):
        raise ValueError(f"{folder} holds no recording; check the path, or name the files.")
    return files


def _walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Through links too, in order, and without hidden files."""
    if (place := folder.resolve()) in above:
        return
    is_bids = (folder / "dataset_description.json").exists()
    for path in sorted(folder.iterdir()):
        is_hidden = path.name.startswith((".", "~$", "__MACOSX"))
        if not (is_hidden or (is_bids and path.name in _NOT_RAW_IN_BIDS)):
            yield from _walk(path, above | {place}) if is_folder(path) else [path]


def _recordings_among(files: list[Path]) -> list[Path]:
    files = [file for file in files if header_beside(file) is None]
    recordings = [f for f in files if is_recording(f) and not _is_named(f, _NOT_RAW_FIF, ".fif")]
    tables = [
        file
        for file in files
        if is_table(file) and not _is_named(file, _ABOUT_A_STUDY)
        if not recordings or (file.is_file() and file.stat().st_size > _LARGE_TABLE)
        if not is_seizure_list(file)
    ]
    if recordings and tables:
        warn(f"{abridge(tables, 3)} is passed over. If it is a recording, name the file itself.")
    return recordings or tables


def _is_named(file: Path, endings: tuple[str, ...], suffix: str = "") -> bool:
    last_word = re.split(r"[-_ ]", file.name.lower().partition(".")[0])[-1]
    return suffix in file.name.lower() and last_word in endings
