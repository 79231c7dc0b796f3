"""A first-order Sugeno fuzzy classifier, with rules from subtractive clustering."""

from typing import Any, Self

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist
from scipy.special import softmax
from sklearn.utils.validation import validate_data

from .._core import (
    FloatArray,
    ScoringClassifier,
    check_memory,
    check_real,
    encode_classes,
    row_blocks,
    signed_targets,
)

_SQUASH, _ACCEPT, _REJECT = 1.25, 0.5, 0.15


class FuzzySugenoClassifier(ScoringClassifier):
    """First-order Sugeno fuzzy inference system.

    Subtractive clustering of the min-max scaled features and targets gives one rule for each
    centre. A rule has Gaussian memberships of width ``radius * range / sqrt(8)`` and a linear
    output. The outputs are fitted by least squares to -1 and +1, one class against the rest.

    Parameters
    ----------
    radius : float, default=0.5
        A cluster's reach, as a fraction of each feature's range. Smaller gives more rules.
    alpha : float, default=1e-3
        Ridge penalty on the outputs, which often outnumber the samples. 0 gives the
        least-squares solution of smallest norm.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels.
    centers_ : ndarray of shape (n_rules, n_features)
        The rules' centres, in the features' units.
    widths_ : ndarray of shape (n_features,)
        Standard deviation of the memberships.

    References
    ----------
    Chiu, J. Intell. Fuzzy Syst. 2, 267 (1994).

    Examples
    --------
    >>> from sktqwt import FuzzySugenoClassifier
    >>> X, y = [[0.0], [0.1], [0.5], [0.6], [1.0], [1.1]], list("aabbaa")
    >>> FuzzySugenoClassifier().fit(X, y).predict([[0.55], [1.2]]).tolist()
    ['b', 'a']
    """

    def __init__(self, radius: float = 0.5, alpha: float = 1e-3):
        self.radius = radius
        self.alpha = alpha

    def fit(self, X: Any, y: Any) -> Self:
        """Find the rules and fit their outputs.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.
        y : array-like of shape (n_samples,)
            Class labels.

        Returns
        -------
        self
            The fitted classifier.
        """
        radius = check_real("radius", self.radius)
        alpha = check_real("alpha", self.alpha, inclusive=True)
        X, y = validate_data(self, X, y, dtype=np.float64)
        self.classes_, codes = encode_classes(y)
        targets = signed_targets(codes, len(self.classes_))
        spans = np.ptp(X, axis=0)
        self._middle = X.min(axis=0) + spans / 2
        self._spans = np.where(spans > 0, spans, 1.0)
        points = np.hstack([self._scale(X), targets / 2])
        self.centers_ = X[_subtractive_centres(points, radius)]
        self.widths_ = radius * self._spans / np.sqrt(8)

        what = f"Fitting {len(self.centers_)} rules"
        check_memory(what, 40 * len(X) * self._n_terms(), "Raise radius, or use fewer features.")
        left, values, right = linalg.svd(self._design(X), full_matrices=False)
        kept = values > values[0] * 1e-10
        gains = values[kept] / (values[kept] ** 2 + alpha)
        self._outputs = right[kept].T @ (gains[:, None] * (left[:, kept].T @ targets))
        return self

    def _scale(self, X: FloatArray) -> FloatArray:
        return (X - self._middle) / self._spans

    def _design(self, X: FloatArray) -> FloatArray:
        squared = cdist(X / self.widths_, self.centers_ / self.widths_, "sqeuclidean")
        strengths = softmax(-squared / 2, axis=1)
        inputs = np.column_stack([self._scale(X), np.ones(len(X))])
        return (strengths[:, :, None] * inputs[:, None]).reshape(len(X), -1)

    def _score_block(self, X: FloatArray) -> FloatArray:
        return self._design(X) @ self._outputs

    def _n_terms(self) -> int:
        return len(self.centers_) * (self.centers_.shape[1] + 1)


def _subtractive_centres(points: FloatArray, radius: float) -> list[int]:
    def influence(sources: FloatArray, reach: float) -> FloatArray:
        return np.exp(-4 * cdist(sources, points, "sqeuclidean") / reach**2)

    blocks = row_blocks(len(points), len(points))
    potentials = np.concatenate([influence(points[rows], radius).sum(axis=1) for rows in blocks])
    highest = potentials.max()
    centres: list[int] = []
    while (ratio := potentials.max() / highest) >= _REJECT:
        candidate = int(potentials.argmax())
        point = points[[candidate]]
        if ratio > _ACCEPT or cdist(point, points[centres]).min() / radius + ratio >= 1:
            centres.append(candidate)
            potentials -= potentials[candidate] * influence(point, _SQUASH * radius)[0]
        potentials[candidate] = 0
    return centres
