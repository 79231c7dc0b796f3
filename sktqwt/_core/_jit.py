"""The one way kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any], **extra: Any) -> Callable[..., Any]:
    """Compile on first use, and keep the result on disk where that is possible.

    Kernels are serial and release the GIL, so that joblib threads can share them. numba's
    own threading aborts when it is entered from several threads or after a fork.
    """
    options = {"nogil": True, "error_model": "numpy", **extra}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the home folder is writable
        return numba.njit(**options)(function)


def summing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel whose sums may be reordered, which lets LLVM vectorise them."""
    return kernel(function, fastmath={"reassoc", "contract"})


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a helper that only kernels call."""
    return numba.njit(error_model="numpy", forceinline=True)(function)
