"""Bounded stores of one result per epoch; the least recently used go first."""

import contextlib
import os
import re
import threading
import time
import warnings
from collections import OrderedDict
from pathlib import Path

import numpy as np
import xxhash

from .._core import Cache, FloatArray, PathLike, atomic_path
from ..exceptions import SettingError

_FORMAT_FOLDER = "sktqwt-cache-v1"
_ENTRY_NAME = re.compile(r"[0-9a-f]{32}")
_DIGEST_BYTES = 16
_DISK_BLOCK = 4096
_MEMORY_OVERHEAD = 320  # bytes of key, array header and dictionary slot
_ABANDONED_SECONDS = 3600


class _SharedMemory:
    """One store for the process, so that clones of a transformer share it."""

    def __init__(self) -> None:
        self.entries: OrderedDict[str, FloatArray] = OrderedDict()
        self.n_bytes = 0
        self.lock = threading.Lock()


_memory = _SharedMemory()
if hasattr(os, "register_at_fork"):
    # Holding the lock across a fork leaves the child a consistent store and a free lock.
    os.register_at_fork(
        before=_memory.lock.acquire,
        after_in_parent=_memory.lock.release,
        after_in_child=_memory.lock.release,
    )


class MemoryCache:
    def __init__(self, max_bytes: int):
        self._max_bytes = max_bytes

    def get(self, key: str) -> FloatArray | None:
        with _memory.lock:
            if key in _memory.entries:
                _memory.entries.move_to_end(key)
            return _memory.entries.get(key)

    def put(self, key: str, result: FloatArray) -> None:
        with _memory.lock:
            if key not in _memory.entries:
                _memory.entries[key] = result.copy()
                _memory.n_bytes += result.nbytes + _MEMORY_OVERHEAD
        self.trim()

    def trim(self) -> None:
        with _memory.lock:
            while _memory.n_bytes > self._max_bytes:
                _memory.n_bytes -= _memory.entries.popitem(last=False)[1].nbytes + _MEMORY_OVERHEAD


class DiskCache:
    """One file per entry, renamed into place, so that processes need no lock.

    A file is an XXH3-128 digest of its name and the rest, then the number of axes and their
    lengths as little-endian int64, then the values as little-endian float64.
    """

    def __init__(self, folder: PathLike, max_bytes: int):
        self._folder = Path(folder).expanduser() / _FORMAT_FOLDER
        self._max_bytes = max_bytes
        self._untrimmed_bytes = 0
        self._writable = True

    def get(self, key: str) -> FloatArray | None:
        path = self._folder / key
        try:
            content = path.read_bytes()
        except OSError:
            return None
        body = content[_DIGEST_BYTES:]
        if content[:_DIGEST_BYTES] != xxhash.xxh3_128_digest(key.encode() + body):
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        n_axes = int.from_bytes(body[:8], "little")
        shape = np.frombuffer(body, "<i8", n_axes, offset=8)
        return np.frombuffer(body, "<f8", offset=8 * (n_axes + 1)).reshape(shape)

    def put(self, key: str, result: FloatArray) -> None:
        if not self._writable:
            return
        header = np.array([result.ndim, *result.shape], "<i8")
        body = header.tobytes() + result.astype("<f8").tobytes()
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with atomic_path(self._folder / key) as scratch:
                scratch.write_bytes(xxhash.xxh3_128_digest(key.encode() + body) + body)
        except OSError as error:
            if self.get(key) is not None:  # another process stored it, and on Windows holds it open
                return
            self._writable = False
            message = f"Cannot write to the cache ({error}); continuing without storing results."
            warnings.warn(message, stacklevel=2)
        self._untrimmed_bytes += max(len(body), _DISK_BLOCK)
        if self._untrimmed_bytes > self._max_bytes // 8:
            self.trim()

    def trim(self) -> None:
        entries = []
        for path in self._folder.glob("*"):
            # Another process may be trimming too.
            with contextlib.suppress(OSError):
                status = path.stat()
                if _ENTRY_NAME.fullmatch(path.name):
                    entries.append((status.st_mtime_ns, max(status.st_size, _DISK_BLOCK), path))
                elif ".part" in path.name and time.time() - status.st_mtime > _ABANDONED_SECONDS:
                    path.unlink()
        excess = sum(size for _, size, _ in entries) - self._max_bytes
        for _, size, path in sorted(entries) if excess > 0 else ():
            with contextlib.suppress(OSError):
                path.unlink()
            if (excess := excess - size) <= 0:
                break
        self._untrimmed_bytes = 0


def open_cache(cache: Cache, max_bytes: int) -> MemoryCache | DiskCache | None:
    if cache is None or cache is False:
        return None
    if cache is True or cache == "memory":
        return MemoryCache(max_bytes)
    if not isinstance(cache, str | os.PathLike) or Path(cache).is_file():
        raise SettingError(f"cache must be None, 'memory' or a folder, got {cache!r}.")
    return DiskCache(cache, max_bytes)


def clear_cache(cache: Cache = "memory") -> None:
    """Empty a cache of :class:`BatchTransformer`.

    Parameters
    ----------
    cache : "memory" or path-like, default="memory"
        This process's cache in memory, or a folder. Other files in the folder are kept.
    """
    if (store := open_cache(cache, 0)) is not None:
        store.trim()
