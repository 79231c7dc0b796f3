"""Bounded stores of one result per epoch; the least recently used go first."""

import contextlib
import os
import re
import struct
import threading
import time
import warnings
from collections import OrderedDict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import numpy as np
import xxhash

from .._core import Cache, FloatArray, PathLike, atomic_path
from ..exceptions import SettingError
from ._shared import is_worker, read_shared, remove_shared, write_shared

_FORMAT_FOLDER = "sktqwt-cache-v1"
_ENTRY_NAME = re.compile(r"[0-9a-f]{32}")
_DIGEST_BYTES = 16
_DISK_BLOCK = 4096
_MEMORY_OVERHEAD = 320  # bytes of key, array header and dictionary slot
_ABANDONED_SECONDS = 3600


class _ProcessMemory:
    """One store for the process, so that clones of a transformer share it."""

    def __init__(self) -> None:
        self.entries: OrderedDict[str, FloatArray] = OrderedDict()
        self.n_bytes = 0
        self.lock = threading.Lock()


_memory = _ProcessMemory()
if hasattr(os, "register_at_fork"):
    # Holding the lock across a fork leaves the child a consistent store and a free lock.
    os.register_at_fork(
        before=_memory.lock.acquire,
        after_in_parent=_memory.lock.release,
        after_in_child=_memory.lock.release,
    )


class MemoryCache:
    """joblib's workers keep their results together, and their parent reads those after its own."""

    def __init__(self, max_bytes: int):
        self._max_bytes = max_bytes

    def get_many(self, keys: Sequence[str]) -> list[FloatArray | None]:
        first, second = (_from_shared, _from_memory)[:: 1 if is_worker() else -1]
        found = first(keys)
        if missing := [key for key in keys if key not in found]:
            found |= second(missing)
        return list(map(found.get, keys))

    def put_many(self, results: Mapping[str, FloatArray]) -> None:
        if is_worker() and write_shared(
            {k: _encode(r) for k, r in results.items()}, self._max_bytes
        ):
            return
        with _memory.lock:
            for key, result in results.items():
                if (replaced := _memory.entries.pop(key, None)) is not None:
                    _memory.n_bytes -= replaced.nbytes + _MEMORY_OVERHEAD
                _memory.entries[key] = result.copy()
                _memory.n_bytes += result.nbytes + _MEMORY_OVERHEAD
        self.trim()

    def trim(self) -> None:
        with _memory.lock:
            while _memory.n_bytes > self._max_bytes:
                _memory.n_bytes -= _memory.entries.popitem(last=False)[1].nbytes + _MEMORY_OVERHEAD

    def clear(self) -> None:
        MemoryCache(0).trim()
        remove_shared()


def _from_memory(keys: Sequence[str]) -> dict[str, FloatArray]:
    with _memory.lock:
        found, entries = {}, _memory.entries
        for key in keys:
            if (result := entries.get(key)) is not None:
                found[key] = result
                entries.move_to_end(key)
    return found


def _from_shared(keys: Sequence[str]) -> dict[str, FloatArray]:
    return {key: _decode(body) for key, body in read_shared(keys).items()}


class DiskCache:
    """One file per entry, renamed into place, so that processes need no lock.

    A file is an XXH3-128 digest of its name and the rest, then the entry as `_encode` gives it.
    """

    # For each folder, its bytes when this process last counted, and those that it has added since.
    _usage: ClassVar[dict[Path, tuple[int, int]]] = {}

    def __init__(self, folder: PathLike, max_bytes: int):
        self._folder = Path(folder).expanduser().absolute() / _FORMAT_FOLDER
        self._max_bytes = max_bytes
        self._writable = True

    def get_many(self, keys: Sequence[str]) -> list[FloatArray | None]:
        return list(map(self.get, keys))

    def get(self, key: str) -> FloatArray | None:
        path = f"{self._folder}{os.sep}{key}"
        try:
            with open(path, "rb", buffering=0) as file:  # noqa: PTH123, a Path would double the time
                content = file.read()
        except OSError:
            return None
        body = content[_DIGEST_BYTES:]
        if content[:_DIGEST_BYTES] != xxhash.xxh3_128_digest(key.encode() + body):
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        return _decode(body)

    def put_many(self, results: Mapping[str, FloatArray]) -> None:
        for key, result in results.items():
            if self._writable:
                self._put(key, _encode(result))

    def trim(self) -> None:
        """Counting a large folder is slow, so it waits until the folder may be too large."""
        counted, added = self._usage.get(self._folder, (self._max_bytes + 1, 0))
        if counted + added > self._max_bytes:
            self._shrink_to(self._max_bytes)

    def clear(self) -> None:
        self._shrink_to(0)

    def _put(self, key: str, body: bytes) -> None:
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
        counted, added = self._usage.get(self._folder, (self._max_bytes, 0))
        added += max(_DIGEST_BYTES + len(body), _DISK_BLOCK)
        self._usage[self._folder] = counted, added
        # Other processes may be adding as much.
        if added > self._max_bytes // 8:
            self._shrink_to(self._max_bytes)

    def _shrink_to(self, max_bytes: int) -> None:
        entries = []
        for path in self._folder.glob("*"):
            # Another process may be trimming too.
            with contextlib.suppress(OSError):
                status = path.stat()
                if _ENTRY_NAME.fullmatch(path.name):
                    entries.append((status.st_mtime_ns, max(status.st_size, _DISK_BLOCK), path))
                elif ".part" in path.name and time.time() - status.st_mtime > _ABANDONED_SECONDS:
                    path.unlink()
        total = sum(size for _, size, _ in entries)
        for _, size, path in sorted(entries) if total > max_bytes else ():
            with contextlib.suppress(OSError):
                path.unlink()
            if (total := total - size) <= max_bytes:
                break
        self._usage[self._folder] = total, 0


Store = MemoryCache | DiskCache


def _encode(result: FloatArray) -> bytes:
    """The number of axes and their lengths as int64, then the values as float64; little-endian."""
    return np.array([result.ndim, *result.shape], "<i8").tobytes() + result.astype("<f8").tobytes()


def _decode(body: bytes) -> FloatArray:
    n_axes = int.from_bytes(body[:8], "little")
    return np.ndarray(struct.unpack_from(f"<{n_axes}q", body, 8), "<f8", body, 8 * (n_axes + 1))


def open_cache(cache: Cache, max_bytes: int) -> Store | None:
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
        The cache of this process and its workers, or a folder. Other files in the folder are kept.
    """
    if (store := open_cache(cache, 0)) is not None:
        store.clear()
