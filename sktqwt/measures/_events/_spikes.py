"""Interictal spikes, as peaks of a low-Q envelope."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core import AnyArray, BoolArray, FloatArray
from ._envelopes import SPIKE_BAND, Band, Spectra
from ._transients import check_rate, find_peaks, per_minute, search_signals

SPIKE_THRESHOLD = 5.1
# About 60 to 95 and 90 to 200 Hz. A pop fills both, and a ripple on a spike only one.
_POP_BANDS = Band(400, 3, (4, 5)), Band(400, 3, (1, 2, 3))
_ENVELOPE_RATE, _SPACING_SECONDS = 200, 0.12
_FAINTEST = 0.5  # of the threshold; lower peaks would add next to no weight
_STEP_SHARE, _CLEAR_POP = 0.6, 3.0
_SLOPE_HZ, _RETURN_SHARE, _LONE_POP = 45.0, 0.28, 5.0


def find_spikes(x: ArrayLike, sfreq: float, threshold: float = SPIKE_THRESHOLD) -> AnyArray:
    """Find interictal spikes and sharp waves.

    A spike is a peak in the envelope of two TQWT bands of Q = 1, which span about 12 to 40 Hz. Its
    height is ``peak / (background**0.25 * surroundings**0.75)``. The background is the envelope's
    median over up to 30 s. The surroundings are its mean from 75 to 250 ms on either side, and at
    least the background, so that a burst of rhythm counts for less than a lone transient.

    Mains hum is removed first. Flat stretches are skipped, and so are 30 s in which a loose contact
    shifts the baseline by 250 times the background. A peak is dropped as an electrode pop if it
    has only one steep edge, or as much from 60 to 200 Hz as a step would. No unit or gain matters.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Intracranial signals, best 10 s or longer.
    sfreq : float
        Sampling rate in Hz, at least 100. Pops of under 30 ms are told from spikes only if the
        signal reaches 100 Hz or more.
    threshold : float, default=5.1
        The least height.

    Returns
    -------
    structured ndarray
        A row for each spike: ``signal``, its index among the flattened leading axes; ``time`` of
        the peak and ``duration`` at half its height, in seconds; ``height``; and ``frequency``,
        which is NaN.

    References
    ----------
    The use of an envelope follows Janca et al., Brain Topogr. (2015).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import find_spikes
    >>> t = np.arange(5000) / 500
    >>> x = np.random.default_rng(0).normal(size=5000) + 20 * np.exp(-(((t - 4) / 0.01) ** 2))
    >>> find_spikes(x, 500)["time"].round(1)
    array([4.])
    """
    events = search_signals(x, check_spike_rate(sfreq), spike_candidates, threshold)[0]
    return events[events["height"] >= threshold]


def spike_rate(
    x: ArrayLike, sfreq: float, threshold: float = SPIKE_THRESHOLD, *, weighted: bool = False
) -> FloatArray:
    """Spikes a minute, as :func:`find_spikes` finds them.

    Parameters
    ----------
    x, sfreq, threshold
        As in :func:`find_spikes`.
    weighted : bool, default=False
        Count every peak as ``log2(1 + (height / threshold) ** 6)``: 1 at the threshold, 6 at twice
        that, and a fraction below it. This also orders signals that are too short to hold a spike.

    Returns
    -------
    ndarray of shape (...)
        Per minute that was not skipped, and NaN if all was.
    """
    events, minutes = search_signals(x, check_spike_rate(sfreq), spike_candidates, threshold)
    heights = events["height"] / threshold
    return per_minute(events, spike_weights(heights) if weighted else heights >= 1, minutes)


def check_spike_rate(sfreq: float) -> float:
    return check_rate(sfreq, 100, "Spikes")


def spike_weights(heights: FloatArray) -> FloatArray:
    """Of heights that are multiples of the threshold."""
    return np.log2(1 + heights**6)


def spike_candidates(spectra: Spectra, threshold: float = SPIKE_THRESHOLD) -> AnyArray:
    """The spikes, and the fainter peaks that have a weight."""
    envelope, background = spectra.relative(SPIKE_BAND, _ENVELOPE_RATE)
    peaks, surroundings = find_peaks(spectra, envelope, _FAINTEST * threshold, _SPACING_SECONDS)
    sizes = peaks["height"] * background[peaks["signal"]]
    peaks["height"] /= surroundings**0.75
    return peaks[~(_is_one_edge(spectra, peaks) | _is_broadband(spectra, peaks, sizes))]


def lone_pops(spectra: Spectra) -> AnyArray:
    """The pops that no fast or sharp rhythm of a seizure could mimic, as events."""
    envelope, _ = spectra.relative(SPIKE_BAND, _ENVELOPE_RATE)
    peaks, surroundings = find_peaks(spectra, envelope, _LONE_POP, _SPACING_SECONDS)
    return peaks[_is_one_edge(spectra, peaks) & (peaks["height"] > _LONE_POP * surroundings)]


def _is_one_edge(spectra: Spectra, peaks: AnyArray) -> BoolArray:
    """A spike comes back nearly as steeply as it went. A pop only decays, even if it is rounded."""
    slopes = spectra.around(spectra.slope(_SLOPE_HZ, _ENVELOPE_RATE), peaks, 12)
    up = slopes.max(axis=0)
    down = -slopes.min(axis=0)
    return np.minimum(up, down) < _RETURN_SHARE * np.maximum(up, down)


def _is_broadband(spectra: Spectra, peaks: AnyArray, sizes: FloatArray) -> BoolArray:
    """`sizes` are those of the peaks in the signals' unit."""
    is_pop = np.ones(len(sizes), bool)
    as_step = sizes / spectra.step_height(SPIKE_BAND)
    for band in _POP_BANDS:
        sharp = spectra.envelope(band, _ENVELOPE_RATE)
        is_pop &= spectra.around(sharp, peaks, 3).max(axis=0) > np.maximum(
            _STEP_SHARE * as_step * spectra.step_height(band),
            _CLEAR_POP * spectra.background(sharp)[peaks["signal"]],
        )
        if not is_pop.any():
            break
    return is_pop
