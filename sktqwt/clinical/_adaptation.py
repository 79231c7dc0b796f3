"""What adapting a detector will unlearn, and what it changed."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd

from .._core import FloatArray, Message, abridge
from .._recordings import (
    JUDGED_BACKGROUND,
    as_spans,
    bad_spans,
    is_labelled,
    mostly_in,
    name_of,
    seizure_spans,
    to_annotations,
    to_events,
    touches,
)
from ..exceptions import LabelWarning
from ._scoring import COUNTS, rates, score_events


def warn_about_unlearning(raws: Sequence[mne.io.BaseRaw], found: Sequence[FloatArray]) -> None:
    """`found` are the spans of the events in each recording before adapting."""
    names = [name_of(raw) or f"recording {number}" for number, raw in enumerate(raws, start=1)]
    if bare := [name for name, raw in zip(names, raws, strict=True) if not is_labelled(raw)]:
        warnings.warn(
            f"{len(bare)} recording(s) have no labels at all, so any seizure in them is learned as "
            f"background: {abridge(bare, 3)}. Leave out what nobody has reviewed. To confirm that "
            "one is free of seizures, "
            + Message("annotate it 'bckg'.", "put an events file with one bckg row beside it."),
            LabelWarning,
            stacklevel=3,
        )
    unlabelled = [
        f"{start:.0f}-{stop:.0f} s of {name}"
        for name, raw, spans in zip(names, raws, found, strict=True)
        for start, stop in _unlabelled(raw, spans)
    ]
    if unlabelled:
        warnings.warn(
            f"The detector finds {len(unlabelled)} event(s) that the labels lack, and will unlearn "
            f"them: {abridge(unlabelled, 10)}. If any is a seizure, label it and adapt again.",
            LabelWarning,
            stacklevel=3,
        )


def _unlabelled(raw: mne.io.BaseRaw, found: FloatArray) -> FloatArray:
    """The events that will be unlearned although nobody has rejected them."""
    judged = as_spans(e for e in to_events(raw.annotations, raw) if e.label in JUDGED_BACKGROUND)
    exempt, seizures = np.vstack([judged, bad_spans(raw)]), seizure_spans(raw)
    is_unlabelled = [
        not (touches(*event, seizures)[0] or mostly_in(*event, exempt)[0])
        for event in zip(found[:, :1], found[:, 1] - found[:, 0], strict=True)
    ]
    return found[is_unlabelled]


def pooled_scores(raws: Sequence[mne.io.BaseRaw], found: Sequence[FloatArray]) -> dict[str, float]:
    pairs = zip(raws, found, strict=True)
    scores = [score_events(raw, to_annotations(spans, raw), raw) for raw, spans in pairs]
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
