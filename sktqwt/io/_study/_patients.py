"""The patient of each recording, from a table, from a level of folders, or from the layout."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from ..._core import PathLike, abridge, existing_file
from ...exceptions import SettingError
from .._common._bids import EVENTS_SUFFIX
from .._common._cells import BLANK, read_records
from .._seizure_lists._matching import ListedPaths
from ._layouts import composed, patients_by_path

_FILE_COLUMN = "file([ _]?name)?|path|record(ing)?|name"
_PATIENT_COLUMN = "(patient|subject|participant)([ _]?id)?|person"


def find_patients(
    patients: PathLike | int | None, files: Sequence[Path], names: Sequence[Path], root: Path
) -> tuple[list[str | None], list[Warning]]:
    """Each file's patient, and any doubts. `names` are the files' paths within `root`."""
    names = [Path(composed(str(name))) for name in names]
    if patients is None:
        return patients_by_path(names, root)
    if re.fullmatch(r"-?\d+", given := str(patients)) and not Path(given).is_file():
        return [_at_level(name, int(given)) for name in names], []
    return _from_table(given, files), []


def _at_level(name: Path, level: int) -> str:
    if not 0 < abs(level) <= len(folders := name.parts[:-1]):
        raise SettingError(
            f"patients={level} names no folder of {name.as_posix()}. The first level within the "
            "study is 1, and the folder that holds a file is -1."
        )
    return folders[level - (level > 0)]


def read_people(file: Path) -> pd.DataFrame:
    """A table with a row for each patient or file, as text."""
    rows = pd.DataFrame(
        read_records(file, f"patient|{_PATIENT_COLUMN}|{_FILE_COLUMN}"), dtype=object
    )
    # Before it, a column without a name is the index that pandas or R wrote.
    if list(rows)[-1:] == [""] and rows[""].any():
        raise ValueError(f"{file} has more cells than its header; put quotes around such text.")
    return with_key_columns(rows)


def with_key_columns(rows: pd.DataFrame) -> pd.DataFrame:
    """With its columns in lower case, and those of the files and the patients called so."""
    rows = rows.rename(columns=lambda name: str(name).strip().lower())
    for key, pattern in (("file", _FILE_COLUMN), ("patient", _PATIENT_COLUMN)):
        # Beside a column like "file", one called "name" is the patient's.
        for name in sorted(rows, key=lambda name: name == "name"):
            if re.fullmatch(pattern, name):
                rows[key] = rows.pop(name)
                break
    return rows


def check_spelling(source: object, names: Iterable[str | None], noun: str) -> None:
    spellings: dict[str, str] = {}
    for name in sorted(filter(None, names)):
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            raise ValueError(f"{source} has both {first} and {name}; spell each {noun} one way.")


def _from_table(path: PathLike, files: Sequence[Path]) -> list[str | None]:
    """A row names a file by the end of its path, here or on another machine."""
    rows = read_people(existing_file(path))
    if not {"file", "patient"} <= set(rows):
        raise ValueError(f"{path} needs rows under the columns file and patient; rename them.")
    listed = defaultdict(set)
    for name, patient in zip(rows["file"], rows["patient"], strict=True):
        if patient.lower() not in {*BLANK, "?", "unknown"}:
            listed[name].add(patient)
    paths = ListedPaths(rows["file"])
    owners: list[str | None] = []
    for file in files:
        names = paths.matching(str(file.absolute()).removesuffix(EVENTS_SUFFIX), strict=True)
        if len(found := {patient for name in names for patient in listed[name]}) != 1:
            given = abridge(sorted(found)) or "no patient"
            raise ValueError(f"{path} gives {given} for {file}; list it once, with its folders.")
        owners += found
    check_spelling(path, owners, "patient")
    return owners
