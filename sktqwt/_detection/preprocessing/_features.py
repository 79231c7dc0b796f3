"""What the network is told about each channel of a 4 s frame.

Saved networks depend on every number here. Only the level changes with gain, and the network sees
it only as a difference. Nothing changes with polarity, and nothing jumps: peaks are located by
weighted means, so that resampling a recording moves the features only a little.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..._core import BoolArray, FloatArray, batches, summing_kernel
from ...wavelets import tqwt_responses
from ._conditioning import Target
from ._feature_names import BANDS, CHANGES, FIELD_COLUMNS, GLIDES, N_FEATURES, N_OWN, OWN, SHAPES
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
# From a whitened spectrum to the TQWT bands' powers, and to the autocorrelation at 100 lags.
_BAND_GAINS = (tqwt_responses(N_TIMES, 2, 3, 12)[1] ** 2 / _WHITENING).T
_COSINES = np.cos(2 * np.pi * np.outer(_HZ, np.arange(100) / RATE))
_DETAIL_BINS, _BURST_BINS = slice(4, 100), slice(3, 49)
_DETAIL_REACH = 6  # bins: 1.5 Hz
_GLIDE_SCALE = 0.02
_N_BLOCKS = 8
_MOST_ROWS = 1200  # frames times channels that are described at once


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
    tapered, shapes = np.empty((2, *signals.shape)), np.empty((len(SHAPES), *usable.shape))
    _fill_waveforms(signals, *np.zeros((2, N_TIMES)), tapered, shapes)
    spectra, burst_spectra = np.fft.rfft(tapered)
    plain = np.abs(spectra) ** 2
    total = plain @ _WHITENING
    whitened = plain * _WHITENING / total[..., None]
    bursts = np.abs(burst_spectra[..., _BURST_BINS]) ** 2
    bursts /= bursts.sum(axis=2, keepdims=True)
    spectrum = _unit(np.sqrt(whitened[..., _DETAIL_BINS]))
    detail, shared = _detail(spectrum), bursts * whitened[..., _BURST_BINS]
    octaves = detail[..., _DETAIL_BINS.start :: 2]
    bands = np.log(np.tensordot(_BAND_GAINS, whitened, (0, 2)) + 1e-6) / 2
    own = {
        "level": np.log(total) / 2,
        **dict(zip(BANDS, bands, strict=True)),
        "peak_frequency": _mean_log_frequency(whitened**2),
        "whitened_frequency": _mean_log_frequency(whitened),
        "plain_frequency": _mean_log_frequency(plain),
        "sharpness_frequency": _mean_log_frequency(bursts, _BURST_BINS),
        "burst_frequency": _mean_log_frequency(bursts**2, _BURST_BINS),
        "peakedness_delta": _peakedness(whitened[..., 4:16]),
        "peakedness_theta": _peakedness(whitened[..., 14:32]),
        "peakedness_alpha": _peakedness(whitened[..., 30:56]),
        "peakedness_beta": _peakedness(whitened[..., 52:112]),
        "peakedness_all": _peakedness(whitened),
        "sharpness_peakedness": _peakedness(bursts),
        "sharpness_overlap": np.sqrt(shared).sum(axis=2),
        "sharpness_product": np.log(shared.sum(axis=2) + 1e-5),
        "harmonics": np.vecdot(detail[..., : octaves.shape[2]], octaves),
        **_periodicity(np.tensordot(_COSINES, whitened, (0, 2))),
        **dict(zip(SHAPES, shapes, strict=True)),
    }
    usable = usable & (total > 0)
    emphasis = whitened[..., _DETAIL_BINS] * _WHITENING[_DETAIL_BINS]
    frames = Frames(
        np.stack([own[name] for name in OWN], axis=2),
        field_features(spectra[..., _DETAIL_BINS], emphasis, detail, usable, layout),
        spectrum,
        detail,
        _detail(np.sqrt(bursts)),
    )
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


def _mean_log_frequency(power: FloatArray, bins: slice = slice(None)) -> FloatArray:
    """Weighted by the square of the `power`, which is that of these `bins`."""
    return power**2 @ _LOG_HZ[bins] / np.vecdot(power, power)


def _peakedness(power: FloatArray) -> FloatArray:
    """Minus the spectrum's Renyi entropy of order 2."""
    return np.log(np.vecdot(power, power) / power.sum(axis=2) ** 2 + 1e-9)


def _detail(amplitudes: FloatArray) -> FloatArray:
    """A spectrum less its local means, as a unit vector."""
    bins = np.arange(amplitudes.shape[2])
    is_near = np.abs(bins[:, None] - bins) <= _DETAIL_REACH
    return _unit(amplitudes - np.tensordot(amplitudes, is_near / is_near.sum(axis=0), 1))


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.sqrt(np.vecdot(vectors, vectors))[..., None]


def _periodicity(autocorrelation: FloatArray) -> dict[str, FloatArray]:
    """The first axis is the lag in samples."""
    lowest = np.array(list(accumulate(autocorrelation, np.minimum)))  # quicker than the ufunc's
    rebound = autocorrelation - lowest
    return {
        "rebound_0": rebound[:9].max(axis=0),
        "rebound_0_14": rebound[9:18].max(axis=0),
        "rebound_0_28": rebound[18:36].max(axis=0),
        "rebound_0_56": rebound[36:].max(axis=0),
        "autocorrelation_minimum": lowest[-1],
        "autocorrelation_tail": np.sqrt(np.mean(autocorrelation[32:] ** 2, axis=0)),
    }


@summing_kernel
def _fill_waveforms(
    signals: FloatArray,
    slope: FloatArray,
    sharpness: FloatArray,
    tapered: FloatArray,
    shapes: FloatArray,
) -> None:
    """Fill in the `tapered` signals and sharpness, and the `shapes` of the signals and slopes.

    `slope` and `sharpness` are room for one channel's, and must come as zeros.
    """
    for frame in range(len(signals)):
        for channel in range(signals.shape[1]):
            signal, mean = signals[frame, channel], 0.0
            for i in range(N_TIMES - 1):
                slope[i] = signal[i + 1] - signal[i]
            for i in range(N_TIMES - 2):
                sharpness[i + 1] = abs(slope[i + 1] - slope[i])
                mean += sharpness[i + 1] / (N_TIMES - 2)
            for i in range(N_TIMES):
                tapered[0, frame, channel, i] = _TAPER[i] * signal[i]
                tapered[1, frame, channel, i] = _TAPER[i] * (sharpness[i] - mean)
            for index, value in enumerate(_shape(signal) + _shape(slope)):
                shapes[index, frame, channel] = value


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
