"""The spatial field of each channel's main rhythm.

A seizure reaches neighbouring electrodes, with delays. A bad contact stays on one electrode, and
the eyes, a flashing light and a test signal each have a field of their own.

With spectra X and the emphasis w_d on channel d's peaks, the field of d's rhythm in channel k is
the regression coefficient ``c[d, k] = sum(w_d * X_k * conj(X_d)) / sum(w_d * abs(X_d) ** 2)``.
"""

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray
from ._feature_names import FIELD, TEMPLATES
from ._layout import Layout

MIN_FIELD_CHANNELS = 3
_FULL_CHANNELS = 12.0  # from which more say no more about how far a field can be trusted
_HEAD_RADIUS = 0.09
_FLOOR = 0.01  # keeps logarithms finite, and a noiseless simulation like a real recording


@np.errstate(divide="ignore", invalid="ignore")  # an unusable channel may be flat
def field_features(
    spectra: AnyArray,
    powers: FloatArray,
    emphasis: FloatArray,
    detail: FloatArray,
    usable: BoolArray,
    layout: Layout,
) -> FloatArray:
    """(n_frames, n_channels, n_features) from arrays of (n_frames, n_channels, n_bins).

    `powers` are the squared magnitudes of `spectra`. The features are NaN for an unusable channel,
    and where fewer than three are usable.
    """
    if usable.shape[1] < MIN_FIELD_CHANNELS:
        return np.full((*usable.shape, len(FIELD)), np.nan)
    # For each frame, d and k: c, k's power under w_d relative to d's, and their details' likeness.
    is_good = usable[:, None]
    own = np.arange(usable.shape[1])
    power = emphasis @ powers.mT
    scale = is_good / power[:, own, own, None]
    field = scale * ((emphasis * spectra.conj()) @ spectra.mT)
    relative = scale * power
    likeness = np.where(is_good, detail @ detail.mT, 0)
    coherent = np.abs(field) ** 2
    total = relative.sum(axis=2)
    total_coherent = coherent.sum(axis=2)
    n_good = usable * is_good.sum(axis=2)

    # These have a first axis for d's two electrodes. The extreme counts, so that nothing jumps.
    signs = layout.incidence.T[layout.ends[:, None]]
    is_elsewhere = signs == 0
    explained = np.abs(np.vecdot(signs, field)) ** 2 / np.vecdot(signs**2, is_good)
    highest = (is_elsewhere * relative).max(axis=3)
    coherence = np.vecdot(is_elsewhere, coherent) / (np.vecdot(is_elsewhere, relative) + 1e-9)

    # A channel whose mirror is unusable stands in for it.
    mirrors = np.where(usable[:, layout.mirrors], layout.mirrors, own)
    mirrored = np.arange(len(usable))[:, None], own, mirrors
    features = {
        "field_channels": np.minimum(n_good, _FULL_CHANNELS),
        "field_strongest": np.log(np.minimum(relative.max(axis=2), 1 / _FLOOR)),
        "field_extent": np.minimum(relative, 1).sum(axis=2) / n_good,
        "field_in_phase": np.log(1 - np.vecdot(field.real, field.real) / total + _FLOOR),
        "field_one_electrode": np.log(1 - explained.max(axis=0) / total_coherent + _FLOOR),
        "field_elsewhere_power": np.log(highest.min(axis=0, initial=2) + _FLOOR),
        "field_elsewhere_coherence": coherence.min(axis=0),
        "field_elsewhere_likeness": (is_elsewhere * likeness).max(axis=3).min(axis=0),
        "field_mirror_power": np.log(np.minimum(relative[mirrored], 10) + _FLOOR),
        "field_mirror_likeness": likeness[mirrored],
        "field_side": np.abs(relative @ layout.centres[:, 0]) / (_HEAD_RADIUS * total),
        "field_front": relative @ layout.centres[:, 1] / (_HEAD_RADIUS * total),
    }
    for name, template in zip(TEMPLATES, layout.templates, strict=True):
        features[name] = np.abs(field @ template) ** 2 / total_coherent
    stacked = np.stack([features[name] for name in FIELD], axis=2)
    stacked[n_good < MIN_FIELD_CHANNELS] = np.nan
    return stacked
