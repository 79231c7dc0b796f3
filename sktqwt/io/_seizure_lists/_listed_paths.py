"""Matching a file to the paths that a seizure list or a table of patients gives."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..._core import PathLike
from .._formats import FORMATS

_SUFFIXES = "|".join(re.escape(suffix) for each in FORMATS.values() for suffix in each.suffixes)
_DEEPEST = 6  # folders of a listed path that are looked for
_LOOKALIKES = str.maketrans("oli_ ", "011--")


class PathParts(NamedTuple):
    """In lower case, with either kind of slash, and without the suffix or BIDS's ``_eeg``."""

    folders: tuple[str, ...]
    stem: str

    @classmethod
    def of(cls, path: PathLike) -> "PathParts":
        # macOS stores an accent apart from its letter, and other systems with it.
        text = unicodedata.normalize("NFC", str(path).strip().lower()[-4096:])
        text = re.sub(rf"(_i?eeg)?({_SUFFIXES})?$", "", text)
        *folders, stem = [p for p in re.split(r"[/\\]", text) if p not in ("", ".", "..")] or [""]
        return cls(tuple(folders), stem)


class ListedPaths:
    """Paths as people list them: whole or in part, from this machine or another, with typos."""

    def __init__(self, names: Iterable[str]):
        self.parts = {name: PathParts.of(name) for name in names}
        self._by_stem: dict[str, dict[str, PathParts]] = defaultdict(dict)
        for name, parts in self.parts.items():
            self._by_stem[_loosely(parts.stem)][name] = parts

    def exactly(self, stem: str) -> list[str]:
        return [
            n for n, parts in self._by_stem.get(_loosely(stem), {}).items() if parts.stem == stem
        ]

    def matching(self, file: PathLike, *, strict: bool = False) -> list[str]:
        """The names that have the file's stem and, among those, most of its folders.

        Siena's lists write O for 0, and leave the 1 out of a first recording's name. If `strict`,
        no such typo is allowed, and a name that has folders must end in the file's.
        """
        folders, stem = PathParts.of(file)
        found = self._by_stem.get(key := _loosely(stem), {})
        if strict:
            ends = (), folders[-1:]
            found = {n: p for n, p in found.items() if p.stem == stem and p.folders[-1:] in ends}
        elif any(parts.stem == stem for parts in found.values()):
            # Beside an exact match, only O for 0 is surely the same file: "a1" and "al" may be two.
            plain = stem.replace("o", "0")
            found = {n: p for n, p in found.items() if p.stem.replace("o", "0") == plain}
        elif not found and key.endswith("-1"):
            found = self._by_stem.get(key.removesuffix("-1"), {})
        own = set(folders)
        shared = {name: len(own.intersection(parts.folders)) for name, parts in found.items()}
        most = max(shared.values(), default=0)
        return [name for name in found if shared[name] == most and not _is_another_file(name, file)]


def _is_another_file(name: str, path: PathLike) -> bool:
    """Whether the listed folders lead to a different file of the same name on this machine."""
    folders, file = re.split(r"[/\\]", name.strip())[:-1], Path(path)
    own, listed = PathParts.of(path).folders, PathParts.of(name).folders
    if not listed or own[-len(listed) :] == listed or not os.path.isfile(file):  # noqa: PTH113
        return False
    ends = (folders[start:] for start in range(len(folders))[-_DEEPEST:])
    others = (base.joinpath(*end, file.name) for end in ends for base in file.absolute().parents)
    return any(os.path.isfile(other) and not other.samefile(file) for other in others)  # noqa: PTH113


def _loosely(stem: str) -> str:
    return stem.translate(_LOOKALIKES).strip("-.")
