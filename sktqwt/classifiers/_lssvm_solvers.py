"""The linear algebra of the least-squares SVM.

The system is ``(K + diag(1 / penalties)) alpha + b = targets`` with ``sum(alpha) = 0``, where
a sample's penalty is C times its weight. Scaling rows and columns by the root of the
penalties makes the matrix ``I + S K S``, whose eigenvalues are at least 1 for any valid
kernel: duplicate rows and constant features do no harm.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import linalg

from .._core import FloatArray, IntArray, row_blocks

_MOST_FACTORISATIONS = 8  # beyond these, one eigendecomposition for every C costs less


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
    return _alpha_and_b(solution)


def solve_with_landmarks(
    landmark_kernel: Callable[[FloatArray], FloatArray],
    X: FloatArray,
    landmarks: IntArray,
    targets: FloatArray,
    penalties: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Ridge regression on Nystroem features, accumulated block by block.

    Returns coefficients for the landmarks' kernel columns, and b.
    """
    values, vectors = linalg.eigh(landmark_kernel(X[landmarks]))
    kept = values > max(values[-1], 0) * 1e-12
    whitening = vectors[:, kept] / np.sqrt(values[kept])
    size = whitening.shape[1] + 1
    normal = np.eye(size)
    right = np.zeros((size, targets.shape[1]))
    normal[-1, -1] = 0  # the intercept is not penalised
    for rows in row_blocks(len(X), len(landmarks)):
        root = np.sqrt(penalties[rows])[:, None]
        features = np.hstack([root * (landmark_kernel(X[rows]) @ whitening), root])
        normal += features.T @ features
        right += features.T @ (root * targets[rows])
    solution = np.linalg.solve(normal, right)
    return whitening @ solution[:-1], solution[-1]


def leave_out(
    gram: FloatArray,
    targets: FloatArray,
    weights: FloatArray,
    Cs: FloatArray,
    groups: IntArray | None,
) -> Iterator[tuple[FloatArray, FloatArray, FloatArray]]:
    """For each C: held-out scores, and the alpha and b of the fit on all the samples.

    A sample's score is that under the model fitted without it, or without its group.

    The residuals of a group solve ``H_gg r = alpha_g``, where H is the inverse of the whole system
    (An, Liu and Venkatesh, Pattern Recognit. 40, 2154, 2007; for single samples, Cawley and
    Talbot, Neural Netw. 17, 1467, 2004).
    """
    root = np.sqrt(weights)[:, None]
    scaled = _scale(gram, root)
    shared = () if groups is None else np.flatnonzero(np.bincount(groups) > 1)
    members = [np.flatnonzero(groups == group) for group in shared]
    right = np.hstack([np.ones_like(root), targets])
    for factor, scales in _inverses(scaled, root, Cs):
        solution = factor @ (scales[:, None] * (factor.T @ right))
        to_ones = solution[:, :1]
        (alpha, intercept) = _alpha_and_b(solution)
        residuals = np.empty_like(alpha)
        if sum(map(len, members)) < len(alpha):
            diagonal = np.einsum("ij,ij,j->i", factor, factor, scales)[:, None]
            residuals = alpha / (diagonal - to_ones**2 / to_ones.sum())
        for rows in members:
            part = factor[rows]
            ones = to_ones[rows]
            # The product of an array with itself takes half the time.
            weighted = part if (scales == 1).all() else part * scales
            block = weighted @ part.T - ones @ ones.T / to_ones.sum()
            residuals[rows] = np.linalg.solve(block, alpha[rows])
        yield targets - residuals, alpha, intercept


def _alpha_and_b(solution: FloatArray) -> tuple[FloatArray, FloatArray]:
    """From the penalised kernel's solutions for a column of ones and for the targets."""
    to_ones = solution[:, :1]
    to_targets = solution[:, 1:]
    intercept = to_targets.sum(axis=0) / to_ones.sum()
    return to_targets - to_ones * intercept, intercept


def _inverses(
    scaled: FloatArray, root: FloatArray, Cs: FloatArray
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """For each C, F and d such that ``F diag(d) F'`` is the inverse of the penalised kernel."""
    n_done = 0
    for C in Cs if len(Cs) <= _MOST_FACTORISATIONS else ():
        matrix = scaled.copy()
        matrix.flat[:: len(matrix) + 1] += 1 / C
        lower, failed = linalg.lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
        if failed:  # an indefinite kernel
            break
        inverse = linalg.lapack.dtrtri(lower, lower=True, overwrite_c=True)[0].T
        inverse *= root
        yield inverse, np.ones(len(root))
        n_done += 1
    if n_done < len(Cs):
        values, vectors = linalg.eigh(scaled.T, overwrite_a=True, driver="evd")
        vectors *= root
        yield from ((vectors, 1 / (values + 1 / C)) for C in Cs[n_done:])


def _scale(gram: FloatArray, root: FloatArray) -> FloatArray:
    if not np.isfinite(gram.sum()):
        raise ValueError("The kernel matrix is not finite; scale the features, or lower gamma.")
    gram *= root
    gram *= root.T
    return gram
