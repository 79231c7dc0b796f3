"""The pieces of annotated recordings that the network learns from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import mne
import numpy as np
from scipy import fft

from ..._core import BoolArray, FloatArray, IntArray
from ..._recordings import seizure_spans
from ..preprocessing import RATE, Windower
from ._labelled_windows import Survey

_MAX_FRAMES = 60
_MAX_BACKGROUND_ROWS = 500_000  # frames times channels: 15 h of a full montage


class Stretch(NamedTuple):
    """Up to two minutes of derivations, as the cosine transform up to 32 Hz.

    `usable` is (n_frames, n_channels), and `emphasis` says how often to learn from each frame.
    `seizures` are (start, stop) in seconds from the first sample.
    """

    spectra: FloatArray
    usable: BoolArray
    emphasis: FloatArray
    seizures: FloatArray
    person: int
    is_patient: bool
    channels: tuple[str, ...]


class Place(NamedTuple):
    """Where a stretch is to be read."""

    recording: int
    starts: IntArray
    emphasis: FloatArray
    has_seizure: bool


def to_spectra(derived: FloatArray, sfreq: float) -> FloatArray:
    n_times = round(derived.shape[1] / sfreq * RATE)
    spectra = fft.dct(derived - np.median(derived, axis=1, keepdims=True), norm="forward")
    return np.pad(spectra[:, :n_times], ((0, 0), (0, max(0, n_times - spectra.shape[1]))))


def find_places(windowers: Sequence[Windower], frames: Survey, emphasis: FloatArray) -> list[Place]:
    """Cover the surveyed frames with stretches of about equal length."""
    places = []
    for recording in np.unique(frames.recording).tolist():
        own, grid = frames.recording == recording, windowers[recording].grid
        starts = grid.start(np.arange(grid.count(frames.start[own].max() + grid.length)))
        weights, labels = np.zeros((2, len(starts)))
        surveyed = np.searchsorted(starts, frames.start[own])
        np.add.at(weights, surveyed, emphasis[own])
        labels[surveyed] = frames.label[own]
        for part in np.array_split(np.arange(len(starts)), -(-len(starts) // _MAX_FRAMES)):
            if weights[part].any():
                has_seizure = bool(labels[part].any())
                places.append(Place(recording, starts[part], weights[part], has_seizure))
    return places


def bounded(
    places: list[Place], windowers: Sequence[Windower], people: IntArray, rng: np.random.Generator
) -> list[Place]:
    """Every seizure, and background from each person in turn, the most emphasised first."""
    quiet = [index for index in rng.permutation(len(places)) if not places[index].has_seizure]
    quiet.sort(key=lambda index: -places[index].emphasis.max())
    taken, turn = np.zeros(people.max() + 1, int), {}
    for index in quiet:
        person = people[places[index].recording]
        turn[index], taken[person] = taken[person], taken[person] + 1
    n_rows, dropped = 0, set()
    for index in sorted(quiet, key=turn.__getitem__):
        n_rows += len(places[index].starts) * len(windowers[places[index].recording].montage.names)
        if n_rows > _MAX_BACKGROUND_ROWS:
            dropped.add(index)
    return [place for index, place in enumerate(places) if index not in dropped]


def read_stretch(
    raw: mne.io.BaseRaw, windower: Windower, place: Place, person: int, is_patient: bool
) -> Stretch:
    sources = np.ma.masked_invalid(windower.sources(raw, place.starts))
    # Centred first, so that a gap does not become a step the size of the offset.
    centred = (sources - sources.mean(axis=1, keepdims=True)).filled(0)
    return Stretch(
        to_spectra(windower.montage.derive(centred), windower.sfreq),
        windower.read(raw, place.starts).usable,
        place.emphasis,
        seizure_spans(raw) - place.starts[0] / windower.sfreq,
        person,
        is_patient,
        tuple(windower.montage.names),
    )
