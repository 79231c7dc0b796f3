"""Annotations of other things than seizures, such as sleep stages, and the windows in them."""

import numpy as np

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
from ._spans import mostly_in, touches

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
