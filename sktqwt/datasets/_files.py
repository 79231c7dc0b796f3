"""Finding a data set's files by name, in folders and zips. Nothing is ever unpacked to disk."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path, PureWindowsPath
from typing import IO, NamedTuple

from .._core import (
    MAX_DATASET_FILE_BYTES,
    MAX_UNPACKED_BYTES,
    PathLike,
    as_list,
    check_memory,
    check_size,
)

_MAX_NESTING = 3
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_ZIP_NAME = re.compile(r"[^.].*\.zip", re.IGNORECASE)


class Found(NamedTuple):
    """A file on disk or in a zip. A zip stays open as long as one of its files is kept."""

    name: str
    location: str
    size: int
    read: Callable[[], bytes]


def find_files(paths: PathLike | Sequence[PathLike], stem: str) -> dict[str, list[Found]]:
    """The copies of each text file whose stem fits a pattern, by a name like Data_F_Ind0007.txt."""
    pattern = re.compile(rf"({stem})(\.txt|\.csv|\.tsv){{1,2}}", re.IGNORECASE)
    copies: dict[str, list[Found]] = {}
    total, cure = 0, "Point to the data set's own files."
    for file in chain.from_iterable(map(_files_at, as_list(paths))):
        if match := pattern.fullmatch(file.name):
            check_size(file.location, file.size, MAX_DATASET_FILE_BYTES, cure)
            copies.setdefault(f"{match[1].title()}.txt", []).append(file)
        if match or _ZIP_NAME.fullmatch(file.name):
            total += file.size
            check_size(f"Unpacking {paths}", total, MAX_UNPACKED_BYTES, cure)
    return copies


def _files_at(path: PathLike) -> Iterator[Found]:
    if not (top := Path(path).expanduser()).exists():
        raise FileNotFoundError(f"{path} does not exist; give the data's folder or zip.")
    return _walk(top, set())


def _walk(path: Path, seen: set[Path]) -> Iterator[Found]:
    """Hidden entries are passed over. Links are followed, but into no folder twice."""
    if path.is_dir() and path.resolve() not in seen:
        seen.add(path.resolve())
        for entry in sorted(path.glob("[!.]*")):
            yield from _walk(entry, seen)
    elif path.is_file():
        if _ZIP_NAME.fullmatch(path.name):
            yield from _members(path, str(path), 1)
        else:
            yield Found(path.name, str(path), path.stat().st_size, path.read_bytes)


def _members(source: Path | IO[bytes], location: str, depth: int) -> Iterator[Found]:
    """An inner zip comes before its own files, so that its size can be refused unread."""
    with _explaining(location):
        archive = zipfile.ZipFile(source)
    for member in archive.infolist():
        name = PureWindowsPath(member.filename).name
        inner = f"{location}/{member.filename}"
        read = partial(_read_member, archive, member, inner)
        yield Found(name, inner, member.file_size, read)
        if _ZIP_NAME.fullmatch(name) and depth < _MAX_NESTING:
            check_memory(f"Opening {inner}", member.file_size, "Unpack the outer zip first.")
            yield from _members(io.BytesIO(read()), inner, depth + 1)


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, location: str) -> bytes:
    with _explaining(location), archive.open(member) as stream:
        # Asking for the declared size bounds the memory even if the header lies.
        return stream.read(member.file_size + 1)


@contextmanager
def _explaining(location: str) -> Iterator[None]:
    try:
        yield
    except _ZIP_ERRORS as error:
        raise ValueError(f"{location} cannot be unzipped ({error}); download it again.") from error
