"""From features to the network's inputs: scaled, and set against the recording's background."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray
from ..preprocessing import COLUMN, FEATURE_NAMES, N_FEATURES, N_OWN, OWN

_LEVEL_SCALE = 0.5
_LIMIT = 8.0  # in standard deviations: what is far from all training data must not dominate
# One feature shows for each lag whether the frame that far back is known, and one the field.
_FLAGGED = ("level_lag_1", "level_lag_2", "level_lag_5", "field_channels")
_FLAGGED_COLUMNS = np.flatnonzero(np.isin(FEATURE_NAMES, _FLAGGED))
N_INPUTS = N_FEATURES + len(_FLAGGED) + N_OWN + 1
BACKGROUND_WEIGHTS = slice(-N_OWN - 2, -1)  # a layer's last row is its bias


def fit_scaling(features: AnyArray) -> FloatArray:
    """Mean and scale of each column, from rows of features that may hold NaN."""
    known = np.ma.masked_invalid(features.astype(float))
    scaling = np.stack([known.mean(axis=0).filled(0), known.std(axis=0).filled(1).clip(0.02)])
    scaling[:, COLUMN.level] = 0, _LEVEL_SCALE
    return scaling


def match_features(network: Any) -> None:
    """Put a stored network's inputs in today's order. Features that it lacks get no weight."""
    own = list(network.feature_names_)
    places = np.equal.outer(_input_names(FEATURE_NAMES), _input_names(own)).astype(np.float32)
    for weights, moments in zip(network.weights_, network.moments_, strict=True):
        weights["frame"] = places @ weights["frame"]
        moments["frame"] = places @ moments["frame"] @ places.T
    # The others' inputs are 0, so that adapting cannot learn from features that nothing scaled.
    scaling = dict(zip(own, network.scaling_.T, strict=True))
    network.scaling_ = np.column_stack([scaling.get(name, (0, np.inf)) for name in FEATURE_NAMES])
    network.feature_names_ = list(FEATURE_NAMES)


def _input_names(features: Sequence[str]) -> list[str]:
    """Those of the rows of the first layer's weights."""
    flags = [f"{name} is known" for name in features if name in _FLAGGED]
    contrasts = [f"{name} less background" for name in features if name in OWN]
    return [*features, *flags, *contrasts, "background is known", "bias"]


def assemble(
    features: AnyArray, background: AnyArray | float, scaling: AnyArray
) -> tuple[AnyArray, BoolArray]:
    """Inputs for (..., n_channels, n_features), and which channels are usable.

    `background` holds the medians of the own features. Whatever is NaN becomes 0, with a
    flag that says so.
    """
    mean, scale = scaling.astype(features.dtype)
    scaled = (features - mean) / scale
    contrasts = (features[..., :N_OWN] - background) / scale[:N_OWN]
    levels = scaled[..., COLUMN.level]
    usable = ~np.isnan(levels)
    total = np.nansum(levels, axis=-1, dtype=float, keepdims=True)
    levels -= total / np.maximum(usable.sum(axis=-1, keepdims=True), 1)
    flags = ~np.isnan(scaled[..., _FLAGGED_COLUMNS])
    has_background = ~np.isnan(contrasts[..., [COLUMN.level]])
    inputs = np.concatenate([scaled, flags, contrasts, has_background], axis=-1, dtype=scaled.dtype)
    inputs[np.isnan(inputs)] = 0
    return inputs.clip(-_LIMIT, _LIMIT, out=inputs), usable
