"""Simulated EEG for examples and tests. It is a caricature, and proves nothing about patients."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
from numpy.typing import ArrayLike
from scipy.signal.windows import tukey
from sklearn.utils import Bunch, check_random_state

from .._core import FloatArray, Seed, check_choices, check_integer, check_memory, check_real
from ..exceptions import SettingError

_CLASSES = ("background", "interictal", "ictal")
_TEN_TWENTY = (
    *("Fp1", "F7", "T7", "P7", "O1", "F3", "C3", "P3", "Fz", "Cz"),
    *("Pz", "Fp2", "F4", "C4", "P4", "O2", "F8", "T8", "P8"),
)
_TYPICAL_MICROVOLTS = 40.0
_CONTACTS = tuple(f"{shaft}{number}" for shaft in ("LH", "LT", "RH") for number in range(1, 7))
_SECONDS_BETWEEN_SPIKES = 3.0
_SPREAD_SECONDS = 3.0


def make_eeg(
    n_epochs: int = 300,
    n_channels: int = 1,
    n_times: int = 1024,
    *,
    sfreq: float = 256.0,
    classes: Sequence[str] = _CLASSES,
    random_state: Seed = 0,
    return_X_y: bool = False,
) -> Any:
    """Simulate epochs of background, interictal and ictal EEG.

    Background is 1/f noise with an alpha rhythm. Interictal epochs are slower and have
    spikes. Ictal ones have a sharp rhythm of 3 to 7 Hz that slows down. Every epoch is then
    given a standard deviation from one distribution, so amplitude says nothing of its class.

    Parameters
    ----------
    n_epochs : int, default=300
        Number of epochs, shared evenly among the classes and shuffled.
    n_channels : int, default=1
        Number of channels.
    n_times : int, default=1024
        Samples in an epoch.
    sfreq : float, default=256.0
        Sampling rate in Hz.
    classes : sequence of str, default=("background", "interictal", "ictal")
        Which classes to simulate.
    random_state : int, RandomState or None, default=0
        Seed.
    return_X_y : bool, default=False
        Return ``(data, target)``.

    Returns
    -------
    sklearn.utils.Bunch
        ``data`` of shape ``(n_epochs, n_channels, n_times)`` in microvolts, ``target`` (the
        class names) and ``sfreq``.

    Examples
    --------
    >>> from sktqwt.datasets import make_eeg
    >>> make_eeg(6, n_channels=2).data.shape
    (6, 2, 1024)
    """
    n_channels = check_integer("n_channels", n_channels)
    n_times = check_integer("n_times", n_times, 8)
    names = check_choices("classes", classes, _CLASSES)
    sfreq = check_real("sfreq", sfreq, 20)
    n_bytes = 8 * check_integer("n_epochs", n_epochs) * n_channels * n_times
    check_memory(f"Simulating {n_epochs} epochs", n_bytes, "Ask for fewer.")
    rng = check_random_state(random_state)
    target = rng.permutation(np.resize(names, n_epochs))
    data = np.empty((n_epochs, n_channels, n_times))
    for epoch, name in zip(data, target, strict=True):
        epoch[:] = _background(rng, n_channels, n_times, sfreq, slow=name == "interictal")
        if name != "background":
            source = _spikes if name == "interictal" else _seizure
            epoch += rng.uniform(0.6, 1.4, (n_channels, 1)) * source(rng, n_times, sfreq)
        epoch *= _TYPICAL_MICROVOLTS * rng.lognormal(sigma=0.3) / epoch.std()
    return (data, target) if return_X_y else Bunch(data=data, target=target, sfreq=sfreq)


def make_raw(
    duration: float = 300.0,
    seizures: Sequence[tuple[float, float]] = ((120.0, 40.0),),
    *,
    sfreq: float = 256.0,
    ch_names: Sequence[str] = _TEN_TWENTY,
    focus: str | Sequence[str] | None = None,
    random_state: Seed = 0,
) -> mne.io.RawArray:
    """Simulate a continuous recording with annotated seizures.

    Parameters
    ----------
    duration : float, default=300.0
        Length in seconds.
    seizures : sequence of (float, float), default=((120.0, 40.0),)
        Onset and duration of each seizure, in seconds.
    sfreq : float, default=256.0
        Sampling rate in Hz.
    ch_names : sequence of str
        By default the 19 electrodes of the 10-20 system.
    focus : str or sequence of str, optional
        The only channels that show the seizures. By default all do, each with a random strength.
    random_state : int, RandomState or None, default=0
        Seed.

    Returns
    -------
    mne.io.RawArray
        In volts, with one ``seizure`` annotation for each seizure.

    Examples
    --------
    >>> from sktqwt.datasets import make_raw
    >>> make_raw(60, [(20, 15)]).annotations.onset
    array([20.])
    """
    sfreq = check_real("sfreq", sfreq, 20)
    n_channels = len(ch_names)
    n_times = max(8, round(check_real("duration", duration) * sfreq))
    check_memory(f"Simulating {duration:g} s", 48 * n_channels * n_times, "Ask for less.")
    rng = check_random_state(random_state)
    data = _background(rng, n_channels, n_times, sfreq, slow=False)
    for onset, length in seizures:
        start = round(onset * sfreq)
        stop = round((onset + length) * sfreq)
        if not 0 <= start < stop <= n_times:
            raise SettingError(
                f"A seizure of {length:g} s at {onset:g} s does not fit in {duration:g} s; "
                "change seizures or duration."
            )
        rhythm = _seizure(rng, stop - start, sfreq) * tukey(stop - start, 0.1)
        strengths = rng.uniform(0, 3, n_channels)
        if focus is not None:
            strengths = 0.8 * np.isin(ch_names, check_choices("focus", focus, ch_names))
        data[:, start:stop] += strengths[:, None] * rhythm
    return _as_raw(data * (_TYPICAL_MICROVOLTS / 2e6), ch_names, sfreq, "eeg", seizures)


def make_implant(
    duration: float = 120.0,
    seizures: Sequence[tuple[float, float]] = (),
    *,
    sfreq: float = 1024.0,
    ch_names: Sequence[str] = _CONTACTS,
    focus: str | Sequence[str] = ("LH1", "LH2"),
    random_state: Seed = 0,
) -> mne.io.RawArray:
    """Simulate depth contacts with a focus, under a common reference and mains hum.

    The focus has spikes, half of which carry a ripple. A seizure begins there as fast activity,
    and reaches each other contact later and more weakly the further down the list it is.

    Parameters
    ----------
    duration, seizures, sfreq, random_state
        As in :func:`make_raw`.
    ch_names : sequence of str
        By default six contacts on each of the shafts LH, LT and RH.
    focus : str or sequence of str, default=("LH1", "LH2")
        The contacts of the onset zone.

    Returns
    -------
    mne.io.RawArray
        In volts, with one ``seizure`` annotation for each seizure.

    Examples
    --------
    >>> from sktqwt.datasets import make_implant
    >>> make_implant(10).ch_names[:3]
    ['LH1', 'LH2', 'LH3']
    """
    rng = check_random_state(random_state)
    plain = make_raw(duration, (), sfreq=sfreq, ch_names=ch_names, random_state=rng)
    data = 2 * plain.get_data()
    times = plain.times
    in_focus = np.flatnonzero(np.isin(ch_names, check_choices("focus", focus, ch_names)))
    for index, peak in enumerate(np.arange(1, duration - 1, _SECONDS_BETWEEN_SPIKES)):
        near = slice(round((peak - 1) * sfreq), round((peak + 1) * sfreq))
        t = times[near] - peak - rng.uniform(-0.5, 0.5)
        spike = 0.3 * np.exp(-(((t - 0.15) / 0.1) ** 2)) - np.exp(-((t / 0.012) ** 2))
        ripple = 0.15 * np.exp(-((t / 0.022) ** 2)) * np.sin(2 * np.pi * 135 * t)
        sizes = rng.uniform(3e-4, 5e-4, (len(in_focus), 1))
        data[in_focus, near] += sizes * (spike + ripple * (index % 2) * (sfreq > 300))
    distances = np.abs(np.arange(len(ch_names))[:, None] - in_focus).min(axis=1)
    for onset, length in seizures:
        for row, distance in enumerate(distances):
            during = (times >= onset + _SPREAD_SECONDS * distance) & (times < onset + length)
            hz = np.linspace(rng.uniform(35, 45), 10, during.sum())
            data[row, during] += 1e-4 / (1 + distance) * np.sin(2 * np.pi * hz.cumsum() / sfreq)
    data += 2e-5 * rng.normal(size=(len(data), 1)) * np.sin(2 * np.pi * 50 * times)
    return _as_raw(data, ch_names, sfreq, "seeg", seizures)


def _as_raw(
    data: FloatArray, names: Sequence[str], sfreq: float, kind: str, seizures: ArrayLike
) -> mne.io.RawArray:
    raw = mne.io.RawArray(data, mne.create_info(list(names), sfreq, kind), verbose="error")
    return raw.set_annotations(mne.Annotations(*np.reshape(seizures, (-1, 2)).T, "seizure"))


def _background(
    rng: np.random.RandomState, n_channels: int, n_times: int, sfreq: float, slow: bool
) -> FloatArray:
    """Unit-variance channels that share part of their activity."""
    frequencies = np.fft.rfftfreq(n_times, 1 / sfreq)
    slope = rng.uniform(0.95, 1.25) if slow else rng.uniform(0.7, 1.0)
    alpha = np.exp(-0.5 * (frequencies - rng.uniform(8.5, 11.5)) ** 2)
    gains = (1 + frequencies) ** -slope * (1 + rng.uniform(0, 1 if slow else 4) * alpha)
    noise = rng.normal(size=(n_channels, n_times)) + 0.7 * rng.normal(size=n_times)
    signals = np.fft.irfft(np.fft.rfft(noise) * gains * (frequencies > 0), n_times)
    return signals / signals.std()


def _spikes(rng: np.random.RandomState, n_times: int, sfreq: float) -> FloatArray:
    times = np.arange(n_times) / sfreq
    source = np.zeros(n_times)
    for peak in rng.uniform(0, times[-1], 1 + rng.poisson(0.5 * times[-1])):
        spike = np.exp(-0.5 * ((times - peak) / 0.015) ** 2)
        wave = np.exp(-0.5 * ((times - peak - 0.15) / 0.07) ** 2)
        source += rng.uniform(2, 5) * (0.4 * wave - spike)
    return source


def _seizure(rng: np.random.RandomState, n_times: int, sfreq: float) -> FloatArray:
    frequency = rng.uniform(3.5, 7) * np.linspace(1, 0.85, n_times)
    phase = 2 * np.pi * (frequency.cumsum() / sfreq + rng.uniform())
    rhythm = np.sin(phase) - rng.uniform(0.5, 2) * np.exp(6 * (np.cos(phase) - 1))
    return rng.uniform(1, 2.5) * (rhythm - rhythm.mean()) / rhythm.std()
