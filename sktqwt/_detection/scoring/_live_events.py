"""Events from scores that arrive in pieces."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ._events import EventRule, Evidence, window_edges

Event = tuple[float, float, list[str]]


class LiveEvents:
    """Applies the offline rule to the scores since the last finished event."""

    def __init__(self, rule: EventRule, drivers: Callable[[Evidence, float, float], list[str]]):
        self._rule, self._drivers = rule, drivers
        self._scores: list[pd.DataFrame] = []
        self._evidence: list[Evidence] = []
        self.finished: list[Event] = []
        self.ongoing: list[Event] = []

    def extend(self, scores: pd.DataFrame, evidence: Evidence, *, is_last: bool = False) -> None:
        self._scores += [scores] if len(scores) else []
        self._evidence += [evidence] if len(evidence.centres) or not self._evidence else []
        if not self._scores or not (len(scores) or is_last):
            return
        scores, evidence = pd.concat(self._scores), Evidence.joined(self._evidence)
        edges = window_edges(scores)
        spans, is_long_enough = self._rule.candidates(scores)
        # Where the last window ends is not known until the next one comes.
        is_open = (edges[-2] - spans[:, 1] <= self._rule.merge_gap) & (not is_last)
        self.ongoing = []
        for (start, stop), is_ongoing in zip(
            spans[is_long_enough].tolist(), is_open[is_long_enough], strict=True
        ):
            event = start, stop, self._drivers(evidence, start, stop)
            (self.ongoing if is_ongoing else self.finished).append(event)
        # One window before the first that matters gives that one its edge. It must not count.
        first = np.searchsorted(edges, np.append(spans[is_open, 0], edges[-2]).min())
        kept = scores.iloc[max(0, first - 1) :].copy()
        if first:
            kept.iloc[0, kept.columns.get_loc("probability")] = 0.0
        self._scores, self._evidence = [kept], [evidence.since(edges[first])]
