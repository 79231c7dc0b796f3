"""Annotations of other things than seizures, such as sleep stages, and the windows in them."""

import numpy as np
import pandas as pd

from .._core import FloatArray
from ._pauses import is_join_mark
from ._seizure_labels import (
    BY_A_MODEL,
    NO_OWN_LABELS,
    OVERRULED,
    Meaning,
    OwnLabels,
    is_bad_to_mne,
    meaning_of,
)
from ._seizures import Event, spans_labelled
from ._spans import covered_fraction, merge_spans, mostly_in, touches
from ._windows import WindowGrid

NAME_SEPARATOR = " | "


def is_other_event(label: str, own: OwnLabels = NO_OWN_LABELS) -> bool:
    """Whether it names something else than a seizure, plain background, a fault or a pause."""
    is_other = meaning_of(label, own) in (Meaning.UNRELATED, Meaning.DENIED)
    says_nothing = label.lower() in ("", "n/a", "bckg") or is_join_mark(label)
    return is_other and not (
        says_nothing or is_bad_to_mne(label) or label.lower().startswith(OVERRULED)
    )


def can_be_a_class(label: str) -> bool:
    """Not a fault, a model's event, or a mark of unscored time such as "Sleep stage ?"."""
    return not (is_bad_to_mne(label) or label.endswith((BY_A_MODEL, "?")))


def windows_in_events(events: list[Event], grid: WindowGrid, sfreq: float) -> pd.DataFrame:
    """The `start` and `label` of the windows that lie in events of exactly one name.

    Windows count from each event's onset, so that one as long as the event fits into it.
    """
    names = sorted({event.label for event in events})
    spans = {name: merge_spans(np.round(sfreq * spans_labelled(events, name)), 1) for name in names}
    rows = [
        (start, name)
        for name in names
        for first, last in spans[name].astype(int)
        for start in first + grid.starts(last - first)
    ]
    table = pd.DataFrame(rows, columns=["start", "label"]).astype({"start": int})
    starts = table["start"].to_numpy()
    n_names = sum(covered_fraction(starts, grid.length, own) == 1 for own in spans.values())
    return table.loc[np.flatnonzero(n_names == 1)].sort_values("start")


def names_in_windows(events: list[Event], onsets: FloatArray, duration: float) -> list[str]:
    """For each window, the events that cover most of it or have their middle in it."""
    found: list[list[str]] = [[] for _ in onsets]
    for name in sorted({event.label for event in events}):
        spans = spans_labelled(events, name)
        # The shift gives a middle on the border of two windows to the later one.
        middles = np.tile(spans.mean(axis=1, keepdims=True), 2) + 1e-6
        is_in = mostly_in(onsets, duration, spans) | touches(onsets, duration, middles)
        for index in np.flatnonzero(is_in):
            found[index].append(name)
    return [NAME_SEPARATOR.join(names) for names in found]
