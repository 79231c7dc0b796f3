"""The clearest traces of real seizures, to be placed on other people and other electrodes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._core import FloatArray
from ..._recordings import covered_fraction
from ..preprocessing import (
    COLUMN,
    FRAME_SECONDS,
    N_TIMES,
    RATE,
    band_passed,
    describe,
)
from ._segments import FRAME_GRID, Segment

N_TRACES = 3
_LEAST_FRAMES, _MOST_FRAMES = 5, 15
_HIGH_PASS_HZ = (0.5, 1.5)


class IctalTraces(NamedTuple):
    """`signals` is (3, n_times), at about unit power."""

    signals: FloatArray
    person: int


def ictal_traces(segment: Segment) -> IctalTraces | None:
    """The stretch and the channels in which a segment's seizure has its largest rhythm."""
    signals = segment.signals(segment.n_times, _HIGH_PASS_HZ)
    starts = FRAME_GRID.starts(segment.n_times)[: len(segment.usable)]
    inside = covered_fraction(starts / RATE, FRAME_SECONDS, segment.seizures) > 0.99
    if (length := min(_MOST_FRAMES, inside.sum())) < _LEAST_FRAMES:
        return None
    usable = segment.usable[: len(starts)] & inside[:, None]
    own = describe(
        band_passed(signals, starts, N_TIMES, segment.target), usable, segment.layout
    ).own
    # Blinks and movement are large too, but they come and go and have no period.
    rhythm = (
        own[..., COLUMN.level] + own[..., COLUMN.peakedness_all] - own[..., COLUMN.signal_kurtosis]
    )
    scores = np.median(np.lib.stride_tricks.sliding_window_view(rhythm, length, axis=0), axis=2)
    if np.isnan(scores).all():
        return None
    first = np.nanargmax(scores) // scores.shape[1]
    known = np.argsort(-scores[first])[: min(N_TRACES, np.isfinite(scores[first]).sum())]
    traces = signals[
        np.resize(known, N_TRACES), starts[first] : starts[first + length - 1] + N_TIMES
    ]
    return IctalTraces(
        traces / (1.5 * np.median(np.abs(traces), axis=1, keepdims=True)), segment.person
    )


def draw_traces(every: Sequence[IctalTraces], rng: Generator) -> IctalTraces:
    """Each person is as likely as another, however many seizures they have."""
    person = rng.choice(np.unique([traces.person for traces in every]))
    own = [traces for traces in every if traces.person == person]
    return own[rng.integers(len(own))]
