"""Writing a file whole or not at all, and no more open than what it was made from."""

import os
import stat
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import xxhash

from ._typing import PathLike


def check_writable(path: PathLike) -> Path:
    """Resolve an output path, so that a link is written through and not replaced."""
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise IsADirectoryError(f"Cannot write {path}: it is a folder. Give a file name.")
    if target.exists() and not target.is_file():
        raise OSError(f"Cannot write {path}: it is not a regular file. Give a file name.")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: create the folder {target.parent} first.")
    return target


@contextmanager
def atomic_path(path: PathLike, sources: Sequence[PathLike] = ()) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block has finished."""
    target = check_writable(path)
    scratch = target.with_name(f".{_digits_of(target)}{uuid.uuid4().hex[:16]}.part{target.suffix}")
    try:
        _create(scratch, target, sources)
        yield scratch
        # On Windows that would copy a read-only mark, and the scratch file could not be deleted.
        if target.exists() and os.name != "nt":
            scratch.chmod(stat.S_IMODE(target.stat().st_mode) & _permitted(scratch, sources))
        try:
            scratch.replace(target)
        except PermissionError as error:  # Windows cannot replace a file that is open
            cure = "Close any program that has it open, such as Excel, and check its permissions."
            raise PermissionError(f"Cannot replace {path}. {cure}") from error
    finally:
        scratch.unlink(missing_ok=True)


def write_text(
    path: PathLike, text: str, sources: Sequence[PathLike] = (), *, durable: bool = False
) -> None:
    """What cannot be computed again should be `durable`, which waits until it is on the disk."""
    with atomic_path(path, sources) as scratch, scratch.open("wb") as stream:
        stream.write(text.encode())
        if durable:
            stream.flush()
            os.fsync(stream.fileno())


def make_folder(folder: Path, sources: Sequence[PathLike]) -> None:
    """The names in it tell of the patients too. A folder that exists is left as it is."""
    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        if (mask := _permitted(folder.resolve(), sources)) != 0o777:  # some shares refuse any chmod
            folder.chmod(folder.stat().st_mode & (mask | stat.S_ISGID))


def remove_scratch(place: Path) -> None:
    """Delete what a killed process left of one file, or of any under a folder."""
    if place.is_dir():
        left = place.rglob(f".{'[0-9a-f]' * 32}.part*")
    else:
        left = place.parent.glob(f".{_digits_of(place)}*.part*")
    for scratch in left:
        scratch.unlink(missing_ok=True)


def _digits_of(target: Path) -> str:
    return xxhash.xxh3_64_hexdigest(os.fsencode(target.name))


def _create(scratch: Path, target: Path, sources: Sequence[PathLike]) -> None:
    """Only a new file shows its group. Someone may have opened that one, so it is made again."""
    scratch.touch()
    mode = _permitted(scratch, sources) & (target.stat().st_mode if target.exists() else 0o666)
    scratch.unlink()
    scratch.touch(mode | 0o600, exist_ok=False)


def _permitted(new: Path, sources: Sequence[PathLike]) -> int:
    """The permission bits under which nobody can read `new` who cannot read all the sources."""
    group = new.stat().st_gid
    mask = 0o777
    for source in (Path(each).expanduser().resolve() for each in sources):
        # A folder that holds both guards them alike.
        folders = [folder for folder in source.parents if folder not in new.parents]
        for path, needed in [(source, stat.S_IROTH), *((each, stat.S_IXOTH) for each in folders)]:
            try:
                status = path.stat()
            except OSError:  # it cannot be read, so nothing is made from it
                break
            if not status.st_mode & needed:
                is_shared = status.st_gid == group and status.st_mode & (needed << 3)
                mask &= 0o770 if is_shared else 0o700
    return mask
