"""Where each seizure of a recording begins, on the scalp or among its contacts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import mne
import numpy as np
import pandas as pd

from .._core import FloatArray, abridge
from .._detection import Settings
from .._recordings import (
    DETECTED,
    Event,
    as_events,
    as_spans,
    depth_contacts,
    detected_events,
    find_seizures,
    ictal_spans,
    name_of,
    to_events,
)
from ..io._common._recording import warn
from ._contact_onsets import contact_onsets
from ._contacts import Contacts
from ._hemispheres import hemispheres
from ._scalp_onsets import ScalpLocator

_LEADING_SCORE, _LEADING_SECONDS = 0.5, 1.5
_ASSUMED_SECONDS = 20.0  # of a seizure whose end is not marked


class Onset(NamedTuple):
    """`table` and `rise` are from `contact_onsets`. On the scalp, `table` is the `rhythm`."""

    seizure: Event
    side: str
    channels: tuple[str, ...]
    table: pd.DataFrame
    rise: pd.DataFrame | None = None

    @property
    def is_detected(self) -> bool:
        return self.seizure.label == DETECTED


def seizures_in(raw: mne.io.BaseRaw, given: Any = None) -> list[Event]:
    """Those `given`, or else those that a person marked, or else a model's events."""
    marks = raw.annotations if given is None else given
    if isinstance(marks, mne.Annotations):
        detected = [event._replace(label=DETECTED) for event in detected_events(marks, raw)]
        seizures = find_seizures(to_events(marks, raw)).seizures or detected
    else:
        rows = np.asarray(given, dtype=float)
        if rows.size and (rows.shape[1:] != (2,) or not (rows[:, 1] >= 0).all()):
            raise ValueError("seizures must be mne.Annotations, or rows of (onset, duration).")
        seizures = as_events(rows.reshape(-1, 2).cumsum(axis=1), "seizure")
    for seizure in seizures:
        if not 0 <= round(seizure.start, 3) < raw.duration:
            raise ValueError(
                f"A seizure at {seizure.start:g} s lies outside {name_of(raw) or 'the recording'}, "
                f"which lasts {raw.duration:g} s. Count seconds from its first sample."
            )
    return seizures


def locate_onsets(raw: mne.io.BaseRaw, seizures: Sequence[Event]) -> list[Onset]:
    """Contacts are nearer to the source, so the scalp is read only if there are none."""
    if not depth_contacts(raw.info):
        locator = ScalpLocator(raw.info)
        return [Onset(each, *locator.read(raw, *_with_end(each)[:2])) for each in seizures]
    contacts = Contacts(raw)
    sides = hemispheres(raw, contacts.names) if seizures else {}
    ictal = np.vstack([ictal_spans(raw), as_spans(map(_with_end, seizures))])
    return [_onset(contacts, seizure, ictal, sides) for seizure in seizures]


def _onset(contacts: Contacts, seizure: Event, ictal: FloatArray, sides: dict[str, str]) -> Onset:
    """A contact that is lost in the seizure may have led it, so its side must not differ."""
    table, rise = contact_onsets(contacts, _with_end(seizure), ictal)
    scores = table["onset_score"]
    delays = table["onset_delay"]
    lost = scores.index[scores.isna() & rise.notna().any(axis=1)]
    if len(lost) or scores.isna().all():
        warn(
            f"The seizure at {seizure.start:g} s of {contacts.source} cannot be "
            f"scored on {'any contact' if scores.isna().all() else abridge(lost)}. That needs "
            "signal that is not flat, clipped or marked bad, from a second before its onset."
        )
    joined = scores[delays.notna()].sort_values(ascending=False, kind="stable")
    strong = joined.index[joined >= _LEADING_SCORE * joined.max()]
    leading = tuple(strong[delays[strong] <= delays[strong].min() + _LEADING_SECONDS])
    own, others = ({sides.get(name, "unclear") for name in names} for names in (leading, lost))
    side = min(own) if len(own) == 1 and others <= own else "unclear"
    return Onset(seizure, "both" if {"left", "right"} <= own else side, leading, table, rise)


def event_locator(detector: Settings, info: mne.Info) -> ScalpLocator | None:
    """If this detector's events on this recording take their channels from their side."""
    is_on_scalp = detector.locates_events_ and not depth_contacts(info)
    return ScalpLocator(info) if is_on_scalp and detector.per_channel else None


def _with_end(seizure: Event) -> Event:
    return seizure if seizure.is_span else seizure._replace(stop=seizure.start + _ASSUMED_SECONDS)
