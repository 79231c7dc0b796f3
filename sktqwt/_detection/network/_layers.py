"""A small network from each channel's features to a frame's log odds, and its gradient.

Two layers read each channel alone, the second with its averages over 8 and 20 s. The channels
are then pooled by their mean and by attention, so their order and number do not matter. No
scikit-learn model can pool a varying set of channels, and a deep-learning library would be
far larger than sktqwt for these few lines.

Arrays are (n_frames, n_clips, n_channels, n_units). A layer's last row of weights is its bias.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ..._core import AnyArray, BoolArray, kernel
from ._inputs import N_INPUTS

CONTEXT_FRAMES = (1, 4)
_REACHES = (0, *CONTEXT_FRAMES)
_WIDE, _NARROW = 48, 32
LAYERS = {
    "frame": (N_INPUTS, _WIDE),
    "context": (len(_REACHES) * _WIDE, _NARROW),
    "attention": (_NARROW, 1),
    "pooled": (2 * _NARROW, _NARROW),
    "output": (_NARROW, 1),
}
Weights = dict[str, AnyArray]


class ForwardPass(NamedTuple):
    """The log odds, (n_frames, n_clips), and what the gradient needs: first, each layer's input."""

    log_odds: AnyArray
    inputs: dict[str, AnyArray]
    present: AnyArray
    even: AnyArray
    attended: AnyArray


def initial_weights(rng: np.random.Generator) -> Weights:
    return {
        name: (rng.uniform(-1, 1, (n_in + 1, n_out)) / np.sqrt(n_in)).astype(np.float32)
        for name, (n_in, n_out) in LAYERS.items()
    }


def forward(
    weights: Weights, inputs: AnyArray, usable: BoolArray, due: slice = slice(None)
) -> ForwardPass:
    """The frames that are not `due` are only context. The gradient needs all to be due."""
    own = _product(inputs, weights["frame"][:-1]).reshape(len(inputs), -1, _WIDE)
    context = np.empty((*own[due].shape[:2], len(_REACHES), _WIDE), own.dtype)
    start = due.indices(len(own))[0]
    _fill_context(own, weights["frame"][-1], usable.reshape(len(own), -1), start, context)
    usable = usable[due]
    present = usable[..., None].astype(own.dtype)
    context = context.reshape(*usable.shape, -1)
    channels = _rectified(context, weights["context"])

    salience = np.where(usable[..., None], _affine(channels, weights["attention"]), -1e30)
    attended = present * softmax(salience, axis=2)
    even = present / np.maximum(present.sum(axis=2, keepdims=True), 1)
    shares = np.concatenate([even, attended], axis=-1)
    pooled = (shares.swapaxes(2, 3) @ channels).reshape(*usable.shape[:2], -1)
    hidden = _rectified(pooled, weights["pooled"])
    seen = dict(zip(LAYERS, (inputs, context, channels, pooled, hidden), strict=True))
    return ForwardPass(_affine(hidden, weights["output"])[..., 0], seen, present, even, attended)


def channel_log_odds(weights: Weights, done: ForwardPass) -> AnyArray:
    """What the log odds would be if the pooling saw only one channel, for each channel."""
    hidden = _rectified(np.tile(done.inputs["attention"], 2), weights["pooled"])
    return _affine(hidden, weights["output"])[..., 0]


def gradients(weights: Weights, done: ForwardPass, slope: AnyArray) -> Weights:
    """The gradient of a loss whose derivative by the log odds is `slope`."""
    seen = done.inputs
    deltas = {"output": slope[..., None]}

    def into(layer: str) -> AnyArray:
        return _product(deltas[layer], weights[layer][:-1].T)

    deltas["pooled"] = into("output") * (seen["output"] > 0)
    by_even, by_attended = np.split(into("pooled")[:, :, None], 2, axis=-1)
    channels = seen["attention"]
    pull = np.vecdot(channels, by_attended)[..., None]
    pull -= (done.attended * pull).sum(axis=2, keepdims=True)
    deltas["attention"] = done.attended * pull
    by_channels = done.even * by_even + done.attended * by_attended
    by_channels += deltas["attention"] * weights["attention"][:-1, 0]
    deltas["context"] = by_channels * (channels > 0)

    by_own, *by_around = np.split(into("context"), len(_REACHES), axis=-1)
    for part, reach in zip(by_around, CONTEXT_FRAMES, strict=True):
        share = 1 / np.maximum(_sums(done.present, reach), 1)
        by_own = by_own + _sums(part * share, reach)
    deltas["frame"] = by_own * (seen["context"][..., :_WIDE] > 0)
    return {
        name: np.vstack([_rows(seen[name]).T @ _rows(delta), _rows(delta).sum(axis=0)])
        for name, delta in deltas.items()
    }


def _rows(x: AnyArray) -> AnyArray:
    return x.reshape(-1, x.shape[-1])


def _product(x: AnyArray, matrix: AnyArray) -> AnyArray:
    return (_rows(x) @ matrix).reshape(*x.shape[:-1], -1)


def _affine(x: AnyArray, layer: AnyArray) -> AnyArray:
    out = _product(x, layer[:-1])
    out += layer[-1]
    return out


def _rectified(x: AnyArray, layer: AnyArray) -> AnyArray:
    out = _affine(x, layer)
    return np.maximum(out, 0, out=out)


@kernel
def _fill_context(
    own: AnyArray, bias: AnyArray, usable: BoolArray, start: int, context: AnyArray
) -> None:
    """Fill in the means of the first layer's output over the usable frames within each reach.

    `own` holds the layer's products. `context` begins at the frame `start`.
    """
    for frame in range(start, start + len(context)):
        for channel in range(own.shape[1]):
            for index, reach in enumerate(_REACHES):
                mean = context[frame - start, channel, index]
                count = 0
                mean[:] = 0
                for near in range(max(0, frame - reach), min(len(own), frame + reach + 1)):
                    if usable[near, channel]:
                        count += 1
                        for unit in range(_WIDE):
                            mean[unit] += max(own[near, channel, unit] + bias[unit], 0)
                share = 1 / max(count, 1)
                for unit in range(_WIDE):
                    mean[unit] *= share


def _sums(x: AnyArray, reach: int) -> AnyArray:
    """Sums over the frames within `reach`. As a product it is fastest for short clips."""
    frames = np.arange(len(x))
    near = (np.abs(frames[:, None] - frames) <= reach).astype(x.dtype)
    return (near @ x.reshape(len(x), -1)).reshape(x.shape)
