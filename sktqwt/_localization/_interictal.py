"""Spikes and oscillations between the seizures of a recording."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._core import AnyArray, FloatArray
from .._detection._workers import in_order, progress
from .._recordings._annotated import ictal_spans
from ..measures._events._oscillations import HFO_KINDS, hfo_events, hfo_kinds, is_of_kind
from ..measures._events._spikes import SPIKE_THRESHOLD, spike_candidates, spike_weights
from ..measures._events._transients import Block, blocks_of, search_block
from ._contacts import Contacts

KINDS = ("spike", *HFO_KINDS)
RATES = [f"{kind}_rate" for kind in (*KINDS, "weighted_spike")]


class Interictal(NamedTuple):
    """`rates` has the columns `RATES` and ``minutes``. Each event has a kind and a channel."""

    rates: pd.DataFrame
    events: pd.DataFrame


def search_recording(
    contacts: Contacts, n_kept: int | None, n_jobs: int | None, verbose: bool
) -> Interictal:
    """Only the `n_kept` highest events of each kind are kept, so that memory need not grow."""
    raw, sfreq, n_contacts = contacts.raw, contacts.sfreq, len(contacts.names)
    skipped = ictal_spans(raw)

    def search(block: Block) -> tuple[list[AnyArray], FloatArray]:
        signals, usable = contacts.read(block.first, block.last, skipped)
        return search_block(signals, sfreq, block, usable, spike_candidates, hfo_events)

    blocks = list(blocks_of(raw.n_times, sfreq))
    totals, minutes = np.zeros((len(RATES), n_contacts)), np.zeros(n_contacts)
    kept: dict[str, list[AnyArray]] = {kind: [] for kind in KINDS}
    results = progress(in_order(search, blocks, n_jobs), len(blocks), "block", verbose)
    for (peaks, hfos), searched in results:
        heights = peaks["height"] / SPIKE_THRESHOLD
        found = [peaks[heights >= 1], *(hfos[is_of_kind(hfos, kind)] for kind in HFO_KINDS)]
        totals[:-1] += [np.bincount(events["signal"], minlength=n_contacts) for events in found]
        totals[-1] += np.bincount(peaks["signal"], spike_weights(heights), n_contacts)
        minutes += searched
        for parts, events in zip(kept.values(), found, strict=True):
            parts.append(events)
            if n_kept is not None:
                parts[:] = [np.sort(np.concatenate(parts), order="height")[::-1][:n_kept]]
    rates = pd.DataFrame((totals / np.where(minutes > 0, minutes, np.nan)).T, contacts.index, RATES)
    rates[[f"{kind}_rate" for kind in HFO_KINDS if kind not in hfo_kinds(sfreq)]] = np.nan
    events = pd.concat(pd.DataFrame(np.concatenate(kept[kind])).assign(kind=kind) for kind in KINDS)
    events["channel"] = contacts.index[events.pop("signal")]
    return Interictal(rates.assign(minutes=minutes), events.sort_values("time", ignore_index=True))
