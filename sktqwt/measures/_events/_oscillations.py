"""High-frequency oscillations, as peaks in high-Q bands."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..._core import AnyArray, BoolArray, FloatArray
from ...wavelets._stages import scaling_factors
from ._envelopes import Band, Spectra
from ._transients import EVENT, check_rate, find_peaks, per_minute, search_signals

HFO_THRESHOLD = 5.0
# Each kind's frequencies, and the least sampling rate that records most of them.
HFO_KINDS = {"ripple": (80, 250, 500), "fast_ripple": (250, 500, 1250)}
_BANK_RATE, _Q, _SAMPLES_PER_CYCLE = 1800, 3.0, 0.7
_ALPHA, _BETA = scaling_factors(_Q, 3)
_CENTRES = {level: _ALPHA ** (level - 1) * (2 - _BETA) / 4 * _BANK_RATE for level in range(1, 16)}
_FLANK, _TROUGH = 2, 0.6  # within so many bands, an oscillation falls to this share
_CONTRAST, _SPACING_SECONDS = 3.0, 0.04


def find_hfos(x: ArrayLike, sfreq: float, threshold: float = HFO_THRESHOLD) -> AnyArray:
    """Find ripples (80 to 250 Hz) and fast ripples (250 to 500 Hz).

    An oscillation is a peak in the envelope of a TQWT band of Q = 3. Its height is the peak over
    the band's median in up to 30 s. A filtered spike or pop rings at every frequency at once, so a
    true oscillation must be resonant: within two bands on each side, it falls below 60%.
    It must also be three times its surroundings, which hum and muscle are not.

    Hum, flat stretches and loose contacts are treated as in :func:`find_spikes`.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Intracranial signals, best 10 s or longer.
    sfreq : float
        Sampling rate in Hz: at least 500 for ripples, and 1250 for fast ripples.
    threshold : float, default=5.0
        The least height.

    Returns
    -------
    structured ndarray
        As from :func:`find_spikes`, with the band's centre in Hz as the ``frequency``.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import find_hfos
    >>> t = np.arange(10000) / 1000
    >>> ripple = 6 * np.exp(-(((t - 4) / 0.025) ** 2)) * np.sin(2 * np.pi * 135 * t)
    >>> found = find_hfos(np.random.default_rng(0).normal(size=10000) + ripple, 1000)
    >>> found["time"].round(1), found["frequency"].round()
    (array([4.]), array([131.]))
    """
    return search_signals(x, _check_rate(sfreq), hfo_events, threshold)[0]


def hfo_rate(x: ArrayLike, sfreq: float, threshold: float = HFO_THRESHOLD) -> FloatArray:
    """Ripples and fast ripples a minute, as :func:`find_hfos` finds them.

    Parameters
    ----------
    x, sfreq, threshold
        As in :func:`find_hfos`.

    Returns
    -------
    ndarray of shape (..., 1) or (..., 2)
        The ripples and, from 1250 Hz on, the fast ripples per minute that was not skipped. They
        are NaN if all was.
    """
    events, minutes = search_signals(x, _check_rate(sfreq), hfo_events, threshold)
    rates = [per_minute(events, is_of_kind(events, kind), minutes) for kind in hfo_kinds(sfreq)]
    return np.stack(rates, axis=-1)


def hfo_kinds(sfreq: float) -> list[str]:
    return [kind for kind, (*_, lowest) in HFO_KINDS.items() if sfreq >= lowest]


def is_of_kind(events: AnyArray, kind: str) -> BoolArray:
    low, high, _ = HFO_KINDS[kind]
    return (events["frequency"] >= low) & (events["frequency"] < high)


def hfo_events(spectra: Spectra, threshold: float = HFO_THRESHOLD) -> AnyArray:
    ranges = [HFO_KINDS[kind] for kind in hfo_kinds(spectra.sfreq)]

    @cache  # the bands beyond the searched ones are the widest, and are seldom needed
    def band(level: int) -> tuple[AnyArray, AnyArray]:
        """Its envelope over its background, and that background for each hertz of its width."""
        hz = _CENTRES[level]
        envelope, background = spectra.relative(
            Band(_BANK_RATE, _Q, (level,)), _SAMPLES_PER_CYCLE * hz
        )
        return envelope, background / hz

    found = [np.empty(0, EVENT)]
    for level, hz in _CENTRES.items():
        if any(low <= hz < high for low, high, _ in ranges) and band(level)[0].max() > threshold:
            peaks, around = find_peaks(spectra, band(level)[0], threshold, _SPACING_SECONDS, hz)
            beside = [band(level + step) for step in range(-_FLANK, _FLANK + 1)]
            heights = np.vstack([spectra.around(envelope, peaks, 0) for envelope, _ in beside])
            densities = heights * [background[peaks["signal"]] for _, background in beside]
            stands_out = peaks["height"] > _CONTRAST * around
            found.append(peaks[stands_out & _is_resonant(heights, densities)])
    return _highest(np.concatenate(found))


def _is_resonant(heights: FloatArray, densities: FloatArray) -> BoolArray:
    """Whether the middle of these bands, highest frequency first, has a spectral peak of its own.

    The spectrum of a spike or a pop never rises with frequency, though its height above a falling
    background can. So the lower bands are compared as they are, and the upper ones by height.
    """
    is_top = heights[_FLANK] >= heights[_FLANK - 1 : _FLANK + 2].max(axis=0)
    falls_above = heights[:_FLANK].min(axis=0) < _TROUGH * heights[_FLANK]
    return is_top & falls_above & (densities[-_FLANK:].min(axis=0) < _TROUGH * densities[_FLANK])


def _highest(events: AnyArray) -> AnyArray:
    """One of the events that neighbouring bands have at one time, for each kind."""
    group = 2 * events["signal"] + is_of_kind(events, "ripple")
    events = events[np.lexsort((events["time"], group))]
    is_first = np.diff(np.sort(group), prepend=-1) > 0
    is_first |= np.diff(events["time"], prepend=0) > _SPACING_SECONDS
    return events[np.lexsort((-events["height"], is_first.cumsum()))][is_first]


def _check_rate(sfreq: float) -> float:
    return check_rate(sfreq, HFO_KINDS["ripple"][2], "Ripples")
