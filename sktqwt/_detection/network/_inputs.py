"""From features to the network's inputs: scaled, and set against the recording's background."""

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray
from ..preprocessing import COLUMN, N_FEATURES, N_OWN

_LEVEL_SCALE = 0.5
_LIMIT = 8.0  # in standard deviations: what is far from all training data must not dominate
# One feature shows for each lag whether the frame that far back is known, and one the field.
_FLAGGED = (COLUMN.level_lag_1, COLUMN.level_lag_2, COLUMN.level_lag_5, COLUMN.field_channels)
N_INPUTS = N_FEATURES + len(_FLAGGED) + N_OWN + 1
BACKGROUND_WEIGHTS = slice(-N_OWN - 2, -1)  # a layer's last row is its bias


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
    flag that says so. A network reads as many features as its `scaling` has.
    """
    mean, scale = scaling.astype(features.dtype)
    usable = ~np.isnan(features[..., COLUMN.level])
    n_features, flagged = len(mean), [column for column in _FLAGGED if column < len(mean)]
    n_blind = n_features + len(flagged)
    inputs = np.empty((*usable.shape, n_blind + N_OWN + 1), features.dtype)
    inputs[..., :n_features] = (features[..., :n_features] - mean) / scale
    level = np.where(usable, inputs[..., COLUMN.level], 0)
    counts = np.maximum(usable.sum(axis=-1, keepdims=True), 1)
    inputs[..., COLUMN.level] -= level.sum(axis=-1, keepdims=True) / counts
    inputs[..., n_features:n_blind] = ~np.isnan(features[..., flagged])
    inputs[..., n_blind:-1] = (features[..., :N_OWN] - background) / scale[:N_OWN]
    inputs[..., -1] = ~np.isnan(background[..., COLUMN.level])
    inputs[np.isnan(inputs)] = 0
    return inputs.clip(-_LIMIT, _LIMIT, out=inputs), usable
