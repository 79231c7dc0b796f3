"""Fitting one network to clips, from scratch or from where an earlier fit left it."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from ..._core import AnyArray, FloatArray
from ..preprocessing import N_FEATURES
from ..training_data import Batch, Clips
from ._inputs import BACKGROUND_INPUTS, assemble
from ._layers import Pass, Weights, forward, gradients, initial_weights
from ._optimiser import Optimiser

_STEPS = (120, 2500)
_SEIZURE_FRAMES_PER_STEP = 15
_RATE, _DECAY, _INPUT_NOISE = 7e-3, 0.05, 0.1
_BACKGROUND_SHARE = 0.6
_MOMENT_BATCHES = 30
_TUNING_STEPS, _TUNING_RATE, _STIFFNESS = 150, 2e-3, 0.1
_REHEARSAL = 1.5
_IMAGINED_SHAPE = (6, 32, 4)  # frames, clips, channels


def train(clips: Clips, scaling: FloatArray, is_blind: bool, seed: int) -> tuple[Weights, Weights]:
    """Weights, and the second moments of each layer's inputs, which `tune` needs.

    A blind network is never shown a background, and ignores one.
    """
    rng = np.random.default_rng(seed)
    weights = initial_weights(rng)
    weights["frame"][BACKGROUND_INPUTS] = 0
    run = _runner(clips, scaling, is_blind, rng)
    n_steps = int(np.clip(clips.n_seizure_frames // _SEIZURE_FRAMES_PER_STEP, *_STEPS))
    optimiser = Optimiser(weights, _RATE, n_steps, _DECAY, orthogonal=True)
    for step in range(n_steps):
        optimiser.step(_loss_gradients(weights, *run(weights, step)))
    passes = [run(weights, step)[1] for step in range(_MOMENT_BATCHES)]
    return weights, {name: _second_moments(passes, name) for name in weights}


def tune(
    start: Weights, moments: Weights, clips: Clips, scaling: FloatArray, is_blind: bool, seed: int
) -> Weights:
    """Learn from new clips, without forgetting the first training data.

    That data is gone, but its second moments are kept. They give the mean squared change in
    each layer's output, which is penalised. And inputs imagined from them must keep their log
    odds, which stands in for background when only a seizure is given.
    """
    weights, rng = (
        {name: layer.copy() for name, layer in start.items()},
        np.random.default_rng(seed),
    )
    run, imagine = _runner(clips, scaling, is_blind, rng), _imaginer(moments["frame"], rng)
    optimiser = Optimiser(weights, _TUNING_RATE, _TUNING_STEPS, 0.0, orthogonal=False)
    for step in range(_TUNING_STEPS):
        slopes = _loss_gradients(weights, *run(weights, step))
        imagined = imagine(), np.ones(_IMAGINED_SHAPE, bool)
        now = forward(weights, *imagined)
        drift = now.log_odds - forward(start, *imagined).log_odds
        for name, slope in gradients(weights, now, _REHEARSAL * drift / drift.size).items():
            slopes[name] += slope + _STIFFNESS * moments[name] @ (weights[name] - start[name])
        if is_blind:
            slopes["frame"][BACKGROUND_INPUTS] = 0
        optimiser.step(slopes)
    return weights


def _runner(
    clips: Clips, scaling: FloatArray, is_blind: bool, rng: np.random.Generator
) -> Callable[[Weights, int], tuple[Batch, Pass]]:
    def run(weights: Weights, step: int) -> tuple[Batch, Pass]:
        batch = clips.draw(step, rng, 0 if is_blind else _BACKGROUND_SHARE)
        inputs, usable = assemble(batch.features, batch.background, scaling)
        # One offset for a whole clip, as another person would have.
        noise = rng.standard_normal((usable.shape[1], 1, N_FEATURES), np.float32)
        inputs[..., :N_FEATURES] += _INPUT_NOISE * noise
        return batch, forward(weights, inputs, usable)

    return run


def _imaginer(moments: AnyArray, rng: np.random.Generator) -> Callable[[], AnyArray]:
    """Gaussian inputs with these moments, alike within a clip and more so within a channel."""
    mean = moments[-1, :-1]
    variances, axes = np.linalg.eigh(moments[:-1, :-1] - np.outer(mean, mean))
    root = (axes * np.sqrt(variances.clip(0) / 3)) @ axes.T
    _, n_clips, n_channels = _IMAGINED_SHAPE

    def imagine() -> AnyArray:
        shapes = _IMAGINED_SHAPE, (n_clips, n_channels), (n_clips, 1)
        noise = sum(rng.standard_normal((*shape, len(mean)), np.float32) for shape in shapes)
        return mean + noise @ root

    return imagine


def _loss_gradients(weights: Weights, batch: Batch, done: Pass) -> Weights:
    """Those of the log loss."""
    return gradients(weights, done, (expit(done.log_odds) - batch.labels) * batch.weights)


def _second_moments(passes: list[Pass], layer: str) -> AnyArray:
    moments = []
    for done in passes:
        seen, usable = done.inputs[layer], done.present[..., 0] > 0
        rows = seen[usable if seen.ndim == 4 else usable.any(axis=2)]
        rows = np.pad(rows, ((0, 0), (0, 1)), constant_values=1)
        moments.append(rows.T @ rows / max(1, len(rows)))
    return np.mean(moments, axis=0)
