"""One table of a patient's contacts, from their spikes, oscillations and onsets."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._core import AnyArray, FloatArray
from .._detection._workers import in_order, progress
from .._recordings import ictal_spans
from ..io._common._electrodes import read_contact_labels
from ..measures._events._envelopes import Spectra
from ..measures._events._oscillations import hfo_events, hfo_kinds, is_of_kind
from ..measures._events._spikes import SPIKE_THRESHOLD, spike_candidates, spike_weights
from ..measures._events._transients import Block, blocks_of, search_block
from ._contacts import NO_SIGNAL, Contacts
from ._onsets import locate_onsets, seizures_in

_RATES = ["spike_rate", "ripple_rate", "fast_ripple_rate", "weighted_spike_rate"]
# Healthy cortex makes ripples too, so they count for less.
_WEIGHTS = pd.Series({"weighted_spike_rate": 1.0, "ripple_rate": 0.25, "fast_ripple_rate": 1.0})
_HALF_SCORE_RATE = 20.0
_ONSET_WEIGHT = 2.0  # against up to 1 for the time between seizures, which it has from a minute on
_N_STRONGEST = 6
MARKERS = ["score", *_RATES, "interictal_score", "onset_score", "model_score"]


class Evidence:
    """What the contacts of one recording show.

    For each contact, `markers` has a row of counts, a row with its onset in each seizure and, if
    the recording's `file` is given, a row with the clinicians' labels.
    """

    def __init__(
        self, contacts: Contacts, n_jobs: int | None, verbose: bool, file: Path | None = None
    ):
        self.contacts = contacts
        self.onsets = locate_onsets(contacts.raw, seizures_in(contacts.raw))
        counts, self.strongest = search_recording(contacts, _N_STRONGEST, n_jobs, verbose)
        tables = [onset.table for onset in self.onsets]
        is_seen = (counts["minutes"] > 0) | sum(table["onset_score"].notna() for table in tables)
        if not is_seen.any():
            raise ValueError(
                f"No contact of {contacts.source} can be ranked: all its time is flat, marked bad, "
                "or in a seizure. A seizure needs a second of signal before it."
            )
        self.left_out = contacts.left_out(dict.fromkeys(counts.index[~is_seen], NO_SIGNAL))
        seen = counts.index[is_seen]
        labels = read_contact_labels(file, seen) if file else None
        self.markers = pd.concat([counts, *tables, labels]).loc[seen]


def rank(markers: pd.DataFrame) -> pd.DataFrame:
    """Rates are pooled by their minutes. Onsets and labels are means, so each counts once."""
    by_contact = markers.groupby("channel", sort=False)
    table = by_contact.mean()
    totals = by_contact.sum()
    # A recording that is too slow for a kind of event adds no minutes to its rate.
    minutes = markers[_RATES].notna().mul(markers["minutes"], axis=0)
    table[_RATES] = totals[_RATES] / minutes.groupby("channel").sum()
    table["minutes"] = totals["minutes"]
    activity = (table[_WEIGHTS.index] * _WEIGHTS).sum(axis=1, min_count=1)
    scores = activity / (activity + _HALF_SCORE_RATE)
    table.insert(len(_RATES), "interictal_score", scores)
    if "onset_score" in table:
        onset_scores = table["onset_score"]
        weights = table["minutes"].clip(upper=1)
        both = (weights * scores + _ONSET_WEIGHT * onset_scores) / (weights + _ONSET_WEIGHT)
        scores = both.fillna(onset_scores).fillna(scores)
    table.insert(0, "score", scores)
    return table.sort_values("score", ascending=False, kind="stable")


def search_recording(
    contacts: Contacts, n_kept: int | None, n_jobs: int | None, verbose: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each contact's ``minutes`` and counts for the rates; and the events, by kind and channel.

    Only the `n_kept` highest events of each kind are kept, highest first, so memory need not grow.
    """
    sfreq = contacts.sfreq
    skipped = ictal_spans(contacts.raw)

    def search(block: Block) -> tuple[AnyArray, FloatArray]:
        signals, usable = contacts.read(block.first, block.last, skipped)
        return search_block(signals, sfreq, block, usable, _every_event)

    blocks = list(blocks_of(contacts.raw.n_times, sfreq))
    results = progress(in_order(search, blocks, n_jobs), len(blocks), "block", verbose)
    totals = defaultdict[str, Any](int)
    kept = defaultdict(list)
    for events, minutes in results:
        heights = np.isnan(events["frequency"]) * events["height"] / SPIKE_THRESHOLD
        kinds = {"spike": heights >= 1} | {k: is_of_kind(events, k) for k in hfo_kinds(sfreq)}
        totals["minutes"] += minutes
        for kind, weights in (kinds | {"weighted_spike": spike_weights(heights)}).items():
            totals[f"{kind}_rate"] += np.bincount(events["signal"], weights, len(minutes))
        for kind, is_own in kinds.items():
            kept[kind].append(events[is_own])
            if n_kept:
                kept[kind] = [np.sort(np.concatenate(kept[kind]), order="height")[::-1][:n_kept]]
    counts = pd.DataFrame(totals, contacts.index, [*_RATES, "minutes"], float)
    found = pd.concat(pd.DataFrame(np.concatenate(kept[k])).assign(kind=k) for k in kept)
    return counts, found.assign(channel=contacts.index[found["signal"]])


def _every_event(spectra: Spectra) -> AnyArray:
    """Spikes are those without a frequency."""
    return np.concatenate([spike_candidates(spectra), hfo_events(spectra)])
