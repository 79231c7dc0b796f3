"""A recording's background: the median of each channel's features over its recent past."""

from collections import deque

import numpy as np

from ..._core import AnyArray, FloatArray
from ._feature_names import N_OWN
from ._features import HOP_SECONDS

# Longer than most seizures, so that one at the very start is not taken for the background.
LEAST_BACKGROUND_SECONDS = 180.0
_BLOCK_FRAMES = 8
_MIN_BLOCKS = 3


def median_features(own: AnyArray, needed: int = _MIN_BLOCKS) -> AnyArray:
    """The median over the first axis, without NaN; NaN where fewer than `needed` are left."""
    ordered = np.sort(own, axis=0)
    if len(own) >= needed and not np.isnan(ordered[-1]).any():
        return (ordered[(len(own) - 1) // 2] + ordered[len(own) // 2]) / 2
    counts = (~np.isnan(own)).sum(axis=0)
    low, high = np.take_along_axis(ordered, np.array([counts - 1, counts]) // 2, axis=0)
    return np.where(counts >= needed, (low + high) / 2, np.nan)


class RunningBackground:
    """Each channel's median features over the recent past, renewed every 16 s.

    The latest 16 s are left out, so that a seizure is compared with what came before it.
    """

    def __init__(self, seconds: float, n_channels: int):
        n_blocks = max(_MIN_BLOCKS, round(seconds / (_BLOCK_FRAMES * HOP_SECONDS)))
        self._current = self._fallback = np.full((n_channels, N_OWN), np.nan)
        self._block_medians = deque([self._current], n_blocks)
        self._block: list[FloatArray] = []

    def fall_back_on(self, background: FloatArray) -> None:
        """Use this for any channel that has too little past. Call it before `extend`."""
        self._current = self._fallback = background

    def extend(self, own: FloatArray) -> FloatArray:
        """The background of each of these consecutive frames."""
        backgrounds = np.empty_like(own)
        for index, frame in enumerate(own):
            backgrounds[index] = self._current
            self._block.append(frame)
            if len(self._block) == _BLOCK_FRAMES:
                past = median_features(np.array(self._block_medians))
                self._current = np.where(np.isnan(past), self._fallback, past)
                latest = median_features(np.array(self._block), _BLOCK_FRAMES // 2)
                self._block_medians.append(latest)
                self._block.clear()
        return backgrounds
