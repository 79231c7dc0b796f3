"""Windows in which an electrode is dead or damaged."""

import numpy as np

from ..._core import FloatArray, IntArray, kernel

DEAD, DAMAGED = 1, 2
_STUCK_SECONDS, _SATURATED_SECONDS = 0.25, 1.0
_CLIPPED_SHARE, _LEAST_LEVELS = 0.02, 16


def find_faults(
    samples: FloatArray, starts: IntArray, length: int, seconds: float, scores_clipped: bool
) -> IntArray:
    """(n_windows, n_channels), for windows of so many `seconds`. The samples end with the last.

    Dead: no variation at all. Damaged: a gap, a stuck value, a second at one rail, or only a few
    different values. Shorter clipping is no fault, since a large seizure causes it.
    """
    if np.isinf(samples).any():
        samples = np.where(np.isinf(samples), np.nan, samples)
    starts, repeats = np.unique(starts, return_inverse=True)  # a sampler may repeat a window
    # Every second stretch between these edges is a window.
    edges = np.column_stack([starts, starts + length]).ravel()[:-1]
    lows, highs = (extreme.reduceat(samples, edges, axis=1) for extreme in (np.fmin, np.fmax))
    runs = (max(3, round(run * length / seconds)) for run in (_STUCK_SECONDS, _SATURATED_SECONDS))
    faults = np.zeros((len(starts), len(samples)), np.int64)
    _fill_faults(samples, starts, length, lows, highs, *runs, scores_clipped, faults)
    return faults[repeats]


@kernel
def _fill_faults(
    samples: FloatArray,
    starts: IntArray,
    length: int,
    lows: FloatArray,
    highs: FloatArray,
    stuck: int,
    saturated: int,
    scores_clipped: bool,
    faults: IntArray,
) -> None:
    for channel in range(len(samples)):
        for index in range(len(starts)):
            window = samples[channel, starts[index] : starts[index] + length]
            low = lows[channel, 2 * index]
            high = highs[channel, 2 * index]
            n_missing = at_rails = 0
            for i in range(length):
                n_missing += np.isnan(window[i])
                at_rails += (window[i] == low) | (window[i] == high)
            if at_rails <= 2 + _CLIPPED_SHARE * length:
                is_sound = not _has_run(window, stuck)
            else:
                is_eeg = scores_clipped and _has_fine_step(window, high - low)
                is_sound = is_eeg and not _has_run(window, saturated)
            if n_missing or not is_sound:
                faults[index, channel] = DAMAGED if low < high else DEAD


@kernel
def _has_fine_step(window: FloatArray, extent: float) -> bool:
    """One fine step tells clipped EEG from a dead input whose last bit flickers."""
    for i in range(len(window) - 1):
        if 0 < _LEAST_LEVELS * abs(window[i + 1] - window[i]) < extent:
            return True
    return False


@kernel
def _has_run(window: FloatArray, length: int) -> bool:
    """Of so many equal samples. It would hold one of every `length`, so only those are tried."""
    for middle in range(length - 1, len(window), length):
        start = middle
        stop = middle + 1
        while start > 0 and window[start - 1] == window[middle]:
            start -= 1
        while stop < len(window) and window[stop] == window[middle]:
            stop += 1
        if stop - start >= length:
            return True
    return False
