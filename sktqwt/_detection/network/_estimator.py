"""SeizureNetwork: a few small networks, as one classifier."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from ..._core import (
    AnyArray,
    BoolArray,
    FloatArray,
    Seed,
    as_signals,
    check_integer,
    check_length,
    is_flat,
)
from ..._recordings import WindowGrid, as_spans
from .._workers import draw_seeds, run_all
from ..preprocessing import (
    FEATURE_NAMES,
    FRAME_SECONDS,
    HOP_SECONDS,
    Layout,
    band_passed,
    describe,
    frame_target,
    with_changes,
)
from ..training_data import ClipSampler, Example, Segment, make_examples, to_spectra
from ._inputs import assemble, fit_scaling
from ._layers import Weights, channel_log_odds, forward
from ._training import Trainer

_SCALING_ROWS = 200_000
# Fewer channels give noisier log odds. Without this, one channel of the same people raises
# several times the false alarms of eighteen.
_FEW_CHANNELS_MARGIN = 1.5


class SeizureNetwork(ClassifierMixin, BaseEstimator):
    """The default ``pipeline_`` of a detector: it tells seizure (1) from background (0).

    One member in four is "blind": it is never shown the recording's background. A change from the
    background is strong evidence, but a recording has none at first, and a long seizure becomes it.

    Parameters
    ----------
    n_members : int, default=4
        Networks whose log odds are averaged.
    sfreq : float, default=100.0
        Sampling rate of the epochs in Hz. They last 4 s or more, on any number of channels.
    n_jobs : int, optional
        Threads for fitting. The result does not depend on it.
    random_state : int, RandomState or None, default=0
        Seeds the distortions and the training.
    """

    weights_: list[Weights]
    moments_: list[Weights]

    def __init__(
        self,
        n_members: int = 4,
        *,
        sfreq: float = 100.0,
        n_jobs: int | None = None,
        random_state: Seed = 0,
    ):
        self.n_members = n_members
        self.sfreq = sfreq
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        """Learn from epochs, labelled 1 for a seizure and 0 for background."""
        if set(np.unique(y)) != {0, 1}:
            raise ValueError("y must hold both 0, for background, and 1, for a seizure.")
        examples, target, (seed,) = [], frame_target(self.sfreq), draw_seeds(self.random_state, 1)
        for index, (epoch, label) in enumerate(zip(_as_epochs(X), y, strict=True)):
            usable = self._frames(epoch)[1]
            seizures = as_spans([(0, np.inf)] if label else [])
            spectra = to_spectra(epoch, self.sfreq)
            emphasis = np.ones(len(usable))
            segment = Segment(
                spectra, usable, emphasis, seizures, 0, True, Layout.unknown(len(epoch)), target
            )
            examples += make_examples(segment, (seed, index), simulate=False)
        return self.fit_examples(examples, self.n_jobs, background=False)

    def decision_function(self, X: Any) -> FloatArray:
        """Each epoch's log odds of being a seizure: the mean over its frames."""
        check_is_fitted(self)
        scores = []
        for epoch in _as_epochs(X):
            features = with_changes(describe(*self._frames(epoch), Layout.unknown(len(epoch))))
            inputs = assemble(features, np.nan, self.scaling_)
            scores.append(self.log_odds(*inputs, slice(None))[0].mean())
        return np.array(scores)

    def predict_proba(self, X: Any) -> FloatArray:
        """Each epoch's probabilities of background and of seizure."""
        return expit(np.outer(self.decision_function(X), [-1, 1]))

    def predict(self, X: Any) -> AnyArray:
        """1 for each epoch that is more likely a seizure than not, else 0."""
        return (self.decision_function(X) > 0).astype(int)

    def fit_examples(
        self,
        examples: Sequence[Example],
        n_jobs: int | None,
        verbose: bool = False,
        *,
        background: bool,
    ) -> Self:
        members = np.arange(check_integer("n_members", self.n_members))
        clips = ClipSampler(examples)
        if len(clips.classes) < 2:
            raise ValueError(
                "The recordings need 4 s of usable EEG in a seizure, and 4 s wholly outside one."
            )
        rows = np.linspace(0, len(clips.features) - 1, _SCALING_ROWS).astype(int)
        self.scaling_ = fit_scaling(clips.features[np.unique(rows)])
        self.is_blind_ = (members % 4 == 0) | (not background)
        trained = run_all(Trainer.train, n_jobs, verbose, "network", self._trainers(clips))
        self.weights_, self.moments_ = map(list, zip(*trained, strict=True))
        self.classes_ = np.arange(2)
        self.is_for_scalp_ = False
        self.feature_names_ = list(FEATURE_NAMES)
        return self

    def tune(self, examples: Sequence[Example], n_jobs: int | None, verbose: bool) -> None:
        """Learn from these examples as well."""
        clips = ClipSampler(examples)
        if not clips.classes:
            raise ValueError(
                "No 4 s of usable EEG lie in a seizure or wholly outside one; add some."
            )
        if clips.classes == [1]:
            warnings.warn(
                "These recordings are all seizure, so the adapted detector will raise more false "
                "alarms. Add some of the same person's background.",
                stacklevel=3,
            )
        members = self._trainers(clips), self.weights_, self.moments_
        self.weights_ = run_all(Trainer.tune, n_jobs, verbose, "network", *members)

    def log_odds(
        self, inputs: FloatArray, usable: BoolArray, due: slice
    ) -> tuple[FloatArray, FloatArray]:
        """Those of the `due` frames among consecutive ones, and of their channels.

        Channels are judged by the blind members, whose scores need only a few frames around.
        """
        is_usable = usable[due]
        frames = np.zeros(len(is_usable))
        channels = np.zeros(is_usable.shape)
        for weights, is_blind in zip(self.weights_, self.is_blind_, strict=True):
            done = forward(weights, inputs[:, None], usable[:, None], due)
            frames += done.log_odds[:, 0] / len(self.weights_)
            if is_blind:
                channels += channel_log_odds(weights, done)[:, 0] / self.is_blind_.sum()
        frames -= _FEW_CHANNELS_MARGIN / np.maximum(is_usable.sum(axis=1), 1)
        frames[~is_usable.any(axis=1)] = np.nan
        channels[~is_usable] = np.nan
        return frames, channels

    def _trainers(self, clips: ClipSampler) -> list[Trainer]:
        seeds = draw_seeds(self.random_state, len(self.is_blind_))
        return [
            Trainer(clips, self.scaling_, is_blind, np.random.default_rng(seed))
            for is_blind, seed in zip(self.is_blind_, seeds, strict=True)
        ]

    def _frames(self, epoch: FloatArray) -> tuple[FloatArray, BoolArray]:
        grid = WindowGrid.from_seconds(FRAME_SECONDS, HOP_SECONDS, self.sfreq)
        check_length(epoch.shape[1], grid.length, "the network")
        starts = grid.starts(epoch.shape[1])
        signals = band_passed(epoch, starts, grid.length, frame_target(self.sfreq))
        return signals, ~is_flat(signals)


def _as_epochs(X: Any) -> FloatArray:
    signals = as_signals(X.get_data("data") if hasattr(X, "get_data") else X, 2)
    return signals.reshape(len(signals), -1, signals.shape[-1])
