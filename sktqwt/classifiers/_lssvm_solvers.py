"""The linear algebra of the least-squares SVM.

The system is ``(K + diag(1 / penalties)) alpha + b = targets`` with ``sum(alpha) = 0``, where
a sample's penalty is C times its weight. Scaling rows and columns by the root of the
penalties makes the matrix ``I + S K S``, whose eigenvalues are at least 1 for any valid
kernel: duplicate rows and constant features do no harm.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import linalg

from .._core import FloatArray, row_blocks


def solve_exact(
    make_gram: Callable[[], FloatArray], targets: FloatArray, penalties: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return alpha and b. The Gram matrix is factorised in place, so only one exists."""
    root = np.sqrt(penalties)[:, None]

    def system() -> FloatArray:
        matrix = _scale(make_gram(), root)
        matrix.flat[:: len(matrix) + 1] += 1
        return matrix.T  # LAPACK's order

    right = np.hstack([root, root * targets])
    try:
        factor = linalg.cho_factor(system(), lower=True, overwrite_a=True, check_finite=False)
        solution = root * linalg.cho_solve(factor, right, check_finite=False)
    except linalg.LinAlgError:  # an indefinite kernel, or a C so large that rounding makes it one
        solution = root * linalg.lstsq(system(), right, overwrite_a=True)[0]
    to_ones, to_targets = solution[:, :1], solution[:, 1:]
    intercept = to_targets.sum(axis=0) / to_ones.sum()
    return to_targets - to_ones * intercept, intercept


def solve_with_landmarks(
    kernel_rows: Callable[[slice], FloatArray],
    landmark_gram: FloatArray,
    targets: FloatArray,
    penalties: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Ridge regression on Nystroem features, accumulated block by block.

    Returns coefficients for the landmarks' kernel columns, and b.
    """
    values, vectors = linalg.eigh(landmark_gram)
    kept = values > max(values[-1], 0) * 1e-12
    whitening = vectors[:, kept] / np.sqrt(values[kept])
    size = whitening.shape[1] + 1
    normal, right = np.eye(size), np.zeros((size, targets.shape[1]))
    normal[-1, -1] = 0  # the intercept is not penalised
    for rows in row_blocks(len(targets), len(landmark_gram)):
        root = np.sqrt(penalties[rows])[:, None]
        features = np.hstack([root * (kernel_rows(rows) @ whitening), root])
        normal += features.T @ features
        right += features.T @ (root * targets[rows])
    solution = np.linalg.solve(normal, right)
    return whitening @ solution[:-1], solution[-1]


def leave_one_out(
    gram: FloatArray, targets: FloatArray, weights: FloatArray, Cs: FloatArray
) -> Iterator[FloatArray]:
    """For each C, every sample's score under the model fitted without it.

    The residual is ``alpha_i`` over the i-th diagonal entry of the inverse of the whole system
    (Cawley and Talbot, Neural Netw. 17, 1467, 2004). One eigendecomposition serves every C.
    """
    root = np.sqrt(weights)[:, None]
    values, vectors = linalg.eigh(_scale(gram, root).T, overwrite_a=True, driver="evd")
    vectors *= root
    projected = vectors.T @ np.hstack([np.ones_like(root), targets])
    inverse_values = 1 / (values[:, None] + 1 / Cs)
    diagonals = np.square(vectors) @ inverse_values
    for inverse, diagonal in zip(inverse_values.T, diagonals.T, strict=True):
        solution = vectors @ (inverse[:, None] * projected)
        to_ones, to_targets = solution[:, :1], solution[:, 1:]
        alpha = to_targets - to_ones * (to_targets.sum(axis=0) / to_ones.sum())
        yield targets - alpha / (diagonal[:, None] - to_ones**2 / to_ones.sum())


def _scale(gram: FloatArray, root: FloatArray) -> FloatArray:
    if not np.isfinite(gram.sum()):
        raise ValueError("The kernel matrix is not finite; scale the features, or lower gamma.")
    gram *= root
    gram *= root.T
    return gram
