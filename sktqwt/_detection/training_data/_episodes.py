"""Simulated seizures, and artefacts that begin and end like one, to add to real background.

They give every amplifier some seizures and some onsets. A seizure has a field of its own,
or it slows steadily in an artefact's field, as when the eyelids, the jaw or a limb beat.
Amplitudes are in units of the EEG's own; ranges are wide guesses.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

from ..._core import FloatArray
from ..preprocessing import RATE, Layout
from ._distortions import muscle_noise
from ._segments import N_TRACES
from ._topographies import (
    common_field,
    electrode_field,
    focal_field,
    occipital_field,
    ocular_field,
    scattered_field,
    smooth_field,
    widespread_field,
)
from ._waveforms import (
    band_noise,
    ictal_rhythms,
    log_uniform,
    rhythm,
    slowing_trend,
    spike_and_wave,
    standardised,
)

# With fewer derivations the electrodes are far apart, and a seizure may well reach only one.
_DENSE_MONTAGE = 5
_GENERALISED_SHARE = 0.35
# Shares of a frequency that it loses each second. Of the artefacts only a bad contact drifts, so a
# seizure on one electrode must slow faster.
_LEAST_SLOWING, _MOST_SLOWING, _CONTACT_DRIFT, _CONTACT_SLOWING = 0.007, 0.06, 0.02, 0.026
_LEAST_TOTAL_SLOWING = 0.28  # less could be the wobble of a steady artefact


def seizure(
    layout: Layout, n_times: int, rng: Generator, real: FloatArray | None = None
) -> FloatArray:
    """A simulated rhythm, or `real` ictal traces, on a group of electrodes or on all."""
    n_sources = rng.choice([1, N_TRACES, N_TRACES])
    # Some evolve as slowly as a part of a long seizure does.
    evolution = min(1, rng.uniform(0.3, 1.7))
    sources = (
        ictal_rhythms(n_sources, n_times, rng, evolution) if real is None else real[:n_sources]
    )
    field = focal_field(layout, n_sources, rng)
    if real is None and rng.random() < _GENERALISED_SHARE:
        sources = spike_and_wave(n_times, rng)[None]
        field = widespread_field(layout, rng)
    return log_uniform(rng, 1.3, 7) * _faded(n_times, 1.5) * (field @ sources)


def evolving(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """A seizure that slows and often grows, in an artefact's field or from a low, fast onset."""
    kind = _draw(_ARTEFACTS | {_low_voltage: 0.2, _contact: 0.12, _chewing: 0.55}, rng)
    least = max(_LEAST_SLOWING, _LEAST_TOTAL_SLOWING * RATE / n_times)
    if kind is _contact:
        least = _CONTACT_SLOWING
    trend = slowing_trend(n_times, log_uniform(rng, least, _MOST_SLOWING), rng)
    growth = np.geomspace(min(1, rng.uniform(0.3, 1.5)), 1, n_times)
    return _faded(n_times, log_uniform(rng, 0.05, 2)) * growth * kind(layout, trend, rng)


def artefact(
    layout: Layout, n_times: int, rng: Generator, real: FloatArray | None = None
) -> FloatArray:
    """One of several kinds, or an ictal rhythm on one electrode: only the field is wrong."""
    if real is None and rng.random() < 0.1:
        real = ictal_rhythms(1, n_times, rng, 0.45)
    if real is not None and len(layout.names) >= _DENSE_MONTAGE:
        wave = log_uniform(rng, 1.5, 20) * _faded(n_times, 0.5) * real[0]
        return electrode_field(layout, rng) * wave
    kind = _draw(_ARTEFACTS | {_noisy_contact: 0.05}, rng)
    drift = rng.uniform(-0.5, 1) * _CONTACT_DRIFT * (kind is _contact)
    waves = kind(layout, slowing_trend(n_times, drift, rng), rng)
    return _faded(n_times, log_uniform(rng, 0.05, 2)) * waves


def _contact(layout: Layout, trend: FloatArray, rng: Generator) -> FloatArray:
    wave = rhythm(log_uniform(rng, 1, 14) * trend, rng.random(), rng)
    return log_uniform(rng, 1.5, 20) * electrode_field(layout, rng) * wave


def _noisy_contact(layout: Layout, trend: FloatArray, rng: Generator) -> FloatArray:
    """Noise on one electrode, and sometimes a rhythm on another."""
    noise = band_noise(trend.shape, log_uniform(rng, 0.8, 16), log_uniform(rng, 0.3, 4), rng)
    own = log_uniform(rng, 1.3, 20) * electrode_field(layout, rng) * noise
    return own + rng.integers(2) * _contact(layout, trend, rng)


def _eyes(layout: Layout, trend: FloatArray, rng: Generator) -> FloatArray:
    """Flutter, quick blinks, reading and nystagmus."""
    field = ocular_field(layout, rng, sideways=rng.random() < 0.25)
    wave = rhythm(log_uniform(rng, 1.5, 12) * trend, rng.uniform(0, 1.6), rng)
    return log_uniform(rng, 1.5, 15) * field * wave


def _photic(layout: Layout, trend: FloatArray, rng: Generator) -> FloatArray:
    """Trains of flashes, each at its own exact rate, or one train if it evolves."""
    n_trains = 1 + rng.integers(len(trend) // round(7 * RATE) + 1) * (np.ptp(trend) == 0)
    trains = [
        rhythm(log_uniform(rng, 2, 25) * part, 0, rng) for part in np.array_split(trend, n_trains)
    ]
    return log_uniform(rng, 1, 8) * occipital_field(layout, rng) * np.concatenate(trains)


def _test_signal(layout: Layout, trend: FloatArray, rng: Generator) -> FloatArray:
    """Round or square. One with spikes would teach that regular spike-and-wave is no seizure."""
    wave = rhythm(log_uniform(rng, 0.5, 20) * trend, 0, rng, n_shapes=2)
    return log_uniform(rng, 1.5, 60) * common_field(layout, rng) * wave


def _movement(layout: Layout, trend: FloatArray, rng: Generator) -> FloatArray:
    """Tremor, rocking or patting: one source, on the electrodes that it happens to move."""
    field = scattered_field(layout, rng.uniform(0.15, 1), rng)
    if rng.random() < 0.3:
        field = focal_field(layout, 1, rng)
    wave = rhythm(log_uniform(rng, 1, 10) * trend, rng.uniform(0.15, 0.8), rng, 3)
    return log_uniform(rng, 1.3, 12) * field * wave


def _chewing(layout: Layout, trend: FloatArray, rng: Generator) -> FloatArray:
    """Bursts of muscle, with the slow wave of the jaw or the tongue."""
    wave = rhythm(log_uniform(rng, 0.8, 4) * trend, rng.uniform(0.3, 1.6), rng)
    field = scattered_field(layout, rng.uniform(0.2, 0.6), rng)
    noise = muscle_noise(layout, len(wave), rng) * (2 * np.abs(field)) ** rng.random()
    bursts = np.exp(rng.uniform(1, 4) * (np.tanh(wave) - 1))
    slow = rng.random() * (field if rng.random() < 0.5 else smooth_field(layout, 1, rng))
    return log_uniform(rng, 0.7, 6) * (bursts * noise + slow * standardised(bursts))


def _low_voltage(layout: Layout, trend: FloatArray, rng: Generator) -> FloatArray:
    """A fast rhythm that is at first no larger than the background."""
    field = focal_field(layout, 1, rng)
    wave = rhythm(rng.uniform(12, 26) * trend / trend[0], rng.uniform(0.1, 1), rng, 2)
    return np.geomspace(rng.uniform(0.5, 1.2), log_uniform(rng, 0.8, 5), len(wave)) * field * wave


_ARTEFACTS = {
    _contact: 0.17,
    _eyes: 0.28,
    _photic: 0.08,
    _test_signal: 0.07,
    _movement: 0.24,
    _chewing: 0.15,
}


def _draw(odds: dict[Any, float], rng: Generator) -> Any:
    shares = np.array(list(odds.values()))
    return rng.choice(list(odds), p=shares / shares.sum())


def _faded(n_times: int, rise: float) -> FloatArray:
    times = np.arange(n_times) / RATE
    return np.minimum(1, np.minimum(times / rise, times[::-1] / min(rise, 0.5)))
