"""A recording's background: the median of each channel's features over its recent past."""

from collections import deque

import numpy as np

from ..._core import AnyArray, FloatArray, kernel
from ._feature_names import N_OWN
from ._features import HOP_SECONDS

# Longer than most seizures, so that one at the very start is not taken for the background.
LEAST_BACKGROUND_SECONDS = 180.0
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
        self._n_blocks = max(_MIN_BLOCKS, round(seconds / (_BLOCK_FRAMES * HOP_SECONDS)))
        self._blocks: deque[FloatArray] = deque()
        self._filling = np.empty((0, n_channels, N_OWN))
        self._current = self._fallback = np.full((n_channels, N_OWN), np.nan)
        # Each row holds one feature's block medians in order, then infinities.
        self._ordered = np.full((self._current.size, 1), np.inf)

    def fall_back_on(self, background: FloatArray) -> None:
        """Use this for any channel that has too little past. Call it before `extend`."""
        self._current = self._fallback = background

    def extend(self, own: FloatArray) -> FloatArray:
        """The background of each of these consecutive frames."""
        n_earlier, frames = len(self._filling), np.concatenate([self._filling, own])
        n_blocks = len(frames) // _BLOCK_FRAMES
        whole, self._filling = np.split(frames, [n_blocks * _BLOCK_FRAMES])
        by_block = whole.reshape(n_blocks, _BLOCK_FRAMES, self._current.size).swapaxes(0, 1)
        medians = median_features(by_block, _BLOCK_FRAMES // 2)
        backgrounds = [self._current]
        backgrounds += map(self._after_block, np.where(np.isnan(medians), np.inf, medians))
        return np.array(backgrounds)[np.arange(n_earlier, len(frames)) // _BLOCK_FRAMES]

    def _after_block(self, block: FloatArray) -> FloatArray:
        if self._blocks:
            if len(self._blocks) > self._n_blocks:
                leaving = self._blocks.popleft()
            else:
                leaving = np.full(len(block), np.inf)
                self._ordered = np.column_stack([self._ordered, leaving])
            medians = np.full(self._current.shape, np.nan)
            _renew_medians(self._ordered, leaving, self._blocks[-1], medians.ravel())
            self._current = np.where(np.isnan(medians), self._fallback, medians)
        self._blocks.append(block)
        return self._current


@kernel
def _renew_medians(
    ordered: FloatArray, leaving: FloatArray, entering: FloatArray, medians: FloatArray
) -> None:
    """Exchange one value in each sorted row, which is far quicker than sorting again."""
    for row in range(len(ordered)):
        values, old, new, below, count = ordered[row], leaving[row], entering[row], -np.inf, 0
        for k in range(len(values) - 1):
            kept = values[k + (values[k] >= old)]
            values[k], below = min(kept, max(new, below)), kept
            count += values[k] < np.inf
        if count >= _MIN_BLOCKS:
            medians[row] = (values[(count - 1) // 2] + values[count // 2]) / 2
