"""Finding a recording among those that a list names."""

import os
import re
from dataclasses import replace
from pathlib import Path

from ..._core import PathLike, abridge
from .._opening import RECORDING_SUFFIXES
from ._listing import Listing

_EXTENSION = "|".join(map(re.escape, (*RECORDING_SUFFIXES, ".csv", ".txt", ".tsv", ".xlsx")))
_DEEPEST = 6  # folders of a listed path that are looked for
_LOOKALIKES = str.maketrans("oli_ ", "011--")


def find_listing(listings: dict[str, Listing], record: PathLike | None, source: object) -> Listing:
    if list(listings) == [""] or (record is None and len(listings) == 1):
        return next(iter(listings.values()))
    if record is None:
        raise ValueError(
            f"{source} lists several recordings; choose a record among {abridge(listings)}."
        )
    if not (names := matching_names(list(listings), record)):
        raise ValueError(
            f"{source} does not list {record}; it has {abridge(listings)}. Correct the name there "
            "or, if the recording has no seizure, add it without times."
        )
    if len({tuple(path_parts(name)[:-1]) for name in names}) > 1:
        raise ValueError(
            f"{source} lists {abridge(names)}, and {record} could be any of them. Give its path "
            "with the folder that tells them apart."
        )
    first, *others = (listings[name] for name in names)
    if any(other.began != first.began for other in others):
        raise ValueError(f"{source} gives {abridge(names)} different starts; correct the names.")
    doubts = [doubt for name in names for doubt in listings[name].doubts]
    if misspelt := [name for name in names if path_parts(name)[-1] != path_parts(record)[-1]]:
        doubts.append(f"{abridge(misspelt)} is taken to be {record}. If not, correct the name.")
    return replace(first, events=[e for n in names for e in listings[n].events], doubts=doubts)


def matching_names(names: list[str], record: PathLike) -> list[str]:
    """Siena's lists write O for 0, and leave the 1 out of a first recording's name."""
    wanted = path_parts(record)
    exact = [name for name in names if path_parts(name)[-1] == wanted[-1]]
    key = _loosely(wanted[-1])
    alike = [name for name in names if _loosely(path_parts(name)[-1]) == key]
    unnumbered = [name for name in names if f"{_loosely(path_parts(name)[-1])}-1" == key]
    # Beside an exact match, only O for 0 is surely the same file: "a1" and "al" may be two.
    twins = [
        n for n in alike if path_parts(n)[-1].replace("o", "0") == wanted[-1].replace("o", "0")
    ]
    found = twins if exact else alike or unnumbered
    shared = {name: len(set(path_parts(name)[:-1]) & set(wanted[:-1])) for name in found}
    most = max(shared.values(), default=0)
    return [name for name in found if shared[name] == most and not is_another_file(name, record)]


def is_another_file(name: str, record: PathLike) -> bool:
    """Other folders may be those of another machine, unless they lead to a namesake here."""
    folders, file = re.split(r"[/\\]", name.strip())[:-1], Path(record)
    own, listed = path_parts(record)[:-1], path_parts(name)[:-1]
    if not listed or own[-len(listed) :] == listed or not os.path.isfile(file):  # noqa: PTH113
        return False
    ends = (folders[start:] for start in range(len(folders))[-_DEEPEST:])
    namesakes = (base.joinpath(*end, file.name) for end in ends for base in file.absolute().parents)
    return any(os.path.isfile(path) and not path.samefile(file) for path in namesakes)  # noqa: PTH113


def path_parts(name: PathLike) -> list[str]:
    """Its folders and its stem, in lower case."""
    stem = re.sub(rf"(_i?eeg)?({_EXTENSION})?$", "", str(name).strip().lower()[-4096:])
    return [part for part in re.split(r"[/\\]", stem) if part not in ("", ".", "..")] or [""]


def _loosely(stem: str) -> str:
    return stem.translate(_LOOKALIKES).strip("-.")
