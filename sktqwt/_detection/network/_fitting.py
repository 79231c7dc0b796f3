"""Fitting and adapting the network on annotated recordings."""

from __future__ import annotations

from collections.abc import Sequence

import mne
import numpy as np
from scipy.special import expit
from sklearn.base import clone

from ..._core import FloatArray, IntArray, check_memory
from .._settings import Settings
from .._workers import draw_seeds, run_all
from ..preprocessing import N_FEATURES, Windower
from ..training_data import (
    N_VERSIONS,
    Example,
    SegmentPlan,
    check_classes,
    ictal_traces,
    label_windows,
    limit_background,
    make_examples,
    plan_segments,
    rebalance,
)
from ._estimator import SeizureNetwork

# In adapting, every background frame gets at least this share of the mean emphasis.
_LEAST_EMPHASIS = 0.02


def fit_network(
    settings: Settings, raws: Sequence[mne.io.BaseRaw], people: IntArray
) -> SeizureNetwork:
    examples = training_examples(settings, raws, people)
    network = SeizureNetwork(random_state=settings.random_state)
    if settings.pipeline is not None:
        network = clone(settings.pipeline)
    return network.set_params(sfreq=settings.sfreq).fit_examples(
        examples, settings.n_jobs, settings.verbose, background=settings.background is not None
    )


def training_examples(
    settings: Settings, raws: Sequence[mne.io.BaseRaw], people: IntArray
) -> list[Example]:
    """Each example is made from the recordings of its `people` alone."""
    windowers = [Windower.of_frames(raw.info, settings.sfreq) for raw in raws]
    frames = label_windows(settings, raws, windowers)
    check_classes(frames.label, raws)
    if settings.sampler != "auto":
        frames = rebalance(settings, frames)
    return _examples(settings, plan_segments(raws, windowers, people, frames), simulate=True)


def adapting_examples(
    settings: Settings,
    raws: Sequence[mne.io.BaseRaw],
    windowers: Sequence[Windower],
    log_odds: Sequence[FloatArray],
    people: IntArray,
) -> list[Example]:
    """`log_odds` are those of each recording's frames before adapting.

    False alarms are a few seconds in hours of background, and would hardly ever be drawn. So each
    background frame is emphasised by the square of the seizure probability that it now gets.
    """
    frames = label_windows(settings, raws, windowers)
    if frames.empty:
        raise ValueError(
            "No window of these recordings can be used: all are flat, clipped, missing, "
            "marked bad or not reviewed. Give recordings with usable, reviewed EEG."
        )
    for index, quiet in frames[frames.label == 0].groupby("recording"):
        mistaken = expit(log_odds[index][quiet.number]) ** 2
        frames.loc[quiet.index, "emphasis"] = mistaken + _LEAST_EMPHASIS * mistaken.mean() + 1e-9
    return _examples(settings, plan_segments(raws, windowers, people, frames), simulate=False)


def _examples(settings: Settings, plans: list[SegmentPlan], *, simulate: bool) -> list[Example]:
    (seed,) = draw_seeds(settings.random_state, 1)
    if settings.sampler is not None:
        plans = limit_background(plans, np.random.default_rng(seed))
    n_bytes = 6 * N_VERSIONS * N_FEATURES * sum(plan.n_rows for plan in plans)
    cure = "Use sampler='auto', or fewer recordings."
    check_memory(f"Training on {len(plans)} segments", n_bytes, cure)
    ictal = [plan for plan in plans if plan.has_seizure]
    patients = {plan.person for plan in ictal}
    found = (ictal_traces(plan.read(is_patient=True)) for plan in ictal if simulate)
    traces = list(filter(None, found))

    def examples_of(index: int) -> list[Example]:
        segment = plans[index].read(plans[index].person in patients)
        return make_examples(segment, (seed, index), simulate=simulate, traces=traces)

    groups = run_all(examples_of, settings.n_jobs, settings.verbose, "segment", range(len(plans)))
    return [example for group in groups for example in group]
