"""The integrated discrimination index."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Self

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core import (
    FloatArray,
    IntArray,
    ScoringClassifier,
    Seed,
    check_integer,
    encode_classes,
)
from ..exceptions import SettingError
from ._genetic import evolve_direction


class IntegratedIndex(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ScoringClassifier):
    """Combine features into one number that separates the classes.

    For three features the index is ``10 (a (n1 + n2 / b) - n3 / g)``. Further features join
    the inner sum, each with a divisor of its own, so there is one coefficient per feature.
    Two features give ``10 (a n1 - n2 / g)`` and one gives ``10 a n1``.

    The index is a transformer to one column, and a classifier by thresholds on that column: a
    class's score is how far the index lies inside its interval. It is linear, so at best it
    separates two classes as linear discriminant analysis does.

    Parameters
    ----------
    coefficients : sequence of float, optional
        ``(a, b, ..., g)``. By default a genetic algorithm (tournament selection, blend
        crossover, Gaussian mutation, elitism) maximises the index's ratio of between-class
        to within-class variance. The paper's are ``(-1, -14, -3)``.
    random_state : int, RandomState or None, default=None
        Seeds the genetic algorithm.
    population_size : int, default=100
        Individuals in each generation.
    n_generations : int, default=200
        Number of generations.

    Attributes
    ----------
    coefficients_ : ndarray of shape (n_features,)
        ``(a, b, ..., g)``.
    weights_ : ndarray of shape (n_features,)
        The same index as ``X @ weights_``.
    separation_ : float
        Between-class over within-class variance of the training samples' index.
    thresholds_ : ndarray of shape (n_classes - 1,)
        With the classes in order of their mean index, the cut between each two neighbours
        that misplaces the fewest training samples.
    classes_ : ndarray of shape (n_classes,)
        The labels. Fitted without `y`, which needs `coefficients`, it only transforms.

    References
    ----------
    Sharma, Pachori and Acharya, Entropy 17, 5218 (2015).

    Examples
    --------
    >>> from sktqwt import IntegratedIndex
    >>> index = IntegratedIndex((-1, -14, -3)).fit([[0.9, 0.3, 0.2], [1, 0.3, 0.2]], [0, 1])
    >>> print(index.formula(["n1", "n2", "n3"]))
    10 * (-1 * (n1 + n2 / -14) - n3 / -3)
    """

    def __init__(
        self,
        coefficients: Sequence[float] | None = None,
        random_state: Seed = None,
        *,
        population_size: int = 100,
        n_generations: int = 200,
    ):
        self.coefficients = coefficients
        self.random_state = random_state
        self.population_size = population_size
        self.n_generations = n_generations

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the coefficients, unless they are given, and the thresholds.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.
        y : array-like of shape (n_samples,)
            Class labels.

        Returns
        -------
        self
            The fitted index.
        """
        self._n_features_out = 1
        if y is None and self.coefficients is not None:
            X = validate_data(self, X, dtype=np.float64)
            self._set_coefficients(self.coefficients)
            return self
        X, y = validate_data(self, X, y, dtype=np.float64)
        self.classes_, codes = encode_classes(y)
        coefficients: Any = self.coefficients
        if coefficients is None:
            weights = self._evolve(X, codes)
            # The formula divides, so a weight of zero is written as a negligible one.
            coefficients = _converted(np.where(weights == 0, 1e-30, weights) / 10)
        self._set_coefficients(coefficients)

        index = X @ self.weights_
        means = np.bincount(codes, index) / np.bincount(codes)
        within = np.var(index - means[codes])
        self.separation_ = float(np.var(means[codes]) / within) if within else np.inf
        self._class_order = np.argsort(means, kind="stable")
        groups = [index[codes == code] for code in self._class_order]
        self.thresholds_ = np.sort([_best_cut(low, high) for low, high in pairwise(groups)])
        return self

    def transform(self, X: Any) -> FloatArray:
        """Compute the index.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.

        Returns
        -------
        ndarray of shape (n_samples, 1)
            The index.
        """
        check_is_fitted(self)
        return validate_data(self, X, reset=False, dtype=np.float64) @ self.weights_[:, None]

    def formula(self, input_features: Sequence[str] | None = None) -> str:
        """Write the index out.

        Parameters
        ----------
        input_features : sequence of str, optional
            Names for the features. By default those seen in `fit`, or ``x0``, ``x1``, ...

        Returns
        -------
        str
            The formula, with six significant digits.
        """
        check_is_fitted(self)
        if input_features is None:
            default = [f"x{index}" for index in range(self.n_features_in_)]
            input_features = getattr(self, "feature_names_in_", default)
        first, *others = input_features
        a, *divisors = self.coefficients_
        terms = [f"{name} / {value:.6g}" for name, value in zip(others, divisors, strict=True)]
        inner = f"({' + '.join([first, *terms[:-1]])})" if len(terms) > 1 else first
        return f"10 * ({' - '.join([f'{a:.6g} * {inner}', *terms[-1:]])})"

    def _score_block(self, X: FloatArray) -> FloatArray:
        check_is_fitted(self, "thresholds_", msg="Fit %(name)s with labels before it predicts.")
        index = X @ self.weights_[:, None]
        edges = np.r_[-np.inf, self.thresholds_, np.inf]
        depths = np.minimum(index - edges[:-1], edges[1:] - index)[:, np.argsort(self._class_order)]
        return depths[:, 1:] if len(self.classes_) == 2 else depths

    def _n_terms(self) -> int:
        return 1

    def _set_coefficients(self, coefficients: Any) -> None:
        values = np.array(coefficients, dtype=float)
        if (
            values.shape != (self.n_features_in_,)
            or not (np.isfinite(values) & (values != 0)).all()
        ):
            raise SettingError(
                f"coefficients must be {self.n_features_in_} finite, non-zero numbers, one for "
                f"each feature; got {coefficients!r}."
            )
        self.coefficients_ = values
        self.weights_ = 10 * _converted(values)

    def _evolve(self, X: FloatArray, codes: IntArray) -> FloatArray:
        """Weights for an index of unit variance that rises from the first class to the last."""
        size = check_integer("population_size", self.population_size, 4)
        n_generations = check_integer("n_generations", self.n_generations)
        # Genes act on whitened features; correlated ones would make a ridge too narrow to climb.
        varies = np.ptp(X, axis=0) > 0
        if not varies.any():
            return np.ones(X.shape[1])
        scale = varies / np.where(varies, X.std(axis=0), 1)
        scores = (X - X.mean(axis=0)) * scale
        _, values, axes = np.linalg.svd(scores / np.sqrt(len(X)), full_matrices=False)
        kept = values > values[0] * 1e-8
        whitening = axes[kept].T / values[kept]
        shares = np.bincount(codes) / len(codes)
        means = np.array([scores[codes == c].mean(axis=0) for c in range(len(shares))]) @ whitening

        def between_class_variance(directions: FloatArray) -> FloatArray:
            return (directions @ means.T) ** 2 @ shares  # the total variance is 1

        rng = check_random_state(self.random_state)
        best = evolve_direction(between_class_variance, means.shape[1], size, n_generations, rng)
        return scale * (whitening @ best) * (1 if (means[-1] - means[0]) @ best >= 0 else -1)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = self.coefficients is None
        # One axis cannot order three classes that do not lie along a line.
        tags.classifier_tags.poor_score = True
        return tags


def _converted(values: FloatArray) -> FloatArray:
    """From ``(a, b, ..., g)`` to a tenth of each feature's weight, and equally the way back."""
    return np.r_[values[0], values[0] / values[1:-1], -1 / values[1:][-1:]]


def _best_cut(low: FloatArray, high: FloatArray) -> float:
    values = np.unique(np.concatenate([low, high]))
    cuts = (values[1:] + values[:-1]) / 2 if len(values) > 1 else values
    errors = np.searchsorted(np.sort(high), cuts) - np.searchsorted(np.sort(low), cuts)
    best = cuts[errors == errors.min()]
    return float(best[len(best) // 2])
