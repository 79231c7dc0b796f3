"""A Raw whose samples come on demand from a reader that is not MNE's."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..._core import AnyArray, FloatArray

# From channel indices and the first and last sample to volts. Workers need to pickle it.
ReadSamples = Callable[[AnyArray, int, int], FloatArray]


class RawOnDemand(mne.io.BaseRaw):
    """`read` is asked for at most `step` samples at a time."""

    def __init__(
        self,
        file: Path,
        info: mne.Info,
        n_times: int,
        read: ReadSamples,
        step: int = 2**14,
        **more: Any,
    ):
        extras = {"read": read, "step": step, "n_channels": info["nchan"]}
        super().__init__(
            info,
            last_samps=[n_times - 1],
            filenames=[file],
            raw_extras=[extras],
            verbose="error",
            **more,
        )

    def _read_segment_file(
        self, data: AnyArray, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        """The method that MNE's documentation asks of every subclass of BaseRaw."""
        extras = self._raw_extras[fi]
        rows = np.arange(extras["n_channels"])[idx]
        for first in range(start, stop, extras["step"]):
            last = min(first + extras["step"], stop)
            block = extras["read"](rows, first, last)
            block = block * cals.reshape(-1, 1) if mult is None else mult @ block
            data[:, first - start : last - start] = block
