"""Recognising a recording by its signal, under any name and in any format."""

from __future__ import annotations

from typing import NamedTuple

import mne
import numpy as np
import xxhash

from ._roles import BRAIN_TYPES
from ._windows import read_samples

_N_EXCERPTS, _EXCERPT_SAMPLES = 5, 256
_DURATION_TOLERANCE = 0.02


class Identity(NamedTuple):
    """`digests` has one for each channel, of where it rises, which no gain or unit changes."""

    duration: float
    digests: tuple[str, ...]

    @classmethod
    def of(cls, raw: mne.io.BaseRaw) -> Identity:
        picks = [k for k, kind in enumerate(raw.get_channel_types()) if kind in BRAIN_TYPES]
        length = min(int(raw.n_times), _EXCERPT_SAMPLES)
        starts = np.linspace(0, raw.n_times - length, _N_EXCERPTS).astype(int)
        signals = np.hstack([read_samples(raw, picks or [0], k, k + length) for k in starts])
        rises = np.packbits(np.diff(signals) > 0, axis=1)
        digests = {xxhash.xxh3_64_hexdigest(row.tobytes()) for row in rises if row.any()}
        return cls(round(raw.duration, 3), tuple(sorted(digests)))

    def lasts_as_long(self, other: Identity) -> bool:
        return abs(self.duration - other.duration) <= _DURATION_TOLERANCE

    def has_same_signal(self, other: Identity) -> bool:
        """Either may have been read with fewer channels."""
        n_shared = len(set(self.digests).intersection(other.digests))
        n_fewest = min(len(self.digests), len(other.digests))
        return self.lasts_as_long(other) and 2 * n_shared > n_fewest
