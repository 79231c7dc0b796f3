"""Fitting one network to clips, from scratch or from where an earlier fit left it."""

import copy
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..._core import AnyArray, FloatArray
from ..training_data import ClipSampler
from ._inputs import BACKGROUND_WEIGHTS, N_INPUTS, assemble
from ._layers import ForwardPass, Weights, forward, gradients, initial_weights

_STEPS = (120, 7500)
_SEIZURE_FRAMES_PER_STEP = 15
_RATE = 7e-3
_BACKGROUND_SHARE = 0.6
_MOMENT_BATCHES = 30
_TUNING_STEPS, _TUNING_RATE, _LAYER_PENALTY = 150, 2e-3, 0.1
_OUTPUT_PENALTY = 1.5
# Simulated inputs are (frames, clips, channels): alike within a clip, and more so within a channel.
_NOISE_SHAPES = (6, 32, 4, N_INPUTS), (32, 4, N_INPUTS), (32, 1, N_INPUTS)

_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.999
_ORTHOGONAL_STEP = 0.3  # a weight's typical step, as a share of the rate


class Trainer(NamedTuple):
    """Fits one network. A blind one is never shown a background, and ignores one."""

    clips: ClipSampler
    scaling: FloatArray
    is_blind: bool
    rng: np.random.Generator

    def train(self) -> tuple[Weights, Weights]:
        """Weights, and the second moments of each layer's inputs, which `tune` needs."""
        weights = initial_weights(self.rng)
        weights["frame"][BACKGROUND_WEIGHTS] = 0
        n_steps = int(np.clip(self.clips.n_seizure_frames // _SEIZURE_FRAMES_PER_STEP, *_STEPS))
        optimiser = Optimiser(weights, _RATE, n_steps, orthogonal=True)
        for step in range(n_steps):
            optimiser.step(gradients(weights, *self._run_batch(weights, step)))
        passes = [self._run_batch(weights, step)[0] for step in range(_MOMENT_BATCHES)]
        return weights, {name: _second_moments(passes, name) for name in weights}

    def tune(self, start: Weights, moments: Weights) -> Weights:
        """Learn from the clips, without forgetting the first training data.

        Only the second moments of that data are kept, and they give two penalties. One is on the
        mean squared change in each layer's output. The other is on the change in log odds for
        Gaussian inputs with those moments, which replace the background when only a seizure is
        given.
        """
        weights = copy.deepcopy(start)
        mean = moments["frame"][-1, :-1]
        variances, axes = np.linalg.eigh(moments["frame"][:-1, :-1] - np.outer(mean, mean))
        root = (axes * np.sqrt(variances.clip(0) / len(_NOISE_SHAPES))) @ axes.T
        optimiser = Optimiser(weights, _TUNING_RATE, _TUNING_STEPS, orthogonal=False)
        for step in range(_TUNING_STEPS):
            slopes = gradients(weights, *self._run_batch(weights, step))
            noise = sum(self.rng.standard_normal(shape, np.float32) for shape in _NOISE_SHAPES)
            simulated = mean + noise @ root, np.ones(_NOISE_SHAPES[0][:-1], bool)
            now = forward(weights, *simulated)
            drift = now.log_odds - forward(start, *simulated).log_odds
            penalties = gradients(weights, now, _OUTPUT_PENALTY * drift / drift.size)
            for name, slope in penalties.items():
                change = weights[name] - start[name]
                slopes[name] += slope + _LAYER_PENALTY * moments[name] @ change
            if self.is_blind:
                slopes["frame"][BACKGROUND_WEIGHTS] = 0
            optimiser.step(slopes)
        return weights

    def _run_batch(self, weights: Weights, step: int) -> tuple[ForwardPass, AnyArray]:
        """The pass over a new batch, and its weighted log loss's derivative by the log odds."""
        batch = self.clips.draw(step, self.rng, 0 if self.is_blind else _BACKGROUND_SHARE)
        done = forward(weights, *assemble(batch.features, batch.background, self.scaling))
        return done, (expit(done.log_odds) - batch.labels) * batch.weights


def _second_moments(passes: list[ForwardPass], layer: str) -> AnyArray:
    moments = []
    for done in passes:
        seen = done.inputs[layer]
        usable = done.present[..., 0] > 0
        rows = seen[usable if seen.ndim == 4 else usable.any(axis=2)]
        rows = np.pad(rows, ((0, 0), (0, 1)), constant_values=1)
        moments.append(rows.T @ rows / max(1, len(rows)))
    return np.mean(moments, axis=0)


class Optimiser:
    """Adam (Kingma and Ba, 2015) or, for matrices if `orthogonal`, Muon (Jordan, 2024).

    Muon steps equally far in every direction of the gradient. The features are strongly
    correlated, and it needs less than half of Adam's steps for them. There is no weight decay:
    with so much augmentation the networks underfit, and it cost sensitivity.
    """

    def __init__(self, weights: Weights, rate: float, n_steps: int, *, orthogonal: bool):
        self._weights, self._orthogonal = weights, orthogonal
        progress = (np.arange(n_steps) + 0.5) / n_steps
        self._rates = rate * np.minimum(10 * progress, np.cos(np.pi / 2 * progress) ** 2)
        self._means = {name: np.zeros((2, *w.shape), w.dtype) for name, w in weights.items()}
        self._count = 0

    def step(self, slopes: Weights) -> None:
        rate = float(self._rates[self._count])
        self._count += 1
        for name, slope in slopes.items():
            mean, square = self._means[name]
            mean += (1 - _MOMENTUM) * (slope - mean)
            if self._orthogonal and slope.shape[1] > 1:
                ahead = mean + (1 - _MOMENTUM) * (slope - mean)
                direction = _ORTHOGONAL_STEP * len(slope) ** 0.5 * _nearly_orthogonal(ahead)
            else:
                square += (1 - _SQUARE_MOMENTUM) * (slope**2 - square)
                spread = np.sqrt(square / (1 - _SQUARE_MOMENTUM**self._count)) + 1e-8
                direction = mean / ((1 - _MOMENTUM**self._count) * spread)
            self._weights[name] -= rate * direction


def _nearly_orthogonal(tall: AnyArray) -> AnyArray:
    """The same singular vectors with singular values near 1, by Newton-Schulz iteration."""
    x = tall / (float(np.linalg.norm(tall)) + 1e-12)
    for _ in range(5):
        gram = x.T @ x
        x = 3.4445 * x + x @ (2.0315 * gram @ gram - 4.775 * gram)
    return x
