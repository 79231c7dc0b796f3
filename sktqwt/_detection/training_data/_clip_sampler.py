"""Random batches of short clips from the training takes.

Where a clip is cut, how long it is, how many channels it has and whether it comes with a
background are all drawn alike for seizures and the rest, so none of them tells the label.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray, IntArray
from ..preprocessing import LAGS, LEVEL, N_FEATURES, N_OWN
from ._augmentation import FULL_MONTAGE, N_TAKES, Take
from ._background_sampler import Donors

_CLIP_FRAMES, _CUT_SHORT_SHARE = 12, 0.3
_WIDTHS = (1, 2, 4, 8, 8, FULL_MONTAGE)
_N_CLIPS, _SEIZURE_SHARE = 32, 0.4
_SIMULATED_SHARE = 0.15
_PATIENT_SHARE = 0.3  # of the background: only theirs is from the seizures' own amplifiers


class Batch(NamedTuple):
    """Arrays begin (n_frames, n_clips); every clip's `weights` have the same sum, or 0."""

    features: AnyArray
    background: AnyArray
    labels: AnyArray
    weights: AnyArray


class Clips:
    """All takes in a few flat arrays, and the odds of drawing each frame."""

    def __init__(self, takes: Sequence[Take]):
        self._n_frames, self._n_channels = np.transpose([t.features.shape[:2] for t in takes])
        self.features = np.concatenate([t.features.reshape(-1, N_FEATURES) for t in takes])
        self._labels = np.concatenate([take.labels for take in takes])
        self._first_row = _offsets(self._n_frames * self._n_channels)
        self._first_frame = _offsets(self._n_frames)
        self._take_of = np.repeat(np.arange(len(takes)), self._n_frames)

        odds = self._frame_odds(takes)
        self._donors = Donors(takes, np.bincount(self._take_of, odds * (self._labels == 1)))
        self.n_seizure_frames = int(((self._labels == 1) & (odds > 0)).sum())
        self.classes = [label for label in (0, 1) if odds[self._labels == label].any()]
        self._draws = {}
        for width in set(_WIDTHS):
            wide = 4 * self._n_channels[self._take_of] >= 3 * width
            sums = [np.cumsum(odds * (wide & (self._labels == k))) for k in self.classes]
            if all(running[-1] for running in sums):
                self._draws[width] = sums
        self._widths = [width for width in _WIDTHS if width in self._draws]

    def draw(self, step: int, rng: np.random.Generator, background_share: float) -> Batch:
        width = self._widths[step % len(self._widths)]
        anchors = self._anchors(width, rng)
        takes, n_clips = self._take_of[anchors], len(anchors)
        is_short = rng.random(n_clips) < _CUT_SHORT_SHARE
        lengths = np.where(is_short, rng.integers(2, _CLIP_FRAMES, n_clips), _CLIP_FRAMES)
        lengths = np.minimum(lengths, self._n_frames[takes])
        firsts = anchors - self._first_frame[takes] - rng.integers(lengths)
        steps = np.arange(_CLIP_FRAMES)[:, None]
        in_clip = steps < lengths
        frames = np.where(in_clip, firsts.clip(0, self._n_frames[takes] - lengths) + steps, 0)

        channels, is_channel = self._channels(takes, width, rng)
        rows = (self._first_row[takes] + frames * self._n_channels[takes])[..., None] + channels
        features = self.features[rows].astype(np.float32)
        features[~(in_clip[..., None] & is_channel)] = np.nan
        for column, lag in enumerate(LAGS, N_OWN):
            features[:lag, ..., column] = np.nan

        labels = self._labels[self._first_frame[takes] + frames]
        counted = ~np.isnan(labels) & ~np.isnan(features[..., LEVEL]).all(axis=2)
        weights = counted / (_batch_size(width) * np.maximum(counted.sum(axis=0), 1))
        levels, is_seizure = features[0, ..., LEVEL], self._labels[anchors] == 1
        background = self._donors.draw(takes, channels, is_seizure, levels, rng)
        background[rng.random(n_clips) >= background_share] = np.nan
        return Batch(features, background, labels == 1, weights.astype(np.float32))

    def _anchors(self, width: int, rng: np.random.Generator) -> IntArray:
        """One frame for each clip to include."""
        n_clips = _batch_size(width)
        n_seizures = round(_SEIZURE_SHARE * n_clips)
        counts = [(n_clips - n_seizures, n_seizures)[label] for label in self.classes]
        return np.concatenate(
            [
                np.searchsorted(running, running[-1] * rng.random(count), side="right")
                for running, count in zip(self._draws[width], counts, strict=True)
            ]
        )

    def _channels(
        self, takes: IntArray, width: int, rng: np.random.Generator
    ) -> tuple[IntArray, BoolArray]:
        counts = self._n_channels[takes, None]
        keys = rng.random((len(takes), max(width, counts.max())))
        chosen = np.argsort(keys + (np.arange(keys.shape[1]) >= counts), axis=1)[:, :width]
        return chosen % counts, chosen < counts

    def _frame_odds(self, takes: Sequence[Take]) -> FloatArray:
        """Keeps long seizures, and people with many or with long recordings, from dominating."""
        people = np.array([take.person for take in takes])[self._take_of]
        simulated = np.array([take.is_simulated for take in takes])[self._take_of]
        distorted = np.array([take.is_distorted for take in takes])[self._take_of]
        emphasis = np.concatenate([take.emphasis for take in takes])
        emphasis = emphasis * np.where(distorted, 1, N_TAKES / 4)
        real = emphasis * ((self._labels == 1) & ~simulated)
        quiet = emphasis * ((self._labels == 0) & ~simulated)
        is_patient = np.bincount(people, real)[people] > 0
        quiet = _damped(quiet, people, 0.5)
        return (
            _scaled(_damped(_damped(real, self._take_of, 0.5), people, 0.8), 1 - _SIMULATED_SHARE)
            + _scaled(1.0 * (simulated & (self._labels == 1)), _SIMULATED_SHARE)
            + _scaled(quiet * is_patient, _PATIENT_SHARE)
            + _scaled(quiet * ~is_patient, 1 - _PATIENT_SHARE)
        )


def _batch_size(width: int) -> int:
    return _N_CLIPS * (2 if width < 4 else 1)


def _offsets(sizes: IntArray) -> IntArray:
    return np.cumsum(sizes) - sizes


def _damped(odds: FloatArray, groups: IntArray, power: float) -> FloatArray:
    totals = np.bincount(groups, odds)[groups]
    return odds / np.where(totals > 0, totals, 1) ** power


def _scaled(odds: FloatArray, total: float) -> FloatArray:
    return odds * (total / (odds.sum() or 1))
