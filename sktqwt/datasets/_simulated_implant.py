"""A simulated intracranial recording. It is a caricature, and proves nothing about patients."""

from collections.abc import Sequence

import mne
import numpy as np
from sklearn.utils import check_random_state

from .._core import Seed, check_choices
from ._simulate import make_raw

_CONTACTS = tuple(f"{shaft}{number}" for shaft in ("LH", "LT", "RH") for number in range(1, 7))
_SECONDS_BETWEEN_SPIKES, _SPREAD_SECONDS = 3.0, 3.0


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
    data, times = 2 * plain.get_data(), plain.times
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
    info = mne.create_info(list(ch_names), sfreq, "seeg")
    marks = mne.Annotations(*np.reshape(seizures, (-1, 2)).T, "seizure")
    return mne.io.RawArray(data, info, verbose="error").set_annotations(marks)
