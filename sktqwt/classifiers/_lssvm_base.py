"""What the least-squares support vector machines share: the kernel and the fit."""

from typing import Any, NamedTuple

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils.validation import validate_data

from .._core import (
    FloatArray,
    IntArray,
    Seed,
    check_integer,
    check_memory,
    check_real,
    encode_classes,
    row_blocks,
    sample_weights,
    signed_targets,
)
from ._base import BlockScorer
from ._kernels import Kernel, KernelName, resolve_gamma
from ._lssvm_solvers import solve_exact, solve_with_landmarks


class Training(NamedTuple):
    """The samples of positive weight, and where they stand in the input."""

    X: FloatArray
    indices: IntArray
    targets: FloatArray
    weights: FloatArray


class BaseLSSVM(BlockScorer):
    kernel: KernelName
    class_weight: Any
    degree: int
    coef0: float
    omega: float
    random_state: Seed
    gamma_: float

    def _prepare(self, X: Any, y: Any, sample_weight: Any) -> Training:
        self._kernel(1.0).check()
        X, y = validate_data(self, X, y, dtype=np.float64)
        if self.kernel == "precomputed" and X.shape[0] != X.shape[1]:
            raise ValueError(f"A precomputed kernel must be a square matrix, got shape {X.shape}.")
        targets, weights = self._targets_and_weights(y, sample_weight)
        used = np.flatnonzero(weights)
        return Training(X if weights.all() else X[used], used, targets[used], weights[used])

    def _targets_and_weights(self, y: Any, sample_weight: Any) -> tuple[FloatArray, FloatArray]:
        self.classes_, codes = encode_classes(y)
        weights = sample_weights(y, sample_weight, self.class_weight)
        return signed_targets(codes, len(self.classes_)), weights

    def _kernel(self, gamma: float) -> Kernel:
        return Kernel(self.kernel, gamma, self.degree, self.coef0, self.omega)

    def _resolve_gamma(self, gamma: Any, training: Training) -> float:
        if self.kernel == "precomputed":
            return 1.0
        return resolve_gamma(gamma, training.X, training.weights)

    def _gram(self, training: Training, gamma: float) -> FloatArray:
        if self.kernel == "precomputed":
            return training.X.take(training.indices, axis=1)
        n_samples = len(training.X)
        gram = np.empty((n_samples, n_samples))
        for rows in row_blocks(n_samples, n_samples):
            gram[rows] = self._kernel(gamma)(training.X[rows], training.X)
        return gram

    def _fit(self, training: Training, C: float, gamma: Any, n_landmarks: int | None) -> None:
        C, n_samples = check_real("C", C), len(training.X)
        self.gamma_ = self._resolve_gamma(gamma, training)
        if n_landmarks is not None and check_integer("n_landmarks", n_landmarks) < n_samples:
            self._fit_landmarks(training, C, n_landmarks)
            return
        cure = "Set n_landmarks (for example 1000) for a fit of fixed size."
        check_memory(f"An exact fit on {n_samples} samples", 8.8 * n_samples**2, cure)
        self.dual_coef_, self.intercept_ = solve_exact(
            lambda: self._gram(training, self.gamma_), training.targets, C * training.weights
        )
        self._keep_support(training, np.arange(n_samples))

    def _fit_landmarks(self, training: Training, C: float, n_landmarks: int) -> None:
        check_memory(f"n_landmarks={n_landmarks}", 56 * n_landmarks**2, "Lower n_landmarks.")
        # Drawing by weight gives a rare, heavily weighted class its share of landmarks.
        rng, odds = check_random_state(self.random_state), training.weights / training.weights.sum()
        rows = rng.choice(len(training.X), n_landmarks, replace=False, p=odds)
        self._keep_support(training, np.sort(rows))
        self.dual_coef_, self.intercept_ = solve_with_landmarks(
            lambda block: self._support_kernel(training.X[block]),
            self._support_kernel(training.X[np.sort(rows)]),
            training.targets,
            C * training.weights,
        )

    def _keep_support(self, training: Training, rows: IntArray) -> None:
        self.support_ = training.indices[rows]
        self.support_vectors_ = training.X[rows[:0] if self.kernel == "precomputed" else rows]

    def _support_kernel(self, X: FloatArray) -> FloatArray:
        if self.kernel == "precomputed":
            return X[:, self.support_]
        return self._kernel(self.gamma_)(X, self.support_vectors_)

    def _score_block(self, X: FloatArray) -> FloatArray:
        return self._support_kernel(X) @ self.dual_coef_ + self.intercept_

    def _n_terms(self) -> int:
        return len(self.support_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = self.kernel == "precomputed"
        return tags
