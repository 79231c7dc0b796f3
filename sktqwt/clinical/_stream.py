"""Scoring a recording as it arrives."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core import FloatArray
from .._detection import MARGIN_SECONDS, LiveEvents, RecordingScorer, Settings, event_rule
from .._localization._onsets import event_locator
from .._recordings import Event, as_spans, to_annotations

_SURVEYED_WINDOWS = 15


class SeizureStream:
    """Scores and events of a recording that arrives in blocks of any size.

    Make one with :meth:`SeizureDetector.stream <sktqwt.SeizureDetector.stream>`. The scores
    and events are those of ``score_windows`` and ``predict`` for the same samples, except at the
    start: a stream has no background there, while a file takes one from the minutes after. The
    scope check looks at the first half minute of signal.

    Parameters
    ----------
    detector : SeizureDetector
        A fitted detector.
    info : mne.Info
        The channels and sampling rate of the blocks.

    Attributes
    ----------
    delay : float
        Seconds from the end of a window until its score is returned: the later signal that
        the score depends on.
    """

    def __init__(self, detector: Settings, info: mne.Info):
        self._n_channels = len(info["ch_names"])
        self._chunk_duration = detector.chunk_duration
        self._scorer = RecordingScorer(detector, info)
        self._is_outside_scope = self._scorer.warn_about_depth()
        self._model = self._scorer.new_model(detector.background)
        self._log_odds = array("d")  # of all the frames: 350 kB a day
        self._channel_scores: Any = None  # of the frames that an event may yet hold
        self._events = LiveEvents(event_rule(detector), self._leading)
        self._locator = event_locator(detector, info)
        self._blocks: dict[int, FloatArray] = {}  # the locator's sources, by their first sample
        self._buffer = np.empty((len(self._scorer.windower.montage.picks), 0))
        self._n_samples = self._n_cut = self._n_scored = 0
        self._finished = False
        self._excerpts: list[FloatArray] | None = []  # None once the scope is checked
        self.delay = self._scorer.delay

    @property
    def events(self) -> mne.Annotations:
        """The events that have ended so far, in seconds from the first sample pushed."""
        return self._annotations(self._events.finished)

    @property
    def ongoing(self) -> mne.Annotations:
        """The event that has begun and may still grow, if there is one: the live alarm."""
        return self._annotations(self._events.ongoing)

    def push(self, block: ArrayLike) -> pd.DataFrame:
        """Add samples, and get the scores that they complete.

        Parameters
        ----------
        block : array-like of shape (n_channels, n_times)
            The next samples of every channel in `info`, in volts. NaN marks a gap.

        Returns
        -------
        pandas.DataFrame
            ``onset``, ``duration`` and ``probability``; often empty.
        """
        samples = np.asarray(block, dtype=float)
        if self._finished:
            raise ValueError("The stream has been flushed; start another with detector.stream().")
        if samples.ndim != 2 or len(samples) != self._n_channels:
            raise ValueError(
                f"A block must have shape ({self._n_channels}, n_times), with every channel of "
                f"the info; got {samples.shape}."
            )
        windower = self._scorer.windower
        grid = windower.grid
        self._buffer = np.hstack([self._buffer, samples[windower.montage.picks]])
        if self._locator:
            self._blocks[self._n_samples] = samples[self._locator.montage.picks]
        self._n_samples += samples.shape[1]
        origin = self._n_samples - self._buffer.shape[1]
        starts = grid.start(np.arange(self._n_cut, grid.count(self._n_samples))) - origin
        chunks = windower.chunks(starts, self._chunk_duration)
        measured = (self._model.measure(windower.cut(self._buffer, chunk)) for chunk in chunks)
        scores = self._scores(measured)
        for start in starts:
            self._survey(self._buffer[:, start : start + grid.length])
        self._n_cut += len(starts)
        self._buffer = self._buffer[:, grid.start(self._n_cut) - origin :]
        return scores

    def flush(self) -> pd.DataFrame:
        """End the recording, and get the scores that were waiting for later windows.

        An ongoing event ends, and joins `events`.

        Returns
        -------
        pandas.DataFrame
            ``onset``, ``duration`` and ``probability``.
        """
        if self._finished:
            return self._scorer.table([], self._n_samples)
        self._finished = True
        if self._excerpts:
            self._is_outside_scope |= self._scorer.warn_about_scope(self._excerpts)
        return self._scores([])

    def _survey(self, window: FloatArray) -> None:
        """Check the scope when enough windows have come, and again if most of those were dead."""
        if self._excerpts is None:
            return
        self._excerpts.append(window.copy())
        if len(self._excerpts) == _SURVEYED_WINDOWS:
            self._is_outside_scope |= self._scorer.warn_about_scope(self._excerpts)
            has_signal = (np.ptp(self._excerpts, axis=2) > 0).any(axis=1)
            self._excerpts = None if has_signal.mean() > 0.5 else []

    def _scores(self, measured: Iterable[Any]) -> pd.DataFrame:
        scorer = self._scorer
        is_last = self._finished
        for log_odds, channels in self._model.log_odds(measured, is_last=is_last):
            starts = scorer.windower.grid.start(len(self._log_odds) + np.arange(len(log_odds)))
            latest = pd.DataFrame(channels, scorer.centres(starts))
            needed = slice(self._events.open_from - MARGIN_SECONDS, None)
            self._channel_scores = pd.concat([self._channel_scores, latest]).loc[needed]
            self._log_odds.extend(log_odds)
        scores = scorer.table(self._log_odds, self._n_samples, self._n_scored, is_last=is_last)
        self._n_scored += len(scores)
        if len(scores) or (is_last and self._n_scored):
            self._events.extend(scores, is_last=is_last)
            if self._locator and not is_last:
                early = self._locator.early_samples(self._events.open_from, np.inf)
                first = self._locator.early_samples(self._events.undecided_from, np.inf).start
                recent = range(first, self._n_samples)
                self._blocks = self._blocks_in(early) | self._blocks_in(recent)
        return scores

    def _leading(self, start: float, stop: float) -> tuple[str, ...]:
        if self._locator:
            early = self._locator.early_samples(start, stop)
            blocks = self._blocks_in(early)
            sources = np.hstack(list(blocks.values()))[:, early.start - min(blocks) :]
            if channels := self._locator.locate(sources[:, : len(early)]).on_one_side():
                return channels
        return self._scorer.leading(self._channel_scores, start, stop)

    def _blocks_in(self, samples: range) -> dict[int, FloatArray]:
        return {
            first: block
            for first, block in self._blocks.items()
            if samples.start - block.shape[1] < first < samples.stop
        }

    def _annotations(self, events: list[Event]) -> mne.Annotations:
        unscored = self._events.unscored(self._is_outside_scope)
        channels = [event.channels for event in events]
        return to_annotations(as_spans(events), None, channels, unscored=unscored)
