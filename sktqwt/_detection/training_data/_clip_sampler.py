"""Random batches of short clips from the training examples, and of their backgrounds.

Where a clip is cut, how long it is, how many channels it has and whether it comes with a
background are all drawn alike for seizures and the rest, so none of them tells the label.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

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

_REAL_KINDS = ("recorded", "distorted")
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
        self._example_of = np.repeat(np.arange(len(examples)), self._n_frames)
        self._first_frame = _offsets(self._n_frames)  # of each example
        self._first_row = _offsets(self._n_channels[self._example_of])  # of each frame

        self._focus = np.zeros((len(examples), max(*_WIDTHS, *self._n_channels)))
        for row, example in zip(self._focus, examples, strict=True):
            row[: len(example.focus)] = example.focus

        kinds = np.array([example.kind for example in examples])[self._example_of]
        odds = self._frame_odds(examples, kinds)
        self._backgrounds = _BackgroundSampler(examples, np.bincount(self._example_of, odds[1]))
        self.n_seizure_frames = np.count_nonzero(odds[1])
        self.classes = [label for label in (0, 1) if odds[label].any()]
        self._draws = []  # each width that has clips of all classes, with their cumulative odds
        for width in _WIDTHS:
            wide = 4 * self._n_channels[self._example_of] >= 3 * width
            # Without its field, an artefact may be just like a seizure.
            wide &= (kinds != "artefact") | (width >= MIN_FIELD_CHANNELS)
            sums = {label: np.cumsum(odds[label] * wide) for label in self.classes}
            if all(running[-1] for running in sums.values()):
                self._draws.append((width, sums))

    def draw(self, step: int, rng: Generator, background_share: float) -> Batch:
        width, cumulative = self._draws[step % len(self._draws)]
        batch_size = _N_CLIPS * (2 if width < 4 else 1)
        n_seizures = round(_SEIZURE_SHARE * batch_size)
        counts = batch_size - n_seizures, n_seizures
        # One frame for each clip to include.
        anchors = np.concatenate(
            [
                np.searchsorted(sums, sums[-1] * rng.random(counts[label]), "right")
                for label, sums in cumulative.items()
            ]
        )
        examples = self._example_of[anchors]
        n_clips = len(anchors)
        is_short = rng.random(n_clips) < _CUT_SHORT_SHARE
        lengths = np.where(is_short, rng.integers(2, _CLIP_FRAMES, n_clips), _CLIP_FRAMES)
        first = self._first_frame[examples]
        n_frames = self._n_frames[examples]
        lengths = np.minimum(lengths, n_frames)
        starts = np.clip(anchors - rng.integers(lengths), first, first + n_frames - lengths)
        steps = np.arange(_CLIP_FRAMES)[:, None]
        in_clip = steps < lengths
        frames = np.where(in_clip, starts + steps, first)

        channels, is_channel = self._channels(examples, width, rng)
        features = self.features[self._first_row[frames, None] + channels].astype(np.float32)
        features[~(in_clip[..., None] & is_channel)] = np.nan
        if width < MIN_FIELD_CHANNELS:
            features[..., FIELD_COLUMNS] = np.nan
        for column, lag in LAG_OF_COLUMN.items():
            features[:lag, ..., column] = np.nan

        labels = self._labels[frames]
        levels = features[..., COLUMN.level]
        counted = ~np.isnan(labels) & ~np.isnan(levels).all(axis=2)
        weights = counted / (batch_size * np.maximum(counted.sum(axis=0), 1))
        is_seizure = self._labels[anchors] == 1
        background = self._backgrounds.draw(examples, channels, is_seizure, levels[0], rng)
        background[rng.random(n_clips) >= background_share] = np.nan
        return Batch(features, background, labels == 1, weights.astype(np.float32))

    def _channels(
        self, examples: IntArray, width: int, rng: Generator
    ) -> tuple[IntArray, BoolArray]:
        """At random, but those with a simulated episode first, lest the clip miss it."""
        counts = self._n_channels[examples, None]
        focus = self._focus[examples]
        keys = rng.random(focus.shape) - 2 * focus**2
        chosen = np.argsort(keys + (np.arange(keys.shape[1]) >= counts), axis=1)[:, :width]
        return chosen % counts, chosen < counts

    def _frame_odds(self, examples: Sequence[Example], kinds: AnyArray) -> list[FloatArray]:
        """Those of being drawn as background, and as a seizure.

        They keep long seizures, and people with many or with long recordings, from dominating.
        """
        people = np.array([example.people[0] for example in examples])[self._example_of]
        is_real = np.isin(kinds, _REAL_KINDS)
        emphasis = np.concatenate([example.emphasis for example in examples])
        emphasis[kinds == "recorded"] *= N_VERSIONS / 4
        quiet, ictal = (emphasis * (self._labels == label) for label in (0, 1))
        real = _damped(_damped(ictal * is_real, self._example_of, 0.8), people, 0.8)
        is_patient = np.bincount(people, real)[people] > 0
        background = _damped(quiet * is_real, people, 0.5)
        return [
            _summing_to(_ARTEFACT_SHARE, quiet * (kinds == "artefact"))
            + _summing_to(_PATIENT_SHARE, background * is_patient)
            + _summing_to(1 - _PATIENT_SHARE - _ARTEFACT_SHARE, background * ~is_patient),
            _summing_to(1 - _SIMULATED_SHARE - _EVOLVING_SHARE, real)
            + _summing_to(_SIMULATED_SHARE, ictal * (kinds == "seizure"))
            + _summing_to(_EVOLVING_SHARE, ictal * (kinds == "evolving")),
        ]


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
        settings = defaultdict(list)
        changes = defaultdict(list)
        for index, example in enumerate(examples):
            if example.kind in _REAL_KINDS and not np.isnan(example.background).all():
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
        rng: Generator,
    ) -> AnyArray:
        """(n_clips, n_channels, n_features). `levels` are the clips' own, by channel."""
        kinds, picks, draws = rng.random((3, len(examples)))

        def one_of(candidates: list[list[int]]) -> AnyArray:
            chosen = [
                alike[int(pick * len(alike))] if (alike := candidates[example]) else example
                for example, pick in zip(examples, picks, strict=True)
            ]
            return self._rows[np.array(chosen)[:, None], channels]

        own = self._rows[examples[:, None], channels]
        is_own = (kinds < _OWN_SHARE)[:, None, None] & ~np.isnan(own)
        background = np.where(is_own, own, one_of(self._alike))

        # Another person's gain is unknown, so the clip keeps its own person's level, plus noise.
        foreign = one_of(self._changed_alike)
        level = background[..., COLUMN.level]
        is_missing = np.isnan(level)
        noise = rng.normal(0, 0.5, (len(examples), 1))
        foreign[..., COLUMN.level] = np.where(is_missing, levels, level) + noise
        is_drawn = draws < np.where(is_seizure, _FOREIGN_SHARE, self._quiet_foreign_share)
        is_foreign = (is_drawn[:, None] | is_missing) & ~np.isnan(foreign).any(axis=2)
        return np.where(is_foreign[..., None], foreign, background)


def _offsets(sizes: IntArray) -> IntArray:
    return np.cumsum(sizes) - sizes


def _summing_to(total: float, odds: FloatArray) -> FloatArray:
    return odds * (total / (odds.sum() or 1))


def _damped(odds: FloatArray, groups: IntArray, power: float) -> FloatArray:
    totals = np.bincount(groups, odds)[groups]
    return odds / np.where(totals > 0, totals, 1) ** power
