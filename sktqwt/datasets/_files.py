"""Finding a data set's files by name, in folders and zips. Nothing is ever unpacked to disk."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from .._core import MAX_DATASET_FILE_BYTES, MAX_UNPACKED_BYTES, PathLike, check_memory, check_size

_MAX_NESTING = 3
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


class Found(NamedTuple):
    name: str
    location: str
    read: Callable[[], bytes]


@contextmanager
def find_files(paths: Sequence[PathLike], pattern: re.Pattern[str]) -> Iterator[list[Found]]:
    """The files whose whole name matches. They can be read until the block ends."""
    with ExitStack() as open_archives:
        search = _Search(pattern, open_archives)
        for path in paths:
            if not Path(path).expanduser().exists():
                raise FileNotFoundError(f"{path} does not exist; give the data's folder or zip.")
            search.visit(Path(path).expanduser())
        yield search.found


class _Search:
    def __init__(self, pattern: re.Pattern[str], open_archives: ExitStack):
        self.found: list[Found] = []
        self._pattern = pattern
        self._open_archives = open_archives
        self._unpacked_bytes = 0

    def visit(self, path: Path) -> None:
        if not path.is_dir():
            self._visit_file(path)
        seen = set()
        for folder, subfolders, names in os.walk(path, followlinks=True):
            is_new = (real := Path(folder).resolve()) not in seen
            seen.add(real)
            subfolders[:] = sorted(name for name in subfolders if is_new and not _is_junk(name))
            for name in sorted(names) if is_new else ():
                self._visit_file(Path(folder, name))

    def _visit_file(self, file: Path) -> None:
        if self._pattern.fullmatch(file.name):
            self._add(file.name, str(file), file.stat().st_size, file.read_bytes)
        elif _is_zip(file.name):
            self._visit_zip(file, str(file), 1)

    def _visit_zip(self, source: Path | IO[bytes], location: str, depth: int) -> None:
        with _explaining(location):
            archive = self._open_archives.enter_context(zipfile.ZipFile(source))
        for member in archive.infolist():
            name, inner = re.split(r"[/\\]", member.filename)[-1], f"{location}/{member.filename}"
            is_wanted = self._pattern.fullmatch(name)
            if not (is_wanted or (_is_zip(name) and depth < _MAX_NESTING)):
                continue
            self._unpacked_bytes += member.file_size
            cure = "Point to the data set's own files."
            check_size(f"Unpacking {location}", self._unpacked_bytes, MAX_UNPACKED_BYTES, cure)
            read = partial(_read_member, archive, member, inner)
            if is_wanted:
                self._add(name, inner, member.file_size, read)
            else:
                check_memory(f"Opening {inner}", member.file_size, "Unpack the outer zip first.")
                self._visit_zip(io.BytesIO(read()), inner, depth + 1)

    def _add(self, name: str, location: str, size: int, read: Callable[[], bytes]) -> None:
        check_size(location, size, MAX_DATASET_FILE_BYTES, "It is not the data set's file.")
        self.found.append(Found(name, location, read))


def _is_junk(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip") and not _is_junk(name)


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
