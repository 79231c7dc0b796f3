"""Kernel matrices."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._core import FloatArray, check_choice, check_integer, check_real, row_blocks

KernelName = str | Callable[[FloatArray, FloatArray], FloatArray]


class Kernel(NamedTuple):
    name: KernelName
    gamma: float
    degree: int
    coef0: float
    omega: float

    def check(self) -> None:
        if not callable(self.name):
            check_choice("kernel", self.name, ("linear", "poly", "rbf", "morlet", "precomputed"))
        check_integer("degree", self.degree, 0)
        check_real("coef0", self.coef0, -np.inf)
        check_real("omega", self.omega, inclusive=True)

    def __call__(self, X: FloatArray, Z: FloatArray) -> FloatArray:
        if callable(self.name):
            matrix = np.array(self.name(X, Z), dtype=float)
            if matrix.shape != (len(X), len(Z)):
                raise ValueError(
                    f"The kernel returned shape {matrix.shape} for {len(X)} and {len(Z)} samples; "
                    "it must return the whole matrix, as for SVC."
                )
            return matrix
        if self.name == "linear":
            return X @ Z.T
        if self.name == "poly":
            return (self.gamma * (X @ Z.T) + self.coef0) ** self.degree
        # Centring keeps the expansion of the squared distance from cancelling.
        centre = Z.mean(axis=0)
        X, Z = (np.sqrt(2 * self.gamma) * (part - centre) for part in (X, Z))
        matrix = X @ Z.T
        matrix -= np.vecdot(X, X)[:, None] / 2
        matrix -= np.vecdot(Z, Z) / 2
        # The floor avoids subnormal numbers, which slow every later product.
        np.exp(np.clip(matrix, -300, 0, out=matrix), out=matrix)
        if self.name == "morlet":
            self._modulate(matrix, X, Z)
        return matrix

    def _modulate(self, matrix: FloatArray, X: FloatArray, Z: FloatArray) -> None:
        """cos(a - b) = cos a cos b + sin a sin b needs no cosine for each pair."""
        left = np.stack([np.cos(self.omega * X.T), np.sin(self.omega * X.T)], axis=2)
        right = np.stack([np.cos(self.omega * Z.T), np.sin(self.omega * Z.T)], axis=1)
        for rows in row_blocks(len(X), 16 * len(Z)):
            for feature in range(X.shape[1]):
                matrix[rows] *= left[feature, rows] @ right[feature]


def resolve_gamma(gamma: Any, X: FloatArray, weights: FloatArray) -> float:
    """As in SVC, but a weight of 2 counts like a repeated sample."""
    if not isinstance(gamma, str):
        return check_real("gamma", gamma)
    if check_choice("gamma, unless a number,", gamma, ("scale", "auto")) == "auto":
        return 1 / X.shape[1]
    means = X.mean(axis=1)
    between = (means - np.average(means, weights=weights)) ** 2
    variance = np.average(X.var(axis=1) + between, weights=weights)
    return float(1 / (X.shape[1] * variance)) if np.ptp(X) else 1.0
