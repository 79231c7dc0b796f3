"""Windows in which an electrode is dead or damaged."""

import numpy as np

from ..._core import FloatArray, IntArray, inlined, kernel

DEAD, DAMAGED = 1, 2
_STUCK_SECONDS, _SATURATED_SECONDS = 0.25, 1.0
_CLIPPED_SHARE, _LEAST_LEVELS = 0.02, 16
_MAGNITUDE_BITS = 2**63 - 1


def find_faults(
    samples: FloatArray, starts: IntArray, length: int, seconds: float, scores_clipped: bool
) -> IntArray:
    """(n_windows, n_channels), for contiguous samples and windows of so many `seconds`.

    Dead: no variation at all. Damaged: a gap, a stuck value, a second at one rail, or only a few
    different values. Shorter clipping is no fault, since a large seizure causes it.
    """
    runs = (max(3, round(run * length / seconds)) for run in (_STUCK_SECONDS, _SATURATED_SECONDS))
    return _faults(samples, samples.view(np.int64), starts, length, *runs, scores_clipped)


@kernel
def _faults(
    samples: FloatArray,
    bits: IntArray,
    starts: IntArray,
    length: int,
    stuck: int,
    saturated: int,
    scores_clipped: bool,
) -> IntArray:
    faults, extremes = np.zeros((len(starts), len(samples)), np.int64), np.empty(2)
    extreme_bits = extremes.view(np.int64)
    for channel in range(len(samples)):
        for index, start in enumerate(starts):
            window = samples[channel, start : start + length]
            extreme_bits[0], extreme_bits[1] = _extremes(bits[channel, start : start + length])
            low, high = extremes[0], extremes[1]
            if not (np.isfinite(low) and np.isfinite(high)):
                finite = window[np.isfinite(window)]
                faults[index, channel] = (
                    DAMAGED if len(finite) and finite.min() < finite.max() else DEAD
                )
            elif high == low:
                faults[index, channel] = DEAD
            else:
                is_clipped = _is_clipped(window, low, high)
                is_lost = is_clipped and (not scores_clipped or _is_coarse(window, high - low))
                if is_lost or _has_run(window, saturated if is_clipped else stuck):
                    faults[index, channel] = DAMAGED
    return faults


@inlined
def _extremes(bits: IntArray) -> tuple[int, int]:
    """The bits of the least and the greatest float, where NaN lies beyond infinity.

    A search among floats cannot use vector instructions if it must notice NaN.
    """
    low = high = _in_order(bits[0])
    for i in range(len(bits)):
        low, high = min(low, _in_order(bits[i])), max(high, _in_order(bits[i]))
    return _in_order(low), _in_order(high)


@inlined
def _in_order(bits: int) -> int:
    """From a float's bits to an integer that sorts like the float, and back."""
    return bits ^ ((bits >> 63) & _MAGNITUDE_BITS)


@inlined
def _is_clipped(window: FloatArray, low: float, high: float) -> bool:
    at_rails = 0
    for i in range(len(window)):
        at_rails += (window[i] == low) | (window[i] == high)
    return at_rails > 2 + _CLIPPED_SHARE * len(window)


@inlined
def _is_coarse(window: FloatArray, extent: float) -> bool:
    """Like a dead input whose last bit flickers, which is often at its extremes too."""
    for i in range(len(window) - 1):
        if 0 < _LEAST_LEVELS * abs(window[i + 1] - window[i]) < extent:
            return False
    return True


@inlined
def _has_run(window: FloatArray, length: int) -> bool:
    """Of so many equal samples. One sample in every `length` lies in it."""
    for middle in range(length - 1, len(window), length):
        start, stop = middle, middle + 1
        while start > 0 and window[start - 1] == window[middle]:
            start -= 1
        while stop < len(window) and window[stop] == window[middle]:
            stop += 1
        if stop - start >= length:
            return True
    return False
