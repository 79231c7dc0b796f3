"""Seizure events from window probabilities, whole or in pieces, and the channels that led them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from ..._core import BoolArray, FloatArray, IntArray, check_real
from ..._recordings import gaps_between, merge_spans
from ...exceptions import SettingError

OUTSIDE_SCOPE = "outside_scope"  # in the `attrs` of a table of scores
_ICTAL_SHARE = 0.75
_MOST_LEADING, _WIDESPREAD_SHARE = 3, 0.6
# An event shorter than the time between frames must still hold the centre of one.
_MARGIN_SECONDS = 1.001

_LiveEvent = tuple[float, float, Sequence[str]]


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
        edges, probability = window_edges(scores), scores["probability"].to_numpy()
        is_above = (probability >= self.threshold) & (probability > 0)
        above = np.column_stack([edges[:-1], edges[1:]])[is_above]
        spans = merge_spans(above, self.merge_gap)
        owners = np.searchsorted(spans[:, 0], above[:, 0], side="right") - 1
        time_above = self.step * np.bincount(owners, minlength=len(spans))
        return spans, time_above >= self.min_duration - 1e-9


def leading_derivations(
    channel_scores: pd.DataFrame, start: float, stop: float, *, names_all: bool
) -> IntArray:
    """The derivations that look nearly as ictal as the most ictal one, which is first.

    `channel_scores` has their log odds, indexed by each frame's centre in seconds. Unless it
    `names_all`, only the first few are given, and none if most of a larger montage is ictal.
    """
    log_odds = channel_scores.loc[start - _MARGIN_SECONDS : stop + _MARGIN_SECONDS]
    totals = np.nansum(expit(log_odds.to_numpy()), axis=0).round(6)
    n_ictal = ((totals >= _ICTAL_SHARE * totals.max()) & (totals > 0)).sum()
    if not names_all and n_ictal > _MOST_LEADING:
        is_widespread = n_ictal > _WIDESPREAD_SHARE * np.count_nonzero(totals)
        n_ictal = 0 if is_widespread else _MOST_LEADING
    return np.argsort(-totals, kind="stable")[:n_ictal]


class Coverage(NamedTuple):
    """The spans of the windows that have a score, and of those that have none."""

    scored: FloatArray
    lost: FloatArray

    @classmethod
    def of(cls, scores: pd.DataFrame) -> "Coverage":
        onsets, is_lost = scores["onset"].to_numpy(), scores["probability"].to_numpy() == 0
        spans = np.column_stack([onsets, onsets + scores["duration"].to_numpy()])
        return cls(merge_spans(spans[~is_lost]), merge_spans(spans[is_lost]))

    def joined(self, later: "Coverage") -> "Coverage":
        return Coverage(*(merge_spans(np.vstack(pair)) for pair in zip(self, later, strict=True)))

    def unscored(self, is_outside_scope: bool) -> FloatArray:
        """The time in no scored window. The samples after the last window share its fate."""
        gaps = gaps_between(self.scored[: 0 if is_outside_scope else None])
        has_scored_end = gaps[-1, 0] >= max(self.lost.max(initial=0), 1e-9)
        return gaps[:-1] if has_scored_end else gaps


def unscored_spans(scores: pd.DataFrame) -> FloatArray:
    """The time of which these scores do not say that it is free of seizures."""
    return Coverage.of(scores).unscored(scores.attrs.get(OUTSIDE_SCOPE, False))


def window_edges(scores: pd.DataFrame) -> FloatArray:
    onsets, durations = scores["onset"].to_numpy(), scores["duration"].to_numpy()
    centres = onsets + durations / 2
    return np.concatenate([onsets[:1], (centres[1:] + centres[:-1]) / 2, (onsets + durations)[-1:]])


def lowest_threshold(table: pd.DataFrame, false_alarms_per_24h: float) -> float:
    """The one from which no threshold in the table costs more than that; else the highest.

    Very low thresholds merge everything into a few long events, and only look cheap.
    """
    rates = table["false_alarms_per_24h"].sort_index(ascending=False).cummax()
    return float(min(rates.index[rates <= false_alarms_per_24h], default=rates.index[0]))


class LiveEvents:
    """Applies the offline rule to the scores since the last finished event.

    An event that has not finished begins at `open_from`, or else at `undecided_from` or later.
    """

    def __init__(
        self, rule: EventRule, leading: Callable[[pd.DataFrame, float, float], Sequence[str]]
    ):
        self._rule, self._leading = rule, leading
        self._scores: pd.DataFrame | None = None
        self._channel_scores: pd.DataFrame | None = None
        self.finished: list[_LiveEvent] = []
        self.ongoing: list[_LiveEvent] = []
        self.open_from = self.undecided_from = 0.0

    def extend(
        self, scores: pd.DataFrame, channel_scores: pd.DataFrame, *, is_last: bool = False
    ) -> None:
        self._channel_scores = pd.concat([self._channel_scores, channel_scores])
        if scores.empty and (self._scores is None or not is_last):
            return
        scores = pd.concat([self._scores, scores])
        edges = window_edges(scores)
        spans, is_long_enough = self._rule.candidates(scores)
        # Where the last window ends is not known until the next one comes.
        is_open = (edges[-2] - spans[:, 1] <= self._rule.merge_gap) & (not is_last)
        events, self.ongoing = spans[is_long_enough].tolist(), []
        for (start, stop), is_ongoing in zip(events, is_open[is_long_enough], strict=True):
            event = start, stop, self._leading(self._channel_scores, start, stop)
            (self.ongoing if is_ongoing else self.finished).append(event)
        # One earlier window is kept, since it fixes where the next begins. It gets probability 0.
        first = np.searchsorted(edges, np.append(spans[is_open, 0], edges[-2]).min())
        self.open_from, self.undecided_from = edges[first], edges[-2]
        self._scores = scores.iloc[max(0, first - 1) :].copy()
        if first:
            self._scores.loc[scores.index[first - 1], "probability"] = 0.0
        self._channel_scores = self._channel_scores.loc[self.open_from - _MARGIN_SECONDS :]
