"""Random batches of short clips from the training examples.

Where a clip is cut, how long it is, how many channels it has and whether it comes with a
background are all drawn alike for seizures and the rest, so none of them tells the label.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray, IntArray
from ..preprocessing import COLUMN, FIELD_COLUMNS, LAG_OF_COLUMN, MIN_FIELD_CHANNELS, N_FEATURES
from ._augmentation import N_VERSIONS, Example
from ._background_sampler import BackgroundSampler

_CLIP_FRAMES, _CUT_SHORT_SHARE = 12, 0.3
_WIDTHS = (1, 2, 4, 8, 8, 12, 16)
_N_CLIPS, _SEIZURE_SHARE = 32, 0.4
_SIMULATED_SHARE, _EVOLVING_SHARE = 0.21, 0.15  # of seizure clips
_ARTEFACT_SHARE = 0.18  # of background clips
_PATIENT_SHARE = 0.3  # of background clips; only patients' are from the seizures' amplifiers


class Batch(NamedTuple):
    """Arrays begin (n_frames, n_clips); every clip's `weights` have the same sum, or 0."""

    features: AnyArray
    background: AnyArray
    labels: AnyArray
    weights: AnyArray


class ClipSampler:
    """All examples in a few flat arrays, and the odds of drawing each frame."""

    def __init__(self, examples: Sequence[Example]):
        self._n_frames, self._n_channels = np.transpose([e.features.shape[:2] for e in examples])
        self.features = np.concatenate([e.features.reshape(-1, N_FEATURES) for e in examples])
        self._labels = np.concatenate([example.labels for example in examples])
        self._first_row = _offsets(self._n_frames * self._n_channels)
        self._first_frame = _offsets(self._n_frames)
        self._example_of = np.repeat(np.arange(len(examples)), self._n_frames)

        self._focus = np.zeros((len(examples), max(*_WIDTHS, *self._n_channels)))
        for row, example in zip(self._focus, examples, strict=True):
            row[: len(example.focus)] = example.focus
        self._kinds = np.array([example.kind for example in examples])[self._example_of]

        odds = self._frame_odds(examples)
        seizure_odds = np.bincount(self._example_of, odds * (self._labels == 1))
        self._backgrounds = BackgroundSampler(examples, seizure_odds)
        self.n_seizure_frames = int(((self._labels == 1) & (odds > 0)).sum())
        self.classes = [label for label in (0, 1) if odds[self._labels == label].any()]
        self._draws = {}
        for width in set(_WIDTHS):
            wide = 4 * self._n_channels[self._example_of] >= 3 * width
            # Without its field, an artefact may be just like a seizure.
            wide &= (self._kinds != "artefact") | (width >= MIN_FIELD_CHANNELS)
            sums = [np.cumsum(odds * (wide & (self._labels == k))) for k in self.classes]
            if all(running[-1] for running in sums):
                self._draws[width] = sums
        self._widths = [width for width in _WIDTHS if width in self._draws]

    def draw(self, step: int, rng: np.random.Generator, background_share: float) -> Batch:
        width = self._widths[step % len(self._widths)]
        anchors = self._anchors(width, rng)
        examples, n_clips = self._example_of[anchors], len(anchors)
        is_short = rng.random(n_clips) < _CUT_SHORT_SHARE
        lengths = np.where(is_short, rng.integers(2, _CLIP_FRAMES, n_clips), _CLIP_FRAMES)
        lengths = np.minimum(lengths, self._n_frames[examples])
        firsts = anchors - self._first_frame[examples] - rng.integers(lengths)
        steps = np.arange(_CLIP_FRAMES)[:, None]
        in_clip = steps < lengths
        frames = np.where(in_clip, firsts.clip(0, self._n_frames[examples] - lengths) + steps, 0)

        channels, is_channel = self._channels(examples, width, rng)
        first_rows = self._first_row[examples] + frames * self._n_channels[examples]
        features = self.features[first_rows[..., None] + channels].astype(np.float32)
        features[~(in_clip[..., None] & is_channel)] = np.nan
        if width < MIN_FIELD_CHANNELS:
            features[..., FIELD_COLUMNS] = np.nan
        for column, lag in LAG_OF_COLUMN.items():
            features[:lag, ..., column] = np.nan

        labels = self._labels[self._first_frame[examples] + frames]
        counted = ~np.isnan(labels) & ~np.isnan(features[..., COLUMN.level]).all(axis=2)
        weights = counted / (_batch_size(width) * np.maximum(counted.sum(axis=0), 1))
        levels, is_seizure = features[0, ..., COLUMN.level], self._labels[anchors] == 1
        background = self._backgrounds.draw(examples, channels, is_seizure, levels, rng)
        background[rng.random(n_clips) >= background_share] = np.nan
        return Batch(features, background, labels == 1, weights.astype(np.float32))

    def _anchors(self, width: int, rng: np.random.Generator) -> IntArray:
        """One frame for each clip to include."""
        n_clips = _batch_size(width)
        n_seizures = round(_SEIZURE_SHARE * n_clips)
        counts = [(n_clips - n_seizures, n_seizures)[label] for label in self.classes]
        draws = zip(self._draws[width], counts, strict=True)
        frames = [np.searchsorted(sums, sums[-1] * rng.random(n), "right") for sums, n in draws]
        return np.concatenate(frames)

    def _channels(
        self, examples: IntArray, width: int, rng: np.random.Generator
    ) -> tuple[IntArray, BoolArray]:
        """At random, but those with a simulated episode first, lest the clip miss it."""
        counts, focus = self._n_channels[examples, None], self._focus[examples]
        keys = rng.random(focus.shape) - 2 * focus**2
        chosen = np.argsort(keys + (np.arange(keys.shape[1]) >= counts), axis=1)[:, :width]
        return chosen % counts, chosen < counts

    def _frame_odds(self, examples: Sequence[Example]) -> FloatArray:
        """Keeps long seizures, and people with many or with long recordings, from dominating."""
        people = np.array([example.people[0] for example in examples])[self._example_of]
        simulated = np.isin(self._kinds, ("seizure", "evolving", "artefact"))
        emphasis = np.concatenate([example.emphasis for example in examples])
        emphasis = emphasis * np.where(self._kinds == "recorded", N_VERSIONS / 4, 1)
        real = emphasis * ((self._labels == 1) & ~simulated)
        quiet = emphasis * ((self._labels == 0) & ~simulated)
        is_patient = np.bincount(people, real)[people] > 0
        quiet = _damped(quiet, people, 0.5)
        real = _damped(_damped(real, self._example_of, 0.8), people, 0.8)
        return (
            _scaled(real, 1 - _SIMULATED_SHARE - _EVOLVING_SHARE)
            + _scaled(emphasis * (self._kinds == "seizure") * (self._labels == 1), _SIMULATED_SHARE)
            + _scaled(emphasis * (self._kinds == "evolving") * (self._labels == 1), _EVOLVING_SHARE)
            + _scaled(emphasis * (self._kinds == "artefact") * (self._labels == 0), _ARTEFACT_SHARE)
            + _scaled(quiet * is_patient, _PATIENT_SHARE)
            + _scaled(quiet * ~is_patient, 1 - _PATIENT_SHARE - _ARTEFACT_SHARE)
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
