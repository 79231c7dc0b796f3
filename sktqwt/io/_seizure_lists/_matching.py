"""Finding a recording's own rows in a seizure list, or in a table of patients."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import xxhash

from ..._core import MAX_ANNOTATION_BYTES, PathLike, abridge, check_size, existing_file, refusal
from ..._recordings import doubt
from .._formats import FORMATS, format_of
from ._hed import sidecars_of
from ._listing import Listing
from ._options import ListOptions

_SUFFIXES = "|".join(re.escape(suffix) for each in FORMATS.values() for suffix in each.suffixes)
_DEEPEST = 6  # folders of a listed path that are looked for


class PathParts(NamedTuple):
    """In lower case, with either kind of slash, and without the suffix or BIDS's ``_eeg``."""

    folders: tuple[str, ...]
    stem: str

    @classmethod
    def of(cls, path: PathLike) -> "PathParts":
        # macOS stores an accent apart from its letter, and other systems with it.
        text = unicodedata.normalize("NFKC", str(path).strip().lower()[-4096:])
        text = re.sub(rf"(_i?eeg)?({_SUFFIXES})?$", "", text)
        *folders, stem = [p for p in re.split(r"[/\\]", text) if p not in ("", ".", "..")] or [""]
        return cls(tuple(folders), stem)


class ListedPaths:
    """Paths as people list them: whole or in part, from this machine or another, with typos."""

    def __init__(self, names: Iterable[str]):
        self._by_stem: dict[str, dict[str, PathParts]] = defaultdict(dict)
        for name in names:
            parts = PathParts.of(name)
            self._by_stem[_loosely(parts.stem)][name] = parts

    def matching(self, file: PathLike, *, strict: bool = False) -> list[str]:
        """The names that have the file's stem and, among those, most of its folders.

        Siena's lists write O for 0, and leave the 1 out of a first recording's name. If `strict`,
        no such typo is allowed, and a name that has folders must end in the file's.
        """
        folders, stem = PathParts.of(file)
        key = _loosely(stem)
        found = self._by_stem.get(key) or self._by_stem.get(key.removesuffix("-1"), {})
        shared = {
            name: len({*folders} & {*parts.folders})
            for name, parts in found.items()
            if not strict or (parts.stem == stem and parts.folders[-1:] in ((), folders[-1:]))
        }
        most = max(shared.values(), default=0)
        return [name for name in shared if shared[name] == most and not _is_another(name, file)]


class SeizureList:
    """A file's listings by the recording's name, which is blank if the file gives none."""

    def __init__(self, file: Path, listings: dict[str, Listing]):
        self.file, self.listings, self._paths = file, listings, ListedPaths(listings)
        self.is_unnamed, self.first = list(listings) == [""], next(iter(listings.values()))
        n_rows = sum(len(listing.rows) for listing in listings.values())
        for listing in listings.values():
            listing.n_other_rows = n_rows - len(listing.rows)

    def names_for(self, record: PathLike) -> list[str]:
        """A patient's diary serves the recordings that have the patient in their path."""
        found = (self._paths.matching(word, strict=True) for word in names_in(record))
        patients = [] if self.first.is_named else next(filter(None, found), [])
        return [n for n in patients if self.listings[n].is_diary] or self._paths.matching(record)

    def find(self, record: PathLike | None) -> Listing:
        if self.is_unnamed or (record is None and len(self.listings) == 1):
            return self.first
        if record is None:
            listed = abridge(self.listings)
            cause = f"{self.file} lists several recordings; choose a record among {listed}, with"
            raise refusal(cause, record="")
        names = self.names_for(record)
        if len({PathParts.of(name).folders for name in names}) != 1:
            listed = abridge(self.listings)
            cause = f"{self.file} does not list {record}; it has {listed}. Correct the name there "
            cause += "or, if the recording has no seizure, add it without times."
            if names:
                cause = f"{self.file} lists {abridge(names)}, and {record} could be any of them."
            if owner := self.first.owner:
                cause += " Choose its rows, or take them all, with"
                raise refusal(cause, rows="=".join(owner), columns=f"ignore={owner[0]}")
            raise ValueError(cause)
        found, *others = map(self.listings.__getitem__, names)
        for other in others:
            rows, errors = found.rows + other.rows, found.errors + other.errors
            n_left = found.n_other_rows - len(other.rows)
            found = replace(found, rows=rows, errors=errors, n_other_rows=n_left)
        own = [PathParts.of(record).stem] if found.is_named else names_in(record)
        if typos := [name for name in names if PathParts.of(name).stem not in own]:
            guess = doubt(f"{abridge(typos)} is taken to be {record}. If not, correct it.")
            return replace(found, doubts=[*found.doubts, guess])
        return found


def read_list(path: PathLike, options: ListOptions) -> SeizureList:
    """One list may serve thousands of recordings, and is parsed again only if it has changed."""
    file = existing_file(path)
    if format_of(file, "table").kind == "file":  # a recording with marks, too large to hash
        return _read_once.__wrapped__(file, options)
    cure = "It cannot be a seizure list; check the path."
    check_size(file, file.stat().st_size, MAX_ANNOTATION_BYTES, cure)
    contents = (each.read_bytes() for each in (file, *sidecars_of(file)))
    return _read_once(file, options, *map(xxhash.xxh3_128_digest, contents))


def names_in(path: PathLike) -> list[str]:
    """The words of a path that may be its patient, the likeliest first."""
    folders, stem = PathParts.of(path)
    words = [*reversed(folders), re.split("[_ ]", stem)[0], stem.partition("-")[0], stem]
    return [form for word in words for form in (word, word.removeprefix("sub-"))]


@lru_cache(maxsize=256)
def _read_once(file: Path, options: ListOptions, *digests: bytes) -> SeizureList:
    return SeizureList(file, format_of(file, "table").read_list(file, options))


def _is_another(name: str, path: PathLike) -> bool:
    """Whether the listed folders lead to a different file of the same name on this machine."""
    folders, file = re.split(r"[/\\]", name.strip())[:-1], Path(path)
    own, listed = PathParts.of(path).folders, PathParts.of(name).folders
    if not listed or own[-len(listed) :] == listed or not os.path.isfile(file):  # noqa: PTH113
        return False
    ends = (folders[start:] for start in range(len(folders))[-_DEEPEST:])
    others = (base.joinpath(*end, file.name) for end in ends for base in file.absolute().parents)
    return any(os.path.isfile(other) and not other.samefile(file) for other in others)  # noqa: PTH113


def _loosely(stem: str) -> str:
    return re.sub("[_ ]", "-", stem.replace("o", "0")).strip("-.")
