"""Writing a file whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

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
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block has finished."""
    target = check_writable(path)
    scratch = target.with_name(f".{uuid.uuid4().hex}.part{target.suffix}")
    try:
        yield scratch
        # On Windows that would copy a read-only mark, and the scratch file could not be deleted.
        if target.exists() and os.name != "nt":
            shutil.copymode(target, scratch)
        try:
            scratch.replace(target)
        except PermissionError as error:  # Windows cannot replace a file that is open
            cure = "Close any program that has it open, such as Excel, and check its permissions."
            raise PermissionError(f"Cannot replace {path}. {cure}") from error
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: PathLike, text: str, *, durable: bool = False) -> None:
    """What cannot be computed again should be `durable`, which waits until it is on the disk."""
    with atomic_path(path) as scratch, scratch.open("wb") as stream:
        stream.write(text.encode())
        if durable:
            stream.flush()
            os.fsync(stream.fileno())


def remove_scratch(folder: Path) -> None:
    """Delete what a process left under `folder` if it was killed while writing."""
    for scratch in folder.rglob(f".{'[0-9a-f]' * 32}.part*"):
        scratch.unlink(missing_ok=True)
