"""What the network is told about each channel of a 4 s frame.

Saved networks depend on every number here. Only the level changes with gain, and the network sees
it only as a difference. Nothing changes with polarity, and nothing jumps: peaks are located by
weighted means, so that resampling a recording moves the features only a little.
"""

from typing import NamedTuple

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray, batches, kernel, summing_kernel
from ...wavelets import tqwt_responses
from ._conditioning import Target
from ._feature_names import (
    BANDS,
    CHANGES,
    COLUMN,
    FIELD_COLUMNS,
    GLIDES,
    N_FEATURES,
    N_OWN,
    OWN,
    SHAPES,
)
from ._field_features import field_features
from ._layout import Layout

FRAME_SECONDS, HOP_SECONDS, RATE = 4.0, 2.0, 64.0
N_TIMES = 256
_LOW_PASS_HZ = (28.0, 32.0)  # above this, amplifiers differ more than brains do

_HZ = np.fft.rfftfreq(N_TIMES, 1 / RATE)
# Flattens EEG's falling spectrum up to the beta band, without lifting muscle.
_WHITENING = np.minimum(_HZ, 12) + 0.5
_LOG_HZ = np.log(_HZ + 0.25)
_TAPER = np.sin(np.pi / 2 * np.minimum(1, 2 - np.abs(np.arange(N_TIMES) / 64 - 2))) ** 2
_PERIOD_EDGES, _TAIL_START = (0, 9, 18, 36, 100), 32  # in samples
# From a whitened spectrum to the TQWT bands' powers, and to the autocorrelation.
_BAND_GAINS = (tqwt_responses(N_TIMES, 2, 3, 12)[1] ** 2 / _WHITENING).T
_COSINES = np.cos(2 * np.pi * np.outer(_HZ, np.arange(_PERIOD_EDGES[-1]) / RATE))
_DETAIL_BINS, _BURST_BINS = slice(4, 100), slice(3, 49)
_DETAIL_REACH = 6  # bins: 1.5 Hz
_GLIDE_SCALE = 0.02
_N_BLOCKS = 8
_BAND_COLUMNS, _SHAPE_COLUMNS = (np.flatnonzero(np.isin(OWN, names)) for names in (BANDS, SHAPES))
_MOST_ROWS = 400  # frames times channels, so few that their arrays stay in the CPU cache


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
    blocks = batches(len(usable), _MOST_ROWS // usable.shape[1])
    parts = [_describe(signals[block], usable[block], layout) for block in blocks]
    return Frames(*map(np.concatenate, zip(*parts, strict=True)))


@np.errstate(divide="ignore", invalid="ignore")  # a flat channel comes out as NaN
def _describe(signals: FloatArray, usable: BoolArray, layout: Layout) -> Frames:
    rows = signals.reshape(-1, N_TIMES)
    own, tapered = np.empty((len(rows), N_OWN)), np.empty((2, *rows.shape))
    _fill_waveforms(rows, *np.zeros((2, N_TIMES)), tapered, own)
    spectra, burst_spectra = np.fft.rfft(tapered)
    plain, bursts = np.abs(spectra) ** 2, np.abs(burst_spectra[:, _BURST_BINS]) ** 2
    total = plain @ _WHITENING
    whitened = plain * _WHITENING / total[:, None]
    bursts /= bursts.sum(axis=1, keepdims=True)
    spectrum, detail = _details(whitened[:, _DETAIL_BINS])
    octaves, shared = detail[:, _DETAIL_BINS.start :: 2], bursts * whitened[:, _BURST_BINS]

    own[:, COLUMN.level] = np.log(total) / 2
    own[:, _BAND_COLUMNS] = np.log(whitened @ _BAND_GAINS + 1e-6) / 2
    own[:, COLUMN.sharpness_overlap] = np.sqrt(shared).sum(axis=1)
    own[:, COLUMN.sharpness_product] = np.log(shared.sum(axis=1) + 1e-5)
    own[:, COLUMN.harmonics] = np.vecdot(detail[:, : octaves.shape[1]], octaves)
    _fill_peaks(plain, whitened, bursts, own)
    _fill_periodicity(whitened @ _COSINES, own)

    def by_frame(values: AnyArray) -> AnyArray:
        return values.reshape(*usable.shape, -1)

    usable = usable & (total > 0).reshape(usable.shape)
    emphasis = whitened[:, _DETAIL_BINS] * _WHITENING[_DETAIL_BINS]
    rhythms = by_frame(spectra[:, _DETAIL_BINS])
    field = field_features(rhythms, by_frame(emphasis), by_frame(detail), usable, layout)
    frames = Frames(*map(by_frame, (own, field, spectrum, detail, _details(bursts)[1])))
    for each in frames:
        each[~usable] = np.nan
    return frames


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


def _details(power: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Unit vectors: the amplitudes, and those less their local means."""
    amplitudes, details = np.sqrt(power), np.empty(power.shape)
    _fill_details(amplitudes, details)
    return amplitudes, details


@summing_kernel
def _fill_details(amplitudes: FloatArray, details: FloatArray) -> None:
    """Fill in the amplitudes less their local means, and scale both to unit vectors."""
    n_bins = amplitudes.shape[1]
    for row in range(len(amplitudes)):
        amplitude, detail, total, count = amplitudes[row], details[row], 0.0, 0
        for k in range(-_DETAIL_REACH, n_bins):
            if k + _DETAIL_REACH < n_bins:
                total, count = total + amplitude[k + _DETAIL_REACH], count + 1
            if k > _DETAIL_REACH:
                total, count = total - amplitude[k - _DETAIL_REACH - 1], count - 1
            if k >= 0:
                detail[k] = amplitude[k] - total / count
        for vector in (amplitude, detail):
            power = 0.0
            for k in range(n_bins):
                power += vector[k] ** 2
            factor = 1 / np.sqrt(power)
            for k in range(n_bins):
                vector[k] *= factor


@kernel
def _fill_peaks(
    plain: FloatArray, whitened: FloatArray, bursts: FloatArray, own: FloatArray
) -> None:
    """Fill in where and how sharply these power spectra peak."""
    for row in range(len(own)):
        shares, out = whitened[row], own[row]
        out[COLUMN.plain_frequency], _ = _centres(plain[row], _LOG_HZ)
        out[COLUMN.whitened_frequency], out[COLUMN.peak_frequency] = _centres(shares, _LOG_HZ)
        burst_centres = _centres(bursts[row], _LOG_HZ[_BURST_BINS])
        out[COLUMN.sharpness_frequency], out[COLUMN.burst_frequency] = burst_centres
        out[COLUMN.peakedness_delta] = _peakedness(shares[4:16])
        out[COLUMN.peakedness_theta] = _peakedness(shares[14:32])
        out[COLUMN.peakedness_alpha] = _peakedness(shares[30:56])
        out[COLUMN.peakedness_beta] = _peakedness(shares[52:112])
        out[COLUMN.peakedness_all] = _peakedness(shares)
        out[COLUMN.sharpness_peakedness] = _peakedness(bursts[row])


@summing_kernel
def _centres(power: FloatArray, log_hz: FloatArray) -> tuple[float, float]:
    """The means of `log_hz` under the square of the `power`, and under its fourth power."""
    weight = moment = peak_weight = peak_moment = 0.0
    for k in range(len(power)):
        square = power[k] ** 2
        weight += square
        moment += square * log_hz[k]
        peak_weight += square**2
        peak_moment += square**2 * log_hz[k]
    return moment / weight, peak_moment / peak_weight


@summing_kernel
def _peakedness(power: FloatArray) -> float:
    """Minus the spectrum's Renyi entropy of order 2."""
    total = squares = 0.0
    for k in range(len(power)):
        total += power[k]
        squares += power[k] ** 2
    return np.log(squares / total**2 + 1e-9)


@kernel
def _fill_periodicity(autocorrelation: FloatArray, own: FloatArray) -> None:
    """Fill in its rebound in each range of periods, its minimum, and its size past 0.5 s."""
    for row in range(len(own)):
        lowest, tail = np.inf, 0.0
        for index in range(len(_PERIOD_EDGES) - 1):
            rebound = 0.0
            for lag in range(_PERIOD_EDGES[index], _PERIOD_EDGES[index + 1]):
                value = autocorrelation[row, lag]
                lowest = min(lowest, value)
                rebound = max(rebound, value - lowest)
                tail += value**2 * (lag >= _TAIL_START)
            own[row, COLUMN.rebound_0 + index] = rebound
        own[row, COLUMN.autocorrelation_minimum] = lowest
        own[row, COLUMN.autocorrelation_tail] = np.sqrt(tail / (_PERIOD_EDGES[-1] - _TAIL_START))


@summing_kernel
def _fill_waveforms(
    rows: FloatArray, slope: FloatArray, sharpness: FloatArray, tapered: FloatArray, own: FloatArray
) -> None:
    """Fill in the `tapered` signals and sharpness, and the shapes of the signals and slopes.

    `slope` and `sharpness` are room for one row's, and must come as zeros.
    """
    for row in range(len(rows)):
        signal, mean = rows[row], 0.0
        for i in range(N_TIMES - 1):
            slope[i] = signal[i + 1] - signal[i]
        for i in range(N_TIMES - 2):
            sharpness[i + 1] = abs(slope[i + 1] - slope[i])
            mean += sharpness[i + 1] / (N_TIMES - 2)
        for i in range(N_TIMES):
            tapered[0, row, i] = _TAPER[i] * signal[i]
            tapered[1, row, i] = _TAPER[i] * (sharpness[i] - mean)
        for index, value in enumerate(_shape(signal) + _shape(slope)):
            own[row, _SHAPE_COLUMNS[index]] = value


@summing_kernel
def _shape(wave: FloatArray) -> tuple[float, ...]:
    """Evenness and quietest are the mean and the least log power of the half seconds."""
    size = energy = third = fourth = 0.0
    for i in range(N_TIMES):
        square = wave[i] ** 2
        size += abs(wave[i])
        energy += square
        third += square * wave[i]
        fourth += square**2
    product, least, length = 1.0, np.inf, N_TIMES // _N_BLOCKS
    for block in range(_N_BLOCKS):
        part, part_energy = wave[block * length :], 0.0
        for i in range(length):
            part_energy += part[i] ** 2
        share = _N_BLOCKS * part_energy / energy + 1e-3
        product, least = product * share, min(least, share)
    kurtosis = np.log(N_TIMES * fourth / energy**2 + 1e-9)
    skew = np.sqrt(abs(third) * np.sqrt(N_TIMES / energy**3) + 0.01)
    mean_size = size / np.sqrt(N_TIMES * energy)
    evenness, quietest = np.log(product) / _N_BLOCKS, np.log(least)
    return kurtosis, skew, mean_size, evenness, quietest
