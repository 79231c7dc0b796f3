"""Finding a recording's own rows in a seizure list, or in a table of patients."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import xxhash

from ..._core import MAX_ANNOTATION_BYTES, PathLike, abridge, check_size, existing_file, refusal
from .._formats import FORMATS, format_of
from ._listing import Listing, Listings
from ._options import ListOptions, comparable
from ._sheets._hed import sidecars_of

_SUFFIXES = "|".join(re.escape(suffix) for each in FORMATS.values() for suffix in each.suffixes)
_DEEPEST = 6  # folders of a listed path that are looked for


def path_parts(path: PathLike) -> tuple[tuple[str, ...], str]:
    """Its folders, by either kind of slash, and its name without the suffix or BIDS's ``_eeg``."""
    text = re.sub(rf"(_i?eeg)?({_SUFFIXES})?$", "", comparable(str(path)[-4096:]))
    *folders, stem = [p for p in re.split(r"[/\\]", text) if p not in ("", ".", "..")] or [""]
    return tuple(folders), stem


class ListedPaths:
    """Paths as people list them: whole or in part, from this machine or another."""

    def __init__(self, names: Iterable[str]):
        self._by_stem: dict[str, dict[str, tuple[str, ...]]] = defaultdict(dict)
        for name in names:
            folders, stem = path_parts(name)
            self._by_stem[stem][name] = folders

    def matching(self, file: PathLike, *, strict: bool = False) -> list[str]:
        """The names that have the file's stem and, among those, most of its folders.

        If `strict`, a name that has folders must end in the file's.
        """
        own, stem = path_parts(file)
        shared = {
            name: len({*own} & {*folders})
            for name, folders in self._by_stem.get(stem, {}).items()
            if not strict or folders[-1:] in ((), own[-1:])
        }
        most = max(shared.values(), default=0)
        return [name for name in shared if shared[name] == most and not _is_another(name, file)]


class SeizureList:
    """A file's listings, and which of them is a recording's."""

    def __init__(self, file: Path, listings: Listings):
        self.file, self.listings, self._paths = file, listings, ListedPaths(listings)
        self.is_unnamed = list(listings) == [""]
        self.first = next(iter(listings.values()))
        n_rows = sum(len(listing.rows) for listing in listings.values())
        for listing in listings.values():
            listing.n_rows = n_rows

    def names_for(self, record: PathLike) -> list[str]:
        """A patient's diary serves the recordings that have the patient in their path."""
        found = (self._paths.matching(word, strict=True) for word in names_in(record))
        patients = [] if self.first.is_named else next(filter(None, found), [])
        dated = [n for n in patients if self.listings[n].is_diary or not self.listings[n].spans]
        return dated or self._paths.matching(record)

    def find(self, record: PathLike | None) -> Listing:
        if self.is_unnamed or (record is None and len(self.listings) == 1):
            return self.first
        if record is None:
            raise refusal(
                f"{self.file} lists several recordings; choose a record among "
                f"{abridge(self.listings)}, with",
                record="",
            )
        names = self.names_for(record)
        if len({path_parts(name)[0] for name in names}) == 1:
            found, *spellings = (self.listings[name] for name in names)
            for other in spellings:
                found = replace(
                    found, rows=found.rows + other.rows, errors=found.errors + other.errors
                )
            return found
        cause = (
            f"{self.file} lists {abridge(names)}, and {record} could be any of them."
            if names
            else f"{self.file} does not list {record}; it has {abridge(self.listings)}. "
            "Correct the name there or, if the recording has no seizure, add it without times."
        )
        if owner := self.first.owner:
            cause += " Choose its rows, or take them all, with"
            raise refusal(cause, rows="=".join(owner), columns=f"ignore={owner[0]}")
        raise ValueError(cause)


def read_list(path: PathLike, options: ListOptions) -> SeizureList:
    """One list may serve thousands of recordings, and is parsed again only if it has changed."""
    file = existing_file(path)
    if format_of(file).kind == "file":  # a recording with marks, too large to hash
        return _read_once.__wrapped__(file, options)
    cure = "It cannot be a seizure list; check the path."
    check_size(file, file.stat().st_size, MAX_ANNOTATION_BYTES, cure)
    contents = (each.read_bytes() for each in (file, *sidecars_of(file)))
    return _read_once(file, options, *map(xxhash.xxh3_128_digest, contents))


def names_in(path: PathLike) -> list[str]:
    """The words of a path that may be its patient, the likeliest first."""
    folders, stem = path_parts(path)
    words = [*reversed(folders), re.split("[_ ]", stem)[0], stem.partition("-")[0], stem]
    return [form for word in words for form in (word, word.removeprefix("sub-"))]


@lru_cache(maxsize=256)
def _read_once(file: Path, options: ListOptions, *digests: bytes) -> SeizureList:
    return SeizureList(file, format_of(file).read_list(file, options))


def _is_another(name: str, path: PathLike) -> bool:
    """Whether the listed folders lead to a different file of the same name on this machine.

    The longest end of them that leads to any file decides.
    """
    file = Path(path).absolute()
    folders = re.split(r"[/\\]", name.strip())[:-1][-_DEEPEST:]
    ends = (folders[start:] for start in range(len(folders)))
    places = (base.joinpath(*end, file.name) for end in ends for base in file.parents)
    found = next(filter(os.path.isfile, places), None)
    return bool(found and os.path.isfile(file) and not file.samefile(found))  # noqa: PTH113
