"""What the network is told about each channel of a 4 s frame.

Saved networks depend on every number here. Only the level changes with gain, and the network sees
it only as a difference. Nothing changes with polarity, and nothing jumps: peaks are located by
weighted means, so that resampling a recording moves the features only a little.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..._core import AnyArray, BoolArray, FloatArray, inlined, summing_kernel
from ...wavelets import tqwt_responses
from ._conditioning import Target
from ._feature_names import (
    CHANGES,
    COLUMN,
    FIELD,
    FIELD_COLUMNS,
    GLIDES,
    LAG_OF_COLUMN,
    N_FEATURES,
    N_OWN,
    OWN,
)
from ._field import field_features
from ._layout import Layout

FRAME_SECONDS, HOP_SECONDS, RATE = 4.0, 2.0, 64.0
N_TIMES = 256
_LOW_PASS_HZ = (28.0, 32.0)  # above this, amplifiers differ more than brains do

_HZ = np.arange(N_TIMES // 2 + 1) / FRAME_SECONDS
# Flattens EEG's falling spectrum up to the beta band, without lifting muscle.
_WHITENING = np.minimum(_HZ, 12) + 0.5
_LOG_HZ = np.log(_HZ + 0.25)
_TAPER = np.sin(np.pi / 2 * np.minimum(1, 2 - np.abs(np.arange(N_TIMES) / 64 - 2))) ** 2
_PEAK_BINS = ((4, 16), (14, 32), (30, 56), (52, 112), (0, 129))
_PERIOD_SAMPLES = ((0, 9), (9, 18), (18, 36), (36, 100))
_DETAIL_BINS, _BURST_BINS = (4, 100), (3, 49)
_DETAIL_REACH = 6  # bins: 1.5 Hz
_BLOCK_ROWS = 256  # few enough to stay in the CPU cache
_BANDS = slice(COLUMN.band_1, COLUMN.band_13 + 1)
_GLIDE_SCALE = 0.02
_N_BLOCKS, _TINY = 8, 1e-300


class Frames(NamedTuple):
    """(n_frames, n_channels, ...), NaN in `own` where unusable. The last three are unit vectors."""

    own: FloatArray
    field: FloatArray
    spectrum: FloatArray
    detail: FloatArray
    sharpness_detail: FloatArray


def frame_target(detector_rate: float) -> Target:
    start, stop = np.minimum(_LOW_PASS_HZ, Target.at_rate(FRAME_SECONDS, detector_rate).low_pass)
    return Target(N_TIMES, RATE, (start, stop))


def describe(signals: FloatArray, usable: BoolArray, layout: Layout) -> Frames:
    """Features of conditioned frames, (n_frames, n_channels, 256)."""
    size = max(1, _BLOCK_ROWS // usable.shape[1])
    n_detail, n_burst = (stop - start for start, stop in (_DETAIL_BINS, _BURST_BINS))
    widths = N_OWN, len(FIELD), n_detail, n_detail, n_burst
    frames = Frames(*(np.empty((*usable.shape, width)) for width in widths))
    for part in (np.s_[first : first + size] for first in range(0, len(usable), size)):
        _describe(signals[part], usable[part], layout, Frames(*(each[part] for each in frames)))
    frames.own[~usable] = np.nan
    return frames


def _describe(signals: FloatArray, usable: BoolArray, layout: Layout, frames: Frames) -> None:
    own, _, spectrum, detail, sharpness_detail = (each.reshape(usable.size, -1) for each in frames)
    tapered, scale = _waveforms(signals.reshape(-1, N_TIMES), _TAPER, own)
    spectra = fft.rfft(tapered, overwrite_x=True)
    whitened, rhythms, emphasis = _peaks(
        spectra, scale, _WHITENING, _LOG_HZ, own, spectrum, sharpness_detail
    )
    _details(spectrum, detail, sharpness_detail, own)
    band_gains, cosines = _operators()
    own[:, _BANDS] = np.log(whitened @ band_gains + 1e-6) / 2
    _periodicity(whitened @ cosines, own)
    rhythms, emphasis = (each.reshape(*usable.shape, -1) for each in (rhythms, emphasis))
    frames.field[:] = field_features(rhythms, emphasis, frames.detail, usable, layout)


def with_changes(frames: Frames) -> FloatArray:
    """Consecutive frames' own features, and how they differ from earlier ones; NaN if unknown."""
    n_frames, n_channels = frames.own.shape[:2]
    features = np.full((n_frames, n_channels, N_FEATURES), np.nan)
    features[..., :N_OWN], features[..., FIELD_COLUMNS] = frames.own, frames.field
    level = frames.own[..., COLUMN.level]
    is_unknown = {lag: np.isnan(level[lag:] + level[:-lag]) for lag in set(LAG_OF_COLUMN.values())}
    for name, (source, lag) in CHANGES.items():
        is_own = source in OWN
        values = frames.own[..., OWN.index(source)] if is_own else getattr(frames, source)
        change = (np.subtract if is_own else np.vecdot)(values[lag:], values[:-lag])
        features[lag:, :, getattr(COLUMN, name)] = np.where(is_unknown[lag], np.nan, change)
    for name, (source, lag) in GLIDES.items():
        log_hz = frames.own[..., OWN.index(source)]
        glide = (log_hz[lag:] - log_hz[:-lag]) / _GLIDE_SCALE
        features[lag:, :, getattr(COLUMN, name)] = np.arcsinh(glide)
    return features


@cache
def _operators() -> tuple[FloatArray, FloatArray]:
    """From a whitened spectrum to TQWT band powers, and to the autocorrelation."""
    band_gains = tqwt_responses(N_TIMES, 2, 3, len(OWN[_BANDS]) - 1)[1].T ** 2 / _WHITENING[:, None]
    cosines = np.cos(2 * np.pi * np.outer(_HZ, np.arange(_PERIOD_SAMPLES[-1][1]) / RATE))
    return np.ascontiguousarray(band_gains), cosines


@summing_kernel
def _waveforms(rows: FloatArray, taper: FloatArray, own: FloatArray) -> tuple[FloatArray, ...]:
    """Fill in the shapes. Return the tapered unit-power signals and sharpness, and their scale."""
    tapered = np.empty((2, len(rows), N_TIMES))
    scale = np.empty(len(rows))
    signal, slope, sharpness = np.empty(N_TIMES), np.zeros(N_TIMES), np.zeros(N_TIMES)
    for row in range(len(rows)):
        power = 0.0
        for i in range(N_TIMES):
            power += rows[row, i] ** 2
        scale[row] = np.sqrt(power / N_TIMES + _TINY)
        factor = 1 / scale[row]
        for i in range(N_TIMES):
            signal[i] = rows[row, i] * factor
        for i in range(N_TIMES - 1):
            slope[i] = signal[i + 1] - signal[i]
        mean = 0.0
        for i in range(N_TIMES - 2):
            sharpness[i + 1] = abs(slope[i + 1] - slope[i])
            mean += sharpness[i + 1]
        mean /= N_TIMES - 2
        for i in range(N_TIMES):
            tapered[0, row, i] = taper[i] * signal[i]
            tapered[1, row, i] = taper[i] * (sharpness[i] - mean)
        _shape(signal, own[row, COLUMN.signal_kurtosis :])
        _shape(slope, own[row, COLUMN.slope_kurtosis :])
    return tapered, scale


@inlined
def _shape(x: FloatArray, out: FloatArray) -> None:
    """Kurtosis, skew, mean size, and the mean and least log power of the half seconds."""
    size, second, third, fourth = 0.0, 0.0, 0.0, 0.0
    for i in range(N_TIMES):
        square = x[i] * x[i]
        size += abs(x[i])
        second += square
        third += square * x[i]
        fourth += square * square
    power = second / N_TIMES + 1e-100
    product, least, length = 1.0, np.inf, N_TIMES // _N_BLOCKS
    for block in range(_N_BLOCKS):
        energy = 0.0
        for i in range(length):
            energy += x[block * length + i] ** 2
        share = energy / (length * power) + 1e-3
        product, least = product * share, min(least, share)
    out[0] = np.log(fourth / (N_TIMES * power**2) + 1e-9)
    out[1] = np.sqrt(abs(third) / (N_TIMES * power * np.sqrt(power)) + 0.01)
    out[2] = size / (N_TIMES * np.sqrt(power))
    out[3] = np.log(product) / _N_BLOCKS
    out[4] = np.log(least)


@summing_kernel
def _peaks(
    spectra: AnyArray,
    scale: FloatArray,
    whitening: FloatArray,
    log_hz: FloatArray,
    own: FloatArray,
    roots: FloatArray,
    burst_roots: FloatArray,
) -> tuple[AnyArray, ...]:
    """Fill in where the spectra of signal and sharpness peak, how narrowly, and how far they agree.

    Return the whitened spectrum scaled to sum to 1 and, for `field_features`, the `_DETAIL_BINS` of
    the signal's spectrum and of the emphasis on its peaks. `roots` gets the square roots of the
    first in those bins, and `burst_roots` those of the sharpness's `_BURST_BINS`.
    """
    n_rows, n_bins, (low, high) = spectra.shape[1], len(whitening), _BURST_BINS
    first, n_detail = _DETAIL_BINS[0], _DETAIL_BINS[1] - _DETAIL_BINS[0]
    whitened, emphasis = np.empty((n_rows, n_bins)), np.empty((n_rows, n_detail))
    rhythms = np.empty((n_rows, n_detail), np.complex128)
    plain, squares = np.empty(n_bins), np.empty(n_bins)
    bursts, burst_squares = np.empty(high - low), np.empty(high - low)
    for row in range(n_rows):
        shares, out, total, burst_total = whitened[row], own[row], _TINY, _TINY
        signal, sharpness = spectra[0, row], spectra[1, row]
        for k in range(n_bins):
            plain[k] = signal[k].real ** 2 + signal[k].imag ** 2
            total += plain[k] * whitening[k]
        factor = 1 / total
        for k in range(n_bins):
            shares[k] = plain[k] * whitening[k] * factor
            squares[k] = shares[k] ** 2
        for k in range(n_detail):
            roots[row, k] = np.sqrt(shares[first + k])
        for k in range(n_detail):
            emphasis[row, k] = shares[first + k] * whitening[first + k]
        for k in range(n_detail):
            rhythms[row, k] = signal[first + k] * scale[row]
        for k in range(high - low):
            bursts[k] = sharpness[low + k].real ** 2 + sharpness[low + k].imag ** 2
            burst_total += bursts[k]
        overlap, product = 0.0, 1e-5
        for k in range(high - low):
            bursts[k] /= burst_total
            burst_roots[row, k], burst_squares[k] = np.sqrt(bursts[k]), bursts[k] ** 2
            overlap += np.sqrt(bursts[k] * shares[low + k])
            product += bursts[k] * shares[low + k]
        out[COLUMN.level] = np.log(scale[row]) + np.log(total) / 2
        out[COLUMN.peak_frequency] = _centre(squares, log_hz)
        out[COLUMN.whitened_frequency] = _centre(shares, log_hz)
        out[COLUMN.plain_frequency] = _centre(plain, log_hz)
        out[COLUMN.sharpness_frequency] = _centre(bursts, log_hz[low:high])
        out[COLUMN.burst_frequency] = _centre(burst_squares, log_hz[low:high])
        for band, (start, stop) in enumerate(_PEAK_BINS):
            out[COLUMN.peakedness_delta + band] = _peakedness(shares[start:stop])
        out[COLUMN.sharpness_peakedness] = _peakedness(bursts)
        out[COLUMN.sharpness_overlap], out[COLUMN.sharpness_product] = overlap, np.log(product)
    return whitened, rhythms, emphasis


@summing_kernel
def _details(
    roots: FloatArray, detail: FloatArray, burst_roots: FloatArray, own: FloatArray
) -> None:
    """Fill in the harmonics and the `detail`, which is `roots` less their local mean.

    `burst_roots` become their own detail, and all three unit vectors.
    """
    padded = np.zeros(roots.shape[1] + 2 * _DETAIL_REACH)
    padded_bursts = np.zeros(burst_roots.shape[1] + 2 * _DETAIL_REACH)
    shares, burst_shares = (
        _neighbour_shares(roots.shape[1]),
        _neighbour_shares(burst_roots.shape[1]),
    )
    for row in range(len(roots)):
        _less_local_mean(roots[row], padded, shares, detail[row])
        _less_local_mean(burst_roots[row], padded_bursts, burst_shares, burst_roots[row])
        _to_unit(roots[row])
        _to_unit(detail[row])
        _to_unit(burst_roots[row])
        harmonics, first = 0.0, _DETAIL_BINS[0]
        for k in range((detail.shape[1] - first) // 2):
            harmonics += detail[row, k] * detail[row, first + 2 * k]
        own[row, COLUMN.harmonics] = harmonics


@inlined
def _neighbour_shares(n_bins: int) -> FloatArray:
    """One over the number of bins within reach of each."""
    shares = np.empty(n_bins)
    for k in range(n_bins):
        shares[k] = 1 / (min(k, _DETAIL_REACH) + 1 + min(n_bins - 1 - k, _DETAIL_REACH))
    return shares


@inlined
def _less_local_mean(
    x: FloatArray, padded: FloatArray, shares: FloatArray, out: FloatArray
) -> None:
    for k in range(len(x)):
        padded[_DETAIL_REACH + k] = x[k]
    for k in range(len(x)):
        total = 0.0
        for near in range(2 * _DETAIL_REACH + 1):
            total += padded[k + near]
        out[k] = padded[_DETAIL_REACH + k] - total * shares[k]


@inlined
def _to_unit(x: FloatArray) -> None:
    power = 0.0
    for k in range(len(x)):
        power += x[k] ** 2
    factor = 1 / np.sqrt(power + _TINY)
    for k in range(len(x)):
        x[k] *= factor


@inlined
def _centre(power: FloatArray, log_hz: FloatArray) -> float:
    """The mean log frequency, weighted by squared power."""
    moment, weight = 0.0, _TINY
    for k in range(len(power)):
        moment += power[k] ** 2 * log_hz[k]
        weight += power[k] ** 2
    return moment / weight


@inlined
def _peakedness(power: FloatArray) -> float:
    """Minus the spectral Renyi entropy of order 2."""
    first, second = 0.0, 0.0
    for k in range(len(power)):
        first += power[k]
        second += power[k] ** 2
    return np.log(second / (first**2 + _TINY) + 1e-9)


@summing_kernel
def _periodicity(autocorrelation: FloatArray, own: FloatArray) -> None:
    """Fill in its rebound in each range of periods, its minimum, and its size past 0.5 s."""
    for row in range(len(autocorrelation)):
        values, lowest, tail = autocorrelation[row], np.inf, 0.0
        for column, (start, stop) in enumerate(_PERIOD_SAMPLES):
            rebound = 0.0
            for lag in range(start, stop):
                lowest = min(lowest, values[lag])
                rebound = max(rebound, values[lag] - lowest)
            own[row, COLUMN.rebound_0 + column] = rebound
        for lag in range(32, len(values)):
            tail += values[lag] ** 2
        own[row, COLUMN.autocorrelation_minimum] = lowest
        own[row, COLUMN.autocorrelation_tail] = np.sqrt(tail / (len(values) - 32))
