"""The background that a training clip is set against."""

from collections.abc import Sequence

import numpy as np

from ..._core import AnyArray, BoolArray, IntArray
from ..preprocessing import LEVEL
from ._augmentation import Take

_OWN_SHARE, _STRANGER_SHARE = 0.3, 0.15


class Donors:
    """Lends a clip its own take's background, its person's at another time, or a stranger's.

    Strangers stand in for falling asleep, waking and moving, which short recordings lack. They
    also serve seizures that came with no background. Other clips then get a stranger's just as
    often, or its source would tell the label. `seizure_odds` are those of drawing each take.
    """

    def __init__(self, takes: Sequence[Take], seizure_odds: AnyArray):
        self._rows = np.concatenate([take.background for take in takes]).astype(np.float32)
        self._n_channels = np.array([len(take.background) for take in takes])
        self._first_row = np.cumsum(self._n_channels) - self._n_channels
        settings: dict[object, list[int]] = {}
        for index, take in enumerate(takes):
            if not take.is_simulated and not np.isnan(take.background).all():
                settings.setdefault(take.setting, []).append(index)
        self._alike = [settings.get(take.setting, []) for take in takes]
        self._strangers = np.array([index for alike in settings.values() for index in alike] or [0])
        lacking = np.average([not alike for alike in self._alike], weights=seizure_odds + 1e-300)
        self._quiet_stranger_share = lacking + (1 - lacking) * _STRANGER_SHARE

    def draw(
        self,
        takes: IntArray,
        channels: IntArray,
        is_seizure: BoolArray,
        levels: AnyArray,
        rng: np.random.Generator,
    ) -> AnyArray:
        """(n_clips, n_channels, n_features). `levels` are the clips' own, by channel."""
        kinds, picks, lots = rng.random((3, len(takes)))
        others = [
            alike[int(pick * len(alike))] if (alike := self._alike[take]) else take
            for take, pick in zip(takes, picks, strict=True)
        ]
        own, other = self._of(takes, channels), self._of(np.array(others), channels)
        background = np.where((kinds < _OWN_SHARE)[:, None, None] & ~np.isnan(own), own, other)

        # A stranger's gain is unknown, so the level stays the person's, give or take.
        strange = self._of(rng.choice(self._strangers, len(takes)), channels)
        is_missing = np.isnan(background[..., LEVEL])
        strange[..., LEVEL] = np.where(is_missing, levels, background[..., LEVEL])
        strange[..., LEVEL] += rng.normal(0, 0.5, (len(takes), 1))
        is_drawn = lots < np.where(is_seizure, _STRANGER_SHARE, self._quiet_stranger_share)
        is_strange = (is_drawn[:, None] | is_missing) & ~np.isnan(strange).any(axis=2)
        return np.where(is_strange[..., None], strange, background)

    def _of(self, takes: IntArray, channels: IntArray) -> AnyArray:
        return self._rows[self._first_row[takes, None] + channels % self._n_channels[takes, None]]
