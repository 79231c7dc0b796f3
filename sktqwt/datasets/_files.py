"""Finding a data set's files by name, in folders and zips. Nothing is ever unpacked to disk."""

import io
import os
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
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

Key = tuple[str, int]  # the letter and the number in a file's name


class Found(NamedTuple):
    name: str
    location: str
    read: Callable[[], bytes]


class DataSet(NamedTuple):
    """`pattern` is that of a file's stem, with a group for its letter and one for its number."""

    title: str
    pattern: str
    file_name: str
    shape: tuple[int, int]
    sfreq: float


class LocalFiles(ExitStack):
    """The `copies` of each of a data set's files. Those in zips can be read until it is closed."""

    def __init__(self, data_set: DataSet):
        super().__init__()
        self.data_set, self._unpacked_bytes = data_set, 0
        self.copies: dict[Key, list[Found]] = defaultdict(list)
        self._pattern = re.compile(data_set.pattern + r"(\.txt|\.csv|\.tsv){1,2}", re.IGNORECASE)

    def search(self, paths: PathLike | Sequence[PathLike]) -> None:
        for path in as_list(paths):
            for file in _files_at(path):
                if match := self._pattern.fullmatch(file.name):
                    self._add(match, str(file), file.stat().st_size, file.read_bytes)
                elif _ZIP_NAME.fullmatch(file.name):
                    self._search_zip(file, str(file), 1)
        if not self.copies:
            title, example = self.data_set.title, self.data_set.file_name.format("F", 1)
            raise FileNotFoundError(
                f"{paths} holds no {title} file, named like {example}. "
                "Give the data set's folder or zip."
            )

    def missing(self, keys: Iterable[Key]) -> list[str]:
        return [self.data_set.file_name.format(*key) for key in keys if key not in self.copies]

    def _search_zip(self, source: Path | IO[bytes], location: str, depth: int) -> None:
        with _explaining(location):
            archive = self.enter_context(zipfile.ZipFile(source))
        for member in archive.infolist():
            name, inner = re.split(r"[/\\]", member.filename)[-1], f"{location}/{member.filename}"
            match, size = self._pattern.fullmatch(name), member.file_size
            if not (match or (_ZIP_NAME.fullmatch(name) and depth < _MAX_NESTING)):
                continue
            self._unpacked_bytes += size
            cure = "Point to the data set's own files."
            check_size(f"Unpacking {location}", self._unpacked_bytes, MAX_UNPACKED_BYTES, cure)
            read = partial(_read_member, archive, member, inner)
            if match:
                self._add(match, inner, size, read)
            else:
                check_memory(f"Opening {inner}", size, "Unpack the outer zip first.")
                self._search_zip(io.BytesIO(read()), inner, depth + 1)

    def _add(
        self, name: re.Match[str], location: str, size: int, read: Callable[[], bytes]
    ) -> None:
        check_size(location, size, MAX_DATASET_FILE_BYTES, "It is not the data set's file.")
        self.copies[name[1].upper(), int(name[2])].append(Found(name[0], location, read))


def _files_at(path: PathLike) -> Iterator[Path]:
    """A file, or all that are under a folder. Links are followed, but into no folder twice."""
    if not (top := Path(path).expanduser()).exists():
        raise FileNotFoundError(f"{path} does not exist; give the data's folder or zip.")
    if not top.is_dir():
        yield top
    seen = set()
    for folder, subfolders, names in os.walk(top, followlinks=True):
        if (real := Path(folder).resolve()) in seen:
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = sorted(name for name in subfolders if not re.match(r"\.|__MACOSX$", name))
        yield from map(Path(folder).joinpath, sorted(names))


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
