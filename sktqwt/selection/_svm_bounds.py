"""The most that an RBF SVM can score with each candidate feature, without fitting it anew.

libsvm always starts from nothing. But the constraints on an SVM's coefficients do not depend on the
features, so the solution for one candidate is a valid start for the next, and usually a close one.
"""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.svm import SVC
from sklearn.utils.class_weight import compute_sample_weight

from .._core import AnyArray, BoolArray, FloatArray, IntArray, inlined, kernel

Folds = list[tuple[IntArray, IntArray]]

_MOST_SAMPLES = 4000  # whose kernel matrix takes 64 MB
_MOST_STEPS_PER_SAMPLE = 100
_LARGEST_EXPONENT = 60  # clear of the slow subnormal numbers
_ROUGH_TOLERANCE = 0.015
# Two solutions' scores hardly ever differ by this many times the sum of their tolerances.
_MARGIN = 3
_ROUNDING = 1e-4  # the error of single precision, for each unit of C
_ZERO = np.float32(0)  # a plain 0 would make a kernel's loop one of double precision
_ABOVE_ONE = np.float32(1 + 1e-6)  # so that a step between two equal samples is finite


def accuracy_bounds(
    estimator: Any, X: AnyArray, y: AnyArray, folds: Folds, chosen: BoolArray
) -> FloatArray:
    """For each feature and fold, the highest accuracy that adding it to the chosen may give."""
    bounds = np.ones((X.shape[1], len(folds)))
    if not (_is_rbf_svm(estimator) and len(X) <= _MOST_SAMPLES and _suit(folds, y)):
        return bounds
    gamma = 1 / (chosen.sum() + 1) if estimator.gamma == "auto" else estimator.gamma
    scaled = np.sqrt(gamma, dtype=float) * (X - X.mean(axis=0))
    known = cdist(scaled[:, chosen], scaled[:, chosen], "sqeuclidean").astype(np.float32)
    gram = np.empty_like(known)
    best = 0.0
    machines = [_Machines(estimator, y, *fold) for fold in folds]
    for feature in np.flatnonzero(~chosen):
        _exponents(known, scaled[:, feature].copy(), gram)
        np.exp(gram, out=gram)
        # A rough solution rules most candidates out.
        for tol in (_ROUGH_TOLERANCE, estimator.tol):
            bounds[feature] = [each.most_accuracy(gram, tol) for each in machines]
            if bounds[feature].mean() < best:
                break
        best = max(best, bounds[feature].mean())
    return bounds


def _is_rbf_svm(estimator: Any) -> bool:
    """With a width that does not depend on the fold, plain voting, and no early end."""
    is_plain = type(estimator) is SVC and not estimator.break_ties and estimator.max_iter == -1
    return is_plain and estimator.kernel == "rbf" and estimator.gamma != "scale"


def _suit(folds: Folds, y: AnyArray) -> bool:
    """Whether each trains on every class, and on no sample twice."""
    return all(set(y[train]) == set(y) and len(set(train)) == len(train) for train, _ in folds)


class _Machines:
    """One fold's SVM for each pair of classes, over all samples; the others have a limit of 0."""

    def __init__(self, svm: SVC, y: AnyArray, train: IntArray, test: IntArray):
        classes, codes = np.unique(y, return_inverse=True)
        self._test, self._truth, self._n_classes = test, codes[test], len(classes)
        self._first, self._second = np.array(np.triu_indices(len(classes), 1))[..., None]
        self._targets = np.zeros((len(self._first), len(y)), np.float32)
        self._targets[:, train] = 1 * (codes[train] == self._first) - (codes[train] == self._second)
        self._limits = self._targets.copy()
        self._limits[:, train] *= svm.C * compute_sample_weight(svm.class_weight, y[train])
        self._coefficients = np.zeros_like(self._targets)
        self._slack = svm.tol + _ROUNDING * abs(self._limits).max()

    def most_accuracy(self, gram: AnyArray, tol: float) -> float:
        """A sample counts as right if libsvm, stopping elsewhere, might decide it otherwise."""
        residuals = self._targets - self._coefficients @ gram
        problems = zip(self._limits, self._coefficients, residuals, strict=True)
        tops, bottoms = np.transpose([_solve(gram, *each, tol) for each in problems])[..., None]
        scores = (self._targets - residuals)[:, self._test] + (tops + bottoms) / 2
        is_close = ~(abs(scores) > _MARGIN * (tol + self._slack) + abs(tops - bottoms))
        winners = np.where(scores > 0, self._first, self._second)
        votes = (winners[..., None] == np.arange(self._n_classes)).sum(axis=0)
        return np.mean((votes.argmax(axis=1) == self._truth) | is_close.any(axis=0))


@kernel
def _exponents(known: AnyArray, feature: FloatArray, out: AnyArray) -> None:
    for i in range(len(feature)):
        for j in range(len(feature)):
            gap = np.float32(feature[i] - feature[j])
            out[i, j] = -min(known[i, j] + gap * gap, np.float32(_LARGEST_EXPONENT))


@kernel
def _solve(
    gram: AnyArray, limits: AnyArray, coefficients: AnyArray, residuals: AnyArray, tol: float
) -> tuple[float, float]:
    """Improve the coefficients and their residuals in place, and give the intercept's range.

    A coefficient lies between 0 and its limit. This is sequential minimal optimisation, with the
    choice of pairs of Fan, Chen and Lin (J. Mach. Learn. Res. 6, 1889, 2005).
    """
    n = len(limits)
    highs = np.maximum(limits, _ZERO)
    lows = np.minimum(limits, _ZERO)
    keys = np.empty(n, np.float32)
    floor = residuals.min() - np.float32(1)
    for _ in range(_MOST_STEPS_PER_SAMPLE * n):
        for k in range(n):
            keys[k] = (residuals[k] - floor) * np.float32(coefficients[k] < highs[k])
        i = _argmax(keys)
        top, row, n_violations = residuals[i], gram[i], np.int32(0)
        for k in range(n):
            gap = max(top - residuals[k], _ZERO) * np.float32(coefficients[k] > lows[k])
            n_violations = np.int32(n_violations + (gap > np.float32(tol)))
            keys[k] = gap * gap / (_ABOVE_ONE - row[k])
        if not n_violations:
            break
        j = _argmax(keys)
        step = (top - residuals[j]) / (np.float32(2) * (_ABOVE_ONE - row[j]))
        step = min(step, highs[i] - coefficients[i], coefficients[j] - lows[j])
        coefficients[i] += step
        coefficients[j] -= step
        for k in range(n):
            residuals[k] -= step * (row[k] - gram[j, k])
    # A coefficient that rounding alone keeps from its end must not narrow the range.
    room = _ROUNDING * np.abs(limits)
    top = np.where(highs - coefficients > room, residuals, -np.inf).max()
    return top, np.where(coefficients - lows > room, residuals, np.inf).min()


@inlined
def _argmax(values: AnyArray) -> np.int32:
    """Positive floats order as their bits do, and a maximum of integers vectorises."""
    bits, largest, place = values.view(np.int32), np.int32(0), np.int32(0)
    for k in range(len(bits)):
        largest = np.int32(max(largest, bits[k]))
    for k in range(len(bits)):
        place = np.int32(max(place, np.int32(k) if bits[k] == largest else np.int32(0)))
    return place
