"""Other amplifiers and artefacts, simulated on training EEG at the network's rate.

The seizures of a data set come from other amplifiers than most of its background does. Unless
filters, interference and artefacts vary within both classes, a network learns the amplifier.
Amplitudes are in units of the EEG's own; ranges are wide guesses, not measurements.
"""

import numpy as np
from numpy.random import Generator
from scipy import fft

from ..._core import FloatArray
from ..preprocessing import RATE


def amplifier_gains(frequencies: FloatArray, rng: Generator) -> FloatArray:
    """A high-pass, a low-pass, a tilt and a gentle ripple."""
    hz = frequencies + 1e-3
    high_pass = 1 + (_log_uniform(rng, 0.2, 2) / hz) ** (2 * rng.choice([1, 2, 4]))
    low_pass = 1 + (hz / rng.uniform(20, 70)) ** 4
    ripple = np.interp(np.log1p(hz), np.linspace(0, 3.5, 6), rng.normal(0, 0.12, 6))
    return (hz + 1) ** rng.normal(0, 0.18) * np.exp(ripple) / np.sqrt(high_pass * low_pass)


def steady_artefacts(
    shape: tuple[int, int], rng: Generator, *, may_mask_seizure: bool
) -> FloatArray:
    """What lasts all through a recording: a hum with harmonics, and the heartbeat.

    Mains appear as such a hum once an amplifier has folded them into the EEG's band. One that
    is larger than the EEG could mask a seizure, and is for background only.
    """
    artefacts = np.zeros(shape)
    hum, heart = map(np.random.default_rng, rng.integers(2**32, size=2))
    if hum.random() < 0.35:
        hz = _log_uniform(hum, 2, 30)
        size = np.exp(hum.uniform(-2, 2.5 if may_mask_seizure else -0.3)) * min(1, np.sqrt(5 / hz))
        harmonics = np.arange(1, min(5, int(RATE / 2 / hz)) + 1)
        sizes = np.append(1, hum.random(len(harmonics) - 1) ** 2) / harmonics
        shifts, spread = hum.uniform(0, 7, (len(sizes), 1)), hum.lognormal(0, 0.6, (shape[0], 1))
        jitter = _random_drift(shape[1], 2, hum.uniform(0, 0.01), hum)
        drift = _random_drift(shape[1], 25, int(hum.integers(2)), hum)
        glides = np.exp(0.08 * np.tanh(6 * np.log(drift)))
        phase = _phase(hz * jitter * glides)
        artefacts += size * spread * (sizes @ np.sin(np.outer(harmonics, phase) + shifts))
    if heart.random() < 0.2:
        hz, width = heart.uniform(0.8, 2), heart.uniform(60, 300)
        spread = heart.uniform(0.5, 3) * heart.normal(size=(shape[0], 1))
        phase = _phase(hz * _random_drift(shape[1], 2, 0.04, heart))
        artefacts += spread * np.exp(width * (np.cos(phase) - 1))
    return artefacts


def passing_artefacts(
    shape: tuple[int, int], rng: Generator, *, may_mask_seizure: bool
) -> FloatArray:
    """What comes and goes. Those that could pass for a seizure are for background only."""
    odds = {_muscle: 0.4, _pops: 0.3, _blinks: 0.2}
    if may_mask_seizure:
        odds |= {_sleep: 0.2, _alpha: 0.15, _chewing: 0.08}
    chosen = [kind for kind, chance in odds.items() if rng.random() < chance]
    return sum((kind(shape, rng) for kind in chosen), np.zeros(shape))


def _muscle(shape: tuple[int, int], rng: Generator) -> FloatArray:
    bursts = _random_drift(shape[1], rng.choice([0.3, 1, 3, 10]), 1, rng)
    spread = np.exp(rng.uniform(-3.8, -1.5)) * rng.lognormal(0, 0.9, (shape[0], 1))
    return spread * bursts * np.diff(rng.normal(size=shape), prepend=0)


def _chewing(shape: tuple[int, int], rng: Generator) -> FloatArray:
    phase = _phase(rng.uniform(1, 2) * _random_drift(shape[1], 1, 0.12, rng))
    bites = np.exp(rng.uniform(1.5, 5) * (np.cos(phase) - 1)) * _on_off(shape[1], 10, rng)
    noise = np.diff(rng.normal(size=shape), prepend=0) + rng.normal(size=(shape[0], 1))
    return rng.uniform(0.5, 3) * _sparse_gains(shape[0], 0.5, rng) * bites * noise


def _pops(shape: tuple[int, int], rng: Generator) -> FloatArray:
    steps = (rng.random(shape[1]) < rng.uniform(0.1, 1) / RATE) * rng.normal(size=shape[1])
    hz = fft.rfftfreq(shape[1], 1 / RATE)
    rounding = np.exp(-((hz / _log_uniform(rng, 4, 40)) ** 2))
    pops = _filtered(steps, rounding / (1j * hz + rng.uniform(0.2, 3)))
    return rng.lognormal(0, 0.7) * _sparse_gains(shape[0], 0.2, rng) * pops


def _blinks(shape: tuple[int, int], rng: Generator) -> FloatArray:
    starts = rng.random(shape[1]) < rng.uniform(0.15, 1) / RATE
    lag = 1 + 1j * fft.rfftfreq(shape[1], 1 / RATE) / rng.uniform(2.5, 5)
    size, spread = rng.uniform(0.7, 3), _sparse_gains(shape[0], 0.3, rng)
    return size * spread * _filtered(starts.astype(float), lag**-4)


def _sleep(shape: tuple[int, int], rng: Generator) -> FloatArray:
    hz = fft.rfftfreq(shape[1], 1 / RATE)
    slow = (hz > 0.4) / (1 + (hz / _log_uniform(rng, 0.8, 5)) ** rng.uniform(2, 4))
    waves = rng.uniform(1, 4) * _random_drift(shape[1], 1.5, 0.4, rng) * _waves(shape, slow, rng)
    spindles = _waves(shape, np.exp(-((hz - rng.uniform(9, 15)) ** 2)), rng)
    return waves + rng.uniform(0.05, 0.4) * _random_drift(shape[1], 1, 0.8, rng) * spindles


def _alpha(shape: tuple[int, int], rng: Generator) -> FloatArray:
    hz = fft.rfftfreq(shape[1], 1 / RATE)
    gains = np.exp(-(((hz - rng.uniform(8, 12)) / rng.uniform(0.2, 1)) ** 2))
    eyes_shut = _on_off(shape[1], rng.uniform(3, 15), rng)
    gain = rng.uniform(1, 3) * _sparse_gains(shape[0], 0.6, rng)
    return gain * eyes_shut * _waves(shape, gains, rng)


def mix_montage(signals: FloatArray, n_channels: int, rng: Generator) -> FloatArray:
    """A full montage mixed from a few channels at shifted times.

    Without it, sleep recorded on one channel would teach that one channel means no seizure.
    """
    picks = rng.integers(len(signals), size=6)
    sources = [np.roll(signals[pick], rng.integers(signals.shape[1])) for pick in picks]
    mixing = _mixing(rng.normal(size=(n_channels, 6)) * rng.lognormal(0, 0.7, 6))
    return rng.lognormal(0, 0.3, (n_channels, 1)) * (mixing @ np.array(sources))


def seizure(shape: tuple[int, int], rng: Generator) -> FloatArray:
    """A rhythm that drifts in frequency, with or without spikes, in some of the channels.

    Added to background, it gives every amplifier some seizures and some onsets. Some are almost
    as regular as a hum, and differ from one by being new.
    """
    n_channels, n_times = shape
    times = np.arange(n_times) / RATE
    irregularity = min(1, rng.uniform(0, 1.6))
    drift = rng.uniform(0.12, 0.2 + 0.7 * irregularity) * rng.choice([1, 1, 1, -0.6])
    drift *= np.sqrt(min(1, times[-1] / 20))
    hz = _log_uniform(rng, 2, 11) * np.exp(drift * np.linspace(0.5, -0.5, n_times))

    def wander(seconds: float, sigma: float) -> FloatArray:
        return _random_drift(n_times, seconds, irregularity * sigma, rng)

    jitter = wander(2, 0.05) * wander(0.25, rng.uniform(0.02, 0.15))
    sources = []
    for _ in range(3):
        phase = _phase(hz * jitter) + rng.uniform(0, 1.5) + np.log(wander(0.5, 0.25))
        wave = np.sin(phase + rng.uniform(0, 0.7) * np.sin(phase + rng.uniform(0, 7)))
        width = 2 * np.pi * hz * rng.uniform(0.012, 0.03)
        spikes = np.exp((np.cos(phase + rng.uniform(0, 7)) - 1) / width**2)
        wave += 3 * rng.random() * rng.random() * wander(0.3, 0.3) * spikes
        wave = (wave - wave.mean()) * wander(1.5, 0.25)
        sources.append(wave / wave.std())
    involved = rng.permutation(n_channels) < rng.uniform(0.3, 1.3) * n_channels
    spread = rng.uniform(1, 3.5) * np.where(involved, rng.lognormal(0, 0.4, n_channels), 0.2)
    fade = np.minimum(1, np.minimum(times / 1.5, times[::-1] / 0.5))
    return spread[:, None] * fade * (_mixing(rng.normal(size=(n_channels, 3))) @ np.array(sources))


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _random_drift(n_times: int, seconds: float, sigma: float, rng: Generator) -> FloatArray:
    """A factor near 1 that takes a new log-normal value every so many seconds."""
    places = np.arange(n_times) / (seconds * RATE)
    knots = rng.lognormal(0, sigma, int(places[-1]) + 2)
    return np.interp(places, np.arange(len(knots)), knots)


def _on_off(n_times: int, seconds: float, rng: Generator) -> FloatArray:
    """On half of the time, for about so many seconds at once."""
    return np.clip(8 * np.log(_random_drift(n_times, seconds, 1, rng)), 0, 1)


def _sparse_gains(n_channels: int, share: float, rng: Generator) -> FloatArray:
    """Gains that are about 1 in that share of the channels, and small in the rest."""
    shape = (n_channels, 1)
    return np.where(rng.random(shape) < share, 1, 0.08) * rng.normal(size=shape)


def _waves(shape: tuple[int, int], gains: FloatArray, rng: Generator) -> FloatArray:
    return _filtered(rng.normal(size=shape) + rng.normal(size=shape[1]), gains)


def _phase(hz: FloatArray) -> FloatArray:
    return 2 * np.pi * np.cumsum(hz) / RATE


def _filtered(x: FloatArray, gains: FloatArray) -> FloatArray:
    out = fft.irfft(fft.rfft(x) * gains, x.shape[-1])
    return out / (out.std() or 1)


def _mixing(weights: FloatArray) -> FloatArray:
    return weights / np.linalg.norm(weights, axis=1, keepdims=True)
