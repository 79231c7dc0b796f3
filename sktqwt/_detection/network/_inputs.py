"""From features to the network's inputs: scaled, and set against the recording's background."""

from typing import Any

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray, IntArray, kernel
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


def add_ignored_features(network: Any) -> None:
    """Give a network that was fitted on the first features only the rest too, with no weight."""
    n_known = network.scaling_.shape[1]
    new_flags = [N_FEATURES + k for k, column in enumerate(_FLAGGED) if column >= n_known]
    known = np.delete(np.arange(N_INPUTS + 1), [*range(n_known, N_FEATURES), *new_flags])
    places = np.eye(N_INPUTS + 1, dtype=np.float32)[:, known]
    for weights, moments in zip(network.weights_, network.moments_, strict=True):
        weights["frame"] = places @ weights["frame"]
        moments["frame"] = places @ moments["frame"] @ places.T
    # Their inputs are then 0, so that adapting cannot learn from features that nothing scaled.
    network.scaling_ = np.hstack([network.scaling_, np.tile([[0], [np.inf]], N_FEATURES - n_known)])


def assemble(
    features: AnyArray, background: AnyArray, scaling: AnyArray
) -> tuple[AnyArray, BoolArray]:
    """Inputs for (..., n_channels, n_features), and which channels are usable.

    `background` holds the medians of the own features. Whatever is NaN becomes 0, with a
    flag that says so.
    """
    mean, scale = scaling.astype(features.dtype)
    background = np.broadcast_to(background, (*features.shape[:-1], N_OWN))
    frames = (
        np.array(each.reshape(-1, *each.shape[-2:]), features.dtype, order="C")
        for each in (features, background)
    )
    inputs = _inputs(*frames, mean, scale, np.array(_FLAGGED))
    usable = ~np.isnan(features[..., COLUMN.level])
    return inputs.reshape(*usable.shape, inputs.shape[-1]), usable


@kernel
def _inputs(
    features: AnyArray, background: AnyArray, mean: AnyArray, scale: AnyArray, flagged: IntArray
) -> AnyArray:
    n_frames, n_channels, n_features = *features.shape[:2], len(mean)
    n_blind = n_features + len(flagged)
    inputs = np.empty((n_frames, n_channels, n_blind + N_OWN + 1), features.dtype)
    for frame in range(n_frames):
        for channel in range(n_channels):
            own, usual = features[frame, channel], background[frame, channel]
            out, contrasts = inputs[frame, channel], inputs[frame, channel, n_blind:]
            for k in range(n_features):
                out[k] = (own[k] - mean[k]) / scale[k]
            for k, column in enumerate(flagged):
                out[n_features + k] = not np.isnan(own[column])
            for k in range(N_OWN):
                contrasts[k] = (own[k] - usual[k]) / scale[k]
            contrasts[N_OWN] = not np.isnan(usual[COLUMN.level])
        levels, values = inputs[frame, :, COLUMN.level], inputs[frame].ravel()
        levels -= np.nanmean(levels)
        for k, value in enumerate(values):
            values[k] = 0 if np.isnan(value) else min(max(value, -_LIMIT), _LIMIT)
    return inputs
