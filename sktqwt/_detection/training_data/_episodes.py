"""Simulated seizures, and artefacts that begin and end like one, to add to real background.

They give every amplifier some seizures and some onsets. What tells them apart is their field and
whether they evolve. Amplitudes are in units of the EEG's own; ranges are wide guesses.
"""

import numpy as np
from numpy.random import Generator

from ..._core import FloatArray
from ..preprocessing import RATE, Layout
from . import _fields
from ._distortions import muscle_noise
from ._ictal_traces import N_TRACES
from ._waveforms import band_noise, ictal_rhythms, log_uniform, spike_and_wave, steady_rhythm

# With fewer derivations the electrodes are far apart, and a seizure may well reach only one.
_DENSE_MONTAGE = 5
_GENERALISED_SHARE = 0.35


def seizure(
    layout: Layout, n_times: int, rng: Generator, real: FloatArray | None = None
) -> FloatArray:
    """A simulated rhythm, or `real` ictal traces, on a group of electrodes or on all."""
    n_sources = rng.choice([1, N_TRACES, N_TRACES])
    sources = ictal_rhythms(n_sources, n_times, rng) if real is None else real[:n_sources]
    field = _fields.focal(layout, n_sources, rng)
    if real is None and rng.random() < _GENERALISED_SHARE:
        sources, field = spike_and_wave(n_times, rng)[None], _fields.widespread(layout, rng)
    return log_uniform(rng, 1.3, 7) * _faded(n_times, 1.5) * (field @ sources)


def artefact(
    layout: Layout, n_times: int, rng: Generator, real: FloatArray | None = None
) -> FloatArray:
    """One of several kinds, or `real` ictal traces on one electrode: only the field is wrong."""
    if real is not None and len(layout.names) >= _DENSE_MONTAGE:
        wave = log_uniform(rng, 2, 20) * _faded(n_times, 0.5) * real[0]
        return _fields.one_electrode(layout, rng) * wave
    odds = {_contact: 0.28, _eyes: 0.26, _photic: 0.08, _test_signal: 0.07, _movement: 0.24}
    kinds = [*odds, _chewing]
    kind = kinds[rng.choice(len(kinds), p=[*odds.values(), 1 - sum(odds.values())])]
    return _faded(n_times, log_uniform(rng, 0.05, 2)) * kind(layout, n_times, rng)


def _contact(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """Anything at all on one electrode, or on each of two."""

    def wave() -> FloatArray:
        hz, draw = log_uniform(rng, 0.8, 16), rng.random()
        if draw < 0.45 and len(layout.names) >= _DENSE_MONTAGE:
            return ictal_rhythms(1, n_times, rng)[0]
        if draw < 0.8:
            return steady_rhythm(n_times, hz, rng.random(), rng)
        return band_noise((n_times,), hz, log_uniform(rng, 0.3, 4), rng)

    contacts = range(rng.choice([1, 1, 1, 2]))
    return np.sum(
        [log_uniform(rng, 1.3, 20) * _fields.one_electrode(layout, rng) * wave() for _ in contacts],
        axis=0,
    )


def _eyes(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """Flutter, quick blinks, reading and nystagmus."""
    field = _fields.eyes(layout, rng, sideways=rng.random() < 0.25)
    wave = steady_rhythm(n_times, log_uniform(rng, 1.5, 12), rng.uniform(0, 2), rng)
    return log_uniform(rng, 1.5, 15) * field * wave


def _photic(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """Trains of flashes, each at its own exact rate."""
    lengths = np.diff(
        np.linspace(0, n_times, 2 + rng.integers(n_times // round(7 * RATE) + 1)).astype(int)
    )
    trains = [steady_rhythm(length, log_uniform(rng, 2, 25), 0, rng) for length in lengths]
    return log_uniform(rng, 1, 8) * _fields.occipital(layout, rng) * np.concatenate(trains)


def _test_signal(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    wave = steady_rhythm(n_times, log_uniform(rng, 0.3, 20), 0, rng)
    return log_uniform(rng, 1.5, 100) * _fields.common(layout, rng) * wave


def _movement(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """Tremor, rocking or patting: one steady source, on the electrodes that it happens to move."""
    field = _fields.scattered(layout, rng.uniform(0.15, 1), rng)
    if rng.random() < 0.4:
        field = _fields.focal(layout, 1, rng)
    wave = steady_rhythm(n_times, log_uniform(rng, 1, 10), rng.uniform(0.15, 0.8), rng, 3)
    return log_uniform(rng, 1.3, 12) * field * wave


def _chewing(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """Steady bursts of muscle, with the slow wave of the jaw or the tongue."""
    wave = steady_rhythm(n_times, log_uniform(rng, 0.8, 3), rng.uniform(0.3, 2), rng)
    bursts = np.exp(rng.uniform(1, 4) * (np.tanh(wave) - 1)) * muscle_noise(layout, n_times, rng)
    slow = rng.uniform(0, 1.5) * _fields.smooth(layout, 1, rng) * wave
    return log_uniform(rng, 0.7, 5) * (bursts + slow)


def _faded(n_times: int, rise: float) -> FloatArray:
    times = np.arange(n_times) / RATE
    return np.minimum(1, np.minimum(times / rise, times[::-1] / min(rise, 0.5)))
