"""A recording's background: the median of each channel's features over its recent past."""

from collections import deque

import numpy as np

from ..._core import AnyArray, FloatArray
from ._feature_names import N_OWN
from ._features import HOP_SECONDS

_BLOCK_FRAMES = 8
_MIN_BLOCKS = 3


def median_features(own: AnyArray, needed: int = _MIN_BLOCKS) -> AnyArray:
    """The median over the first axis, without NaN; NaN where fewer than `needed` are left."""
    ordered = np.sort(np.moveaxis(own, 0, -1))
    if len(own) >= needed and not np.isnan(ordered[..., -1]).any():
        return (ordered[..., (len(own) - 1) // 2] + ordered[..., len(own) // 2]) / 2
    counts = (~np.isnan(ordered)).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, k // 2, -1) for k in ((counts - 1).clip(0), counts))
    return np.where(counts >= needed, (low + high) / 2, np.nan)[..., 0]


class RunningBackground:
    """Each channel's median features over the recent past, renewed every 16 s.

    The latest 16 s are left out, so that a seizure is compared with what came before it.
    """

    def __init__(self, seconds: float, n_channels: int):
        n_blocks = max(_MIN_BLOCKS, round(seconds / (_BLOCK_FRAMES * HOP_SECONDS)))
        self._blocks: deque[FloatArray] = deque(maxlen=n_blocks + 1)
        self._filling: list[FloatArray] = []
        self._current = np.full((n_channels, N_OWN), np.nan)

    def extend(self, own: FloatArray) -> FloatArray:
        """The background of each of these consecutive frames."""
        backgrounds = np.empty_like(own)
        for index, frame in enumerate(own):
            backgrounds[index] = self._current
            self._filling.append(frame)
            if len(self._filling) == _BLOCK_FRAMES:
                self._blocks.append(median_features(np.array(self._filling), _BLOCK_FRAMES // 2))
                self._filling = []
                if len(self._blocks) > _MIN_BLOCKS:
                    self._current = median_features(np.array(self._blocks)[:-1])
        return backgrounds
