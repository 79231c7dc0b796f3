"""Annotations of other things than seizures, such as sleep stages, and the windows in them."""

from collections.abc import Iterable

import numpy as np

from .._core import AnyArray, FloatArray
from ._pauses import is_join_mark
from ._seizure_labels import (
    BY_A_MODEL,
    NO_OWN_LABELS,
    OVERRULED,
    Meaning,
    OwnLabels,
    is_bad,
    meaning_of,
)
from ._seizures import Event
from ._spans import as_spans, covered_fraction, mostly_in, touches

NAME_SEPARATOR = " | "


def is_other_event(label: str, own: OwnLabels = NO_OWN_LABELS) -> bool:
    """Whether it names something else than a seizure, plain background, a fault or a pause."""
    is_other = meaning_of(label, own) in (Meaning.UNRELATED, Meaning.DENIED)
    says_nothing = label.lower() in ("", "n/a", "bckg") or is_join_mark(label)
    return is_other and not (says_nothing or is_bad(label) or label.startswith(OVERRULED))


def classes_of_windows(
    events: list[Event], onsets: FloatArray, duration: float, names: Iterable[str] | None
) -> AnyArray:
    """The one of the `names` that covers each window; None if there is none, or several.

    By default all names count that a person gave.
    """
    if names is None:
        names = (e.label for e in events if not (is_bad(e.label) or e.label.endswith(BY_A_MODEL)))
    classes, counts = np.full(len(onsets), None), np.zeros(len(onsets))
    for name in set(map(str, names)):
        is_inside = covered_fraction(onsets, duration, _spans_of(events, name)) == 1
        classes[is_inside] = name
        counts += is_inside
    classes[counts > 1] = None
    return classes


def names_in_windows(events: list[Event], onsets: FloatArray, duration: float) -> list[str]:
    """For each window, the events that cover most of it or have their middle in it."""
    found: list[list[str]] = [[] for _ in onsets]
    for name in sorted({event.label for event in events}):
        spans = _spans_of(events, name)
        # The shift gives a middle on the border of two windows to the later one.
        middles = np.tile(spans.mean(axis=1, keepdims=True), 2) + 1e-6
        is_in = mostly_in(onsets, duration, spans) | touches(onsets, duration, middles)
        for index in np.flatnonzero(is_in):
            found[index].append(name)
    return [NAME_SEPARATOR.join(names) for names in found]


def _spans_of(events: list[Event], name: str) -> FloatArray:
    return as_spans(event for event in events if event.label == name)
