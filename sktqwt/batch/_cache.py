"""A bounded store of results, in an SQLite file that processes share.

``cache="memory"`` is the same store in a private, temporary folder. joblib's workers use their
parent's: a search gives the folds of a setting to different workers, and with a store each, every
worker would compute every band.
"""

import atexit
import contextlib
import hashlib
import json
import multiprocessing
import os
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import psutil
import xxhash

from .._core import Cache
from ..exceptions import SettingError

_FOLDER, _TEMPORARY_PREFIX = "sktqwt-cache", "sktqwt-memory"
_CHECKSUM_BYTES = 8
_LONGEST_WAIT_SECONDS = 60
_SELECT = """
    SELECT entries.key, entries.value
    FROM json_each(?) AS wanted CROSS JOIN entries ON entries.key = wanted.value"""
_USED_BYTES = """
    SELECT (page_count - freelist_count) * page_size
    FROM pragma_page_count, pragma_freelist_count, pragma_page_size"""
_DELETE_OLDEST = """
    DELETE FROM entries
    WHERE rowid <= (SELECT min(rowid) + (max(rowid) - min(rowid)) / 8 FROM entries)"""
# What this process last put in its "memory" cache, which the next folds of a search ask for.
_RECENT: dict[str, bytes] = {}
_RECENT_SHARE = 1 / 32
_BYTES_PER_ITEM = 256


class Store:
    """For one thread. Any failure costs only time: what cannot be read is computed again."""

    def __init__(self, folder: Path, max_bytes: int):
        self._file = folder / "cache.sqlite"
        self._max_bytes = max_bytes
        self._database: sqlite3.Connection | None = None
        self._is_writable = True
        # A worker keeps none, since its parent could not clear them.
        self._recent = {} if folder.name == _FOLDER or _is_worker() else _RECENT

    def get_many(self, keys: Sequence[str]) -> list[bytes]:
        """Empty for a key that has no entry, or a damaged one."""
        results = [self._recent.get(key, b"") for key in keys]
        if all(results):
            return results
        found: dict[str, bytes] = {}
        with contextlib.suppress(OSError, sqlite3.Error), self._connected() as database:
            found.update(database.execute(_SELECT, [json.dumps(keys)]))
        return [_checked(key, found[key]) if key in found else b"" for key in keys]

    def put_many(self, results: Mapping[str, bytes]) -> None:
        """The oldest entries make room."""
        if not self._is_writable:
            return
        largest = max(map(len, results.values()), default=0) + _BYTES_PER_ITEM
        self._recent.update(results)
        if len(self._recent) * largest > _RECENT_SHARE * self._max_bytes:
            self._recent.clear()
        entries = ((key, _checksum(key, result) + result) for key, result in results.items())
        try:
            with self._connected() as database, database:
                database.executemany("REPLACE INTO entries VALUES (?, ?)", entries)
                while database.execute(_USED_BYTES).fetchone()[0] > self._max_bytes:
                    if not database.execute(_DELETE_OLDEST).rowcount:
                        break
        except (OSError, sqlite3.Error) as error:
            self._is_writable = False
            message = f"Cannot write to the cache ({error}); continuing without storing results."
            warnings.warn(message, stacklevel=2)

    def close(self) -> None:
        if self._database is not None:
            self._database.close()
            self._database = None

    @contextlib.contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        try:
            if self._database is None:
                self._database = _connect(self._file)
            yield self._database
        except sqlite3.DatabaseError as error:
            if type(error) is sqlite3.DatabaseError:  # a damaged file; a busy one gives a subclass
                self.close()
                self._file.unlink(missing_ok=True)
            raise


def cache_folder(cache: Cache) -> Path | None:
    if cache is None or cache is False:
        return None
    if cache is True or cache == "memory":
        return _temporary_folder()
    if not isinstance(cache, str | os.PathLike) or Path(cache).is_file():
        raise SettingError(f"cache must be None, 'memory' or a folder, got {cache!r}.")
    return Path(cache).expanduser() / _FOLDER


def clear_cache(cache: Cache = "memory") -> None:
    """Empty a cache of :class:`BatchTransformer`.

    Parameters
    ----------
    cache : "memory" or path-like, default="memory"
        The cache of this process and its workers, or a folder. Other files in the folder are kept.
    """
    if (folder := cache_folder(cache)) is not None:
        _RECENT.clear()
        shutil.rmtree(folder, ignore_errors=True)


@atexit.register
def _remove_temporary_folder() -> None:
    if not _is_worker():
        clear_cache()


def _is_worker() -> bool:
    return multiprocessing.current_process().name.startswith("LokyProcess")


def _temporary_folder() -> Path:
    """Workers inherit their parent's secret key, so only that family can tell the name."""
    parent = multiprocessing.parent_process()
    owner = parent.pid if parent and _is_worker() else os.getpid()
    secret = hashlib.sha256(multiprocessing.current_process().authkey).hexdigest()[:32]
    return Path(tempfile.gettempdir(), f"{_TEMPORARY_PREFIX}-{owner}-{secret}")


def _remove_abandoned_folders() -> None:
    """A process that was killed could not remove its own."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_TEMPORARY_PREFIX}-*-*"):
        if (owner := folder.name.split("-")[2]).isdecimal() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(folder, ignore_errors=True)


def _connect(file: Path) -> sqlite3.Connection:
    """The folder is private, since nothing tells who may see the signals behind the results."""
    with contextlib.suppress(FileExistsError):
        file.parent.mkdir(0o700, parents=True)
        _remove_abandoned_folders()
    is_temporary = file.parent.name != _FOLDER
    if is_temporary and hasattr(os, "getuid") and file.parent.lstat().st_uid != os.getuid():
        raise PermissionError(f"{file.parent} is another user's")
    database = sqlite3.connect(file, timeout=_LONGEST_WAIT_SECONDS)
    # It need not outlast a power cut, and its journal guards it against a killed process.
    database.execute("PRAGMA synchronous = OFF")
    if is_temporary:  # it ends with its process, and a journal file doubles the time of a write
        database.execute("PRAGMA journal_mode = MEMORY")
    database.execute("CREATE TABLE IF NOT EXISTS entries (key TEXT PRIMARY KEY, value BLOB)")
    return database


def _checksum(key: str, result: bytes) -> bytes:
    return xxhash.xxh3_64_digest(key.encode() + result)


def _checked(key: str, entry: bytes) -> bytes:
    result = entry[_CHECKSUM_BYTES:]
    return result if entry[:_CHECKSUM_BYTES] == _checksum(key, result) else b""
