"""Which electrodes a montage's derivations share, and how the common artefacts spread over it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..._core import FloatArray, IntArray
from ..._recordings import Positions

# In metres, like the positions of the electrodes.
_EYES_AND_CANTHI = [
    [-0.032, 0.105, 0.015],
    [0.032, 0.105, 0.015],
    [-0.07, 0.085, 0.005],
    [0.07, 0.085, 0.005],
]
_HEAD_CENTRE = np.array([0.0, 0.015, 0.04])
VISUAL_CORTEX = np.array([0.0, -0.085, 0.055])
# A field that reaches no derivation of a layout must explain nothing there.
_LEAST_TEMPLATE_POWER = 0.02


class Layout(NamedTuple):
    """`incidence` is (n_derivations, n_electrodes): 1 for the one added, -1 for the one subtracted.

    `places` is (n_electrodes, 3), NaN where unknown. `templates` is (n_templates, n_derivations):
    the fields named in `TEMPLATES`, at nearly unit power. `centres` are the derivations' midpoints,
    0 where unknown, and `mirrors` the derivations nearest to those on the other side. `ends` is
    (2, n_derivations): the index of each one's two electrodes, or twice that of its only one.
    """

    names: tuple[str, ...]
    electrodes: tuple[str, ...]
    incidence: FloatArray
    places: FloatArray
    templates: FloatArray
    centres: FloatArray
    mirrors: IntArray
    ends: IntArray

    @classmethod
    def of(cls, names: Sequence[str], positions: Positions) -> Layout:
        # Both ends must be electrodes: A-1 and B-1 share none.
        pairs = [(n, "") if re.fullmatch(r"[^-]*-\d+", n) else n.partition("-")[::2] for n in names]
        electrodes = tuple(dict.fromkeys(end for pair in pairs for end in pair if end))
        added, subtracted = np.transpose(pairs)[..., None] == np.array(electrodes)
        incidence = 1.0 * added - subtracted
        places = np.array([positions.get(name, np.full(3, np.nan)) for name in electrodes])
        fields = np.nan_to_num([*eye_fields(places), bump(places, VISUAL_CORTEX, 0.06)])
        templates = np.vstack([np.ones(len(names)), fields @ incidence.T])
        powers = np.vecdot(templates, templates)[:, None] + _LEAST_TEMPLATE_POWER
        templates /= np.sqrt(powers)
        shares = np.abs(incidence) * ~np.isnan(places[:, 0])
        counts = shares.sum(axis=1, keepdims=True)
        centres = shares @ np.nan_to_num(places - _HEAD_CENTRE) / np.maximum(counts, 1)
        apart = np.linalg.norm(centres[:, None] * [-1, 1, 1] - centres, axis=2)
        mirrors = np.where(counts[:, 0], apart.argmin(axis=1), np.arange(len(names)))
        ends = np.argmax([2 * added + subtracted, added + 2 * subtracted], axis=2)
        return cls(tuple(names), electrodes, incidence, places, templates, centres, mirrors, ends)

    @classmethod
    def unknown(cls, n_channels: int) -> Layout:
        return cls.of([f"CH{index}" for index in range(n_channels)], {})


def bump(places: FloatArray, centre: FloatArray, width: float) -> FloatArray:
    """A field that is 1 at its centre, and has fallen to 0.37 at a distance of `width`."""
    return np.exp(-(((places - centre) / width) ** 2).sum(axis=-1))


def eye_fields(places: FloatArray, reach: float = 0.045) -> tuple[FloatArray, FloatArray]:
    """Those of a blink and of a look to the side, near 1 at the nearest 10-20 electrodes."""
    *eyes, left, right = np.exp((0.02 - cdist(_EYES_AND_CANTHI, places)) / reach)
    return np.maximum(*eyes), left - right
