"""The memory cache of joblib's worker processes: one temporary database for all of them.

A search gives the folds of a setting to different workers. With a cache each, every worker would
compute every band.
"""

import atexit
import contextlib
import hashlib
import multiprocessing
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import psutil
from sklearn.utils import gen_batches

_PREFIX = "sktqwt-workers"
_KEYS_PER_QUERY = 900  # older versions of SQLite take 999
_USED_BYTES = """
    SELECT (page_count - freelist_count) * page_size
    FROM pragma_page_count, pragma_freelist_count, pragma_page_size"""
_DELETE_OLDEST = """
    DELETE FROM entries
    WHERE rowid <= (SELECT min(rowid) + (max(rowid) - min(rowid)) / 8 FROM entries)"""


def is_worker() -> bool:
    return multiprocessing.current_process().name.startswith("LokyProcess")


def read_shared(keys: Sequence[str]) -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    with contextlib.suppress(OSError, sqlite3.Error), _connect() as database:
        for batch in gen_batches(len(keys), _KEYS_PER_QUERY):
            marks = ",".join("?" * len(keys[batch]))
            query = f"SELECT key, value FROM entries WHERE key IN ({marks})"
            found.update(database.execute(query, keys[batch]))
    return found


def write_shared(entries: Mapping[str, bytes], max_bytes: int) -> bool:
    """Whether it worked. The oldest entries make room."""
    with contextlib.suppress(OSError, sqlite3.Error):
        _make_folder()
        with _connect() as database:
            # A killed process cannot damage it even so, and it need not outlast a power cut.
            database.execute("PRAGMA synchronous = OFF")
            database.execute("BEGIN IMMEDIATE")
            database.execute(
                "CREATE TABLE IF NOT EXISTS entries (key TEXT PRIMARY KEY, value BLOB)"
            )
            database.executemany("REPLACE INTO entries VALUES (?, ?)", entries.items())
            while database.execute(_USED_BYTES).fetchone()[0] > max_bytes:
                if not database.execute(_DELETE_OLDEST).rowcount:
                    break
            database.commit()
        return True
    return False


@atexit.register
def remove_shared() -> None:
    with contextlib.suppress(OSError):
        shutil.rmtree(_folder())


def _folder() -> Path:
    """Workers inherit their parent's secret key, so only that family can tell the name."""
    parent = multiprocessing.parent_process()
    owner = parent.pid if parent and is_worker() else os.getpid()
    secret = hashlib.sha256(multiprocessing.current_process().authkey).hexdigest()[:32]
    return Path(tempfile.gettempdir(), f"{_PREFIX}-{owner}-{secret}")


def _make_folder() -> None:
    with contextlib.suppress(FileExistsError):
        (folder := _folder()).mkdir(mode=0o700)
        # Processes that were killed could not remove theirs.
        for other in folder.parent.glob(f"{_PREFIX}-*-*"):
            if (owner := other.name.split("-")[2]).isdecimal() and not psutil.pid_exists(
                int(owner)
            ):
                shutil.rmtree(other, ignore_errors=True)


@contextlib.contextmanager
def _connect() -> Iterator[sqlite3.Connection]:
    owner = (folder := _folder()).lstat().st_uid
    if hasattr(os, "getuid") and owner != os.getuid():
        raise PermissionError(f"{folder} is another user's.")
    with contextlib.closing(
        sqlite3.connect(folder / "cache.sqlite", isolation_level=None)
    ) as opened:
        yield opened
