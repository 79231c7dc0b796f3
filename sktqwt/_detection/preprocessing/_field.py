"""The spatial field of each channel's main rhythm.

A seizure reaches neighbouring electrodes, with delays. A bad contact stays on one electrode, and
the eyes, a flashing light and a test signal each have a field of their own.

With spectra X and the emphasis w_d on channel d's peaks, the field of d's rhythm in channel k is
the regression coefficient ``c[d, k] = sum(w_d * X_k * conj(X_d)) / sum(w_d * abs(X_d) ** 2)``.
"""

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray, IntArray, summing_kernel
from ._feature_names import COLUMN, FIELD, FIELD_COLUMNS
from ._layout import Layout

MIN_FIELD_CHANNELS = 3
_FULL_CHANNELS = 12  # from which more say no more about how far a field can be trusted
_FIRST, _N_FIELD = FIELD_COLUMNS.start, len(FIELD)
_HEAD_RADIUS = 0.09
_FLOOR = 0.01  # keeps logarithms finite, and a noiseless simulation like a real recording


def field_features(
    spectra: AnyArray, emphasis: FloatArray, detail: FloatArray, usable: BoolArray, layout: Layout
) -> FloatArray:
    """(n_frames, n_channels, n_features) from arrays of (n_frames, n_channels, n_bins).

    They are NaN for an unusable channel, and where fewer than three are usable.
    """
    if usable.shape[1] < MIN_FIELD_CHANNELS:
        return np.full((*usable.shape, _N_FIELD), np.nan)
    # A channel with one electrode has it at both ends.
    has = layout.incidence != 0
    ends = np.column_stack([has.argmax(axis=1), has.shape[1] - 1 - has[:, ::-1].argmax(axis=1)])
    signs = np.ascontiguousarray(layout.incidence.T)
    usable = np.ascontiguousarray(usable)
    geometry = (
        layout.templates,
        np.ascontiguousarray(layout.centres.T) / _HEAD_RADIUS,
        layout.mirrors,
    )
    return _summarise(*_products(spectra, emphasis, detail), usable, ends, signs, *geometry)


@summing_kernel
def _products(
    spectra: AnyArray, emphasis: FloatArray, detail: FloatArray
) -> tuple[AnyArray, FloatArray, FloatArray]:
    """For each d and k: the numerator of c, k's power under w_d, and their details' likeness."""
    n_frames, n, n_bins = spectra.shape
    cross = np.empty((n_frames, n, n), np.complex128)
    power, likeness = np.empty((n_frames, n, n)), np.empty((n_frames, n, n))
    real, imaginary, squares = np.empty((n, n_bins)), np.empty((n, n_bins)), np.empty((n, n_bins))
    for frame in range(n_frames):
        for k in range(n):
            for i in range(n_bins):
                real[k, i], imaginary[k, i] = spectra[frame, k, i].real, spectra[frame, k, i].imag
                squares[k, i] = real[k, i] ** 2 + imaginary[k, i] ** 2
        # Both orders of a pair share the product of the spectra.
        for d in range(n):
            for k in range(d + 1):
                d_real = d_imaginary = d_power = k_real = k_imaginary = k_power = alike = 0.0
                for i in range(n_bins):
                    in_phase = real[d, i] * real[k, i] + imaginary[d, i] * imaginary[k, i]
                    lagging = real[d, i] * imaginary[k, i] - imaginary[d, i] * real[k, i]
                    d_weight, k_weight = emphasis[frame, d, i], emphasis[frame, k, i]
                    d_real += d_weight * in_phase
                    d_imaginary += d_weight * lagging
                    d_power += d_weight * squares[k, i]
                    k_real += k_weight * in_phase
                    k_imaginary -= k_weight * lagging
                    k_power += k_weight * squares[d, i]
                for i in range(detail.shape[2]):
                    alike += detail[frame, d, i] * detail[frame, k, i]
                cross[frame, d, k], power[frame, d, k] = complex(d_real, d_imaginary), d_power
                cross[frame, k, d], power[frame, k, d] = complex(k_real, k_imaginary), k_power
                likeness[frame, d, k] = likeness[frame, k, d] = alike
    return cross, power, likeness


@summing_kernel
def _summarise(
    cross: AnyArray,
    power: FloatArray,
    likeness: FloatArray,
    usable: BoolArray,
    ends: IntArray,
    signs: FloatArray,
    templates: FloatArray,
    centres: FloatArray,
    mirrors: IntArray,
) -> FloatArray:
    n_frames, n = usable.shape
    features = np.full((n_frames, n, _N_FIELD), np.nan)
    real, imaginary, relative = np.empty(n), np.empty(n), np.empty(n)
    for frame in range(n_frames):
        good, n_good = usable[frame], usable[frame].sum()
        for own in range(n if n_good >= MIN_FIELD_CHANNELS else 0):
            if not (good[own] and power[frame, own, own] > 0):
                continue
            coherent, in_phase, total, extent, strongest = 0.0, 0.0, 0.0, 0.0, 0.0
            for k in range(n):
                scale = good[k] / power[frame, own, own]
                real[k] = scale * cross[frame, own, k].real
                imaginary[k] = scale * cross[frame, own, k].imag
                relative[k] = scale * power[frame, own, k]
                coherent += real[k] ** 2 + imaginary[k] ** 2
                in_phase += real[k] ** 2
                total += relative[k]
                extent += min(1.0, relative[k])
                strongest = max(strongest, relative[k])

            # Each is the least over the two electrodes, so that nothing jumps between them.
            left, elsewhere, coherence, alike = 1.0, np.inf, 1.0, 1.0
            for electrode in ends[own]:
                sign, sum_real, sum_imaginary, count = signs[electrode], 0.0, 0.0, 0.0
                highest, off_coherent, off_total, off_alike = 0.0, 0.0, 1e-9, 0.0
                for k in range(n):
                    sum_real += sign[k] * real[k]
                    sum_imaginary += sign[k] * imaginary[k]
                    count += abs(sign[k]) * good[k]
                    is_off = good[k] * (1 - abs(sign[k]))
                    highest = max(highest, is_off * relative[k])
                    off_coherent += is_off * (real[k] ** 2 + imaginary[k] ** 2)
                    off_total += is_off * relative[k]
                    off_alike = max(off_alike, is_off * likeness[frame, own, k])
                left = min(left, 1 - (sum_real**2 + sum_imaginary**2) / (count * coherent))
                elsewhere, alike = min(elsewhere, highest), min(alike, off_alike)
                coherence = min(coherence, off_coherent / off_total)

            out = features[frame, own]
            out[COLUMN.field_channels - _FIRST] = min(n_good, _FULL_CHANNELS)
            out[COLUMN.field_strongest - _FIRST] = np.log(min(strongest, 1 / _FLOOR))
            out[COLUMN.field_extent - _FIRST] = extent / n_good
            out[COLUMN.field_in_phase - _FIRST] = np.log(1 - in_phase / total + _FLOOR)
            out[COLUMN.field_one_electrode - _FIRST] = np.log(left + _FLOOR)
            out[COLUMN.field_elsewhere_power - _FIRST] = np.log(min(elsewhere, 2.0) + _FLOOR)
            out[COLUMN.field_elsewhere_coherence - _FIRST] = coherence
            out[COLUMN.field_elsewhere_likeness - _FIRST] = alike
            mirror = mirrors[own] if good[mirrors[own]] else own
            out[COLUMN.field_mirror_power - _FIRST] = np.log(min(relative[mirror], 10.0) + _FLOOR)
            out[COLUMN.field_mirror_likeness - _FIRST] = likeness[frame, own, mirror]
            side, front = 0.0, 0.0
            for k in range(n):
                side += relative[k] * centres[0, k]
                front += relative[k] * centres[1, k]
            out[COLUMN.field_side - _FIRST] = abs(side) / total
            out[COLUMN.field_front - _FIRST] = front / total
            for index in range(len(templates)):
                sum_real, sum_imaginary = 0.0, 0.0
                for k in range(n):
                    sum_real += templates[index, k] * real[k]
                    sum_imaginary += templates[index, k] * imaginary[k]
                share = (sum_real**2 + sum_imaginary**2) / coherent
                out[COLUMN.field_common - _FIRST + index] = share
    return features
