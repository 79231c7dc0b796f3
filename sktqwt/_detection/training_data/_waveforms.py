"""Random signals at the network's rate, from which artefacts and seizures are simulated."""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import fft

from ..._core import AnyArray, FloatArray
from ..preprocessing import RATE

_HIGHEST_HZ = 27


def ictal_rhythms(n_sources: int, n_times: int, rng: Generator, evolution: float) -> FloatArray:
    """Sources of unit power that share a rhythm, with or without spikes, whose frequency drifts.

    Some are almost as regular as a hum, and differ from one by that drift.
    """
    irregularity = min(1, rng.uniform(0, 1.6))
    drift = rng.uniform(0.12, 0.2 + 0.7 * irregularity) * rng.choice([1, 1, 1, -0.6])
    drift *= evolution * np.sqrt(min(1, n_times / RATE / 20))
    hz = log_uniform(rng, *((10, 20) if rng.random() < 0.15 else (2, 11)))
    hz = hz * np.exp(drift * np.linspace(0.5, -0.5, n_times))

    def wander(seconds: float, sigma: float) -> FloatArray:
        return random_drift(n_times, seconds, irregularity * sigma, rng)

    jitter = wander(2, 0.05) * wander(0.25, rng.uniform(0.02, 0.15))
    sources = []
    for _ in range(n_sources):
        angle = phase(hz * jitter) + rng.uniform(0, 1.5) + np.log(wander(0.5, 0.25))
        wave = np.sin(angle + rng.uniform(0, 0.7) * np.sin(angle + rng.uniform(0, 7)))
        width = 2 * np.pi * hz * rng.uniform(0.012, 0.03)
        spikes = pulses(width**-2, angle + rng.uniform(0, 7))
        wave += 3 * rng.random() * rng.random() * wander(0.3, 0.3) * spikes
        sources.append(standardised(wave) * wander(1.5, 0.25))
    return np.array(sources)


def spike_and_wave(n_times: int, rng: Generator) -> FloatArray:
    """A very regular discharge of unit power that slows a little, as in an absence seizure."""
    slowing = log_uniform(rng, 0.0007, 0.015) * np.arange(n_times) / RATE
    jitter = random_drift(n_times, 0.5, 0.02 * rng.random() ** 3, rng)
    angle = phase(rng.uniform(2.5, 7.5) * np.exp(-slowing) * jitter)
    spikes = pulses(log_uniform(rng, 4, 15), angle + rng.uniform(-2, 2))
    return standardised(np.sin(angle) + rng.uniform(0.5, 2.5) * spikes)


def rhythm(
    hz: FloatArray, irregularity: float, rng: Generator, n_harmonics: int = 15, n_shapes: int = 5
) -> FloatArray:
    """A wave of unit power with a frequency for each sample: round, square, sawtooth or pulses."""
    n_times = len(hz)
    hz = hz * min(1, _HIGHEST_HZ / hz.max())
    jitter = random_drift(n_times, rng.uniform(0.2, 1.5), 0.06 * irregularity, rng)
    harmonics = np.arange(1, min(n_harmonics, int(RATE / 2 / hz.max())) + 1)
    shapes: list[tuple[AnyArray, Any]] = [
        (harmonics == 1, 0),
        (harmonics % 2 / harmonics, 0),
        (1 / harmonics, 0),
        (np.exp(-((harmonics / log_uniform(rng, 1.2, 10)) ** 2)), np.pi / 2),
        (rng.random() ** (harmonics - 1) / harmonics, rng.uniform(0, 7, (len(harmonics), 1))),
    ]
    sizes, shifts = shapes[rng.integers(n_shapes)]
    wave = sizes @ np.sin(np.outer(harmonics, phase(hz * jitter) + rng.uniform(0, 7)) + shifts)
    return standardised(wave) * random_drift(n_times, rng.uniform(0.5, 3), 0.4 * irregularity, rng)


def slowing_trend(n_times: int, rate: float, rng: Generator) -> FloatArray:
    """A factor for a frequency, about 1 halfway, that falls by the share `rate` each second.

    It falls most at first, evenly, or most at the end.
    """
    progress = np.linspace(0, 1, n_times) ** log_uniform(rng, 0.7, 1.7)
    return np.exp(min(rate * n_times / RATE, 1.6) * (0.5 - progress))


def band_noise(shape: tuple[int, ...], hz: float, width: float, rng: Generator) -> FloatArray:
    gains = np.exp(-(((frequencies(shape[-1]) - hz) / width) ** 2))
    return filtered(rng.normal(size=shape), gains)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def random_drift(n_times: int, seconds: float, sigma: float, rng: Generator) -> FloatArray:
    """A factor near 1 that takes a new log-normal value every so many seconds."""
    places = np.arange(n_times) / (seconds * RATE)
    knots = rng.lognormal(0, sigma, int(places[-1]) + 2)
    return np.interp(places, np.arange(len(knots)), knots)


def on_off(n_times: int, seconds: float, rng: Generator) -> FloatArray:
    """On half of the time, for about so many seconds at once."""
    return np.clip(8 * np.log(random_drift(n_times, seconds, 1, rng)), 0, 1)


def phase(hz: FloatArray) -> FloatArray:
    return 2 * np.pi * np.cumsum(hz) / RATE


def pulses(sharpness: float | FloatArray, angle: FloatArray) -> FloatArray:
    """One of height 1 in each turn of the `angle`."""
    return np.exp(sharpness * (np.cos(angle) - 1))


def frequencies(n_times: int) -> FloatArray:
    return fft.rfftfreq(n_times, 1 / RATE)


def filtered(x: AnyArray, gains: AnyArray) -> FloatArray:
    """At unit power. `gains` are those at `frequencies`."""
    out = fft.irfft(fft.rfft(x) * gains, x.shape[-1])
    return out / (out.std() or 1)


def standardised(wave: FloatArray) -> FloatArray:
    return (wave - wave.mean()) / (wave.std() or 1)
