"""Windows in which an electrode is dead or damaged."""

import numpy as np

from ..._core import FloatArray, IntArray, inlined, kernel

DEAD, DAMAGED = 1, 2
_STUCK_SECONDS = 0.25
_CLIPPED_SHARE = 0.02
_MAGNITUDE_BITS = 2**63 - 1


def find_faults(samples: FloatArray, starts: IntArray, length: int, seconds: float) -> IntArray:
    """(n_windows, n_channels), for contiguous samples and windows of so many `seconds`.

    Dead: no variation at all. Damaged: a gap, a stuck value, or time spent at the rails.
    """
    stuck = max(3, round(_STUCK_SECONDS * length / seconds))
    return _faults(samples, samples.view(np.int64), starts, length, stuck)


@kernel
def _faults(
    samples: FloatArray, bits: IntArray, starts: IntArray, length: int, stuck: int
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
            elif _has_run(window, stuck) or _is_clipped(window, low, high):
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
