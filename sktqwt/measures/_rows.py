"""The input check that the measures of single signals share."""

from numpy.typing import ArrayLike

from .._core import FloatArray, as_rows, as_signals, check_length


def checked_rows(x: ArrayLike, needed: int, purpose: str) -> tuple[FloatArray, tuple[int, ...]]:
    """Signals of at least `needed` samples as (n_signals, n_times), and the shape before time."""
    signals = as_signals(x)
    check_length(signals.shape[-1], needed, purpose)
    return as_rows(signals), signals.shape[:-1]
