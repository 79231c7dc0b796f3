"""A Raw whose samples come on demand from a reader that is not MNE's."""

from typing import Any

import mne

from ..._core import AnyArray


class RawOnDemand(mne.io.BaseRaw):
    """Made by `open_on_demand`."""

    def _read_segment_file(
        self, data: AnyArray, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        """The method that MNE's documentation asks of every subclass of BaseRaw."""
        extras = self._raw_extras[fi]
        for first in range(start, stop, extras["step"]):
            last = min(first + extras["step"], stop)
            block = extras["read"](idx, first, last)
            block = block * cals.reshape(-1, 1) if mult is None else mult @ block
            data[:, first - start : last - start] = block
