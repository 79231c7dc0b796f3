"""The split of a signal into sustained oscillations and transients."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._core import (
    AnyArray,
    FloatArray,
    as_rows,
    as_signals,
    batches,
    check_integer,
    check_real,
    is_flat,
    kernel,
)
from ..exceptions import SettingError
from ._bands import allocate_bands
from ._stages import levels, resolve_levels

STEP = 0.05  # SALSA's mu; it sets the speed of convergence, and not the solution
_BLOCK_SAMPLES = 2**17


def resonance_bands(
    x: ArrayLike,
    q_high: float = 6.0,
    q_low: float = 1.0,
    redundancy: float = 3.0,
    *,
    sparsity: float = 0.15,
    n_iter: int = 50,
) -> FloatArray:
    """Split signals into an oscillatory part, a transient part and a residual.

    A rhythm takes few wavelets of high Q, and a spike few of low Q. So each part is given one
    transform, and the sum of the squared residual and the weighted sizes of all the coefficients
    is minimised, by SALSA. A coefficient's weight is `sparsity` times its wavelet's norm times the
    signal's standard deviation, so no unit matters. The signal is free to go on past its ends.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    q_high, q_low : float, default=6.0 and 1.0
        Quality factors of the two parts. Each has as many levels as the length allows.
    redundancy : float, default=3.0
        As in :func:`tqwt`.
    sparsity : float, default=0.15
        Higher values leave more in the residual.
    n_iter : int, default=50
        Iterations.

    Returns
    -------
    ndarray of shape (..., 3, n_times)
        The three parts, which sum to the signal. Its mean is in the residual.

    References
    ----------
    Selesnick, Signal Process. 91, 2793 (2011).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.wavelets import resonance_bands
    >>> x = np.sin(0.5 * np.arange(512))
    >>> x[300] += 5
    >>> int(resonance_bands(x)[1].argmax())
    300
    """
    signals = as_signals(x)
    n_times = signals.shape[-1]
    rows = as_rows(signals)
    if check_real("q_high", q_high, 1) <= check_real("q_low", q_low, 1, inclusive=True):
        raise SettingError(f"q_high must be above q_low, got {q_high} and {q_low}.")
    limit = check_real("sparsity", sparsity) / (2 * STEP)
    check_integer("n_iter", n_iter)
    resolve_levels(n_times, q_high, redundancy, None)
    bands = allocate_bands(rows, 3)
    for batch in batches(len(rows), _BLOCK_SAMPLES // n_times):
        block = rows[batch]
        centred = np.where(is_flat(block)[:, None], 0, block - block.mean(axis=1, keepdims=True))
        scale = centred.std(axis=1, keepdims=True)
        scaled = centred / np.where(scale > 0, scale, 1)
        parts = _salsa(scaled.astype(np.float32), (q_high, q_low), redundancy, limit, n_iter)
        bands[batch, :2] = scale[:, None] * parts
    bands[:, 2] = rows - bands[:, 0] - bands[:, 1]
    return bands.reshape(*signals.shape[:-1], 3, n_times)


def padded_length(n_times: int) -> int:
    """The fit is free in the room past the end, which also makes for more levels."""
    return 2 * fft.next_fast_len(-(-n_times * 3 // 4), real=True)


def _salsa(
    signals: AnyArray, factors: Sequence[float], redundancy: float, limit: float, n_iter: int
) -> AnyArray:
    """The part of each signal that the transform of each Q-factor explains."""
    n_signals, n_times = signals.shape
    length = padded_length(n_times)
    steps = []
    for part, q in enumerate(factors):
        for level in levels(length, q, redundancy):
            state = np.zeros((n_signals, level.size), np.float32)
            weights = np.sqrt(level.gains)
            threshold = np.float32(limit * level.norm())
            steps.append((part, level, state, weights.astype(np.float32), threshold))
    misfit = signals / (2 + STEP)
    for _ in range(n_iter):
        spectrum = fft.rfft(misfit, length, norm="ortho")
        spectra = np.zeros((n_signals, 2, length // 2 + 1), np.complex64)
        for part, (size, bins, _), state, weights, threshold in steps:
            change = fft.irfft(spectrum[:, bins] * weights, size, norm="ortho", overwrite_x=True)
            _shrink(state.ravel(), change.ravel(), threshold)
            spectra[:, part, bins] += fft.rfft(state, norm="ortho") * weights
        fitted = fft.irfft(spectra.sum(axis=1), length, norm="ortho")[:, :n_times]
        misfit = (signals - fitted) / (2 + STEP)
    return fft.irfft(spectra, length, norm="ortho")[..., :n_times] + misfit[:, None]


@kernel
def _shrink(state: AnyArray, change: AnyArray, limit: np.float32) -> None:
    """SALSA's ``u = soft(u + 2 d) - d``."""
    for i in range(len(state)):
        value = state[i] + change[i] + change[i]
        state[i] = value - min(max(value, -limit), limit) - change[i]
