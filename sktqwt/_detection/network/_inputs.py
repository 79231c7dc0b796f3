"""From features to the network's inputs: scaled, and set against the recording's background."""

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray
from ..preprocessing import COLUMN, N_FEATURES, N_OWN

_LEVEL_SCALE = 0.5
_LIMIT = 8.0  # in standard deviations: what is far from all training data must not dominate
# One feature for each lag shows whether the frame that far back is known.
_LAG_COLUMNS = [COLUMN.level_lag_1, COLUMN.level_lag_2, COLUMN.level_lag_5]
_N_BLIND = N_FEATURES + len(_LAG_COLUMNS)
N_INPUTS = _N_BLIND + N_OWN + 1
BACKGROUND_INPUTS = slice(_N_BLIND, N_INPUTS)


def fit_scaling(features: AnyArray) -> FloatArray:
    """Mean and scale of each column, from rows of features that may hold NaN."""
    known = np.ma.masked_invalid(features.astype(float))
    scaling = np.stack([known.mean(axis=0).filled(0), known.std(axis=0).filled(1).clip(0.02)])
    scaling[:, COLUMN.level] = 0, _LEVEL_SCALE
    return scaling


def assemble(
    features: AnyArray, background: AnyArray, scaling: AnyArray
) -> tuple[AnyArray, BoolArray]:
    """Inputs for (..., n_channels, n_features), and which channels are usable.

    `background` holds the medians of the own features. Whatever is NaN becomes 0, with a
    flag that says so.
    """
    mean, scale = scaling.astype(features.dtype)
    usable = ~np.isnan(features[..., COLUMN.level])
    inputs = np.empty((*usable.shape, N_INPUTS), features.dtype)
    inputs[..., :N_FEATURES] = (features - mean) / scale
    level = np.where(usable, inputs[..., COLUMN.level], 0)
    counts = np.maximum(usable.sum(axis=-1, keepdims=True), 1)
    inputs[..., COLUMN.level] -= level.sum(axis=-1, keepdims=True) / counts
    inputs[..., N_FEATURES:_N_BLIND] = ~np.isnan(features[..., _LAG_COLUMNS])
    inputs[..., _N_BLIND:-1] = (features[..., :N_OWN] - background) / scale[:N_OWN]
    inputs[..., -1] = ~np.isnan(background[..., COLUMN.level])
    inputs[np.isnan(inputs)] = 0
    return inputs.clip(-_LIMIT, _LIMIT, out=inputs), usable
