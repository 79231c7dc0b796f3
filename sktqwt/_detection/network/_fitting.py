"""Fitting and tuning the network on annotated recordings."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import mne
import numpy as np
from scipy.special import expit
from sklearn.base import clone

from ..._core import FloatArray, IntArray, check_memory
from .._settings import Settings
from .._workers import Progress, draw_seeds, no_progress, run_all
from ..preprocessing import N_FEATURES, Windower
from ..training_data import (
    N_TAKES,
    Place,
    Take,
    bounded,
    check_classes,
    find_places,
    make_takes,
    read_stretch,
    rebalance,
    survey,
)
from ._estimator import SeizureNetwork

# In tuning, a frame that is already right counts this much against one that is wrong.
_LEAST_EMPHASIS = 0.02


def fit_network(
    settings: Settings, raws: Sequence[mne.io.BaseRaw], people: IntArray, progress: Progress
) -> SeizureNetwork:
    takes = training_takes(settings, raws, people, progress)
    network = SeizureNetwork(random_state=settings.random_state)
    if settings.pipeline is not None:
        network = clone(settings.pipeline)
    network.set_params(sfreq=settings.sfreq, n_jobs=settings.n_jobs)
    network.fit_takes(takes, progress, background=settings.background is not None)
    return network.set_params(n_jobs=None)


def training_takes(
    settings: Settings,
    raws: Sequence[mne.io.BaseRaw],
    people: IntArray,
    progress: Progress = no_progress,
) -> list[Take]:
    """Each take is made from its own person's recordings alone."""
    windowers = [Windower.of_frames(raw.info, settings.sfreq) for raw in raws]
    frames = survey(raws, windowers, settings.chunk_duration, progress)
    check_classes(frames.label, raws)
    if not (isinstance(settings.sampler, str) and settings.sampler == "auto"):
        frames = rebalance(frames, settings.sampler, settings.random_state)
    places = find_places(windowers, frames, np.ones(len(frames.label)))
    return _takes(settings, raws, windowers, people, places, progress, simulate=True)


def tune_network(
    settings: Settings,
    raws: Sequence[mne.io.BaseRaw],
    windowers: Sequence[Windower],
    log_odds_of: Callable[[int], FloatArray],
    people: IntArray,
    progress: Progress,
) -> None:
    """Adapt the network in place. `log_odds_of` scores each frame of one recording with it.

    False alarms are a few seconds in hours of background, and would hardly ever be drawn. So each
    background frame is emphasised by the square of the seizure probability that it now gets.
    """
    frames = survey(raws, windowers, settings.chunk_duration, progress)
    if not len(frames.label):
        raise ValueError(
            "No window of these recordings can be used: all are flat, clipped, missing or "
            "marked bad. Give recordings with usable EEG."
        )
    emphasis = np.ones(len(frames.label))
    for index in np.unique(frames.recording[frames.label == 0]):
        starts, log_odds = windowers[index].starts_in(raws[index]), log_odds_of(index)
        quiet = (frames.recording == index) & (frames.label == 0)
        mistaken = expit(log_odds[np.searchsorted(starts, frames.start[quiet])]) ** 2
        emphasis[quiet] = mistaken + _LEAST_EMPHASIS * mistaken.mean() + 1e-9
    places = find_places(windowers, frames, emphasis)
    takes = _takes(settings, raws, windowers, people, places, progress, simulate=False)
    network = settings.pipeline_.set_params(n_jobs=settings.n_jobs)
    network.tune(takes, progress).set_params(n_jobs=None)


def _takes(
    settings: Settings,
    raws: Sequence[mne.io.BaseRaw],
    windowers: Sequence[Windower],
    people: IntArray,
    places: list[Place],
    progress: Progress,
    *,
    simulate: bool,
) -> list[Take]:
    (seed,) = draw_seeds(settings.random_state, 1)
    if settings.sampler is not None:
        places = bounded(places, windowers, people, np.random.default_rng(seed))
    n_rows = sum(len(p.starts) * len(windowers[p.recording].montage.names) for p in places)
    cure = "Use sampler='auto', or fewer recordings."
    check_memory(f"Training on {len(places)} stretches", 6 * N_TAKES * N_FEATURES * n_rows, cure)
    patients = {people[place.recording] for place in places if place.has_seizure}

    def takes_of(index: int, place: Place) -> list[Take]:
        windower, person = windowers[place.recording], int(people[place.recording])
        stretch = read_stretch(raws[place.recording], windower, place, person, person in patients)
        return make_takes(stretch, windower.target, (seed, index), simulate=simulate)

    groups = run_all(takes_of, list(enumerate(places)), settings.n_jobs, progress, "stretch")
    return [take for group in groups for take in group]
