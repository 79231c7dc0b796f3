"""Changes to a recording that make no seizure, and seizures that look like artefacts.

Both are simulated, in microvolts and with tables of gains. They share no code with the detector's
training.
"""

from collections.abc import Callable, Sequence

import mne
import numpy as np
from numpy.random import Generator
from scipy import signal

from sktqwt._recordings import parse_label

Change = Callable[[mne.io.BaseRaw, Generator], mne.io.BaseRaw]
# From times and electrodes to pairs of gains by electrode and a waveform.
Sources = Callable[[np.ndarray, list[str], Generator], list]
ARTEFACT_SECONDS = 20
CLIPPING = "Clipped at ±150 µV"

_EYES = {"FP1": 1, "FP2": 1, "AF3": 0.8, "AF4": 0.8, "FZ": 0.3, "FC5": 0.15, "FC6": 0.15}
_EYES |= {"F7": 0.4, "F8": 0.4, "F3": 0.35, "F4": 0.35, "C3": 0.1, "C4": 0.1, "CZ": 0.1}
_OCCIPITAL = {"O1": 1, "O2": 1, "P3": 0.4, "P4": 0.4, "PZ": 0.4, "P7": 0.4, "P8": 0.4}
_JAW = {"T7": 1, "T8": 1, "F7": 0.7, "F8": 0.7, "FC5": 0.5, "FC6": 0.5, "P7": 0.3, "P8": 0.3}


def with_data(raw: mne.io.BaseRaw, data: np.ndarray, names: Sequence[str] = ()) -> mne.io.RawArray:
    """Its annotations are stretched to the new length."""
    info = mne.create_info(list(names or raw.ch_names), raw.info["sfreq"], "eeg")
    marks, stretch = raw.annotations, data.shape[1] / raw.n_times
    marks = mne.Annotations(stretch * marks.onset, stretch * marks.duration, marks.description)
    return mne.io.RawArray(data, info, verbose="error").set_annotations(marks, verbose="error")


def band_pass(low: float | None, high: float | None) -> Change:
    return lambda raw, rng: with_data(raw, raw.get_data()).filter(low, high, verbose="error")


def slowed(speed: float) -> Change:
    def change(raw: mne.io.BaseRaw, rng: Generator) -> mne.io.RawArray:
        data = raw.get_data()
        return with_data(raw, signal.resample_poly(data, 10, round(10 * speed), 1, padtype="line"))

    return change


def clipped(microvolts: float) -> Change:
    """About each channel's median, as an amplifier that removes the offset would."""

    def change(raw: mne.io.BaseRaw, rng: Generator) -> mne.io.RawArray:
        data = raw.get_data()
        data -= np.median(data, axis=1, keepdims=True)
        return with_data(raw, data.clip(-1e-6 * microvolts, 1e-6 * microvolts))

    return change


def artefact(sources: Sources) -> Change:
    """For 20 s at a random time."""
    return lambda raw, rng: _with_sources(raw, sources, ARTEFACT_SECONDS, 1, rng)[0]


def evolving(sources: Sources) -> Change:
    """A seizure of 20 to 40 s at a random time, in half of the cases over a halved background."""

    def change(raw: mne.io.BaseRaw, rng: Generator) -> mne.io.RawArray:
        made, span = _with_sources(raw, sources, rng.uniform(20, 40), rng.choice([0.5, 1]), rng)
        return made.set_annotations(mne.Annotations(*span, "seizure"))

    return change


def _with_sources(raw, sources, seconds, background_gain, rng):
    """The recording with the sources added, and their onset and duration."""
    data, labels = raw.get_data(), [parse_label(name) for name in raw.ch_names]
    n_times = min(round(seconds * (sfreq := raw.info["sfreq"])), raw.n_times)
    electrodes = sorted({name for label in labels for name in label if name})
    part = data[:, (start := rng.integers(raw.n_times - n_times + 1)) :][:, :n_times]
    fade = signal.windows.tukey(n_times, 0.05)
    part -= (1 - background_gain) * fade * (part - part.mean(axis=1, keepdims=True))
    for gains, wave in sources(np.arange(n_times) / sfreq, electrodes, rng):
        by_channel = [gains.get(first, 0) - gains.get(second, 0) for first, second in labels]
        part += 1e-6 * np.outer(by_channel, wave * fade)
    return with_data(raw, data), (start / sfreq, n_times / sfreq)


def _angle(times: np.ndarray, hz: float, wobble: float, rng: Generator) -> np.ndarray:
    """The phase of a rhythm whose frequency wobbles by that share."""
    factors = np.interp(times, np.arange(ARTEFACT_SECONDS + 1), rng.normal(1, wobble, 21))
    return 2 * np.pi * hz * np.cumsum(factors) * times[1]


def _slowing_angle(times: np.ndarray, low: float, high: float, rng: Generator) -> np.ndarray:
    """That of a rhythm which starts between those frequencies, and ends 2 to 3 times slower."""
    knots = np.arange(np.ceil(times[-1]) + 1)
    wobble = np.interp(times, knots, rng.normal(1, 0.03, len(knots)))
    hz = rng.uniform(low, high) * np.linspace(1, 1 / rng.uniform(2, 3), len(times))
    return 2 * np.pi * np.cumsum(hz * wobble) * times[1]


def _loose_contact(times, electrodes, rng, angle=None):
    slowing = 1 - rng.choice([0, 0.15]) * times / ARTEFACT_SECONDS
    angle = _angle(times, rng.uniform(2, 8), 0.03, rng) * slowing if angle is None else angle
    wave = signal.sawtooth(angle, rng.uniform(0.1, 0.5)) if rng.random() < 0.5 else np.sin(angle)
    return [({rng.choice(electrodes): 1}, rng.uniform(60, 200) * wave)]


def _eyelid_flutter(times, electrodes, rng, angle=None):
    angle = _angle(times, rng.uniform(3, 8), 0.05, rng) if angle is None else angle
    wave = np.abs(np.sin(angle / 2)) ** 3
    return [(_EYES, rng.uniform(100, 250) * (wave - wave.mean()))]


def _calibration(times, electrodes, rng, angle=None):
    """The same on every input, but for a few percent of gain."""
    angle = 2 * np.pi * rng.choice([1, 2, 5, 10]) * times if angle is None else angle
    wave = signal.square(angle) if rng.random() < 0.5 else np.sin(angle)
    return [({name: rng.normal(1, 0.05) for name in electrodes}, rng.choice([100, 500]) * wave)]


def _photic_driving(times, electrodes, rng, angle=None):
    angle = 2 * np.pi * rng.choice([3, 6, 8, 10, 12, 15, 18]) * times if angle is None else angle
    return [(_OCCIPITAL, rng.uniform(25, 70) * (np.sin(angle) + 0.4 * np.sin(2 * angle + 1)))]


def _chewing(times, electrodes, rng, angle=None):
    angle = _angle(times, rng.uniform(1, 1.8), 0.08, rng) if angle is None else angle
    bites = np.sin(angle).clip(0) ** 2
    noise = np.diff(rng.normal(size=(len(_JAW), len(times))), prepend=0) * rng.uniform(40, 100)
    bursts = [({name: _JAW[name]}, bites * own) for name, own in zip(_JAW, noise, strict=True)]
    return [*bursts, (_JAW, 40 * (bites - bites.mean()))]


def _head_tremor(times, electrodes, rng, angle=None):
    gains = {name: gain * rng.normal() for name, gain in _OCCIPITAL.items()}
    size = rng.uniform(30, 80)
    angle = _angle(times, rng.uniform(4, 6), 0.02, rng) if angle is None else angle
    return [(gains, size * np.sin(angle))]


def _slowing(sources: Callable, low: float, high: float) -> Sources:
    return lambda times, names, rng: sources(
        times, names, rng, _slowing_angle(times, low, high, rng)
    )


def _rings(times: np.ndarray, period: float, hz: float, decay: float) -> np.ndarray:
    since = times % period
    return np.exp(-since / decay) * np.sin(2 * np.pi * hz * since)


def _swinging_cable(times, electrodes, rng):
    """Pushed every few seconds, it swings out, and pulls at each electrode a little later."""
    shape = rng.uniform(3, 6), rng.uniform(1, 3), rng.uniform(1.5, 3)
    return [
        ({name: rng.normal()}, 100 * _rings(times + rng.uniform(0, 0.15), *shape))
        for name in rng.permutation(electrodes)[:5]
    ]


def _ventilator(times, electrodes, rng):
    """Water in the tubing rattles once in each breath."""
    gains = {name: gain * rng.uniform(0.3, 1.5) for name, gain in (_JAW | _EYES).items()}
    shape = rng.uniform(2.5, 4.5), rng.uniform(5, 12), rng.uniform(0.4, 0.9)
    return [(gains, rng.uniform(80, 200) * _rings(times, *shape))]


FILTERS: dict[str, Change] = {
    "Band-pass 1-40 Hz": band_pass(1, 40),
    "Band-pass 4-30 Hz": band_pass(4, 30),
    "Low-pass 15 Hz": band_pass(None, 15),
    "Band-pass 4-8 Hz": band_pass(4, 8),
    "Band-pass 8-13 Hz": band_pass(8, 13),
    CLIPPING: clipped(150),
    "Slowed to 0.8": slowed(0.8),
    "Slowed to 0.6": slowed(0.6),
    "Slowed to 0.5": slowed(0.5),
}
ARTEFACTS: dict[str, Change] = {
    "Loose contact": artefact(_loose_contact),
    "Eyelid flutter": artefact(_eyelid_flutter),
    "Calibration signal": artefact(_calibration),
    "Photic driving": artefact(_photic_driving),
    "Chewing": artefact(_chewing),
    "Head tremor": artefact(_head_tremor),
}
UNSEEN_ARTEFACTS: dict[str, Change] = {
    "Swinging cable": artefact(_swinging_cable),
    "Ventilator": artefact(_ventilator),
}
# The same fields and waveforms as seizures, by the name of the artefact.
EVOLVING: dict[str, Change] = {
    "Loose contact": evolving(_slowing(_loose_contact, 4, 9)),
    "Eyelid flutter": evolving(_slowing(_eyelid_flutter, 4, 9)),
    "Calibration signal": evolving(_slowing(_calibration, 4, 10)),
    "Photic driving": evolving(_slowing(_photic_driving, 5, 15)),
    "Chewing": evolving(_slowing(_chewing, 2.5, 5)),
    "Head tremor": evolving(_slowing(_head_tremor, 4, 8)),
}
EVERY = FILTERS | ARTEFACTS | UNSEEN_ARTEFACTS
