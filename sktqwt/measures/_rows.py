"""What the measures share: the check of their input, and the loop over its signals."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._core import BoolArray, FloatArray, as_rows, as_signals, check_length


def checked_rows(x: ArrayLike, needed: int, purpose: str) -> tuple[FloatArray, tuple[int, ...]]:
    """Signals of at least `needed` samples as (n_signals, n_times), and the shape before time."""
    signals = as_signals(x)
    check_length(signals.shape[-1], needed, purpose)
    return as_rows(signals), signals.shape[:-1]


def measure_each(
    measure: Callable[[FloatArray], ArrayLike], signals: FloatArray, skipped: BoolArray, *shape: int
) -> FloatArray:
    """A value of this `shape` for each entry of `skipped`: NaN if it is true, else the measure."""
    values = np.full(skipped.shape + shape, np.nan)
    for index in np.ndindex(skipped.shape):
        if not skipped[index]:
            values[index] = measure(signals[index])
    return values[()]
