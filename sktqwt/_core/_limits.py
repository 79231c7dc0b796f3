"""Size limits, checked before the work starts."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import psutil

from ..exceptions import TooLargeError

GIB = 2**30
MAX_TEXT_BYTES = 2 * GIB
MAX_ANNOTATION_BYTES = GIB // 16
MAX_MODEL_BYTES = 4 * GIB
MAX_DATASET_FILE_BYTES = GIB // 64
MAX_UNPACKED_BYTES = 16 * GIB

_BLOCK_ENTRIES = 2**20
_ALWAYS_FITS = GIB // 4
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_size(what: object, n_bytes: float, limit: int, cure: str) -> None:
    if n_bytes > limit:
        raise TooLargeError(
            f"{what} takes {_in_words(n_bytes)}, over the limit of {_in_words(limit)}. {cure}"
        )


def check_memory(what: str, n_bytes: float, cure: str) -> None:
    """Refuse an allocation that the machine, or the container, cannot hold."""
    if n_bytes <= _ALWAYS_FITS:
        return
    available = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            available = min(available, int(Path(path).read_bytes()))
    if n_bytes > available:
        raise TooLargeError(
            f"{what} would need {_in_words(n_bytes)} of memory, "
            f"and {_in_words(available)} is available. {cure}"
        )


def row_blocks(n_rows: int, n_columns: int) -> Iterator[slice]:
    """Slices that keep a block of a rows-by-columns matrix to a few megabytes."""
    return batches(n_rows, max(32, _BLOCK_ENTRIES // max(n_columns, 1)))


def batches(n_rows: int, size: int) -> Iterator[slice]:
    """Slices of `size` rows, or of one if that is 0. Unlike `gen_batches`, `n_rows` may be 0."""
    size = max(size, 1)
    return (slice(start, min(start + size, n_rows)) for start in range(0, n_rows, size))


def _in_words(n_bytes: float) -> str:
    return f"{n_bytes / GIB:.1f} GiB" if n_bytes >= GIB else f"{n_bytes / 2**20:.1f} MiB"
