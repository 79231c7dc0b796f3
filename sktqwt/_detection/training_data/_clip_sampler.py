"""Random batches of short clips from the training examples, and of their backgrounds.

Where a clip is cut, how long it is, how many channels it has and whether it comes with a
background are all drawn alike for seizures and the rest, so none of them tells the label.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._core import AnyArray, BoolArray, FloatArray, IntArray
from ..preprocessing import (
    COLUMN,
    FIELD_COLUMNS,
    LAG_OF_COLUMN,
    MIN_FIELD_CHANNELS,
    N_FEATURES,
    N_OWN,
)
from ._augmentation import N_VERSIONS, Example

_CLIP_FRAMES, _CUT_SHORT_SHARE = 12, 0.3
_WIDTHS = (1, 2, 4, 8, 8, 12, 16)
_N_CLIPS, _SEIZURE_SHARE = 32, 0.4
_SIMULATED_SHARE, _EVOLVING_SHARE = 0.21, 0.15  # of seizure clips
_ARTEFACT_SHARE = 0.18  # of background clips
_PATIENT_SHARE = 0.3  # of background clips; only patients' are from the seizures' amplifiers
_OWN_SHARE, _FOREIGN_SHARE = 0.3, 0.15  # of backgrounds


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
        self._backgrounds = _BackgroundSampler(examples, seizure_odds)
        self.n_seizure_frames = int(((self._labels == 1) & (odds > 0)).sum())
        self.classes = [label for label in (0, 1) if odds[self._labels == label].any()]
        self._draws = {}
        for width in set(_WIDTHS):
            wide = 4 * self._n_channels[self._example_of] >= 3 * width
            # Without its field, an artefact may be just like a seizure.
            wide &= (self._kinds != "artefact") | (width >= MIN_FIELD_CHANNELS)
            sums = {k: np.cumsum(odds * (wide & (self._labels == k))) for k in self.classes}
            if all(running[-1] for running in sums.values()):
                self._draws[width] = sums
        self._widths = [width for width in _WIDTHS if width in self._draws]

    def draw(self, step: int, rng: np.random.Generator, background_share: float) -> Batch:
        width = self._widths[step % len(self._widths)]
        batch_size = _N_CLIPS * (2 if width < 4 else 1)
        n_seizures = round(_SEIZURE_SHARE * batch_size)
        counts = batch_size - n_seizures, n_seizures
        # One frame for each clip to include.
        anchors = np.concatenate(
            [
                np.searchsorted(sums, sums[-1] * rng.random(counts[label]), "right")
                for label, sums in self._draws[width].items()
            ]
        )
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
        weights = counted / (batch_size * np.maximum(counted.sum(axis=0), 1))
        levels, is_seizure = features[0, ..., COLUMN.level], self._labels[anchors] == 1
        background = self._backgrounds.draw(examples, channels, is_seizure, levels, rng)
        background[rng.random(n_clips) >= background_share] = np.nan
        return Batch(features, background, labels == 1, weights.astype(np.float32))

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
        is_simulated = np.isin(self._kinds, ("seizure", "evolving", "artefact"))
        emphasis = np.concatenate([example.emphasis for example in examples])
        emphasis = emphasis * np.where(self._kinds == "recorded", N_VERSIONS / 4, 1)
        ictal, quiet = emphasis * (self._labels == 1), emphasis * (self._labels == 0)
        real = ictal * ~is_simulated
        is_patient = np.bincount(people, real)[people] > 0
        real = _damped(_damped(real, self._example_of, 0.8), people, 0.8)
        background = _damped(quiet * ~is_simulated, people, 0.5)
        parts = (
            (real, 1 - _SIMULATED_SHARE - _EVOLVING_SHARE),
            (ictal * (self._kinds == "seizure"), _SIMULATED_SHARE),
            (ictal * (self._kinds == "evolving"), _EVOLVING_SHARE),
            (quiet * (self._kinds == "artefact"), _ARTEFACT_SHARE),
            (background * is_patient, _PATIENT_SHARE),
            (background * ~is_patient, 1 - _PATIENT_SHARE - _ARTEFACT_SHARE),
        )
        return np.sum([odds * (share / (odds.sum() or 1)) for odds, share in parts], axis=0)


class _BackgroundSampler:
    """Draws a background from a clip's own example, its person at another time, or another person.

    Another person's background imitates the changes of falling asleep, waking and moving, which
    short recordings lack. It comes from EEG that was filtered or slowed as the clip was.
    A seizure that was recorded without any background always needs one.
    Other clips are given one as often as seizures are, so that it does not reveal the label.
    `seizure_odds` holds the odds of drawing a seizure from each example.
    """

    def __init__(self, examples: Sequence[Example], seizure_odds: AnyArray):
        # Each is repeated to one width, so that it has a row for any channel of any clip.
        shape = max(len(example.background) for example in examples), N_OWN
        self._rows = np.array([np.resize(e.background, shape) for e in examples], np.float32)
        settings, changes = defaultdict(list), defaultdict(list)
        for index, example in enumerate(examples):
            if example.kind in ("recorded", "distorted") and not np.isnan(example.background).all():
                settings[example.setting].append(index)
                changes[example.change].append(index)
        self._alike = [settings[example.setting] for example in examples]
        self._changed_alike = [changes[example.change] for example in examples]
        lacking = np.average([not alike for alike in self._alike], weights=seizure_odds + 1e-300)
        self._quiet_foreign_share = lacking + (1 - lacking) * _FOREIGN_SHARE

    def draw(
        self,
        examples: IntArray,
        channels: IntArray,
        is_seizure: BoolArray,
        levels: AnyArray,
        rng: np.random.Generator,
    ) -> AnyArray:
        """(n_clips, n_channels, n_features). `levels` are the clips' own, by channel."""
        kinds, picks, draws = rng.random((3, len(examples)))

        def one_of(candidates: list[list[int]]) -> AnyArray:
            chosen = [
                alike[int(pick * len(alike))] if (alike := candidates[example]) else example
                for example, pick in zip(examples, picks, strict=True)
            ]
            return self._rows[np.array(chosen)[:, None], channels]

        own, other = self._rows[examples[:, None], channels], one_of(self._alike)
        background = np.where((kinds < _OWN_SHARE)[:, None, None] & ~np.isnan(own), own, other)

        # Another person's gain is unknown, so the clip keeps its own person's level, plus noise.
        foreign = one_of(self._changed_alike)
        is_missing = np.isnan(background[..., COLUMN.level])
        foreign[..., COLUMN.level] = np.where(is_missing, levels, background[..., COLUMN.level])
        foreign[..., COLUMN.level] += rng.normal(0, 0.5, (len(examples), 1))
        is_drawn = draws < np.where(is_seizure, _FOREIGN_SHARE, self._quiet_foreign_share)
        is_foreign = (is_drawn[:, None] | is_missing) & ~np.isnan(foreign).any(axis=2)
        return np.where(is_foreign[..., None], foreign, background)


def _offsets(sizes: IntArray) -> IntArray:
    return np.cumsum(sizes) - sizes


def _damped(odds: FloatArray, groups: IntArray, power: float) -> FloatArray:
    totals = np.bincount(groups, odds)[groups]
    return odds / np.where(totals > 0, totals, 1) ** power
