"""The background that a training clip is set against."""

from collections.abc import Sequence

import numpy as np

from ..._core import AnyArray, BoolArray, IntArray
from ..preprocessing import COLUMN
from ._augmentation import Example

_OWN_SHARE, _FOREIGN_SHARE = 0.3, 0.15


class BackgroundSampler:
    """Draws a background from a clip's own example, its person at another time, or another person.

    Another person's background imitates the changes of falling asleep, waking and moving, which
    short recordings lack. It comes from EEG that was filtered or slowed as the clip was.
    A seizure that was recorded without any background always needs one.
    Other clips are given one as often as seizures are, so that it does not reveal the label.
    `seizure_odds` holds the odds of drawing a seizure from each example.
    """

    def __init__(self, examples: Sequence[Example], seizure_odds: AnyArray):
        self._rows = np.concatenate([example.background for example in examples]).astype(np.float32)
        self._n_channels = np.array([len(example.background) for example in examples])
        self._first_row = np.cumsum(self._n_channels) - self._n_channels
        settings: dict[object, list[int]] = {}
        changes: dict[object, list[int]] = {}
        for index, example in enumerate(examples):
            if example.kind in ("recorded", "distorted") and not np.isnan(example.background).all():
                settings.setdefault(example.setting, []).append(index)
                changes.setdefault(example.change, []).append(index)
        self._alike = [settings.get(example.setting, []) for example in examples]
        self._changed_alike = [changes.get(example.change, []) for example in examples]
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
            return self._of(np.array(chosen), channels)

        own, other = self._of(examples, channels), one_of(self._alike)
        background = np.where((kinds < _OWN_SHARE)[:, None, None] & ~np.isnan(own), own, other)

        # Another person's gain is unknown, so the clip keeps its own person's level, plus noise.
        foreign = one_of(self._changed_alike)
        is_missing = np.isnan(background[..., COLUMN.level])
        foreign[..., COLUMN.level] = np.where(is_missing, levels, background[..., COLUMN.level])
        foreign[..., COLUMN.level] += rng.normal(0, 0.5, (len(examples), 1))
        is_drawn = draws < np.where(is_seizure, _FOREIGN_SHARE, self._quiet_foreign_share)
        is_foreign = (is_drawn[:, None] | is_missing) & ~np.isnan(foreign).any(axis=2)
        return np.where(is_foreign[..., None], foreign, background)

    def _of(self, examples: IntArray, channels: IntArray) -> AnyArray:
        within = channels % self._n_channels[examples, None]
        return self._rows[self._first_row[examples, None] + within]
