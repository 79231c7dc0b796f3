"""The spatial field of each channel's main rhythm.

A seizure reaches neighbouring electrodes, with delays. A bad contact stays on one electrode, and
the eyes, a flashing light and a test signal each have a field of their own.

With spectra X and the emphasis w_d on channel d's peaks, the field of d's rhythm in channel k is
the regression coefficient ``c[d, k] = sum(w_d * X_k * conj(X_d)) / sum(w_d * abs(X_d) ** 2)``.
"""

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray, IntArray, kernel
from ._feature_names import FIELD
from ._layout import Layout

MIN_FIELD_CHANNELS = 3
_FULL_CHANNELS = 12.0  # from which more say no more about how far a field can be trusted
_HEAD_RADIUS = 0.09
_FLOOR = 0.01  # keeps logarithms finite, and a noiseless simulation like a real recording


def field_features(
    spectra: AnyArray, emphasis: FloatArray, detail: FloatArray, usable: BoolArray, layout: Layout
) -> FloatArray:
    """(n_frames, n_channels, n_features) from arrays of (n_frames, n_channels, n_bins).

    They are NaN for an unusable channel, and where fewer than three are usable.
    """
    features = np.full((*usable.shape, len(FIELD)), np.nan)
    if usable.shape[1] < MIN_FIELD_CHANNELS:
        return features
    # For each d and k: the numerator of c, k's power under w_d, and their details' likeness.
    cross = (emphasis * spectra.conj()) @ spectra.mT
    power, likeness = emphasis @ (np.abs(spectra) ** 2).mT, detail @ detail.mT
    geometry = layout.ends, layout.incidence, layout.templates, layout.centres, layout.mirrors
    _summarise(cross, power, likeness, np.ascontiguousarray(usable), *geometry, features)
    return features


@kernel
def _summarise(
    cross: AnyArray,
    power: FloatArray,
    likeness: FloatArray,
    usable: BoolArray,
    ends: IntArray,
    incidence: FloatArray,
    templates: FloatArray,
    centres: FloatArray,
    mirrors: IntArray,
    features: FloatArray,
) -> None:
    """Fill in the `features` that are known. `cross` and `power` are overwritten."""
    n_frames, n = usable.shape
    for frame in range(n_frames):
        for own in range(n):
            if not (usable[frame, own] and power[frame, own, own] > 0):
                continue
            field, relative, good = cross[frame, own], power[frame, own], usable[frame]
            scale = 1 / relative[own]
            n_good = coherent = in_phase = total = extent = strongest = side = front = 0.0
            for k in range(n):
                field[k] *= good[k] * scale
                relative[k] *= good[k] * scale
                n_good += good[k]
                in_phase += field[k].real ** 2
                coherent += field[k].real ** 2 + field[k].imag ** 2
                total += relative[k]
                extent += min(1.0, relative[k])
                strongest = max(strongest, relative[k])
                side += relative[k] * centres[k, 0]
                front += relative[k] * centres[k, 1]
            if n_good < MIN_FIELD_CHANNELS:
                continue

            # Each is the least over the two electrodes, so that nothing jumps between them.
            left, elsewhere, coherence, alike = 1.0, 2.0, 1.0, 1.0
            for end in range(len(ends)):
                along, count = 0j, 0.0
                highest, off_coherent, off_total, off_alike = 0.0, 0.0, 1e-9, 0.0
                for k in range(n):
                    sign = incidence[k, ends[end, own]]
                    if sign:
                        along += sign * field[k]
                        count += good[k]
                    else:
                        highest = max(highest, relative[k])
                        off_coherent += field[k].real ** 2 + field[k].imag ** 2
                        off_total += relative[k]
                        off_alike = max(off_alike, good[k] * likeness[frame, own, k])
                left = min(left, 1 - (along.real**2 + along.imag**2) / (count * coherent))
                elsewhere, alike = min(elsewhere, highest), min(alike, off_alike)
                coherence = min(coherence, off_coherent / off_total)

            mirror = mirrors[own] if good[mirrors[own]] else own
            out = features[frame, own]
            values = (  # in the order of `FIELD`
                min(n_good, _FULL_CHANNELS),
                np.log(min(strongest, 1 / _FLOOR)),
                extent / n_good,
                np.log(1 - in_phase / total + _FLOOR),
                np.log(left + _FLOOR),
                np.log(elsewhere + _FLOOR),
                coherence,
                alike,
                np.log(min(relative[mirror], 10.0) + _FLOOR),
                likeness[frame, own, mirror],
                abs(side) / (_HEAD_RADIUS * total),
                front / (_HEAD_RADIUS * total),
            )
            for index in range(len(values)):
                out[index] = values[index]
            for index in range(len(templates)):
                match = 0j
                for k in range(n):
                    match += templates[index, k] * field[k]
                out[len(values) + index] = (match.real**2 + match.imag**2) / coherent
