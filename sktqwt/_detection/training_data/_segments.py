"""The pieces of annotated recordings that the network learns from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import mne
import numpy as np
from scipy import fft

from ..._core import BoolArray, FloatArray, IntArray
from ..._recordings import seizure_spans
from ..preprocessing import RATE, Layout, Windower
from ._labelled_windows import LabelledWindows

_MAX_FRAMES = 60
_MAX_BACKGROUND_ROWS = 500_000  # frames times channels: 15 h of a full montage


class Segment(NamedTuple):
    """Up to two minutes of derivations, as the cosine transform up to 64 Hz.

    That is twice what the network reads, so that slowed EEG still fills its band.

    `usable` is (n_frames, n_channels), and `emphasis` says how often to learn from each frame.
    `seizures` are (start, stop) in seconds from the first sample.
    """

    spectra: FloatArray
    usable: BoolArray
    emphasis: FloatArray
    seizures: FloatArray
    person: int
    is_patient: bool
    layout: Layout

    @property
    def n_times(self) -> int:
        """At the network's rate."""
        return self.spectra.shape[1] // 2


class SegmentPlan(NamedTuple):
    """Which frames of which recording make up a segment that has not been read yet."""

    recording: int
    starts: IntArray
    emphasis: FloatArray
    has_seizure: bool


def to_spectra(derived: FloatArray, sfreq: float) -> FloatArray:
    n_times = 2 * round(derived.shape[1] / sfreq * RATE)
    spectra = fft.dct(derived - np.median(derived, axis=1, keepdims=True), norm="forward")
    return np.pad(spectra[:, :n_times], ((0, 0), (0, max(0, n_times - spectra.shape[1]))))


def plan_segments(
    windowers: Sequence[Windower], frames: LabelledWindows, emphasis: FloatArray
) -> list[SegmentPlan]:
    """Cover the labelled frames with segments of about equal length."""
    plans = []
    for recording in np.unique(frames.recording).tolist():
        own, grid = frames.recording == recording, windowers[recording].grid
        starts = grid.starts(frames.start[own].max() + grid.length)
        weights, labels = np.zeros((2, len(starts)))
        labelled = np.searchsorted(starts, frames.start[own])
        np.add.at(weights, labelled, emphasis[own])
        labels[labelled] = frames.label[own]
        for part in np.array_split(np.arange(len(starts)), -(-len(starts) // _MAX_FRAMES)):
            if weights[part].any():
                has_seizure = bool(labels[part].any())
                plans.append(SegmentPlan(recording, starts[part], weights[part], has_seizure))
    return plans


def limit_background(
    plans: list[SegmentPlan],
    windowers: Sequence[Windower],
    people: IntArray,
    rng: np.random.Generator,
) -> list[SegmentPlan]:
    """Drop segments without a seizure, beyond a fixed amount.

    Those that are kept come from each person in turn, the most emphasised first.
    """
    quiet = [index for index in rng.permutation(len(plans)) if not plans[index].has_seizure]
    quiet.sort(key=lambda index: -plans[index].emphasis.max())
    taken, turn = np.zeros(people.max() + 1, int), {}
    for index in quiet:
        person = people[plans[index].recording]
        turn[index], taken[person] = taken[person], taken[person] + 1
    n_rows, dropped = 0, set()
    for index in sorted(quiet, key=turn.__getitem__):
        n_rows += len(plans[index].starts) * len(windowers[plans[index].recording].montage.names)
        if n_rows > _MAX_BACKGROUND_ROWS:
            dropped.add(index)
    return [plan for index, plan in enumerate(plans) if index not in dropped]


def read_segment(
    raw: mne.io.BaseRaw, windower: Windower, plan: SegmentPlan, person: int, is_patient: bool
) -> Segment:
    sources = np.ma.masked_invalid(windower.sources(raw, plan.starts))
    # Centred first, so that a gap does not become a step the size of the offset.
    centred = (sources - sources.mean(axis=1, keepdims=True)).filled(0)
    return Segment(
        to_spectra(windower.montage.derive(centred), windower.sfreq),
        windower.read(raw, plan.starts).usable,
        plan.emphasis,
        seizure_spans(raw) - plan.starts[0] / windower.sfreq,
        person,
        is_patient,
        windower.layout,
    )
