"""From features to the network's inputs: scaled, and set against the recording's background."""

from collections import deque

import numpy as np

from .._core import AnyArray, BoolArray, FloatArray
from ._features import HOP_SECONDS, LAGS, LEVEL, N_FEATURES, N_OWN

BLOCK_FRAMES = 8
_MIN_BLOCKS = 3
_LEVEL_SCALE = 0.5
_LIMIT = 8.0  # in standard deviations: what is far from all training data must not dominate
_LAG_COLUMNS = N_OWN + np.unique(LAGS, return_index=True)[1]
_N_BLIND = N_FEATURES + len(_LAG_COLUMNS)
N_INPUTS = _N_BLIND + N_OWN + 1
BACKGROUND_INPUTS = slice(_N_BLIND, N_INPUTS)


def fit_scaling(features: AnyArray) -> FloatArray:
    """Mean and scale of each column, from rows of features that may hold NaN."""
    known = np.ma.masked_invalid(features.astype(float))
    scaling = np.stack([known.mean(axis=0).filled(0), known.std(axis=0).filled(1).clip(0.02)])
    scaling[:, LEVEL] = 0, _LEVEL_SCALE
    return scaling


def assemble(
    features: AnyArray, background: AnyArray, scaling: AnyArray
) -> tuple[AnyArray, BoolArray]:
    """Inputs for (..., n_channels, n_features), and which channels are usable.

    `background` holds typical values of the own features. Whatever is NaN becomes 0, with a
    flag that says so.
    """
    mean, scale = scaling.astype(features.dtype)
    usable = ~np.isnan(features[..., LEVEL])
    inputs = np.empty((*usable.shape, N_INPUTS), features.dtype)
    inputs[..., :N_FEATURES] = (features - mean) / scale
    level = np.where(usable, inputs[..., LEVEL], 0)
    counts = np.maximum(usable.sum(axis=-1, keepdims=True), 1)
    inputs[..., LEVEL] -= level.sum(axis=-1, keepdims=True) / counts
    inputs[..., N_FEATURES:_N_BLIND] = ~np.isnan(features[..., _LAG_COLUMNS])
    inputs[..., _N_BLIND:-1] = (features[..., :N_OWN] - background) / scale[:N_OWN]
    inputs[..., -1] = ~np.isnan(background[..., LEVEL])
    inputs[np.isnan(inputs)] = 0
    return inputs.clip(-_LIMIT, _LIMIT, out=inputs), usable


def typical(own: AnyArray, needed: int = _MIN_BLOCKS) -> AnyArray:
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
        n_blocks = max(_MIN_BLOCKS, round(seconds / (BLOCK_FRAMES * HOP_SECONDS)))
        self._blocks: deque[FloatArray] = deque(maxlen=n_blocks + 1)
        self._filling: list[FloatArray] = []
        self._current = np.full((n_channels, N_OWN), np.nan)

    def extend(self, own: FloatArray) -> FloatArray:
        """The background of each of these consecutive frames."""
        backgrounds = np.empty_like(own)
        for index, frame in enumerate(own):
            backgrounds[index] = self._current
            self._filling.append(frame)
            if len(self._filling) == BLOCK_FRAMES:
                self._blocks.append(typical(np.array(self._filling), BLOCK_FRAMES // 2))
                self._filling = []
                if len(self._blocks) > _MIN_BLOCKS:
                    self._current = typical(np.array(self._blocks)[:-1])
        return backgrounds
