"""Windows in which an electrode is dead or damaged."""

import numpy as np

from ..._core import BoolArray, FloatArray, IntArray, kernel

DEAD, DAMAGED = 1, 2
_STUCK_SECONDS, _SATURATED_SECONDS = 0.25, 1.0
_CLIPPED_SHARE, _LEAST_LEVELS = 0.02, 16


def find_faults(
    samples: FloatArray, starts: IntArray, length: int, seconds: float, scores_clipped: bool
) -> IntArray:
    """(n_windows, n_channels), for contiguous samples and windows of so many `seconds`.

    Dead: no variation at all. Damaged: a gap, a stuck value, a second at one rail, or only a few
    different values. Shorter clipping is no fault, since a large seizure causes it.
    """
    bounds = np.column_stack([starts, starts + length - 1]).ravel()

    def extreme(ufunc: np.ufunc, values: FloatArray) -> FloatArray:
        # Each window's last sample is added apart: `reduceat` takes no bound beyond the array.
        return ufunc(ufunc.reduceat(values, bounds, axis=1)[:, ::2], values[:, bounds[1::2]])

    low, high = extreme(np.minimum, samples), extreme(np.maximum, samples)
    is_damaged = ~(np.isfinite(low) & np.isfinite(high))
    if is_damaged.any():
        finite = np.where(np.isfinite(samples), samples, np.nan)
        low, high = extreme(np.fmin, finite), extreme(np.fmax, finite)
    runs = (max(3, round(run * length / seconds)) for run in (_STUCK_SECONDS, _SATURATED_SECONDS))
    _mark_damage(samples, starts, length, low, high, *runs, scores_clipped, is_damaged)
    return np.where(low < high, DAMAGED * is_damaged, DEAD).T


@kernel
def _mark_damage(
    samples: FloatArray,
    starts: IntArray,
    length: int,
    lows: FloatArray,
    highs: FloatArray,
    stuck: int,
    saturated: int,
    scores_clipped: bool,
    is_damaged: BoolArray,
) -> None:
    for channel in range(len(samples)):
        for index in range(len(starts)):
            window = samples[channel, starts[index] :]
            low, high, at_rails = lows[channel, index], highs[channel, index], 0
            for i in range(length):
                at_rails += (window[i] == low) | (window[i] == high)
            is_lost = is_clipped = at_rails > 2 + _CLIPPED_SHARE * length
            # One fine step tells clipped EEG from a dead input whose last bit flickers.
            for i in range(length - 1 if is_clipped and scores_clipped else 0):
                if 0 < _LEAST_LEVELS * abs(window[i + 1] - window[i]) < high - low:
                    is_lost = False
                    break
            # A run of so many equal samples holds one of every `too_long` samples.
            too_long = saturated if is_clipped else stuck
            for middle in range(too_long - 1, length, too_long):
                start, stop = middle, middle + 1
                while start > 0 and window[start - 1] == window[middle]:
                    start -= 1
                while stop < length and window[stop] == window[middle]:
                    stop += 1
                if stop - start >= too_long:
                    is_lost = True
                    break
            is_damaged[channel, index] |= is_lost
