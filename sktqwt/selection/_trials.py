"""The accuracy of a classifier on one fold, for each set of features that a search tries."""

from collections.abc import Callable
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
    """With a width that does not depend on the fold."""
    return type(estimator) is SVC and estimator.kernel == "rbf" and estimator.gamma != "scale"


def _kernel_trial(svm: SVC, X: AnyArray, y: AnyArray) -> Trial:
    """Most of libsvm's time goes to the kernel, one value at a time and anew in each fold."""
    kernel = cdist(X, X, "sqeuclidean")
    kernel *= -(1 / X.shape[1] if svm.gamma == "auto" else svm.gamma)
    np.exp(kernel, out=kernel)
    judge = clone(svm).set_params(kernel="precomputed")

    def trial(train: IntArray, test: IntArray) -> float:
        columns = kernel.take(train, axis=1)
        judge.fit(columns.take(train, axis=0), y[train])
        return float(np.mean(judge.predict(columns.take(test, axis=0)) == y[test]))

    return trial
