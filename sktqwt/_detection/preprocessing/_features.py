"""What the network is told about each channel of a 4 s frame.

Saved networks depend on every number here. Only the level changes with gain, and the network sees
it only as a difference. Nothing changes with polarity, and nothing jumps: peaks are located by
weighted means, so that resampling a recording moves the features only a little.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ..._core import AnyArray, BoolArray, FloatArray, batches, kernel, summing_kernel
from ...wavelets import tqwt_responses
from ._conditioning import Target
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

_HZ = fft.rfftfreq(N_TIMES, 1 / RATE)
# Flattens EEG's falling spectrum up to the beta band, without lifting muscle.
_WHITENING = np.minimum(_HZ, 12) + 0.5
_LOG_HZ = np.log(_HZ + 0.25)
_TAPER = np.sin(np.pi / 2 * np.minimum(1, 2 - np.abs(np.arange(N_TIMES) / 64 - 2))) ** 2
_PERIOD_EDGES, _TAIL_START = (0, 9, 18, 36, 100), 32  # in samples
# From a whitened spectrum to the TQWT bands' powers.
_BAND_GAINS = (tqwt_responses(N_TIMES, 2, 3, 12)[1] ** 2 / _WHITENING).T
# A DCT of type 1 counts all but the outer bins twice; the autocorrelation counts each once.
_ONCE_EACH = np.pad(np.full(len(_HZ) - 2, 0.5), 1, constant_values=1)
_DETAIL_BINS = slice(4, 100)
_BURST_BINS = slice(3, 49)
_DETAIL_WIDTH = 13  # bins: 1.5 Hz to either side
_GLIDE_SCALE = 0.02
_N_BLOCKS = 8
_MOST_ROWS = 560  # frames times channels, so few that their arrays stay in the CPU cache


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
    own = np.empty((len(rows), N_OWN))
    tapered = np.empty((2, *rows.shape))
    _fill_waveforms(rows, *np.zeros((2, N_TIMES)), tapered, own)
    spectra, burst_spectra = fft.rfft(tapered)
    plain = np.abs(spectra) ** 2
    bursts = np.abs(burst_spectra[:, _BURST_BINS]) ** 2
    total = plain @ _WHITENING
    whitened = plain * _WHITENING / total[:, None]
    bursts /= bursts.sum(axis=1, keepdims=True)
    spectrum = _unit(np.sqrt(whitened[:, _DETAIL_BINS]))
    detail = _detail(spectrum)
    burst_detail = _detail(np.sqrt(bursts))
    octaves = detail[:, _DETAIL_BINS.start :: 2]
    shared = bursts * whitened[:, _BURST_BINS]

    spectral = {
        "level": np.log(total) / 2,
        "peak_frequency": _centre(whitened**2, _LOG_HZ),
        "whitened_frequency": _centre(whitened, _LOG_HZ),
        "plain_frequency": _centre(plain, _LOG_HZ),
        "sharpness_frequency": _centre(bursts, _LOG_HZ[_BURST_BINS]),
        "burst_frequency": _centre(bursts**2, _LOG_HZ[_BURST_BINS]),
        "peakedness_delta": _peakedness(whitened[:, 4:16]),
        "peakedness_theta": _peakedness(whitened[:, 14:32]),
        "peakedness_alpha": _peakedness(whitened[:, 30:56]),
        "peakedness_beta": _peakedness(whitened[:, 52:112]),
        "peakedness_all": _peakedness(whitened),
        "sharpness_peakedness": _peakedness(bursts),
        "sharpness_overlap": np.sqrt(shared).sum(axis=1),
        "sharpness_product": np.log(shared.sum(axis=1) + 1e-5),
        "harmonics": np.vecdot(detail[:, : octaves.shape[1]], octaves),
    }
    for name, values in spectral.items():
        own[:, OWN.index(name)] = values
    own[:, COLUMN.band_1 : COLUMN.band_13 + 1] = np.log(whitened @ _BAND_GAINS + 1e-6) / 2
    _fill_periodicity(fft.dct(whitened * _ONCE_EACH, 1, overwrite_x=True), own)

    def by_frame(values: AnyArray) -> AnyArray:
        return values.reshape(*usable.shape, -1)

    usable = usable & (total > 0).reshape(usable.shape)
    emphasis = whitened[:, _DETAIL_BINS] * _WHITENING[_DETAIL_BINS]
    rhythms, powers = (by_frame(each[:, _DETAIL_BINS]) for each in (spectra, plain))
    field = field_features(rhythms, powers, by_frame(emphasis), by_frame(detail), usable, layout)
    frames = Frames(*map(by_frame, (own, field, spectrum, detail, burst_detail)))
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


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors * np.vecdot(vectors, vectors)[:, None] ** -0.5


def _detail(amplitudes: FloatArray) -> FloatArray:
    """The amplitudes less their local means, as unit vectors."""
    smooth = partial(ndimage.uniform_filter1d, size=_DETAIL_WIDTH, mode="constant")
    return _unit(amplitudes - smooth(amplitudes) / smooth(np.ones(amplitudes.shape[1])))


def _centre(power: FloatArray, log_hz: FloatArray) -> FloatArray:
    """The mean of `log_hz` under the square of each spectrum."""
    return power**2 @ log_hz / np.vecdot(power, power)


def _peakedness(power: FloatArray) -> FloatArray:
    """Minus each spectrum's Renyi entropy of order 2. einsum sums short rows the fastest."""
    return np.log(np.vecdot(power, power) / np.einsum("ij->i", power) ** 2 + 1e-9)


@kernel
def _fill_periodicity(autocorrelation: FloatArray, own: FloatArray) -> None:
    """Fill in its rebound in each range of periods, its minimum, and its size past 0.5 s."""
    for row in range(len(own)):
        lowest = np.inf
        tail = 0.0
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
        signal = rows[row]
        mean = 0.0
        for i in range(N_TIMES - 1):
            slope[i] = signal[i + 1] - signal[i]
        for i in range(N_TIMES - 2):
            sharpness[i + 1] = abs(slope[i + 1] - slope[i])
            mean += sharpness[i + 1]
        mean /= N_TIMES - 2
        for i in range(N_TIMES):
            tapered[0, row, i] = _TAPER[i] * signal[i]
            tapered[1, row, i] = _TAPER[i] * (sharpness[i] - mean)
        # The shapes are the last of the own features.
        own[row, COLUMN.signal_kurtosis :] = _shape(signal) + _shape(slope)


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
        part = wave[block * length :]
        part_energy = 0.0
        for i in range(length):
            part_energy += part[i] ** 2
        share = _N_BLOCKS * part_energy / energy + 1e-3
        product = product * share
        least = min(least, share)
    kurtosis = np.log(N_TIMES * fourth / energy**2 + 1e-9)
    skew = np.sqrt(abs(third) * np.sqrt(N_TIMES / energy**3) + 0.01)
    mean_size = size / np.sqrt(N_TIMES * energy)
    evenness = np.log(product) / _N_BLOCKS
    quietest = np.log(least)
    return kurtosis, skew, mean_size, evenness, quietest
