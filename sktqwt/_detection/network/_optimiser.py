"""Gradient steps that warm up, and then slow down along a cosine."""

import numpy as np

from ..._core import AnyArray
from ._layers import Weights

_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.999
_ORTHOGONAL_STEP = 0.3  # a weight's typical step, as a share of the rate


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
