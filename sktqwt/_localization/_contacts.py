"""The contacts of an intracranial recording, read without their reference."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core import BoolArray, FloatArray, IntArray, abridge, check_length, refusal
from .._recordings import (
    Entry,
    Outcome,
    as_spans,
    channel_account,
    channel_roles,
    depth_contacts,
    faults_of,
    name_of,
    read_samples,
    touches,
)
from .._recordings._shafts import reference_of
from ..measures._events._envelopes import cell_edges, varying_cells
from ..measures._events._spikes import check_spike_rate

_FEWEST_FOR_A_REFERENCE = 3  # of two contacts, nothing tells what is common from what is their own
_SURVEY_RATE, _HUM_PERIOD_SECONDS = 100, 0.1  # both mains repeat in that time
_NO_SPANS = np.empty((0, 2))
NO_SIGNAL = Outcome(
    "flat, missing or loose",
    advice="{places} could not be ranked: flat, missing or loose throughout.",
)
NO_USABLE_PAIR = NO_SIGNAL._replace(
    advice="{places} could not be ranked: in every window, it or its neighbours are flat, missing "
    "or loose."
)
NO_NEIGHBOUR = Outcome(
    "without a neighbour", advice="{places} could not be ranked: a pair needs two on one shaft."
)


class Contacts:
    """The good intracranial channels, or those that are `chosen`, unless they are on the scalp."""

    def __init__(self, raw: mne.io.BaseRaw, chosen: Sequence[str] = ()):
        self.raw = raw
        self.sfreq = raw.info["sfreq"]
        self.source = name_of(raw) or "the recording"
        self._roles = channel_roles(raw.info)
        self.names = list(dict.fromkeys([*depth_contacts(raw.info), *chosen]))
        if not self.names or any(self._roles[name] == "scalp" for name in self.names):
            raise refusal(
                f"In {self.source}, there is no good intracranial contact among "
                f"{abridge(chosen or raw.ch_names)}, and scalp EEG cannot be ranked. If they are "
                "intracranial, give them the type 'seeg' or read them with",
                depth="all",
            )
        check_length(raw.n_times, int(check_spike_rate(self.sfreq)), "ranking contacts")
        self.index = pd.Index(self.names, name="channel")
        self._picks = mne.pick_channels(raw.ch_names, self.names)
        faults = faults_of(raw)
        self._faults = [
            as_spans(f for f in faults if not f.channels or name in f.channels)
            for name in self.names
        ]
        references = pd.Series(map(reference_of, self.names))
        self._groups = references.groupby(references, sort=False).indices.values()

    def read(
        self, first: int, last: int, skipped: FloatArray = _NO_SPANS, activity: Any = None
    ) -> tuple[FloatArray, BoolArray]:
        """The signals, and which of their cells are not flat, missing, marked bad or `skipped`.

        The contacts with the least `activity` make the reference; by default, the least amplitude.
        """
        signals = read_samples(self.raw, self._picks, first, last)
        edges = cell_edges(last - first, self.sfreq)
        cells = (first + edges[:-1]) / self.sfreq, np.diff(edges) / self.sfreq
        usable = varying_cells(signals, self.sfreq) & ~touches(*cells, skipped)
        usable &= ~np.array([touches(*cells, spans) for spans in self._faults])
        for row in np.flatnonzero(~np.isfinite(signals).all(axis=1)):
            known = np.isfinite(signals[row])
            usable[row] &= np.logical_and.reduceat(known, edges[:-1])
            signals[row, ~known] = np.median(signals[row, known]) if known.any() else 0
        for rows in self._groups:
            self._remove_reference(signals, usable, rows, activity)
        return signals, usable

    def left_out(self, outcomes: dict[str, Outcome]) -> dict[str, str]:
        """Why each unranked channel is so, after any warnings. `outcomes` has the contacts'."""
        account = channel_account(self._roles, self.source)
        account.entries = [
            Entry(name, outcomes.get(str(name), outcome._replace(is_used=name in self.names)))
            for name, outcome, *_ in account.entries
        ]
        account.warn()
        return {e["place"]: e["outcome"] for e in account.as_dict()["entries"] if not e["used"]}

    def _remove_reference(
        self, signals: FloatArray, usable: BoolArray, rows: IntArray, activity: Any
    ) -> None:
        """Subtract the mean of the quieter half of these contacts, which share a reference.

        Unlike the mean of all, it spreads no spike, seizure or pop of the other half. Unlike the
        median, it adds no kinks where it would pass from one contact to another.
        """
        counts = usable[rows].sum(axis=1)
        if (n_live := int(np.count_nonzero(counts))) < _FEWEST_FOR_A_REFERENCE:
            return
        # The contacts without gaps or, if few are, the third with the fewest.
        whole = rows[counts >= np.sort(counts)[-max(_FEWEST_FOR_A_REFERENCE, n_live // 3)]]
        own = self._amplitudes(signals, usable, whole) if activity is None else activity[whole]
        quiet = whole[own.argsort()[: (len(whole) + 1) // 2]]
        reference = sum(signals[row] for row in quiet) / len(quiet)
        usable[rows] &= usable[quiet].all(axis=0)
        for row in rows:
            signals[row] -= reference

    def _amplitudes(self, signals: FloatArray, usable: BoolArray, rows: IntArray) -> FloatArray:
        """How far each contact strays, both from the median of all and from its reference.

        The reference electrode, whose signal is zero, also counts in that median. If exactly half
        of the contacts share some activity, nothing else can tell which half.
        """
        n_times = signals.shape[1]
        lag = round(_HUM_PERIOD_SECONDS * self.sfreq)
        times = np.arange(lag, n_times, max(1, int(self.sfreq / _SURVEY_RATE)))
        column = rows[:, None]
        times = times[usable[column, times * usable.shape[1] // n_times].all(axis=0)]
        changes = signals[column, times] - signals[column, times - lag]
        common = np.median(np.vstack([changes, np.zeros_like(changes[:1])]), axis=0)
        return np.abs([changes - common, changes]).max(axis=2, initial=0).prod(axis=0)
