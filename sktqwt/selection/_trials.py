"""The accuracy of a classifier on one fold, for each set of features that a search tries."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.svm import SVC

from .._core import AnyArray, IntArray

_MOST_PRECOMPUTED = 2000  # samples, whose kernel matrix takes 32 MB

Trial = Callable[[IntArray, IntArray], float]


def make_trial(estimator: Any, X: AnyArray, y: AnyArray) -> Trial:
    """A function from a fold's training and test rows to its accuracy."""
    if _is_rbf_svm(estimator) and len(X) <= _MOST_PRECOMPUTED:
        return _kernel_trial(estimator, X, y)
    return lambda train, test: float(
        np.mean(clone(estimator).fit(X[train], y[train]).predict(X[test]) == y[test])
    )


def _is_rbf_svm(estimator: Any) -> bool:
    """With a width that does not depend on the fold, and plain voting."""
    is_plain = type(estimator) is SVC and not estimator.break_ties
    return is_plain and estimator.kernel == "rbf" and estimator.gamma != "scale"


def _kernel_trial(svm: SVC, X: AnyArray, y: AnyArray) -> Trial:
    """Most of libsvm's time goes to the kernel, one value at a time and anew in each fold."""
    kernel = cdist(X, X, "sqeuclidean")
    kernel *= -(1 / X.shape[1] if svm.gamma == "auto" else svm.gamma)
    np.exp(kernel, out=kernel)
    judge = clone(svm).set_params(kernel="precomputed")

    def trial(train: IntArray, test: IntArray) -> float:
        judge.fit(kernel.take(train, axis=0).take(train, axis=1), y[train])
        return float(np.mean(_vote(judge, kernel[test].take(train[judge.support_], 1)) == y[test]))

    return trial


def _vote(svm: SVC, to_support: AnyArray) -> AnyArray:
    """What `predict` gives, whose checks take several times as long as this."""
    ends = np.cumsum(svm.n_support_)
    blocks = map(slice, ends - svm.n_support_, ends)
    parts = [svm.dual_coef_[:, own] @ to_support[:, own].T for own in blocks]
    sign = -1 if len(parts) == 2 else 1  # scikit-learn negates the coefficients of two classes
    votes = np.zeros((len(parts), len(to_support)))
    for intercept, (i, j) in zip(svm.intercept_, combinations(range(len(parts)), 2), strict=True):
        is_first = sign * (parts[i][j - 1] + parts[j][i] + intercept) > 0
        votes[i] += is_first
        votes[j] += ~is_first
    return svm.classes_[votes.argmax(axis=0)]
