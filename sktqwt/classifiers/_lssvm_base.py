"""What the least-squares support vector machines share: the kernel and the fit."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils.validation import validate_data

from .._core import (
    BlockScorer,
    FloatArray,
    IntArray,
    Seed,
    check_choice,
    check_integer,
    check_memory,
    check_real,
    check_real_or_choice,
    encode_classes,
    row_blocks,
    sample_weights,
    signed_targets,
)
from ._lssvm_solvers import solve_exact, solve_with_landmarks

KernelName = str | Callable[[FloatArray, FloatArray], FloatArray]


class BaseLSSVM(BlockScorer):
    C: float
    kernel: KernelName
    gamma: float | str
    class_weight: Any
    n_landmarks: int | None
    degree: int
    coef0: float
    omega: float
    random_state: Seed

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Solve the linear system.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features, or the kernel matrix if it is precomputed.
        y : array-like of shape (n_samples,)
            Class labels or, for the regressor, numbers.
        sample_weight : array-like of shape (n_samples,), optional
            Factors on `C` for each sample.

        Returns
        -------
        self
            The fitted estimator.
        """
        X, targets, weights = self._prepare(X, y, sample_weight)
        penalties = check_real("C", self.C) * weights
        count = self.n_landmarks
        self.gamma_ = self._resolve_gamma(self.gamma, X, weights)
        if count is None or check_integer("n_landmarks", count) >= len(X):
            cure = "Set n_landmarks (for example 1000) for a fit of fixed size."
            check_memory(f"An exact fit on {len(X)} samples", 8.8 * len(X) ** 2, cure)
            self._keep_support(X, np.arange(len(X)))
            solution = solve_exact(lambda: self._gram(X), targets, penalties)
        else:
            check_memory(f"n_landmarks={count}", 56 * count**2, "Lower n_landmarks.")
            # Drawing by weight gives a rare, heavily weighted class its share of landmarks.
            rng = check_random_state(self.random_state)
            rows = np.sort(rng.choice(len(X), count, replace=False, p=weights / weights.sum()))
            self._keep_support(X, rows)
            solution = solve_with_landmarks(self._support_kernel, X, rows, targets, penalties)
        self.dual_coef_, self.intercept_ = solution
        return self

    def _prepare(self, X: Any, y: Any, sample_weight: Any) -> tuple[FloatArray, ...]:
        """X, targets and weights of the samples of positive weight, which `support_` lists."""
        if not callable(self.kernel):
            check_choice("kernel", self.kernel, ("linear", "poly", "rbf", "morlet", "precomputed"))
        check_integer("degree", self.degree, 0)
        check_real("coef0", self.coef0, -np.inf)
        check_real("omega", self.omega, inclusive=True)
        X, y = validate_data(self, X, y, dtype=np.float64)
        if self.kernel == "precomputed" and X.shape[0] != X.shape[1]:
            raise ValueError(f"A precomputed kernel must be a square matrix, got shape {X.shape}.")
        targets, weights = self._targets_and_weights(y, sample_weight)
        self.support_ = used = np.flatnonzero(weights)
        return X if weights.all() else X[used], targets[used], weights[used]

    def _targets_and_weights(self, y: Any, sample_weight: Any) -> tuple[FloatArray, FloatArray]:
        self.classes_, codes = encode_classes(y)
        weights = sample_weights(y, sample_weight, self.class_weight)
        return signed_targets(codes, len(self.classes_)), weights

    def _resolve_gamma(self, gamma: Any, X: FloatArray, weights: FloatArray) -> float:
        """As in SVC, but a weight of 2 counts like a repeated sample."""
        if self.kernel == "precomputed":
            return 1.0
        if (gamma := check_real_or_choice("gamma", gamma, ("scale", "auto"))) != "scale":
            return 1 / X.shape[1] if gamma == "auto" else float(gamma)
        centred = X - np.average(X.mean(axis=1), weights=weights)
        spread = np.average(np.vecdot(centred, centred), weights=weights)
        return float(1 / spread) if np.ptp(X) else 1.0

    def _keep_support(self, X: FloatArray, rows: IntArray) -> None:
        self.support_ = self.support_[rows]
        self.support_vectors_ = X[rows[:0] if self.kernel == "precomputed" else rows]

    def _support_kernel(self, X: FloatArray) -> FloatArray:
        """Between samples and the support, which must have been kept."""
        support = self.support_vectors_
        gamma = self.gamma_
        if self.kernel == "precomputed":
            return X[:, self.support_]
        if callable(self.kernel):
            matrix = np.array(self.kernel(X, support), dtype=float)
            if matrix.shape != (len(X), len(support)):
                raise ValueError(
                    f"The kernel returned shape {matrix.shape} for {len(X)} and {len(support)} "
                    "samples; it must return the whole matrix, as for SVC."
                )
            return matrix
        if self.kernel == "linear":
            return X @ support.T
        if self.kernel == "poly":
            return (gamma * (X @ support.T) + self.coef0) ** self.degree
        matrix = rbf_kernel(X, support, gamma)
        if self.kernel == "morlet":
            centre = support.mean(axis=0)
            frequency = self.omega * np.sqrt(2 * gamma)
            _modulate(matrix, frequency * (X - centre).T, frequency * (support - centre).T)
        return matrix

    def _gram(self, X: FloatArray) -> FloatArray:
        if self.kernel == "rbf":  # the others need blocks, for their temporary arrays
            return rbf_kernel(X, X, self.gamma_)
        gram = np.empty((len(X), len(X)))
        for rows in row_blocks(*gram.shape):
            gram[rows] = self._support_kernel(X[rows])
        return gram

    def _score_block(self, X: FloatArray) -> FloatArray:
        return self._support_kernel(X) @ self.dual_coef_ + self.intercept_

    def _n_terms(self) -> int:
        return len(self.support_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = self.kernel == "precomputed"
        return tags


def rbf_kernel(X: FloatArray, Z: FloatArray, gamma: float) -> FloatArray:
    """As scikit-learn's, but in place, and exact for samples far from the origin."""
    centre = Z.mean(axis=0)
    scale = np.sqrt(2 * gamma)
    right = scale * (Z - centre)
    left = right if X is Z else scale * (X - centre)  # a symmetric product takes half the time
    matrix = left @ right.T
    matrix -= np.vecdot(left, left)[:, None] / 2
    matrix -= np.vecdot(right, right) / 2
    # The floor avoids subnormal numbers, which slow every later product.
    return np.exp(np.clip(matrix, -300, 0, out=matrix), out=matrix)


def _modulate(matrix: FloatArray, a: FloatArray, b: FloatArray) -> None:
    """Multiply by cos(a - b) for each feature, which is a row of `a` and of `b`.

    cos(a - b) = cos a cos b + sin a sin b needs no cosine for each pair.
    """
    left = np.stack([np.cos(a), np.sin(a)], axis=2)
    right = np.stack([np.cos(b), np.sin(b)], axis=1)
    for rows in row_blocks(len(matrix), 16 * matrix.shape[1]):
        for feature in range(len(a)):
            matrix[rows] *= left[feature, rows] @ right[feature]
