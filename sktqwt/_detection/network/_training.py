"""Fitting one network to clips, from scratch or from where an earlier fit left it."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from ..._core import AnyArray, FloatArray
from ..training_data import Batch, ClipSampler
from ._inputs import BACKGROUND_WEIGHTS, assemble
from ._layers import ForwardPass, Weights, forward, gradients, initial_weights
from ._optimiser import Optimiser

_STEPS = (120, 7500)
_SEIZURE_FRAMES_PER_STEP = 15
_RATE = 7e-3
_BACKGROUND_SHARE = 0.6
_MOMENT_BATCHES = 30
_TUNING_STEPS, _TUNING_RATE, _LAYER_PENALTY = 150, 2e-3, 0.1
_OUTPUT_PENALTY = 1.5
_SIMULATED_SHAPE = (6, 32, 4)  # frames, clips, channels


def train(
    clips: ClipSampler, scaling: FloatArray, is_blind: bool, seed: int
) -> tuple[Weights, Weights]:
    """Weights, and the second moments of each layer's inputs, which `tune` needs.

    A blind network is never shown a background, and ignores one.
    """
    rng = np.random.default_rng(seed)
    weights = initial_weights(rng)
    weights["frame"][BACKGROUND_WEIGHTS] = 0
    run = _batch_runner(clips, scaling, is_blind, rng)
    n_steps = int(np.clip(clips.n_seizure_frames // _SEIZURE_FRAMES_PER_STEP, *_STEPS))
    optimiser = Optimiser(weights, _RATE, n_steps, orthogonal=True)
    for step in range(n_steps):
        optimiser.step(_loss_gradients(weights, *run(weights, step)))
    passes = [run(weights, step)[1] for step in range(_MOMENT_BATCHES)]
    return weights, {name: _second_moments(passes, name) for name in weights}


def tune(
    start: Weights,
    moments: Weights,
    clips: ClipSampler,
    scaling: FloatArray,
    is_blind: bool,
    seed: int,
) -> Weights:
    """Learn from new clips, without forgetting the first training data.

    Only the second moments of that data are kept, and they give two penalties. One is on the mean
    squared change in each layer's output. The other is on the change in log odds for Gaussian
    inputs with those moments, which replace the background when only a seizure is given.
    """
    weights = {name: layer.copy() for name, layer in start.items()}
    rng = np.random.default_rng(seed)
    run = _batch_runner(clips, scaling, is_blind, rng)
    simulate = _input_simulator(moments["frame"], rng)
    optimiser = Optimiser(weights, _TUNING_RATE, _TUNING_STEPS, orthogonal=False)
    for step in range(_TUNING_STEPS):
        slopes = _loss_gradients(weights, *run(weights, step))
        simulated = simulate(), np.ones(_SIMULATED_SHAPE, bool)
        now = forward(weights, *simulated)
        drift = now.log_odds - forward(start, *simulated).log_odds
        for name, slope in gradients(weights, now, _OUTPUT_PENALTY * drift / drift.size).items():
            slopes[name] += slope + _LAYER_PENALTY * moments[name] @ (weights[name] - start[name])
        if is_blind:
            slopes["frame"][BACKGROUND_WEIGHTS] = 0
        optimiser.step(slopes)
    return weights


def _batch_runner(
    clips: ClipSampler, scaling: FloatArray, is_blind: bool, rng: np.random.Generator
) -> Callable[[Weights, int], tuple[Batch, ForwardPass]]:
    def run(weights: Weights, step: int) -> tuple[Batch, ForwardPass]:
        batch = clips.draw(step, rng, 0 if is_blind else _BACKGROUND_SHARE)
        inputs, usable = assemble(batch.features, batch.background, scaling)
        return batch, forward(weights, inputs, usable)

    return run


def _input_simulator(moments: AnyArray, rng: np.random.Generator) -> Callable[[], AnyArray]:
    """Gaussian inputs with these moments, alike within a clip and more so within a channel."""
    mean = moments[-1, :-1]
    variances, axes = np.linalg.eigh(moments[:-1, :-1] - np.outer(mean, mean))
    root = (axes * np.sqrt(variances.clip(0) / 3)) @ axes.T
    _, n_clips, n_channels = _SIMULATED_SHAPE

    def simulate() -> AnyArray:
        shapes = _SIMULATED_SHAPE, (n_clips, n_channels), (n_clips, 1)
        noise = sum(rng.standard_normal((*shape, len(mean)), np.float32) for shape in shapes)
        return mean + noise @ root

    return simulate


def _loss_gradients(weights: Weights, batch: Batch, done: ForwardPass) -> Weights:
    """The gradient of the weighted log loss."""
    return gradients(weights, done, (expit(done.log_odds) - batch.labels) * batch.weights)


def _second_moments(passes: list[ForwardPass], layer: str) -> AnyArray:
    moments = []
    for done in passes:
        seen, usable = done.inputs[layer], done.present[..., 0] > 0
        rows = seen[usable if seen.ndim == 4 else usable.any(axis=2)]
        rows = np.pad(rows, ((0, 0), (0, 1)), constant_values=1)
        moments.append(rows.T @ rows / max(1, len(rows)))
    return np.mean(moments, axis=0)
