"""From a plugged-in pipeline's scores to the log odds of a seizure."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
from scipy.special import logit

from ..._core import AnyArray, BoolArray, FloatArray, Labels, as_chunk, attach_labels
from .._settings import Settings
from ..preprocessing import LEAST_BACKGROUND_SECONDS, Layout, Windows
from ..training_data import BACKGROUND_QUANTILE
from ._network_scores import LogOdds

_TOP_SHARE = 0.25

_Measured = tuple[FloatArray, FloatArray, FloatArray]  # windows' scores, channels' scores, levels


class PipelineScorer:
    """Log odds of consecutive windows, from their scores and their amplitude."""

    context_seconds = 0.0

    def __init__(self, settings: Settings, layout: Layout, background: float | None):
        self._settings = settings
        self._has_background = background is not None and settings.background_log_odds_ is not None
        capacity = max(1, round((background or 0) / settings.step))
        self._needed = min(capacity, max(1, round(LEAST_BACKGROUND_SECONDS / settings.step)))
        self._levels: deque[float] = deque(maxlen=capacity)
        self._fallback = np.nan

    def measure(self, windows: Windows) -> _Measured:
        with as_chunk():
            scores = window_scores(
                self._settings.pipeline_,
                windows.signals,
                windows.usable,
                self._settings.ch_names_,
                self._settings.sfreq,
            )
        return *scores, windows.level

    def look_ahead(self, first_minutes: list[_Measured], n_windows: int) -> None:
        """Take the background from so many of these windows while there is none yet."""
        levels = np.hstack([measured[-1] for measured in first_minutes])[:n_windows]
        self._fallback = self._quiet(levels[~np.isnan(levels)])

    def log_odds(self, measured: Iterable[_Measured], *, is_last: bool) -> Iterator[LogOdds]:
        """One part for each chunk, since no window waits for another."""
        slope, intercept = self._settings.log_odds_
        for scores, by_channel, levels in measured:
            log_odds = slope * scores + intercept
            if self._has_background:
                contrasts = list(map(self._contrast, levels.tolist()))
                both = np.column_stack([scores, contrasts, np.ones(len(scores))])
                with_background = both @ self._settings.background_log_odds_
                log_odds = np.where(np.isnan(contrasts), log_odds, with_background)
            yield log_odds, slope * by_channel + intercept

    def _contrast(self, level: float) -> float:
        """How far `level` is above the background, or NaN while that is unknown; then note it."""
        quiet = self._quiet(self._levels)
        if not np.isnan(level):
            self._levels.append(level)
        return level - quiet

    def _quiet(self, levels: Collection[float]) -> float:
        """The recording's own quiet level, against which amplitude is free of gain."""
        if len(levels) < self._needed:
            return self._fallback
        return sorted(levels)[int(BACKGROUND_QUANTILE * len(levels))]


def as_samples(
    signals: FloatArray, usable: BoolArray, names: list[str] | None, rate: float
) -> AnyArray:
    """What the pipeline sees: usable channels one by one or, given their `names`, together."""
    if names is None:
        samples = signals[usable][:, None]
        names = ["EEG"]
    else:
        samples = (signals * usable[..., None])[usable.any(axis=1)]
    # Labelled as EEG in volts, so that a pipeline treats them as it would Epochs.
    return attach_labels(samples, Labels(tuple(names), None, rate, ("eeg",) * len(names)))


def window_scores(
    pipeline: Any, signals: FloatArray, usable: BoolArray, names: list[str] | None, rate: float
) -> tuple[FloatArray, FloatArray]:
    """One score for each window, and for each of its channels; NaN where there is none.

    A focal seizure shows in a few channels only, so a window scores the mean of its highest
    quarter. A share, unlike a maximum, does not grow with the number of channels.
    """
    scores = np.full(len(signals), np.nan)
    by_channel = np.full(usable.shape, np.nan)
    scored = usable.any(axis=1)
    if not scored.any():
        return scores, by_channel
    samples = as_samples(signals, usable, names, rate)
    if hasattr(pipeline, "decision_function"):
        values = pipeline.decision_function(samples)
    else:
        values = logit(np.clip(pipeline.predict_proba(samples)[:, 1], 0.01, 0.99))
    if names is None:
        by_channel[usable] = values
        ranked = -np.sort(-by_channel[scored], axis=1)
        quota = _TOP_SHARE * usable[scored].sum(axis=1, keepdims=True)
        weights = np.clip(quota - np.arange(ranked.shape[1]), 0, 1)
        values = np.vecdot(np.where(weights > 0, ranked, 0), weights) / quota[:, 0]
    scores[scored] = values
    return scores, by_channel
