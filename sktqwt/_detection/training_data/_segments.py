"""The pieces of annotated recordings that the network learns from, and their clearest seizures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import mne
import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import fft

from ..._core import BoolArray, FloatArray, IntArray
from ..._recordings import WindowGrid, covered_fraction, seizure_spans
from ..preprocessing import (
    COLUMN,
    FRAME_SECONDS,
    HOP_SECONDS,
    N_TIMES,
    RATE,
    Layout,
    Target,
    Windower,
    band_passed,
    cosine_frequencies,
    describe,
)

FRAME_GRID = WindowGrid(N_TIMES, HOP_SECONDS * RATE)  # at the network's rate
_MAX_FRAMES = 60
_MAX_BACKGROUND_ROWS = 500_000  # frames times channels: 15 h of a full montage

N_TRACES = 3
_LEAST_FRAMES, _MOST_FRAMES = 5, 15
_HIGH_PASS_HZ = (0.5, 1.5)


class Segment(NamedTuple):
    """Up to two minutes of derivations, as the cosine transform up to 64 Hz.

    That is twice what the network reads, so that slowed EEG still fills its band.

    `usable` is (n_frames, n_channels), and `emphasis` says how often to learn from each frame.
    `seizures` are (start, stop) in seconds from the first sample. `target` is that of its frames.
    """

    spectra: FloatArray
    usable: BoolArray
    emphasis: FloatArray
    seizures: FloatArray
    person: int
    is_patient: bool
    layout: Layout
    target: Target

    @property
    def n_times(self) -> int:
        """At the network's rate."""
        return self.spectra.shape[1] // 2

    def signals(self, n_times: int, high_pass: tuple[float, float]) -> FloatArray:
        """Stretched to so many samples at the network's rate, and fading in over `high_pass` Hz."""
        spectra = self.spectra[:, :n_times]
        gains = np.interp(cosine_frequencies(n_times, RATE)[: spectra.shape[1]], high_pass, (0, 1))
        return fft.idct(spectra * gains, n=n_times, norm="forward")


class SegmentPlan(NamedTuple):
    """Which frames of which recording make up a segment that has not been read yet."""

    raw: mne.io.BaseRaw
    windower: Windower
    person: int
    starts: IntArray
    emphasis: FloatArray
    has_seizure: bool

    @property
    def n_rows(self) -> int:
        return len(self.starts) * len(self.windower.montage.names)

    def read(self, is_patient: bool) -> Segment:
        raw, windower, person, starts, emphasis, _ = self
        sources = np.ma.masked_invalid(windower.sources(raw, starts))
        # Centred first, so that a gap does not become a step the size of the offset.
        centred = (sources - sources.mean(axis=1, keepdims=True)).filled(0)
        return Segment(
            to_spectra(windower.montage.derive(centred), windower.sfreq),
            windower.read(raw, starts).usable,
            emphasis,
            seizure_spans(raw) - starts[0] / windower.sfreq,
            person,
            is_patient,
            windower.layout,
            windower.target,
        )


def to_spectra(derived: FloatArray, sfreq: float) -> FloatArray:
    n_times = 2 * round(derived.shape[1] / sfreq * RATE)
    spectra = fft.dct(derived - np.median(derived, axis=1, keepdims=True), norm="forward")
    return np.pad(spectra, ((0, 0), (0, n_times)))[:, :n_times]


def plan_segments(
    raws: Sequence[mne.io.BaseRaw],
    windowers: Sequence[Windower],
    people: IntArray,
    frames: pd.DataFrame,
) -> list[SegmentPlan]:
    """Cover the frames of `label_windows` with segments of about equal length."""
    plans = []
    for index, own in frames.groupby("recording"):
        weights = np.bincount(own.number, own.emphasis).astype(float)
        labels = np.bincount(own.number, own.label)
        numbers = np.arange(len(weights))
        starts = windowers[index].grid.start(numbers)
        source = raws[index], windowers[index], people[index]
        plans += [
            SegmentPlan(*source, starts[part], weights[part], bool(labels[part].any()))
            for part in np.array_split(numbers, np.ceil(len(numbers) / _MAX_FRAMES))
            if weights[part].any()
        ]
    return plans


def limit_background(plans: list[SegmentPlan], rng: Generator) -> list[SegmentPlan]:
    """Drop segments without a seizure, beyond a fixed amount.

    Those that are kept come from each person in turn, the most emphasised first.
    """
    quiet = [index for index in rng.permutation(len(plans)) if not plans[index].has_seizure]
    quiet.sort(key=lambda index: -plans[index].emphasis.max())
    people = pd.Series({index: plans[index].person for index in quiet})
    in_turn = people.groupby(people).cumcount().sort_values(kind="stable").index
    dropped = in_turn[np.cumsum([plans[index].n_rows for index in in_turn]) > _MAX_BACKGROUND_ROWS]
    return [plan for index, plan in enumerate(plans) if index not in dropped]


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
    scores = pd.DataFrame(rhythm).rolling(length).median().dropna(how="all")
    if scores.empty:
        return None
    last = scores.max(axis=1).idxmax()  # the frame that ends the best stretch
    channels = np.resize(scores.loc[last].dropna().nlargest(N_TRACES).index, N_TRACES)
    traces = signals[channels, starts[last - length + 1] : starts[last] + N_TIMES]
    return IctalTraces(
        traces / (1.5 * np.median(np.abs(traces), axis=1, keepdims=True)), segment.person
    )


def draw_traces(every: Sequence[IctalTraces], rng: Generator) -> IctalTraces:
    """Each person is as likely as another, however many seizures they have."""
    person = rng.choice(np.unique([traces.person for traces in every]))
    own = [traces for traces in every if traces.person == person]
    return own[rng.integers(len(own))]
