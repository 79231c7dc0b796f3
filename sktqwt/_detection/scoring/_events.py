"""Seizure events from window probabilities, whole or in pieces, and the time without a score."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core import BoolArray, FloatArray, check_real
from ..._recordings import DETECTED, Event, as_spans, gaps_between, merge_spans
from ...exceptions import SettingError

OUTSIDE_SCOPE = "outside_scope"  # in the `attrs` of a table of scores


class EventRule(NamedTuple):
    step: float
    threshold: float
    merge_gap: float
    min_duration: float

    def check(self) -> None:
        check_real("step", self.step)
        for name in ("threshold", "merge_gap", "min_duration"):
            check_real(name, getattr(self, name), inclusive=True)
        if self.threshold > 1:
            raise SettingError(f"threshold is a probability, at most 1; got {self.threshold}.")

    def find(self, scores: pd.DataFrame) -> FloatArray:
        """(start, stop) rows. A window stands for the time nearer its centre than another's."""
        spans, is_long_enough = self.candidates(scores)
        return spans[is_long_enough]

    def candidates(self, scores: pd.DataFrame) -> tuple[FloatArray, BoolArray]:
        edges = window_edges(scores)
        probability = scores["probability"].to_numpy()
        is_above = (probability >= self.threshold) & (probability > 0)
        above = np.column_stack([edges[:-1], edges[1:]])[is_above]
        spans = merge_spans(above, self.merge_gap)
        owners = np.searchsorted(spans[:, 0], above[:, 0], side="right") - 1
        time_above = self.step * np.bincount(owners, minlength=len(spans))
        return spans, time_above >= self.min_duration - 1e-9


def window_spans(scores: pd.DataFrame) -> FloatArray:
    onsets = scores["onset"].to_numpy()
    return np.column_stack([onsets, onsets + scores["duration"].to_numpy()])


def window_edges(scores: pd.DataFrame) -> FloatArray:
    onsets, stops = window_spans(scores).T
    centres = onsets + scores["duration"].to_numpy() / 2
    return np.concatenate([onsets[:1], (centres[1:] + centres[:-1]) / 2, stops[-1:]])


def unscored_spans(scores: pd.DataFrame) -> FloatArray:
    """The time of which these scores do not say that it is free of seizures."""
    return _outside([] if scores.attrs.get(OUTSIDE_SCOPE) else _scored_spans(scores, is_last=True))


def _scored_spans(scores: pd.DataFrame, *, is_last: bool) -> FloatArray:
    """The samples after the last window share its fate."""
    spans = window_spans(scores)
    if is_last:
        spans[-1:, 1] = np.inf
    return spans[scores["probability"] != 0]


def _outside(spans: Iterable[Any]) -> FloatArray:
    gaps = gaps_between(spans)
    return gaps[gaps[:, 0] < np.inf]


def lowest_threshold(table: pd.DataFrame, false_alarms_per_24h: float) -> float:
    """The one from which no threshold in the table costs more than that; else the highest.

    Very low thresholds merge everything into a few long events, and only look cheap.
    """
    rates = table["false_alarms_per_24h"].sort_index(ascending=False).cummax()
    return float(min(rates.index[rates <= false_alarms_per_24h], default=rates.index[0]))


class LiveEvents:
    """Applies the offline rule to the scores since the last finished event.

    An event that has not finished begins at `open_from`, or else at `undecided_from` or later.
    `leading` gives the channels of an event, from its start and its stop.
    """

    def __init__(self, rule: EventRule, leading: Callable[[float, float], tuple[str, ...]]):
        self._rule, self._leading = rule, leading
        self._scores: pd.DataFrame | None = None
        self._scored = as_spans([])
        self.finished: list[Event] = []
        self.ongoing: list[Event] = []
        self.open_from = self.undecided_from = 0.0

    def extend(self, scores: pd.DataFrame, *, is_last: bool) -> None:
        scores = pd.concat([self._scores, scores])
        self._scored = merge_spans([*self._scored, *_scored_spans(scores, is_last=is_last)])
        edges = window_edges(scores)
        spans, is_long_enough = self._rule.candidates(scores)
        # Where the last window ends is not known until the next one comes.
        self.undecided_from = np.inf if is_last else edges[-2]
        is_open = self.undecided_from - spans[:, 1] <= self._rule.merge_gap
        self.ongoing = self._events(spans[is_long_enough & is_open])
        self.finished += self._events(spans[is_long_enough & ~is_open])
        self.open_from = spans[is_open, 0].min(initial=self.undecided_from)
        # One earlier window is kept, since it fixes where the next begins. It gets probability 0.
        is_done = edges[:-1] < self.open_from
        scores = scores.assign(probability=scores["probability"].mask(is_done, 0.0))
        self._scores = scores.iloc[max(0, is_done.sum() - 1) :]

    def unscored(self, is_outside_scope: bool) -> FloatArray:
        """As `unscored_spans`, with the time in which an event may yet be found."""
        return _outside([] if is_outside_scope else self._scored.clip(max=self.open_from))

    def _events(self, spans: FloatArray) -> list[Event]:
        return [Event(a, b, DETECTED, self._leading(a, b)) for a, b in spans.tolist()]
