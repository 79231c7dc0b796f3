"""The one way kernels are compiled."""

import hashlib
import shutil
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from ._processor import target_processor

_NOTICE = "Progress pauses: sktqwt is compiling for this processor, which it does once."


def kernel(function: Callable[..., Any], **extra: Any) -> Callable[..., Any]:
    """Compile on first use, and keep the result on disk where that is possible.

    Kernels are serial and release the GIL, so that joblib threads can share them. numba's
    own threading aborts when it is entered from several threads or after a fork.
    """
    options = {"nogil": True, "error_model": "numpy", **extra}
    # numba names its files after the function, and watches only the function's own source file.
    function.__qualname__ += f"_{_fingerprint(Path(function.__code__.co_filename).parent)}"
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the home folder is writable
        return numba.njit(**options)(function)


def summing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel whose sums may be reordered, which lets LLVM vectorise them."""
    return kernel(function, fastmath={"reassoc", "contract"})


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a helper that only kernels of its own package call."""
    return numba.njit(error_model="numpy", forceinline=True)(function)


@cache
def _fingerprint(package: Path) -> str:
    """Of all that a kernel's code depends on. Processors that share a folder share no file."""
    digest = hashlib.sha256(repr(target_processor()).encode())
    here = Path(__file__)
    for source in (here, here.with_name("_processor.py"), *sorted(package.glob("*.py"))):
        if source.is_file():
            digest.update(source.read_bytes())
    return digest.hexdigest()[:8]


class _Notice(event.Listener):
    """Tells a person at a terminal, once, why the first call is slow."""

    is_given = False

    def on_start(self, started: Any) -> None:
        module = str(started.data["dispatcher"].py_func.__module__)
        if self.is_given or not module.startswith("sktqwt."):
            return
        self.is_given = True
        if getattr(sys.stderr, "isatty", bool)():
            # Over any progress bar, which would stand still. The bar may be another process's.
            print("\r" + _NOTICE.ljust(shutil.get_terminal_size().columns), file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
