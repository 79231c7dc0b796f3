"""From a plugged-in pipeline's scores to the log odds of a seizure."""

import bisect
from collections import deque
from typing import Any

import numpy as np
from scipy.special import logit

from ..._core import AnyArray, BoolArray, FloatArray, Labels, as_chunk, attach_labels
from .._settings import Settings
from ..preprocessing import LEAST_BACKGROUND_SECONDS, Layout, Windows
from ..training_data import BACKGROUND_QUANTILE

_TOP_SHARE = 0.25


class PipelineScorer:
    """Log odds of consecutive windows, from their scores and their amplitude."""

    context_seconds = 0.0

    def __init__(self, settings: Settings, layout: Layout, background: float | None):
        self._classifier = (settings.pipeline_, settings.ch_names_, settings.sfreq)
        self._alone, self._with_background = settings.log_odds_, settings.background_log_odds_
        self._background = None if background is None else Background(background, settings.step)
        self._n_channels = len(layout.names)

    def measure(self, windows: Windows) -> tuple[FloatArray, ...]:
        pipeline, names, rate = self._classifier
        with as_chunk():
            scores = window_scores(pipeline, windows.signals, windows.usable, names, rate)
        return *scores, windows.level

    def look_ahead(self, first_minutes: list[tuple[FloatArray, ...]], n_windows: int) -> None:
        """Take the background from so many of these windows while there is none yet."""
        if self._background is not None:
            self._background.fall_back_on(np.hstack([m[-1] for m in first_minutes])[:n_windows])

    def extend(self, measured: tuple[FloatArray, ...]) -> tuple[FloatArray, FloatArray]:
        scores, by_channel, levels = measured
        slope, intercept = self._alone
        log_odds = slope * scores + intercept
        if self._background is not None and self._with_background is not None:
            contrasts = np.array([self._background.contrast(level) for level in levels.tolist()])
            both = np.column_stack([scores, contrasts, np.ones(len(scores))])
            log_odds = np.where(np.isnan(contrasts), log_odds, both @ self._with_background)
        return log_odds, slope * by_channel + intercept

    def finish(self) -> tuple[FloatArray, FloatArray]:
        return np.empty(0), np.empty((0, self._n_channels))


def as_samples(
    signals: FloatArray, usable: BoolArray, names: list[str] | None, rate: float
) -> AnyArray:
    """What the pipeline sees: usable channels one by one or, given their `names`, together."""
    if names is None:
        samples, names = signals[usable][:, None], ["EEG"]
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
    scores, by_channel = np.full(len(signals), np.nan), np.full(usable.shape, np.nan)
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


class Background:
    """A recording's own recent quiet level, against which amplitude is free of gain."""

    def __init__(self, seconds: float, step: float):
        self._capacity = max(1, round(seconds / step))
        self._needed = min(self._capacity, max(1, round(LEAST_BACKGROUND_SECONDS / step)))
        self._recent: deque[float] = deque()
        self._ordered: list[float] = []
        self._fallback = np.nan

    def fall_back_on(self, levels: FloatArray) -> None:
        self._fallback = self._quiet(sorted(levels[~np.isnan(levels)]), np.nan)

    def contrast(self, level: float) -> float:
        """How far `level` is above the background, or NaN while that is unknown; then note it."""
        if np.isnan(level):
            return np.nan
        quiet = self._quiet(self._ordered, self._fallback)
        self._recent.append(level)
        bisect.insort(self._ordered, level)
        if len(self._recent) > self._capacity:
            self._ordered.remove(self._recent.popleft())
        return level - quiet

    def _quiet(self, ordered: list[float], otherwise: float) -> float:
        is_known = len(ordered) >= self._needed
        return ordered[int(BACKGROUND_QUANTILE * len(ordered))] if is_known else otherwise
