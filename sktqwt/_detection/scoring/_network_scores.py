"""From the network's frames to the log odds of a seizure in each window."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..._core import FloatArray
from .._settings import Settings
from ..network import CONTEXT_FRAMES, assemble
from ..preprocessing import (
    FRAME_SECONDS,
    HOP_SECONDS,
    LEAST_BACKGROUND_SECONDS,
    MAX_LAG,
    N_OWN,
    Frames,
    Layout,
    RunningBackground,
    Windows,
    describe,
    median_features,
    with_changes,
)
from ._context_buffer import ContextBuffer

LogOdds = tuple[FloatArray, FloatArray]  # of consecutive frames or windows, and of their channels

_REACH = max(CONTEXT_FRAMES)
_LOOK_STEP = 2  # every second frame covers all of the time


class NetworkScorer:
    """Log odds of consecutive frames, and of their channels."""

    context_seconds = HOP_SECONDS * (MAX_LAG + _REACH)

    def __init__(self, settings: Settings, layout: Layout, background: float | None):
        self._network, self._layout = settings.pipeline_, layout
        self._log_odds = settings.log_odds_
        self._background = RunningBackground(background, len(layout.names)) if background else None
        self._earlier, self._around = ContextBuffer(MAX_LAG, 0), ContextBuffer(_REACH, _REACH)

    def measure(self, windows: Windows) -> Frames:
        return describe(windows.signals, windows.usable, self._layout)

    def look_ahead(self, first_minutes: list[Frames], n_frames: int) -> None:
        """Take the background from so many of these frames wherever there is none yet."""
        own = np.concatenate([frames.own for frames in first_minutes])[:n_frames:_LOOK_STEP]
        needed = round(LEAST_BACKGROUND_SECONDS / HOP_SECONDS / _LOOK_STEP)
        if self._background and len(own) >= needed:
            self._background.fall_back_on(median_features(own, needed))

    def log_odds(self, measured: Iterable[Frames], *, is_last: bool) -> Iterator[LogOdds]:
        """In parts. The last frames wait for their context, unless nothing will follow."""
        for frames in measured:
            background = np.full(N_OWN, np.nan)
            if self._background:
                background = self._background.extend(frames.own)
            inputs = assemble(self.features(frames), background, self._network.scaling_)
            yield from self._of_due(*self._around.extend(*inputs))
        if is_last:
            yield from self._of_due(*self._around.extend(is_last=True))

    def features(self, frames: Frames) -> FloatArray:
        """Those of the next frames, with their changes from the frames before."""
        blocks, due = self._earlier.extend(*frames)
        return with_changes(Frames(*blocks))[due]

    def _of_due(self, blocks: list[FloatArray], due: slice) -> Iterator[LogOdds]:
        if due.start < due.stop:
            slope, intercept = self._log_odds
            frames, channels = self._network.log_odds(*blocks, due)
            yield slope * frames + intercept, slope * channels + intercept


class FramePool:
    """A window's log odds are the mean over the frames within it: three in 8 s.

    `delay` is the time from a window's end until the last frame that it needs has ended.
    """

    def __init__(self, window: float, step: float):
        self._step, self._span = step, max(HOP_SECONDS, window - HOP_SECONDS)
        self._lead = (window - self._span - FRAME_SECONDS) / 2
        is_aligned = step % HOP_SECONDS == 0 == window % HOP_SECONDS and window >= FRAME_SECONDS
        overhang = 0 if is_aligned else self._lead + self._span + FRAME_SECONDS - window
        self.delay = overhang + _REACH * HOP_SECONDS
        self._frames: list[float] = []
        self._n_dropped = self._n_pooled = 0

    def extend(self, log_odds: FloatArray, n_windows: int, *, is_last: bool) -> FloatArray:
        """Add frames, and pool the next of the first `n_windows` that they complete."""
        self._frames += log_odds.tolist()
        pooled = []
        while self._n_pooled < n_windows:
            start, stop = self._frames_of(self._n_pooled)
            if stop > len(self._frames) and not is_last:
                break
            within = self._frames[min(start, len(self._frames) - 1) : stop]
            pooled.append(sum(within) / len(within))
            self._n_pooled += 1
        spent = max(0, min(self._frames_of(self._n_pooled)[0], len(self._frames) - 1))
        del self._frames[:spent]
        self._n_dropped += spent
        return np.array(pooled)

    def _frames_of(self, index: int) -> tuple[int, int]:
        earliest = index * self._step + self._lead - 1e-9
        start, stop = (math.ceil(time / HOP_SECONDS) for time in (earliest, earliest + self._span))
        return max(start, 0) - self._n_dropped, max(stop, 1) - self._n_dropped
