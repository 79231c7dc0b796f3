"""What adapting a detector will unlearn, and what it changed."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd

from .._core import FloatArray, abridge
from .._recordings import (
    JUDGED_BACKGROUND,
    as_spans,
    bad_spans,
    covered_fraction,
    events_of,
    is_labelled,
    name_of,
    seizure_spans,
    spans_labelled,
    to_events,
    touches,
)
from ..exceptions import LabelWarning
from ._scoring import COUNTS, EventScores, onsets_and_durations, rates, score_events


def are_labelled(raws: Sequence[mne.io.BaseRaw]) -> list[bool]:
    """The others are left out, or any seizure in them would be unlearned."""
    has_labels = list(map(is_labelled, raws))
    bare = [name for index, name in enumerate(_names(raws)) if not has_labels[index]]
    problem = (
        f"{len(bare)} recording(s) have no labels at all, and are left out: {abridge(bare, 3)}. To "
        "say that one is free of seizures, annotate it 'bckg', or put an events file with one bckg "
        "row beside it."
    )
    if not any(has_labels):
        raise ValueError(f"There is nothing to adapt to. {problem}")
    if bare:
        warnings.warn(problem, LabelWarning, stacklevel=3)
    return has_labels


def warn_about_unlearning(raws: Sequence[mne.io.BaseRaw], found: Sequence[mne.Annotations]) -> None:
    """`found` are the events in each recording before adapting."""
    unlabelled = [
        f"{start:.0f}-{stop:.0f} s of {name}"
        for name, raw, events in zip(_names(raws), raws, found, strict=True)
        for start, stop in _unlabelled(raw, events)
    ]
    if unlabelled:
        warnings.warn(
            f"The detector finds {len(unlabelled)} event(s) that the labels lack, and will unlearn "
            f"them: {abridge(unlabelled, 10)}. If any is a seizure, label it and adapt again.",
            LabelWarning,
            stacklevel=3,
        )


def _names(raws: Sequence[mne.io.BaseRaw]) -> list[str]:
    return [name_of(raw) or f"recording {number}" for number, raw in enumerate(raws, start=1)]


def _unlabelled(raw: mne.io.BaseRaw, events: mne.Annotations) -> FloatArray:
    """The events that will be unlearned although nobody has rejected them."""
    judged = spans_labelled(events_of(raw), *JUDGED_BACKGROUND)
    times = onsets_and_durations(spans := as_spans(to_events(events, raw)))
    is_exempt = covered_fraction(*times, np.vstack([judged, bad_spans(raw)])) >= 0.5
    return spans[~(is_exempt | touches(*times, seizure_spans(raw)))]


def pooled_scores(raws: Sequence[mne.io.BaseRaw], found: Sequence[mne.Annotations]) -> EventScores:
    return rates(*pd.DataFrame(map(score_events, raws, found, raws))[COUNTS].sum())


def describe_adaptation(table: pd.DataFrame) -> str:
    before, after = (
        f"{row.detected:.0f} of {row.seizures:.0f} seizure(s) found and "
        f"{row.false_alarms:.0f} false alarm(s)"
        for row in table.itertuples()
    )
    return (
        f"Before adapting: {before}. After: {after}. These are the recordings that it learned "
        "from; test it on others."
    )
