"""The contacts of an intracranial recording, read without their reference."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import mne
import numpy as np

from .._core import BoolArray, FloatArray, IntArray, abridge, refusal
from .._recordings import (
    Account,
    Entry,
    Outcome,
    channel_account,
    channel_roles,
    depth_contacts,
    name_of,
    read_samples,
    touches,
)
from .._recordings._shafts import reference_of
from ..measures._envelopes import cell_edges, varying_cells

_FEWEST_FOR_A_REFERENCE = 3  # of two contacts, nothing tells what is common from what is their own
_SURVEY_RATE, _HUM_PERIOD_SECONDS = 100, 0.1  # both mains repeat in that time
NO_SIGNAL = Outcome(
    "flat, missing or loose",
    advice="{places} could not be ranked: flat, missing or loose throughout.",
)
NO_NEIGHBOUR = Outcome(
    "without a neighbour", advice="{places} could not be ranked: a pair needs two on one shaft."
)


class Contacts:
    """The good intracranial channels, or those that are `chosen`, unless they are on the scalp."""

    def __init__(self, raw: mne.io.BaseRaw, chosen: Sequence[str] = ()):
        self.raw, self.sfreq = raw, raw.info["sfreq"]
        self._roles = channel_roles(raw.info)
        self.names = list(dict.fromkeys([*depth_contacts(raw.info), *chosen]))
        if not self.names or any(self._roles[name] == "scalp" for name in self.names):
            raise refusal(
                f"{name_of(raw) or 'The recording'} has no good intracranial contact among "
                f"{abridge(chosen or raw.ch_names)}, and scalp EEG cannot be ranked. If they are "
                "intracranial, give them the type 'seeg' or read them with",
                depth="all",
            )
        self._picks = [raw.ch_names.index(name) for name in self.names]
        groups = defaultdict(list)
        for row, name in enumerate(self.names):
            groups[reference_of(name)].append(row)
        self._groups = [np.array(rows) for rows in groups.values()]

    def read(self, first: int, last: int, skipped: FloatArray) -> tuple[FloatArray, BoolArray]:
        """The signals, and which of their cells are not flat, missing or in the `skipped` spans."""
        signals = read_samples(self.raw, self._picks, first, last)
        edges = cell_edges(last - first, self.sfreq)
        usable = varying_cells(signals, self.sfreq)
        usable &= ~touches((first + edges[:-1]) / self.sfreq, np.diff(edges) / self.sfreq, skipped)
        for row in np.flatnonzero(~np.isfinite(signals.sum(axis=1))):
            known = np.isfinite(signals[row])
            usable[row] &= np.logical_and.reduceat(known, edges[:-1])
            signals[row, ~known] = np.median(signals[row, known]) if known.any() else 0
        for rows in self._groups:
            self._remove_reference(signals, usable, rows)
        return signals, usable

    def account(self, outcomes: dict[str, Outcome]) -> Account:
        """Of every channel, after its warnings. `outcomes` has the contacts that were left out."""
        account = channel_account(self._roles, name_of(self.raw) or "the recording")
        for index, (name, outcome, *_) in enumerate(account.entries):
            own = outcome._replace(is_used=name in self.names)
            account.entries[index] = Entry(name, outcomes.get(str(name), own))
        account.warn()
        return account

    def _remove_reference(self, signals: FloatArray, usable: BoolArray, rows: IntArray) -> None:
        """Subtract the mean of the quieter half of these contacts, which share a reference.

        Unlike the mean of all, it spreads no spike, seizure or pop to the others. Unlike the
        median, it adds no kinks where it would pass from one contact to another.
        """
        in_use = usable[rows].mean(axis=0) >= 0.5 * usable[rows].mean(axis=0).max()
        whole = rows[usable[rows][:, in_use].all(axis=1)]
        if len(whole) < _FEWEST_FOR_A_REFERENCE:
            return
        n_times, lag = signals.shape[1], round(_HUM_PERIOD_SECONDS * self.sfreq)
        times = np.arange(lag, n_times, max(1, int(self.sfreq / _SURVEY_RATE)))
        times = times[in_use[times * len(in_use) // n_times]]
        changes = signals[whole[:, None], times] - signals[whole[:, None], times - lag]
        quiet = whole[_quieter_half(changes)]
        reference = sum(signals[row] for row in quiet) / len(quiet)
        for row in rows:
            signals[row] -= reference


def _quieter_half(changes: FloatArray) -> IntArray:
    """The rows that stray least, both from the median of all and from their reference.

    The reference electrode, whose signal is zero, also counts in that median. If exactly half of
    the contacts share some activity, nothing else can tell which half.
    """
    common = np.median(np.vstack([changes, np.zeros_like(changes[:1])]), axis=0)
    strays = np.abs([changes - common, changes]).max(axis=2, initial=0).prod(axis=0)
    return strays.argsort()[: (len(changes) + 1) // 2]


def reasons_in(account: Account) -> dict[str, str]:
    return {e["place"]: e["outcome"] for e in account.as_dict()["entries"] if not e["used"]}
