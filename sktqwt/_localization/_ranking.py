"""One table of a patient's contacts, from their spikes, oscillations and onsets."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._core import AnyArray, FloatArray
from .._detection._workers import in_order, progress
from .._recordings import name_of
from .._recordings._annotated import ictal_spans
from ..io._common._electrodes import read_contact_labels
from ..measures._events._oscillations import HFO_KINDS, hfo_events, hfo_kinds, is_of_kind
from ..measures._events._spikes import SPIKE_THRESHOLD, spike_candidates, spike_weights
from ..measures._events._transients import Block, blocks_of, search_block
from ._contact_onsets import ContactOnsets
from ._contacts import NO_SIGNAL, Contacts
from ._onsets import Onset

KINDS = ("spike", *HFO_KINDS)
RATES = [f"{kind}_rate" for kind in (*KINDS, "weighted_spike")]
# Healthy cortex makes ripples too, so they count for less.
_WEIGHTS = pd.Series({"weighted_spike_rate": 1.0, "ripple_rate": 0.25, "fast_ripple_rate": 1.0})
_HALF_SCORE_RATE = 20.0
_ONSET_WEIGHT = 2.0  # against up to 1 for the time between seizures, which it has from a minute on
_N_STRONGEST = 6
MARKERS = ["score", *RATES, "interictal_score", "onset_score", "model_score"]


class Evidence(NamedTuple):
    """What one recording shows.

    For each contact, `markers` has a row of rates, and a row with its onset in each seizure.
    """

    markers: pd.DataFrame
    labels: pd.DataFrame
    strongest: pd.DataFrame
    left_out: dict[str, str]


def gather_evidence(
    contacts: Contacts,
    onsets: Sequence[Onset],
    n_jobs: int | None,
    verbose: bool,
    file: Path | None = None,
) -> Evidence:
    """With the clinicians' labels, if the recording's `file` is given."""
    rates, strongest = search_recording(contacts, _N_STRONGEST, n_jobs, verbose)
    tables = [each.evidence.table for each in onsets if isinstance(each.evidence, ContactOnsets)]
    is_seen = (rates["minutes"] > 0) | sum(table["onset_score"].notna() for table in tables)
    if not is_seen.any():
        raise ValueError(
            f"No contact of {name_of(contacts.raw) or 'the recording'} can be ranked: all its time "
            "is flat, marked bad, or in a seizure. A seizure needs a second of signal before it."
        )
    left_out = contacts.left_out(dict.fromkeys(rates.index[~is_seen], NO_SIGNAL))
    seen = list(rates.index[is_seen])
    labels = read_contact_labels(file, seen) if file else pd.DataFrame()
    return Evidence(pd.concat([rates, *tables]).loc[seen], labels, strongest, left_out)


def rank(evidence: Sequence[Evidence]) -> pd.DataFrame:
    """Rates are pooled by their minutes, and each seizure counts once."""
    markers = pd.concat(each.markers for each in evidence)
    rates, by_contact = markers[RATES], markers.groupby("channel")
    minutes = rates.notna().mul(markers["minutes"], axis=0)
    counts = (rates * minutes).groupby("channel", sort=False).sum()
    table = counts / minutes.groupby("channel", sort=False).sum()
    activity = (table[_WEIGHTS.index] * _WEIGHTS).sum(axis=1, min_count=1)
    table["interictal_score"] = scores = activity / (activity + _HALF_SCORE_RATE)
    table["minutes"] = by_contact["minutes"].sum()
    if "onset_score" in markers:
        table = table.join(by_contact[["onset_score", "onset_delay"]].mean())
        onset_scores, weights = table["onset_score"], table["minutes"].clip(upper=1)
        both = (weights * scores + _ONSET_WEIGHT * onset_scores) / (weights + _ONSET_WEIGHT)
        scores = both.fillna(onset_scores).fillna(scores)
    table.insert(0, "score", scores)
    return table.sort_values("score", ascending=False, kind="stable")


def search_recording(
    contacts: Contacts, n_kept: int | None, n_jobs: int | None, verbose: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each contact's `RATES` and ``minutes``; and the events, each with a kind and a channel.

    Only the `n_kept` highest events of each kind are kept, so that memory need not grow.
    """
    raw, sfreq, n_contacts = contacts.raw, contacts.sfreq, len(contacts.names)
    skipped = ictal_spans(raw)

    def search(block: Block) -> tuple[list[AnyArray], FloatArray]:
        signals, usable = contacts.read(block.first, block.last, skipped)
        return search_block(signals, sfreq, block, usable, spike_candidates, hfo_events)

    blocks = list(blocks_of(raw.n_times, sfreq))
    totals, minutes = np.zeros((len(RATES), n_contacts)), np.zeros(n_contacts)
    kept = []
    results = progress(in_order(search, blocks, n_jobs), len(blocks), "block", verbose)
    for (peaks, hfos), searched in results:
        heights = peaks["height"] / SPIKE_THRESHOLD
        found = [peaks[heights >= 1], *(hfos[is_of_kind(hfos, kind)] for kind in HFO_KINDS)]
        totals[:-1] += [np.bincount(events["signal"], minlength=n_contacts) for events in found]
        totals[-1] += np.bincount(peaks["signal"], spike_weights(heights), n_contacts)
        minutes += searched
        events = pd.DataFrame(np.concatenate(found))
        kept.append(events.assign(kind=np.repeat(KINDS, list(map(len, found)))))
        if n_kept is not None:
            kept = [pd.concat(kept).sort_values("height").groupby("kind").tail(n_kept)]
    rates = pd.DataFrame((totals / np.where(minutes > 0, minutes, np.nan)).T, contacts.index, RATES)
    rates[[f"{kind}_rate" for kind in HFO_KINDS if kind not in hfo_kinds(sfreq)]] = np.nan
    events = pd.concat(kept).sort_values(["time", "signal"], ignore_index=True)
    events["channel"] = contacts.index[events.pop("signal")]
    return rates.assign(minutes=minutes), events
