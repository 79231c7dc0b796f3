"""Checks of parameters and plain arrays."""

import math
from collections.abc import Callable, Collection, Iterable
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..exceptions import SettingError
from ._typing import AnyArray, FloatArray

_Value = TypeVar("_Value")


def check_integer(name: str, value: Any, minimum: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise SettingError(f"{name} must be an integer of at least {minimum}, got {value!r}.")
    return int(value)


def check_real(name: str, value: Any, low: float = 0.0, *, inclusive: bool = False) -> float:
    """Require a finite number above `low`, or equal to it if `inclusive`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > low or (inclusive and number == low)):
            return number
    bound = "of at least" if inclusive else "above"
    raise SettingError(f"{name} must be a finite number {bound} {low:g}, got {value!r}.")


def check_confidence(confidence: Any) -> None:
    if check_real("confidence", confidence) >= 1:
        raise SettingError(f"confidence is a fraction below 1, got {confidence}.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise SettingError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value


def check_real_or_choice(
    name: str, value: Any, choices: Collection[str], *, inclusive: bool = False
) -> float | str:
    """Require one of `choices`, or a number as `check_real` does."""
    if isinstance(value, Real):
        return check_real(name, value, inclusive=inclusive)
    return check_choice(f"{name}, unless a number,", value, choices)


def check_choices(name: str, values: Any, choices: Collection[str]) -> list[str]:
    """Require one of `choices`, or several different ones."""
    return check_distinct(name, values, check_choice, choices)


def check_distinct(
    name: str, values: Any, check: Callable[..., _Value], *limits: Any, **options: Any
) -> list[_Value]:
    """Require a value that passes `check`, or several different ones."""
    chosen = [check(name, value, *limits, **options) for value in as_list(values)]
    if not chosen or len(set(chosen)) < len(chosen):
        raise SettingError(f"{name} needs at least one entry and no repeats, got {values!r}.")
    return chosen


def check_length(n_times: int, needed: int, purpose: str) -> None:
    if n_times < needed:
        raise SettingError(
            f"Signals of {n_times} samples are too short for {purpose}: "
            f"at least {needed} samples are needed."
        )


def select_indices(name: str, value: Any, count: int, things: str) -> AnyArray:
    """Resolve Python indices or a slice to different positions among `count` things."""
    try:
        indices = np.arange(count)[value if isinstance(value, slice) else np.ravel(value)]
    except IndexError:
        indices = np.arange(0)
    if not len(indices) or len(set(indices)) < len(indices):
        raise SettingError(
            f"{name}={value!r} does not select from {count} {things}: "
            f"give different integers from {-count} to {count - 1}."
        )
    return indices


def as_list(value: Any) -> list[Any]:
    """Wrap a single value in a list; a string is a single value."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def abridge(names: Iterable[Any], most: int = 8) -> str:
    """Join names for a message."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def first_non_finite(x: AnyArray) -> tuple[int, ...] | None:
    """Index of the first NaN or infinity."""
    with np.errstate(all="ignore"):
        # A sum needs no mask as large as the input, and einsum's is the fastest.
        if x.dtype.kind != "f" or np.isfinite(np.einsum(x, range(x.ndim), ())):
            return None
    for index, part in enumerate(x):
        found = np.argwhere(~np.isfinite(part))
        if len(found):
            return (index, *map(int, found[0]))
    return None


def as_signals(x: ArrayLike, min_ndim: int = 1) -> FloatArray:
    """Return finite, contiguous float64 signals with time on the last axis."""
    return check_finite(as_unchecked_signals(x, min_ndim))


def as_unchecked_signals(x: ArrayLike, min_ndim: int = 1) -> FloatArray:
    """For a kernel that turns NaN and infinity into NaN: only then is `check_finite` needed.

    That saves one pass over the data, which is a third of the time of the quickest measures.
    """
    if np.iscomplexobj(x):
        raise ValueError("Signals must be real; take the real part or the magnitude first.")
    signals = np.asarray(x, dtype=np.float64, order="C")
    if signals.ndim < min_ndim:
        raise ValueError(
            f"Expected at least {min_ndim} axes with time last, got shape {signals.shape}."
        )
    return signals


def check_finite(signals: FloatArray) -> FloatArray:
    if (index := first_non_finite(signals)) is not None:
        raise ValueError(
            f"The signals hold NaN or infinity at index {index}; interpolate or drop that part."
        )
    return signals


def as_rows(signals: FloatArray) -> FloatArray:
    """View signals as (n_signals, n_times)."""
    return signals.reshape(-1, signals.shape[-1])


def mirrored(signals: FloatArray) -> FloatArray:
    """Followed by their mirror image, so that the two ends meet without a step."""
    return np.concatenate([signals, signals[..., ::-1]], axis=-1)


def is_flat(signals: AnyArray) -> AnyArray:
    """Which signals are constant."""
    flat = np.asarray(signals[..., 0] == signals[..., -1])
    suspects = signals[flat]
    flat[flat.copy()] = (suspects == suspects[..., :1]).all(axis=-1)
    return flat


def is_same_rate(first: float, second: float) -> bool:
    """Files round a sampling rate, and FIF stores it in single precision."""
    return math.isclose(first, second, rel_tol=1e-4)
