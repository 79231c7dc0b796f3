"""The patient of each recording, from its path or from a table."""

import re
from collections import defaultdict
from pathlib import Path

from ..._core import PathLike, abridge, existing_file
from .._common import EVENTS_SUFFIX, read_named_table
from .._seizure_lists import ListedPaths

_SUBJECT = re.compile(r"(?:^|[/_])(sub-[A-Za-z0-9+]+)(?=[/_.])")
_FILE_COLUMNS = (
    *("file", "filename", "file name", "file_name"),
    *("path", "recording", "record", "name"),
)
_PATIENT_COLUMNS = (
    *("patient", "patient_id", "patient id", "subject", "subject_id", "subject id"),
    *("participant_id", "participant", "person"),
)
_UNKNOWN = ("", "n/a", "na", "nan", "?", "-", "unknown")


def patients_by_path(names: list[Path]) -> list[str | None]:
    """BIDS's subject, or else the first folder in which the paths differ."""
    subjects = [_SUBJECT.search(name.as_posix()) for name in names]
    others = [name.parts[:-1] for name, found in zip(names, subjects, strict=True) if not found]
    depth = 0
    while others and len({parts[: depth + 1] for parts in others}) == 1 and len(others[0]) > depth:
        depth += 1
    # Below a folder that they all share, one patient's sessions cannot be told from patients.
    is_shared = bool(others) and all(len(parts) == depth for parts in others)
    depth -= is_shared and depth > 0
    return [
        found[1] if found else name.parts[depth] if len(name.parts) > depth + 1 else None
        for name, found in zip(names, subjects, strict=True)
    ]


def patients_from_table(path: PathLike, files: list[Path]) -> list[str | None]:
    """A row names a file by the end of its path, here or on another machine."""
    rows = read_named_table(existing_file(path), _FILE_COLUMNS)
    kinds = _FILE_COLUMNS, _PATIENT_COLUMNS
    columns = [next((n for n in names if rows and n in rows[0]), "") for names in kinds]
    if not all(columns):
        raise ValueError(f"{path} needs rows under the columns file and patient; rename them.")
    listed: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        name, patient = row[columns[0]], row[columns[1]]
        listed[name] |= set() if patient.lower() in _UNKNOWN else {patient}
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
