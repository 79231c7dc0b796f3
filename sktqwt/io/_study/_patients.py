"""The patient of each recording, from a table, from a level of folders, or from the layout."""

import re
from collections import defaultdict
from pathlib import Path

from ..._core import PathLike, abridge, existing_file
from ...exceptions import SettingError
from .._common._bids import EVENTS_SUFFIX
from .._common._cells import BLANK, read_records
from .._seizure_lists._matching import ListedPaths
from ._layouts import composed, patients_by_path

_FILE_COLUMN = "file([ _]?name)?|path|record(ing)?|name"
_PATIENT_COLUMN = "(patient|subject|participant)([ _]?id)?|person"


def find_patients(
    patients: PathLike | int | None, files: list[Path], names: list[Path], root: Path
) -> tuple[list[str | None], list[Warning]]:
    """Each file's patient, and any doubts. `names` are the files' paths within `root`."""
    names = [Path(composed(str(name))) for name in names]
    if patients is None:
        return patients_by_path(names, root)
    if re.fullmatch(r"-?\d+", str(patients)) and not Path(str(patients)).is_file():
        return [_at_level(name, int(str(patients))) for name in names], []
    return _from_table(str(patients), files), []


def _at_level(name: Path, level: int) -> str:
    if not 0 < abs(level) <= len(folders := name.parts[:-1]):
        raise SettingError(
            f"patients={level} names no folder of {name.as_posix()}. The first level within the "
            "study is 1, and the folder that holds a file is -1."
        )
    return folders[level - (level > 0)]


def _from_table(path: PathLike, files: list[Path]) -> list[str | None]:
    """A row names a file by the end of its path, here or on another machine."""
    rows = read_records(existing_file(path), _FILE_COLUMN)
    # Beside a column like "file", one called "name" is the patient's.
    names = sorted(rows[0] if rows else (), key=lambda name: name == "name")
    kinds = _FILE_COLUMN, _PATIENT_COLUMN
    columns = [next((name for name in names if re.fullmatch(kind, name)), "") for kind in kinds]
    if not all(columns):
        raise ValueError(f"{path} needs rows under the columns file and patient; rename them.")
    if list(rows[0])[-2:] == [columns[1], ""] and any(row[""] for row in rows):
        raise ValueError(f"{path} has more cells than its header; put quotes around such names.")
    listed: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        name, patient = map(row.__getitem__, columns)
        listed[name] |= set() if patient.lower() in {*BLANK, "?", "unknown"} else {patient}
    paths = ListedPaths(listed)
    owners = [_patient_of(file, paths, listed, path) for file in files]
    spellings = {owner.casefold(): owner for owner in owners}
    if twins := sorted(set(owners) - set(spellings.values())):
        other = spellings[twins[0].casefold()]
        raise ValueError(f"{path} has both {twins[0]} and {other}; spell each patient one way.")
    return list(owners)


def _patient_of(
    file: Path, paths: ListedPaths, listed: dict[str, set[str]], table: PathLike
) -> str:
    names = paths.matching(str(file.absolute()).removesuffix(EVENTS_SUFFIX), strict=True)
    found = {patient for name in names for patient in listed[name]}
    if len(found) != 1:
        problem = f"gives {abridge(sorted(found))}" if found else "gives no patient"
        raise ValueError(f"{table} {problem} for {file}; list it once, with its folders.")
    return found.pop()
