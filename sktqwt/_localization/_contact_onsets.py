"""How early and how strongly each contact joins a seizure.

The score is the epileptogenicity index of Bartolomei, Chauvel and Wendling (Brain 131, 1818, 2008):
a contact's strength in the five seconds after it joins, over its delay plus one second. Here the
strength is the rise of power over the contact's own baseline, so a second of seizure is enough.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from .._core import BoolArray, FloatArray
from .._recordings import Event, faulty_spans, touches
from .._recordings._annotated import ictal_spans
from ..measures._envelopes import Band, Spectra
from ..measures._spikes import peaks_and_pops
from ._contacts import Contacts

# About 50-150, 27-60, 10-35 and 4-12 Hz. Slow activity spreads further, and so counts half.
_BANDS = {
    Band(300, 1, (1,)): 1.0,
    Band(300, 1, (2,)): 1.0,
    Band(300, 1, (3, 4)): 0.5,
    Band(300, 1, (6, 7)): 0.5,
}
_FRAME_SECONDS, _MEDIAN_FRAMES = 0.1, 7  # the median removes single spikes and pops
_BASELINE_SECONDS, _FEWEST_BASELINE_FRAMES = 35.0, 5
_WIDEST_BASELINE = 1.2  # nats; the spikes that herald a seizure must not hide it
_EARLIEST_SECONDS, _LATEST_SECONDS = 5.0, 20.0  # before and after the mark
_STRENGTH_SECONDS, _DELAY_OFFSET_SECONDS = 5.0, 1.0
# Page and Hinkley's test sums the seconds above this rise in nats, less those below it.
_ALLOWANCE, _EVIDENCE_SECONDS = 0.4, 0.6
_LEAST_TOP_SCORE = 0.5  # where nothing rises, noise is not scaled up to 1


class ContactOnsets(NamedTuple):
    """`table` has each contact's ``onset_score`` and ``onset_delay``, which are NaN if unknown.

    `rise` is (n_contacts, n_times) in nats, at `times` from the mark.
    """

    table: pd.DataFrame
    times: FloatArray
    rise: FloatArray


def contact_onsets(contacts: Contacts, seizure: Event) -> ContactOnsets:
    """A contact needs a second of usable signal before the seizure, to compare with."""
    raw, sfreq = contacts.raw, contacts.sfreq
    first = max(0, int((seizure.start - _BASELINE_SECONDS) * sfreq))
    last = min(raw.n_times, int(min(seizure.stop, seizure.start + _LATEST_SECONDS) * sfreq))
    signals, usable = contacts.read(first, last, faulty_spans(raw))
    spectra = Spectra(signals, sfreq, usable)
    spectra.drop_loose(before=seizure.start - first / sfreq)  # a seizure can shift it as far
    edges = np.arange(0, spectra.seconds + 1e-9, _FRAME_SECONDS)
    centres = edges[:-1] + _FRAME_SECONDS / 2
    known = spectra.is_usable(np.arange(len(signals))[:, None], centres)
    times = centres + first / sfreq - seizure.start
    is_free = (times < 0) & ~touches(seizure.start + times, 1e-3, ictal_spans(raw))
    n_early = min(round(_EARLIEST_SECONDS / _FRAME_SECONDS), max(0, is_free.sum() - 30) // 2)
    is_early = is_free & (times >= -n_early * _FRAME_SECONDS)
    is_searched = is_early | (times >= 0)
    rise = _rise(spectra, edges, known, known & is_free & ~is_early)
    scores, delays = _index(rise[:, is_searched], times[is_searched])
    index = pd.Index(contacts.names, name="channel")
    table = pd.DataFrame({"onset_score": scores, "onset_delay": delays}, index)
    return ContactOnsets(table, times, rise)


def _rise(spectra: Spectra, edges: FloatArray, known: BoolArray, baseline: BoolArray) -> FloatArray:
    """The largest log ratio of a band's power to the top of its baseline.

    A contact that pops before the seizure will pop in it too, and so must exceed all of that.
    """
    peaks, is_pop = peaks_and_pops(spectra)
    frames = (peaks.time / _FRAME_SECONDS).astype(int).clip(0, len(edges) - 2)
    pops = np.bincount(peaks.rows, is_pop & baseline[peaks.rows, frames], len(known))
    rise = np.full(known.shape, np.nan)
    rows = np.flatnonzero(baseline.sum(axis=1) >= _FEWEST_BASELINE_FRAMES)
    for band, weight in _BANDS.items() if len(rows) else ():
        envelope = spectra.envelope(band, 100)[rows].astype(float)
        places = spectra.indices(envelope, edges)
        power = np.add.reduceat(envelope**2, places, axis=1)[:, :-1] / np.diff(places)
        power = median_filter(np.log(power + 1e-100), (1, _MEDIAN_FRAMES), mode="nearest")
        low, high, top = np.nanquantile(np.where(baseline[rows], power, np.nan), (0.1, 0.9, 1), 1)
        usual = np.where(pops[rows] > 1, top, np.minimum(high, low + _WIDEST_BASELINE))[:, None]
        rise[rows] = np.fmax(rise[rows], weight * (power - usual))
    return np.where(known, rise, np.nan)


def _index(rise: FloatArray, times: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each contact's score, and its seconds after the first to join, or NaN if it never joins."""
    is_seen = np.isfinite(rise[:, times >= 0]).sum(axis=1) > (times >= 0).sum() / 2
    if not is_seen.any():
        return np.full(len(rise), np.nan), np.full(len(rise), np.nan)
    rise, frames = np.nan_to_num(rise), np.arange(len(times))
    total = np.cumsum(np.clip(rise / _ALLOWANCE - 1, -1, 1), axis=1) * _FRAME_SECONDS
    evidence = total - np.minimum.accumulate(np.minimum(total, 0), axis=1)
    # A contact joins where the run begins that leads to its strongest evidence in the seizure.
    peaks = np.where(times >= 0, evidence, -1).argmax(axis=1)
    is_before = (evidence == 0) & (frames < peaks[:, None])
    joins = np.where(is_before, frames + 1, 0).max(axis=1)
    has_joined = is_seen & (evidence[np.arange(len(rise)), peaks] >= _EVIDENCE_SECONDS)
    first = joins[has_joined].min() if has_joined.any() else np.argmax(times >= 0)
    joins = np.where(has_joined, joins, first)
    delays = np.where(has_joined, times[joins], times[-1]) - times[first]
    n_frames = min(round(_STRENGTH_SECONDS / _FRAME_SECONDS), len(times) - first)
    is_after = (frames >= joins[:, None]) & (frames < joins[:, None] + n_frames)
    # A smooth floor at zero still orders the contacts that hardly rise.
    strengths = (np.logaddexp(0, 3 * rise) / 3 * is_after).sum(axis=1) / n_frames
    scores = np.where(is_seen, strengths / (delays + _DELAY_OFFSET_SECONDS), np.nan)
    return scores / max(np.nanmax(scores), _LEAST_TOP_SCORE), np.where(has_joined, delays, np.nan)
