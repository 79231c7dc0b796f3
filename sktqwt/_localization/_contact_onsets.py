"""How early and how strongly each contact joins a seizure.

The score follows the epileptogenicity index of Bartolomei, Chauvel and Wendling (Brain, 2008): a
contact's strength in the five seconds after it joins, over its delay plus one second. Here the
strength is the rise of power over the contact's own baseline, so a second of seizure is enough.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d, median_filter

from .._core import BoolArray, FloatArray, IntArray
from .._recordings import Event, touches
from ..measures._events._envelopes import Band, Spectra
from ..measures._events._spikes import lone_pops
from ._contacts import Contacts

# About 100-300, 50-150, 27-60, 10-35 and 4-12 Hz. Slow activity spreads further, so it counts half.
_BANDS = {
    Band(600, 1, (1,)): 1.0,
    Band(300, 1, (1,)): 1.0,
    Band(300, 1, (2,)): 1.0,
    Band(300, 1, (3, 4)): 0.5,
    Band(300, 1, (6, 7)): 0.5,
}
_FRAME_SECONDS, _MEDIAN_FRAMES = 0.1, 7  # the median removes single spikes and pops
_BASELINE_SECONDS, _FEWEST_BASELINE_FRAMES = 35.0, 9
_WIDEST_BASELINE = 1.2  # nats; the spikes that herald a seizure must not hide it
_EARLIEST_SECONDS, _LATEST_SECONDS = 10.0, 20.0  # before and after the mark
_KEPT_BASELINE_SECONDS = 3.0  # the search reaches back into half of what there is besides
_POP_FRAMES, _LONGEST_GAP_FRAMES = 11, 10
_STRENGTH_SECONDS, _DELAY_OFFSET_SECONDS = 5.0, 1.0
# Page and Hinkley's test sums the seconds above this rise in nats, less those below it.
_ALLOWANCE = 0.4
# A contact needs a third of the highest sum, within these bounds, so that no brief artefact joins.
_EVIDENCE_SECONDS = (0.6, 2.5)
_LEAST_TOP_SCORE = 0.5  # where nothing rises, noise is not scaled up to 1


def contact_onsets(
    contacts: Contacts, seizure: Event, ictal: FloatArray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each contact's ``onset_score`` and ``onset_delay``, or NaN if unknown; and its rise in nats.

    The columns of the rise are seconds from the mark. A contact needs a second of signal to compare
    with, before the seizure and outside `ictal` spans.
    """
    sfreq = contacts.sfreq
    first = max(0, int((seizure.start - _BASELINE_SECONDS) * sfreq))
    last = min(
        int(min(seizure.stop, seizure.start + _LATEST_SECONDS) * sfreq), contacts.raw.n_times
    )
    mark = seizure.start - first / sfreq
    edges = np.arange(0, (last - first) / sfreq + 1e-9, _FRAME_SECONDS)
    times = edges[:-1] + _FRAME_SECONDS / 2 - mark
    is_free = (times < 0) & ~touches(seizure.start + times, 1e-3, ictal)
    spare_seconds = max(0, is_free.sum() * _FRAME_SECONDS - _KEPT_BASELINE_SECONDS)
    is_searched = times >= -min(_EARLIEST_SECONDS, spare_seconds / 2)
    is_searched &= ~touches(seizure.start + times, 1e-3, ictal[ictal[:, 1] <= seizure.start])
    # An onset of low voltage looks quiet, so the reference is chosen again by what rises least.
    activity = None
    for _ in range(2):
        signals, usable = contacts.read(first, last, activity=activity)
        spectra = Spectra(signals, sfreq, usable)
        spectra.drop_loose(before=mark)  # a seizure can shift the baseline as far
        rise = _rise(spectra, edges, is_free & ~is_searched)
        activity = np.maximum(rise[:, is_searched], 0).sum(axis=1)
    scores, delays = _index(rise[:, is_searched], times[is_searched])
    table = pd.DataFrame({"onset_score": scores, "onset_delay": delays}, contacts.index)
    return table, pd.DataFrame(rise, contacts.index, times)


def _rise(spectra: Spectra, edges: FloatArray, in_baseline: BoolArray) -> FloatArray:
    """The largest log ratio of a band's power to the top of its baseline, and 0 around a pop."""
    centres = edges[1:] - _FRAME_SECONDS / 2
    known = spectra.is_usable(np.arange(len(spectra.usable))[:, None], centres)
    baseline = known & in_baseline
    rise = np.full(known.shape, np.nan)
    if not len(rows := np.flatnonzero(baseline.sum(axis=1) >= _FEWEST_BASELINE_FRAMES)):
        return rise
    for band, weight in _BANDS.items():
        envelope = spectra.envelope(band, 100)[rows].astype(float)
        places = spectra.indices(envelope, edges)
        power = np.add.reduceat(envelope**2, places, axis=1)[:, :-1] / np.diff(places)
        power = median_filter(np.log(power + 1e-100), (1, _MEDIAN_FRAMES), mode="nearest")
        low, high = np.nanquantile(np.where(baseline[rows], power, np.nan), (0.1, 0.9), axis=1)
        usual = np.minimum(high, low + _WIDEST_BASELINE)[:, None]
        rise[rows] = np.fmax(rise[rows], weight * (power - usual))
    is_pop = np.zeros_like(known)
    pops = lone_pops(spectra)
    frames = np.minimum(pops["time"] / _FRAME_SECONDS, len(edges) - 2)
    is_pop[pops["signal"], frames.astype(int)] = True
    rise[maximum_filter1d(is_pop, _POP_FRAMES) & (rise > 0)] = 0
    return np.where(known, rise, np.nan)


def _index(rise: FloatArray, times: FloatArray) -> tuple[ArrayLike, ArrayLike]:
    """Each contact's score, and its seconds after the first to join, or NaN if it never joins."""
    known = np.isfinite(rise)
    in_seizure = times >= 0
    if not known[:, in_seizure].any():
        return np.nan, np.nan
    # A contact that saturates goes on as it was last seen.
    rise = pd.DataFrame(rise).ffill(axis=1).fillna(0).to_numpy()
    joins, has_joined = _joins(rise, in_seizure)
    is_seen = has_joined | (known[:, in_seizure].mean(axis=1) > 0.5)
    first = joins[has_joined].min() if has_joined.any() else in_seizure.argmax()
    before = known[has_joined & (joins == first), max(0, first - _LONGEST_GAP_FRAMES) : first]
    if not is_seen.any() or (before.size and not before.any()):  # it began in a gap
        return np.nan, np.nan
    joins = np.where(has_joined, joins, first)
    frames = np.arange(len(times))
    delays = np.where(has_joined, times[joins], times[-1]) - times[first]
    n_frames = min(round(_STRENGTH_SECONDS / _FRAME_SECONDS), len(times) - first)
    is_after = (frames >= joins[:, None]) & (frames < joins[:, None] + n_frames)
    # A smooth floor at zero orders the contacts that hardly rise. The logarithm keeps a late and
    # huge rise from outranking an early and modest one.
    strengths = (np.log1p(np.logaddexp(0, 3 * rise) / 3) * is_after).sum(axis=1) / n_frames
    scores = np.where(is_seen, strengths / (delays + _DELAY_OFFSET_SECONDS), np.nan)
    return scores / max(np.nanmax(scores), _LEAST_TOP_SCORE), np.where(has_joined, delays, np.nan)


def _joins(rise: FloatArray, in_seizure: BoolArray) -> tuple[IntArray, BoolArray]:
    """The frame that begins the run to each contact's strongest evidence, and if that suffices."""
    total = np.cumsum(np.clip(rise / _ALLOWANCE - 1, -1, 1), axis=1) * _FRAME_SECONDS
    evidence = total - np.minimum.accumulate(np.minimum(total, 0), axis=1)
    peaks = np.where(in_seizure, evidence, -1).argmax(axis=1)
    frames = np.arange(rise.shape[1])
    joins = np.where((evidence == 0) & (frames < peaks[:, None]), frames + 1, 0).max(axis=1)
    strongest = evidence[:, in_seizure].max(axis=1)
    return joins, strongest >= np.clip(strongest.max() / 3, *_EVIDENCE_SECONDS)
