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
    faults, extremes = np.empty((len(starts), len(samples)), np.int64), np.empty(2)
    views = samples, samples.view(np.int64), extremes, extremes.view(np.int64)
    _fill_faults(*views, starts, length, *runs, scores_clipped, faults)
    return faults


@kernel
def _fill_faults(
    samples: FloatArray,
    bits: IntArray,
    extremes: FloatArray,
    extreme_bits: IntArray,
    starts: IntArray,
    length: int,
    stuck: int,
    saturated: int,
    scores_clipped: bool,
    faults: IntArray,
) -> None:
    """`bits` and `extreme_bits` are integer views of `samples` and of room for two `extremes`."""
    for channel in range(len(samples)):
        for index in range(len(starts)):
            window, window_bits = samples[channel, starts[index] :], bits[channel, starts[index] :]
            # A search among floats cannot use vector instructions if it must notice NaN.
            least = most = _in_order(window_bits[0])
            for i in range(length):
                key = _in_order(window_bits[i])
                least, most = min(least, key), max(most, key)
            extreme_bits[0], extreme_bits[1] = _in_order(least), _in_order(most)
            low, high, at_rails = extremes[0], extremes[1], 0
            if not 0 < high - low < np.inf:
                low, high = np.inf, -np.inf
                for i in range(length):
                    if abs(window[i]) < np.inf:
                        low, high = min(low, window[i]), max(high, window[i])
                faults[index, channel] = DAMAGED if low < high else DEAD
                continue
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
            faults[index, channel] = DAMAGED * is_lost


@inlined
def _in_order(bits: int) -> int:
    """From a float's bits to an integer that sorts like it, with NaN beyond infinity, and back."""
    return bits ^ ((bits >> 63) & _MAGNITUDE_BITS)
