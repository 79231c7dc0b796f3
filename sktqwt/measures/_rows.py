"""What the measures share: the check of their input, the loop over its signals, a variance."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import (
    FloatArray,
    as_rows,
    as_unchecked_signals,
    check_finite,
    check_length,
    is_flat,
    summing_kernel,
)


def measure_rows(
    measure: Callable[[FloatArray], FloatArray],
    x: ArrayLike,
    needed: int,
    purpose: str,
    *,
    is_defined_if_flat: bool = False,
) -> FloatArray:
    """Apply a measure of (n_signals, n_times) to signals of at least `needed` samples.

    What is not finite becomes NaN. Only then is `x` searched for NaN and infinity, which would be
    a third of the time of the quickest measures. So a measure that could hide them needs an `x`
    that `as_signals` has checked.
    """
    signals = as_unchecked_signals(x)
    check_length(signals.shape[-1], needed, purpose)
    rows = as_rows(signals)
    with np.errstate(all="ignore"):
        values = measure(rows)
    if not np.isfinite(values).all():
        check_finite(signals)
        values[np.isinf(values)] = np.nan
    if not is_defined_if_flat:
        values[is_flat(rows)] = np.nan
    return values.reshape(signals.shape[:-1] + values.shape[1:])[()]


def measure_each(
    measure: Callable[[FloatArray], ArrayLike], signals: FloatArray, skipped: Any, *shape: int
) -> FloatArray:
    """A value of this `shape` for each entry of `skipped`: NaN if it is true, else the measure."""
    values = np.full(skipped.shape + shape, np.nan)
    for index in np.ndindex(skipped.shape):
        if not skipped[index]:
            values[index] = measure(signals[index])
    return values[()]


@summing_kernel
def variance(row: FloatArray) -> float:
    """For other kernels. Older versions of numba do not vectorise their own."""
    mean = row.mean()
    total = 0.0
    for i in range(len(row)):
        total += (row[i] - mean) ** 2
    return total / len(row)
