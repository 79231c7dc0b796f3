"""Other amplifiers, filters and everyday artefacts, simulated on training EEG.

The seizures of a data set come from other amplifiers than most of its background does. Unless
filters, interference and artefacts vary within both classes, a network learns the amplifier.
Amplitudes are in units of the EEG's own; ranges are wide guesses, not measurements.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from ..._core import FloatArray
from ..preprocessing import RATE, Layout
from ._topographies import occipital_field, ocular_field, scattered_field, smooth_field
from ._waveforms import (
    band_noise,
    filtered,
    frequencies,
    log_uniform,
    on_off,
    phase,
    pulses,
    random_drift,
)

GAINS_HZ = np.linspace(0, RATE / 2, 513)  # at which a filter's gains are given
_HZ = GAINS_HZ + 1e-3


def amplifier_gains(rng: Generator) -> FloatArray:
    """A high-pass, a low-pass, a tilt and a gentle ripple."""
    high_pass = 1 + (log_uniform(rng, 0.2, 2) / _HZ) ** rng.choice([2, 4, 8])
    low_pass = 1 + (_HZ / rng.uniform(20, 70)) ** 4
    ripple = np.interp(np.log1p(_HZ), np.linspace(0, 3.5, 6), rng.normal(0, 0.12, 6))
    return (_HZ + 1) ** rng.normal(0, 0.18) * np.exp(ripple) / np.sqrt(high_pass * low_pass)


def filter_gains(low: float, high: float, rng: Generator) -> FloatArray:
    """A researcher's band-pass, from gentle to as steep as a long FIR filter."""
    order = rng.choice([3, 5, 8, 16])
    return 1 / ((1 + (low / _HZ) ** order) * (1 + (_HZ / high) ** (2 * order)))


def clipped(signals: FloatArray, layout: Layout, limit: float, rng: Generator) -> FloatArray:
    """As an amplifier with that range records them, in each derivation or at each electrode.

    A wandering baseline brings each input nearer to one rail.
    """
    wiring = layout.incidence if rng.random() < 0.5 else np.eye(len(signals))
    inputs = np.linalg.pinv(wiring) @ signals
    wander = limit * max(0, rng.uniform(-0.5, 0.8)) * band_noise(inputs.shape, 0, 0.2, rng)
    return wiring @ (inputs + wander).clip(-limit, limit)


def steady_artefacts(
    layout: Layout, n_times: int, rng: Generator, *, may_mask_seizure: bool
) -> Iterator[FloatArray]:
    """What lasts all through a recording: a hum with harmonics, and the heartbeat.

    Mains appear as such a hum once an amplifier has folded them into the EEG's band. One that
    is larger than the EEG could mask a seizure, and is for background only.
    """
    hum, heart = map(np.random.default_rng, rng.integers(2**32, size=2))
    if hum.random() < 0.35:
        hz = log_uniform(hum, 2, 30)
        size = np.exp(hum.uniform(-1.5, 3 if may_mask_seizure else 0)) * min(1, np.sqrt(5 / hz))
        harmonics = np.arange(1, min(5, int(RATE / 2 / hz)) + 1)
        sizes = np.append(1, hum.random(len(harmonics) - 1) ** 2) / harmonics
        shifts = hum.uniform(0, 7, (len(sizes), 1))
        field = scattered_field(layout, hum.uniform(0.3, 1.5), hum)
        jitter = random_drift(n_times, 2, hum.uniform(0, 0.01), hum)
        drift = random_drift(n_times, 25, int(hum.integers(2)), hum)
        glides = np.exp(0.08 * np.tanh(6 * np.log(drift)))
        angle = phase(hz * jitter * glides)
        yield size * field * (sizes @ np.sin(np.outer(harmonics, angle) + shifts))
    if heart.random() < 0.2:
        hz = heart.uniform(0.8, 2)
        sharpness = heart.uniform(60, 300)
        field = heart.uniform(1, 6) * scattered_field(layout, 1, heart)
        angle = phase(hz * random_drift(n_times, 2, 0.04, heart))
        yield field * pulses(sharpness, angle)


def passing_artefacts(
    layout: Layout, n_times: int, rng: Generator, *, may_mask_seizure: bool
) -> list[FloatArray]:
    """What comes and goes. Those that could pass for a seizure are for background only."""
    odds = {_muscle: 0.4, _pops: 0.3, _blinks: 0.2}
    if may_mask_seizure:
        odds |= {_sleep: 0.2, _alpha: 0.15, _handling: 0.15, _blinking: 0.25}
    chosen = [kind for kind, chance in odds.items() if rng.random() < chance]
    return [kind(layout, n_times, rng) for kind in chosen]


def muscle_noise(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """Fast noise, of another size at each electrode."""
    n_electrodes = len(layout.electrodes)
    noise = np.diff(rng.normal(size=(n_electrodes, n_times)), prepend=0)
    return (layout.incidence * rng.lognormal(-0.5, 0.9, n_electrodes)) @ noise


def _muscle(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    bursts = random_drift(n_times, rng.choice([0.3, 1, 3, 10]), 1, rng)
    return np.exp(rng.uniform(-3.8, -1.5)) * bursts * muscle_noise(layout, n_times, rng)


def _pops(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    steps = (rng.random(n_times) < rng.uniform(0.1, 1) / RATE) * rng.normal(size=n_times)
    hz = frequencies(n_times)
    rounding = np.exp(-((hz / log_uniform(rng, 4, 40)) ** 2))
    pops = filtered(steps, rounding / (1j * hz + rng.uniform(0.2, 3)))
    return rng.lognormal(0, 0.7) * scattered_field(layout, 0.1, rng) * pops


def _handling(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """Electrodes that are rubbed or lifted: huge steps and crackle, with no rhythm."""
    shape = rng.integers(1, 7), n_times
    is_event = rng.random(shape) < log_uniform(rng, 1, 40) / RATE
    kicks = is_event * rng.normal(size=shape) * rng.lognormal(0, rng.random(), shape)
    if rng.random() < 0.4:
        kicks = np.diff(is_event.cumsum(axis=1) % 2, prepend=0) + 0.1 * kicks
    kicks *= on_off(n_times, log_uniform(rng, 1, 20), rng)
    waves = filtered(kicks, 1 / (1j * frequencies(n_times) + log_uniform(rng, 0.2, 15)))
    fields = np.hstack([scattered_field(layout, rng.uniform(0.1, 1), rng) for _ in waves])
    return log_uniform(rng, 2, 60) * fields @ waves


def _blinks(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    starts = rng.random(n_times) < rng.uniform(0.15, 1) / RATE
    lag = 1 + 1j * frequencies(n_times) / rng.uniform(2.5, 5)
    return rng.uniform(0.5, 3) * ocular_field(layout, rng) * filtered(starts, lag**-4)


def _blinking(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    """Large blinks in quick, uneven succession, over a tense forehead."""
    gaps = rng.lognormal(np.log(RATE / rng.uniform(0.4, 1.6)), rng.uniform(0.25, 0.7), n_times // 8)
    starts = np.bincount(gaps.cumsum().astype(int), rng.lognormal(0, 0.2, len(gaps)), n_times)
    lag = 1 + 1j * frequencies(n_times) / rng.uniform(3, 7)
    field = ocular_field(layout, rng)
    noise = muscle_noise(layout, n_times, rng)
    tension = rng.uniform(0, 1.2) * np.sqrt(np.abs(field)) * noise
    return log_uniform(rng, 1.5, 8) * field * filtered(starts[:n_times], lag**-4) + tension


def _sleep(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    hz = frequencies(n_times)
    shape = 8, n_times
    slow = (hz > 0.4) / (1 + (hz / log_uniform(rng, 0.8, 5)) ** rng.uniform(2, 4))
    waves = rng.uniform(1.5, 5) * random_drift(n_times, 1.5, 0.4, rng)
    waves = waves * filtered(rng.normal(size=shape), slow)
    spindles = rng.uniform(0.07, 0.5) * random_drift(n_times, 1, 0.8, rng)
    spindles = spindles * band_noise(shape, rng.uniform(9, 15), 1, rng)
    return smooth_field(layout, len(waves), rng) @ (waves + spindles)


def _alpha(layout: Layout, n_times: int, rng: Generator) -> FloatArray:
    waves = band_noise((4, n_times), rng.uniform(5, 12), rng.uniform(0.2, 1), rng)
    field = np.hstack([occipital_field(layout, rng), rng.random() * smooth_field(layout, 3, rng)])
    return rng.uniform(1, 4) * on_off(n_times, rng.uniform(3, 15), rng) * (field @ waves)
