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
    is_labelled,
    mostly_in,
    name_of,
    seizure_spans,
    to_events,
    touches,
)
from ..exceptions import LabelWarning
from ._scoring import COUNTS, rates, score_events


def labelled_places(raws: Sequence[mne.io.BaseRaw]) -> list[int]:
    """The others are left out, or any seizure in them would be unlearned."""
    places = [index for index, raw in enumerate(raws) if is_labelled(raw)]
    bare = [name for index, name in enumerate(_names(raws)) if index not in places]
    problem = (
        f"{len(bare)} recording(s) have no labels at all, and are left out: {abridge(bare, 3)}. To "
        "say that one is free of seizures, annotate it 'bckg', or put an events file with one bckg "
        "row beside it."
    )
    if not places:
        raise ValueError(f"There is nothing to adapt to. {problem}")
    if bare:
        warnings.warn(problem, LabelWarning, stacklevel=3)
    return places


def warn_about_unlearning(raws: Sequence[mne.io.BaseRaw], found: Sequence[mne.Annotations]) -> None:
    """`found` are the events in each recording before adapting."""
    unlabelled = [
        f"{start:.0f}-{stop:.0f} s of {name}"
        for name, raw, events in zip(_names(raws), raws, found, strict=True)
        for start, stop in _unlabelled(raw, as_spans(to_events(events, raw)))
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


def _unlabelled(raw: mne.io.BaseRaw, found: FloatArray) -> FloatArray:
    """The events that will be unlearned although nobody has rejected them."""
    judged = as_spans(e for e in to_events(raw.annotations, raw) if e.label in JUDGED_BACKGROUND)
    exempt, seizures = np.vstack([judged, bad_spans(raw)]), seizure_spans(raw)
    is_unlabelled = [
        not (touches(*event, seizures)[0] or mostly_in(*event, exempt)[0])
        for event in zip(found[:, :1], found[:, 1] - found[:, 0], strict=True)
    ]
    return found[is_unlabelled]


def pooled_scores(
    raws: Sequence[mne.io.BaseRaw], found: Sequence[mne.Annotations]
) -> dict[str, float]:
    scores = list(map(score_events, raws, found, raws))
    return rates(*pd.DataFrame(scores)[COUNTS].sum())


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
