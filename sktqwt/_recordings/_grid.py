"""Where sliding windows fall in a recording."""

from __future__ import annotations

from typing import Any, NamedTuple

import mne
import numpy as np

from .._core import IntArray, check_real
from ..exceptions import SettingError


class WindowGrid(NamedTuple):
    """Windows of `length` samples, each starting at the sample nearest a multiple of `hop`."""

    length: int
    hop: float

    @classmethod
    def from_seconds(cls, window: float, step: float, sfreq: float) -> WindowGrid:
        grid = cls(round(check_real("window", window) * sfreq), check_real("step", step) * sfreq)
        if grid.length < 2 or grid.hop < 1 - 1e-9:
            raise SettingError(
                f"window={window} and step={step} are in seconds, and must span at least two "
                f"samples and one at {sfreq:g} Hz."
            )
        return grid

    def start(self, index: Any) -> Any:
        return np.floor(index * self.hop + 0.5).astype(np.int64)

    def count(self, n_samples: int) -> int:
        """How many whole windows fit."""
        return max(0, int(np.ceil((n_samples - self.length + 0.5) / self.hop)))

    def starts(self, n_samples: int) -> IntArray:
        return self.start(np.arange(self.count(n_samples)))

    def starts_in(self, raw: mne.io.BaseRaw, cure: str | None = None) -> IntArray:
        if raw.n_times < self.length:
            sfreq, cure = raw.info["sfreq"], cure or "Use a shorter window or a longer recording."
            raise ValueError(
                f"The recording lasts {raw.n_times / sfreq:g} s, less than one window of "
                f"{self.length / sfreq:g} s. {cure}"
            )
        return self.starts(raw.n_times)
