"""What a detector found in one recording, as a reviewer is shown it."""

from __future__ import annotations

from typing import NamedTuple

import mne
import pandas as pd

from .._core import FloatArray
from .._detection import EventRule, event_rule, window_spans
from .._recordings import Event, detected_events, merge_spans, touches
from ._detector import SeizureDetector
from ._scoring import onsets_and_durations

_NEAR_MISS_SHARE = 0.5  # of the threshold
_MOST_NEAR_MISSES = 10


class Findings(NamedTuple):
    """Events that were read from a plain events file come without `scores` and a `rule`."""

    events: list[Event]
    scores: pd.DataFrame | None = None
    rule: EventRule | None = None

    @classmethod
    def of(
        cls,
        detector: SeizureDetector,
        raw: mne.io.BaseRaw,
        scores: pd.DataFrame,
        events: mne.Annotations,
    ) -> Findings:
        found = [event.rounded() for event in detected_events(events, raw)]
        return cls(found, scores, EventRule(*map(float, event_rule(detector))))

    def peak(self, start: float, stop: float) -> float | None:
        """The highest probability in a span, or else that of the nearest window."""
        if self.scores is None:
            return None
        centres = window_spans(self.scores).mean(axis=1)
        distances = abs(centres - centres.clip(start, stop))
        return float(self.scores["probability"].to_numpy()[distances == distances.min()].max())

    def near_misses(self, taken: FloatArray) -> list[Event]:
        """The highest of what half the threshold would find, apart from the `taken` spans."""
        if self.rule is None:
            return []
        lower = self.rule._replace(threshold=_NEAR_MISS_SHARE * self.rule.threshold)
        spans = lower.candidates(self.scores)[0]
        apart = spans[~touches(*onsets_and_durations(spans), taken)].tolist()
        highest = sorted(apart, key=lambda span: -(self.peak(*span) or 0))[:_MOST_NEAR_MISSES]
        return sorted(Event(start, stop, "") for start, stop in highest)

    def unusable(self) -> FloatArray:
        if self.scores is None:
            return merge_spans([])
        return merge_spans(window_spans(self.scores)[self.scores["probability"] == 0])
