"""From the network's frames to the log odds of a seizure in each window."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

import numpy as np

from ..._core import AnyArray, FloatArray, IntArray
from .._settings import Settings
from ..network import CONTEXT_FRAMES, assemble
from ..preprocessing import (
    FRAME_SECONDS,
    HOP_SECONDS,
    LEAST_BACKGROUND_SECONDS,
    MAX_LAG,
    Frames,
    Layout,
    RunningBackground,
    Windows,
    describe,
    median_features,
    with_changes,
)

LogOdds = tuple[FloatArray, FloatArray]  # of consecutive frames or windows, and of their channels
FrameValues = FloatArray | Sequence[float]  # of a file, or of a stream so far
_Arrays = Sequence[AnyArray]

_REACH = max(CONTEXT_FRAMES)
_LOOK_STEP = 2  # every second frame covers all of the time


class NetworkScorer:
    """Log odds of consecutive frames, and of their channels."""

    context_seconds = HOP_SECONDS * (MAX_LAG + _REACH)

    def __init__(self, settings: Settings, layout: Layout, background: float | None):
        self._network = settings.pipeline_
        self._layout = layout
        self._background = RunningBackground(background, len(layout.names)) if background else None
        self._frames: _Arrays = []
        self._inputs: _Arrays = []

    def measure(self, windows: Windows) -> Frames:
        return describe(windows.signals, windows.usable, self._layout)

    def look_ahead(self, first_minutes: list[Frames], n_frames: int) -> None:
        """Take the background from so many of these frames wherever there is none yet."""
        own = np.concatenate([frames.own for frames in first_minutes])[:n_frames:_LOOK_STEP]
        needed = round(LEAST_BACKGROUND_SECONDS / HOP_SECONDS / _LOOK_STEP)
        if self._background:
            self._background.fall_back_on(median_features(own, needed))

    def log_odds(self, measured: Iterable[Frames], *, is_last: bool) -> Iterator[LogOdds]:
        """In parts. The last frames wait for their context, unless nothing will follow."""
        for frames in measured:
            background = self._background.extend(frames.own) if self._background else np.nan
            inputs: _Arrays = assemble(self.features(frames), background, self._network.scaling_)
            inputs, self._inputs = _joined(self._inputs, inputs, 2 * _REACH)
            if len(inputs[0]) > _REACH:
                yield self._network.log_odds(*inputs, slice(-_REACH - len(frames.own), -_REACH))
        if is_last and self._inputs:
            yield self._network.log_odds(*self._inputs, slice(-_REACH, None))

    def features(self, frames: Frames) -> FloatArray:
        """Those of the next frames, with their changes from the frames before."""
        joined, self._frames = _joined(self._frames, frames, MAX_LAG)
        return with_changes(Frames(*joined))[-len(frames.own) :]


def _joined(earlier: _Arrays, arrays: _Arrays, n_kept: int) -> tuple[_Arrays, _Arrays]:
    """The arrays with any `earlier` rows in front, and the last rows, to put before the next."""
    if earlier:
        arrays = [np.concatenate(pair) for pair in zip(earlier, arrays, strict=True)]
    return arrays, [each[-n_kept:].copy() for each in arrays]


class FramePool:
    """A window's log odds are the mean over the frames within it: three in 8 s.

    `delay` is the time from a window's end until the last frame that it needs has ended.
    """

    def __init__(self, window: float, step: float):
        span = max(HOP_SECONDS, window - HOP_SECONDS)
        # From a window's start to the earliest and the latest start of one of its frames.
        self._step = step
        self._offsets = (window - FRAME_SECONDS + np.array([-span, span])) / 2
        is_aligned = step % HOP_SECONDS == 0 == window % HOP_SECONDS and window >= FRAME_SECONDS
        overhang = 0 if is_aligned else (span + FRAME_SECONDS - window) / 2
        self.delay = overhang + _REACH * HOP_SECONDS

    def means(self, frames: FrameValues, windows: IntArray, *, is_last: bool) -> list[float]:
        """Those of the `windows` that the recording's `frames` so far complete."""
        times = self._step * windows[:, None] + self._offsets - 1e-9
        bounds = np.ceil(times / HOP_SECONDS).clip([0, 1], [len(frames) - 1, np.inf]).astype(int)
        return [fmean(frames[a:b]) for a, b in bounds if b <= len(frames) or is_last]
