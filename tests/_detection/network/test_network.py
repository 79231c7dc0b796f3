import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from sktqwt._detection.network._inputs import N_INPUTS
from sktqwt._detection.network._layers import channel_log_odds, forward, gradients, initial_weights
from sktqwt._detection.network._training import Optimiser


@pytest.fixture
def case(rng):
    weights = {name: 2 * layer.astype(float) for name, layer in initial_weights(rng).items()}
    usable = rng.random((11, 2, 3)) < 0.7
    usable[4] = False
    return weights, rng.normal(size=(11, 2, 3, N_INPUTS)), usable


def test_equals_a_frame_by_frame_version(case):
    weights, inputs, usable = case

    def layer(name, x):
        return np.append(x, 1) @ weights[name]

    def own(frame, clip, channel):
        return layer("frame", inputs[frame, clip, channel]).clip(0)

    def in_context(frame, *place):
        near = [
            [k for k in range(11) if abs(k - frame) <= n and usable[k, *place]] for n in (0, 1, 4)
        ]
        means = [np.mean([own(k, *place) for k in frames], axis=0) for frames in near]
        return layer("context", np.concatenate(means)).clip(0)

    def head(channels):
        attention = softmax([layer("attention", channel)[0] for channel in channels])
        pooled = np.append(np.mean(channels, axis=0), attention @ channels)
        return layer("output", layer("pooled", pooled).clip(0))[0]

    done = forward(*case)
    for frame, clip in np.argwhere(usable.any(axis=2)):
        present = np.flatnonzero(usable[frame, clip])
        channels = np.array([in_context(frame, clip, channel) for channel in present])
        assert done.log_odds[frame, clip] == pytest.approx(head(channels))
        alone = [head(channel[None]) for channel in channels]
        assert_allclose(channel_log_odds(weights, done)[frame, clip, present], alone)


def test_gradients_equal_finite_differences(case, rng):
    weights, inputs, usable = case
    slope = rng.normal(size=(11, 2))
    for name, gradient in gradients(weights, forward(*case), slope).items():
        step = 1e-7 * rng.normal(size=gradient.shape)
        up, down = (
            np.sum(slope * forward(weights | {name: weights[name] + s}, inputs, usable).log_odds)
            for s in (step, -step)
        )
        assert (up - down) / 2 == pytest.approx(np.sum(gradient * step), rel=1e-4)


@pytest.mark.parametrize("orthogonal", [False, True])
def test_the_optimiser_solves_least_squares(rng, orthogonal):
    X, Y = rng.normal(size=(50, 6)), rng.normal(size=(50, 3))
    weights = {"w": np.zeros((6, 3))}
    optimiser = Optimiser(weights, 0.02, 400, orthogonal=orthogonal)
    for _ in range(400):
        optimiser.step({"w": X.T @ (X @ weights["w"] - Y)})
    assert_allclose(weights["w"], np.linalg.lstsq(X, Y)[0], atol=2e-3)
