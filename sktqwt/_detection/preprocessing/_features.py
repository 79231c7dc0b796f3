"""What the network is told about each channel of a 4 s frame.

Saved networks depend on every number here. Only the level changes with gain, and the network sees
it only as a difference. Nothing changes with polarity, and nothing jumps: peaks are located by
weighted means, so that resampling a recording moves the features only a little.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray, IntArray, kernel, summing_kernel
from ...wavelets import tqwt_responses
from ._conditioning import Target, blocks
from ._feature_names import (
    CHANGES,
    COLUMN,
    FIELD_COLUMNS,
    GLIDES,
    N_FEATURES,
    N_OWN,
    OWN,
)
from ._field_features import field_features
from ._layout import Layout

FRAME_SECONDS, HOP_SECONDS, RATE = 4.0, 2.0, 64.0
N_TIMES = 256
_LOW_PASS_HZ = (28.0, 32.0)  # above this, amplifiers differ more than brains do

_HZ = np.arange(N_TIMES // 2 + 1) / FRAME_SECONDS
# Flattens EEG's falling spectrum up to the beta band, without lifting muscle.
_WHITENING = np.minimum(_HZ, 12) + 0.5
_LOG_HZ = np.log(_HZ + 0.25)
_TAPER = np.sin(np.pi / 2 * np.minimum(1, 2 - np.abs(np.arange(N_TIMES) / 64 - 2))) ** 2
_PEAK_BINS = np.array([[4, 16], [14, 32], [30, 56], [52, 112], [0, 129]])
_PERIOD_EDGES, _TAIL_START = np.array([0, 9, 18, 36, 100]), 32  # in samples
_DETAIL_BINS, _BURST_BINS = slice(4, 100), slice(3, 49)
_DETAIL_REACH = 6  # bins: 1.5 Hz
_TQWT_LEVELS = 12
_GLIDE_SCALE = 0.02
_N_BLOCKS, _TINY = 8, 1e-300


class Frames(NamedTuple):
    """(n_frames, n_channels, ...), NaN where unusable. The last three are unit vectors."""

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
    n_detail, n_burst = len(_HZ[_DETAIL_BINS]), len(_HZ[_BURST_BINS])
    widths = N_OWN, N_FEATURES - FIELD_COLUMNS.start, n_detail, n_detail, n_burst
    frames = Frames(*(np.empty((*usable.shape, width)) for width in widths))
    for block in blocks(len(usable), usable.shape[1], 2 * N_TIMES):  # a signal and its sharpness
        _describe(signals[block], usable[block], layout, Frames(*(each[block] for each in frames)))
    for each in frames:
        each[~usable] = np.nan
    return frames


def _describe(signals: FloatArray, usable: BoolArray, layout: Layout, frames: Frames) -> None:
    own, _, spectrum, detail, sharpness_detail = (each.reshape(usable.size, -1) for each in frames)
    tapered, scale = np.empty((2, len(own), N_TIMES)), np.empty(len(own))
    _waveforms(signals.reshape(-1, N_TIMES), _TAPER, np.zeros((3, N_TIMES)), tapered, scale, own)
    spectra, burst_spectra = np.fft.rfft(tapered)
    whitened, (total, *frequencies), peakedness = _peaks(spectra, 0, _WHITENING, _PEAK_BINS)
    bursts, (_, burst_frequency, sharpness_frequency, _), burst_peakedness = _peaks(
        burst_spectra, _BURST_BINS.start, np.ones(sharpness_detail.shape[1]), _PEAK_BINS[-1:]
    )
    _details(whitened, _DETAIL_BINS.start, spectrum, detail)
    _details(bursts, 0, np.empty_like(bursts), sharpness_detail)
    octaves, shared = detail[:, _DETAIL_BINS.start :: 2], bursts * whitened[:, _BURST_BINS]
    band_gains, cosines = _operators()
    own.T[: COLUMN.rebound_0] = (  # in the order of `OWN`
        np.log(scale) + np.log(total) / 2,
        *np.log(whitened @ band_gains + 1e-6).T / 2,
        *frequencies,
        sharpness_frequency,
        burst_frequency,
        *peakedness,
        *burst_peakedness,
        np.sqrt(shared).sum(axis=1),
        np.log(shared.sum(axis=1) + 1e-5),
        np.vecdot(detail[:, : octaves.shape[1]], octaves),
    )
    _periodicity(whitened @ cosines, own)
    rhythms = (spectra[:, _DETAIL_BINS].view(float) * scale[:, None]).view(complex)
    emphasis = whitened[:, _DETAIL_BINS] * _WHITENING[_DETAIL_BINS]
    rhythms, emphasis = (each.reshape(frames.detail.shape) for each in (rhythms, emphasis))
    frames.field[:] = field_features(rhythms, emphasis, frames.detail, usable, layout)


def with_changes(frames: Frames) -> FloatArray:
    """Consecutive frames' own features, and how they differ from earlier ones; NaN if unknown."""
    features = np.full((*frames.own.shape[:2], N_FEATURES), np.nan)
    features[..., :N_OWN], features[..., FIELD_COLUMNS] = frames.own, frames.field
    for column, (name, (source, lag)) in enumerate((CHANGES | GLIDES).items(), N_OWN):
        is_own = source in OWN
        values = frames.own[..., OWN.index(source)] if is_own else getattr(frames, source)
        change = (np.subtract if is_own else np.vecdot)(values[lag:], values[:-lag])
        features[lag:, :, column] = np.arcsinh(change / _GLIDE_SCALE) if name in GLIDES else change
    return features


@cache
def _operators() -> tuple[FloatArray, FloatArray]:
    """From a whitened spectrum to TQWT band powers, and to the autocorrelation."""
    band_gains = tqwt_responses(N_TIMES, 2, 3, _TQWT_LEVELS)[1].T ** 2 / _WHITENING[:, None]
    cosines = np.cos(2 * np.pi * np.outer(_HZ, np.arange(_PERIOD_EDGES[-1]) / RATE))
    return np.ascontiguousarray(band_gains), cosines


@summing_kernel
def _waveforms(
    rows: FloatArray,
    taper: FloatArray,
    waves: FloatArray,
    tapered: FloatArray,
    scale: FloatArray,
    own: FloatArray,
) -> None:
    """Fill in the signals' `scale`, their `tapered` unit-power waves and sharpness, and the shapes.

    A shape is the kurtosis, skew, mean size, and the mean and least log power of the half seconds.
    `waves` is room for one signal, its slope and its sharpness, and must come as zeros.
    """
    signal, slope, sharpness = waves[0], waves[1], waves[2]
    for row in range(len(rows)):
        power = mean = 0.0
        for i in range(N_TIMES):
            power += rows[row, i] ** 2
        scale[row] = np.sqrt(power / N_TIMES + _TINY)
        factor = 1 / scale[row]
        for i in range(N_TIMES):
            signal[i] = rows[row, i] * factor
        for i in range(N_TIMES - 1):
            slope[i] = signal[i + 1] - signal[i]
        for i in range(N_TIMES - 2):
            sharpness[i + 1] = abs(slope[i + 1] - slope[i])
            mean += sharpness[i + 1] / (N_TIMES - 2)
        for i in range(N_TIMES):
            tapered[0, row, i] = taper[i] * signal[i]
            tapered[1, row, i] = taper[i] * (sharpness[i] - mean)
        for x, column in ((signal, COLUMN.signal_kurtosis), (slope, COLUMN.slope_kurtosis)):
            size = second = third = fourth = 0.0
            for i in range(N_TIMES):
                square = x[i] * x[i]
                size += abs(x[i])
                second += square
                third += square * x[i]
                fourth += square * square
            power = second / N_TIMES + 1e-100
            product, least, length = 1.0, np.inf, len(x) // _N_BLOCKS
            for block in range(_N_BLOCKS):
                energy, part = 0.0, x[block * length :]
                for i in range(length):
                    energy += part[i] ** 2
                share = energy / (length * power) + 1e-3
                product, least = product * share, min(least, share)
            out = own[row, column:]
            out[0] = np.log(fourth / (N_TIMES * power**2) + 1e-9)
            out[1] = np.sqrt(abs(third) / (N_TIMES * power * np.sqrt(power)) + 0.01)
            out[2] = size / (N_TIMES * np.sqrt(power))
            out[3] = np.log(product) / _N_BLOCKS
            out[4] = np.log(least)


def _peaks(
    spectra: AnyArray, first: int, weights: FloatArray, bands: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The weighted power of the bins from `first` on, as shares, and where and how it peaks.

    The second result has a row for the total power, and for the mean log frequency under the
    fourth power of the shares, their square, and the square of the unweighted power. The third has
    a row for each range of bins in `bands`: minus its spectral Renyi entropy of order 2.
    """
    shares, rows = np.empty((len(spectra), len(weights))), np.empty((4 + len(bands), len(spectra)))
    _fill_peaks(spectra, first, weights, _LOG_HZ[first:], bands, shares, rows)
    return shares, rows[:4], rows[4:]


@summing_kernel
def _fill_peaks(
    spectra: AnyArray,
    first: int,
    weights: FloatArray,
    log_hz: FloatArray,
    bands: IntArray,
    shares: FloatArray,
    out: FloatArray,
) -> None:
    for row in range(len(spectra)):
        spectrum, power = spectra[row, first:], shares[row]
        total = peak_weight = weight = plain_weight = _TINY
        peak_moment = moment = plain_moment = 0.0
        for k in range(len(power)):
            plain = spectrum[k].real ** 2 + spectrum[k].imag ** 2
            power[k] = plain * weights[k]
            square = power[k] ** 2
            total += power[k]
            peak_weight += square**2
            peak_moment += square**2 * log_hz[k]
            weight += square
            moment += square * log_hz[k]
            plain_weight += plain**2
            plain_moment += plain**2 * log_hz[k]
        factor = 1 / total
        for k in range(len(power)):
            power[k] *= factor
        out[0, row], out[1, row] = total, peak_moment / peak_weight
        out[2, row], out[3, row] = moment / weight, plain_moment / plain_weight
        for band in range(len(bands)):
            part, total, squares = power[bands[band, 0] : bands[band, 1]], 0.0, 0.0
            for k in range(len(part)):
                total += part[k]
                squares += part[k] ** 2
            out[4 + band, row] = np.log(squares / (total**2 + _TINY) + 1e-9)


@summing_kernel
def _details(shares: FloatArray, first: int, roots: FloatArray, details: FloatArray) -> None:
    """Fill in unit vectors: the roots of the shares from `first` on, and those less local means."""
    n_bins = roots.shape[1]
    for row in range(len(roots)):
        share, root, detail = shares[row, first:], roots[row], details[row]
        power, detail_power, total, count = _TINY, _TINY, 0.0, 0
        for k in range(n_bins):
            root[k] = np.sqrt(share[k])
            power += share[k]
        for k in range(-_DETAIL_REACH, n_bins):
            if k + _DETAIL_REACH < n_bins:
                total, count = total + root[k + _DETAIL_REACH], count + 1
            if k > _DETAIL_REACH:
                total, count = total - root[k - _DETAIL_REACH - 1], count - 1
            if k >= 0:
                detail[k] = root[k] - total / count
                detail_power += detail[k] ** 2
        factor, detail_factor = 1 / np.sqrt(power), 1 / np.sqrt(detail_power)
        for k in range(n_bins):
            root[k] *= factor
            detail[k] *= detail_factor


@kernel
def _periodicity(autocorrelation: FloatArray, own: FloatArray) -> None:
    """Fill in its rebound in each range of periods, its minimum, and its size past 0.5 s."""
    for row in range(len(autocorrelation)):
        lowest, tail = np.inf, 0.0
        for column in range(len(_PERIOD_EDGES) - 1):
            rebound = 0.0
            for lag in range(_PERIOD_EDGES[column], _PERIOD_EDGES[column + 1]):
                value = autocorrelation[row, lag]
                lowest = min(lowest, value)
                rebound = max(rebound, value - lowest)
                tail += value**2 * (lag >= _TAIL_START)
            own[row, COLUMN.rebound_0 + column] = rebound
        own[row, COLUMN.autocorrelation_minimum] = lowest
        own[row, COLUMN.autocorrelation_tail] = np.sqrt(tail / (_PERIOD_EDGES[-1] - _TAIL_START))
