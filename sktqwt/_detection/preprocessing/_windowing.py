"""Reading a recording's windows, a bounded number at a time."""

from __future__ import annotations

from collections.abc import Sequence

import mne
import numpy as np

from ..._core import FloatArray, IntArray, check_real
from ..._recordings import (
    WindowGrid,
    choose_montage,
    faulty_spans,
    positions_of,
    read_samples,
    touches,
)
from ._conditioning import Target, Windows, condition
from ._features import FRAME_SECONDS, HOP_SECONDS, frame_target
from ._layout import Layout

_LOWEST_RATE_SHARE = 0.99


class Windower:
    """A detector's window settings, applied to one recording's channels and rate."""

    _cure_if_short: str | None = None

    def __init__(
        self,
        info: mne.Info,
        window: float,
        step: float,
        rate: float,
        names: Sequence[str] | None,
        *,
        prefers_scalp: bool = False,
        every_electrode: bool = True,
        scores_clipped: bool = True,
    ):
        self.sfreq = float(info["sfreq"])
        rate = check_real("sfreq", rate, 40, inclusive=True)
        if self.sfreq < _LOWEST_RATE_SHARE * rate:
            raise ValueError(
                f"The recording is sampled at {self.sfreq:g} Hz, below the detector's {rate:g} Hz. "
                "Fit a detector with a lower sfreq."
            )
        self.grid = WindowGrid.from_seconds(window, step, self.sfreq)
        self.duration = self.grid.length / self.sfreq
        self.montage = choose_montage(
            info, names, prefers_scalp=prefers_scalp, every_electrode=every_electrode
        )
        self.layout = Layout.of(self.montage.names, positions_of(info))
        self.target = Target.at_rate(window, rate)
        self._scores_clipped = scores_clipped

    @classmethod
    def of_frames(cls, info: mne.Info, rate: float, **options: bool) -> Windower:
        """The network's own windows, which no setting changes."""
        windower = cls(info, FRAME_SECONDS, HOP_SECONDS, rate, None, **options)
        windower.target = frame_target(rate)
        windower._cure_if_short = "That is the least the network reads; give a longer one."
        return windower

    def starts_in(self, raw: mne.io.BaseRaw) -> IntArray:
        return self.grid.starts_in(raw, self._cure_if_short)

    def cut(self, sources: FloatArray, starts: IntArray) -> Windows:
        """Only the samples that these windows span are conditioned."""
        spanned = sources[:, starts[0] : starts[-1] + self.grid.length]
        return condition(
            spanned,
            starts - starts[0],
            self.grid.length,
            self.montage,
            self.target,
            self._scores_clipped,
        )

    def sources(self, raw: mne.io.BaseRaw, starts: IntArray) -> FloatArray:
        """The samples from the first of these windows to the last."""
        return read_samples(raw, self.montage.picks, starts[0], starts[-1] + self.grid.length)

    def read(self, raw: mne.io.BaseRaw, starts: IntArray) -> Windows:
        """Windows that touch a BAD_ annotation come out unusable."""
        windows = self.cut(self.sources(raw, starts), starts - starts[0])
        rejected = touches(starts / self.sfreq, self.duration, faulty_spans(raw))
        windows.usable[rejected] = False
        windows.level[rejected] = np.nan
        return windows

    def chunks(self, starts: IntArray, seconds: float, factor: int = 1) -> list[IntArray]:
        """Group ascending window starts into chunks of `factor` times so many seconds."""
        numbers = starts // (factor * check_real("chunk_duration", seconds) * self.sfreq)
        return list(filter(len, np.split(starts, np.flatnonzero(np.diff(numbers)) + 1)))
