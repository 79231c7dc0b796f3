"""Events from scores that arrive in pieces."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ._events import ChannelScores, EventRule, window_edges

Event = tuple[float, float, Sequence[str]]


class LiveEvents:
    """Applies the offline rule to the scores since the last finished event.

    An event that has not finished begins at `open_from`, or else at `undecided_from` or later.
    """

    def __init__(
        self, rule: EventRule, leading: Callable[[ChannelScores, float, float], Sequence[str]]
    ):
        self._rule, self._leading = rule, leading
        self._scores: list[pd.DataFrame] = []
        self._channel_scores: ChannelScores | None = None
        self.finished: list[Event] = []
        self.ongoing: list[Event] = []
        self.open_from = self.undecided_from = 0.0

    def extend(
        self, scores: pd.DataFrame, channel_scores: ChannelScores, *, is_last: bool = False
    ) -> None:
        self._scores += [scores] if len(scores) else []
        if self._channel_scores:
            channel_scores = self._channel_scores.joined(channel_scores)
        self._channel_scores = channel_scores
        if not self._scores or not (len(scores) or is_last):
            return
        scores = pd.concat(self._scores)
        edges = window_edges(scores)
        spans, is_long_enough = self._rule.candidates(scores)
        # Where the last window ends is not known until the next one comes.
        is_open = (edges[-2] - spans[:, 1] <= self._rule.merge_gap) & (not is_last)
        events, self.ongoing = spans[is_long_enough].tolist(), []
        for (start, stop), is_ongoing in zip(events, is_open[is_long_enough], strict=True):
            event = start, stop, self._leading(channel_scores, start, stop)
            (self.ongoing if is_ongoing else self.finished).append(event)
        # One earlier window is kept, since it fixes where the next begins. It gets probability 0.
        first = np.searchsorted(edges, np.append(spans[is_open, 0], edges[-2]).min())
        self.open_from, self.undecided_from = edges[first], edges[-2]
        kept = scores.iloc[max(0, first - 1) :].copy()
        if first:
            kept.iloc[0, kept.columns.get_loc("probability")] = 0.0
        self._scores, self._channel_scores = [kept], channel_scores.since(edges[first])
