"""A file that the user named, which replaces nothing but sktqwt's own unedited output.

Formats such as CSV have no place for a checksum. So each output leaves an empty file in the user's
cache folder, named by a digest of its kind and its content. Without that record, sktqwt asks.
"""

import contextlib
import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import platformdirs

from ._atomic import atomic_path, check_writable, remove_scratch
from ._messages import with_options
from ._typing import PathLike


class Output:
    """It is checked as it is made, so that a job fails before its work and not after it.

    `kind` is a noun, such as "model". The file will be no more open than its `sources`.
    """

    def __init__(
        self, path: PathLike, kind: str, overwrite: bool, sources: Sequence[PathLike] = ()
    ):
        self.path, self._name, self._kind = check_writable(path), path, kind
        self._overwrite, self._sources = overwrite, sources
        self._check()

    @contextlib.contextmanager
    def writing(self) -> Iterator[Path]:
        """Yield a scratch path that becomes the file once the block has finished."""
        remove_scratch(self.path)
        with atomic_path(self.path, self._sources) as scratch:
            yield scratch
            self._check()  # the work may have taken hours
        remember_output(self.path, self._kind)

    def write_text(self, text: str) -> None:
        with self.writing() as scratch:
            scratch.write_bytes(text.encode())

    def _check(self) -> None:
        check_replaceable(self._name, self._kind, self._overwrite)


def check_replaceable(path: PathLike, kind: str, overwrite: bool) -> None:
    file = Path(path).expanduser()
    if overwrite or not (file.exists() and file.stat().st_size):
        return
    if not (file.is_file() and _record_of(file, kind).exists()):
        error = FileExistsError(
            f"{path} exists, and is not an unedited {kind} that you wrote with sktqwt. Choose "
            "another name, or replace it with"
        )
        raise with_options(error, overwrite=True)


def remember_output(file: Path, kind: str) -> None:
    with contextlib.suppress(OSError):
        record = _record_of(file, kind)
        record.parent.mkdir(0o700, parents=True, exist_ok=True)
        record.touch()


def _record_of(file: Path, kind: str) -> Path:
    with file.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    digest.update(kind.encode())
    return platformdirs.user_cache_path("sktqwt") / "written" / digest.hexdigest()
