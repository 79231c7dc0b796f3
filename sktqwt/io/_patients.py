"""Whose each recording is."""

import re
from collections import defaultdict
from pathlib import Path

from .._core import PathLike, abridge, existing_file
from ._list_names import path_parts
from ._named_table import read_named_table

_SUBJECT = re.compile(r"(?:^|[/_])(sub-[A-Za-z0-9+]+)(?=[/_.])")
_FILE_COLUMNS = ("file", "filename", "path", "recording", "record", "name")
_PATIENT_COLUMNS = ("patient", "patient_id", "subject", "participant_id", "participant", "person")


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
    """A row names a file by the end of its path, with or without its extension."""
    rows = read_named_table(existing_file(path), _FILE_COLUMNS)
    columns = [
        next((n for n in names if rows and n in rows[0]), "")
        for names in (_FILE_COLUMNS, _PATIENT_COLUMNS)
    ]
    if not all(columns):
        raise ValueError(f"{path} needs rows under the columns file and patient; rename them.")
    listed = defaultdict(set)
    for row in rows:
        listed[tuple(path_parts(row[columns[0]]))].add(row[columns[1]])
    owners: list[str | None] = []
    for file in files:
        parts = tuple(path_parts(re.sub(r"_events\.tsv$", "", str(file.absolute()))))
        found = next((listed[parts[k:]] for k in range(len(parts)) if parts[k:] in listed), set())
        if len(found - {""}) != 1:
            problem = f"gives {abridge(sorted(found))}" if found - {""} else "gives no patient"
            raise ValueError(f"{path} {problem} for {file}; list it once, with its folders.")
        owners.append(max(found))
    return owners
