"""The probabilistic neural network."""

from typing import Any, Self

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import log_softmax, logsumexp
from sklearn.utils.validation import validate_data

from .._core import FloatArray, ScoringClassifier, check_real, encode_classes, sample_weights


class PNNClassifier(ScoringClassifier):
    """Probabilistic neural network: a Parzen-window estimate of each class's density.

    A class scores the sum of ``exp(-d**2 / (2 sigma**2))`` over its training samples. Sums are
    taken in logarithms, so a tiny width gives the nearest neighbour instead of underflow.

    Parameters
    ----------
    sigma : float, default=1.0
        Width of the Gaussian. MATLAB's ``spread`` is ``sigma * sqrt(2 ln 2)``.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels.
    patterns_ : ndarray of shape (n_patterns, n_features)
        The training samples.

    References
    ----------
    Specht, Neural Netw. 3, 109 (1990).

    Examples
    --------
    >>> from sktqwt import PNNClassifier
    >>> PNNClassifier(sigma=1e-6).fit([[0], [10]], ["a", "b"]).predict_proba([[4]])
    array([[1., 0.]])
    """

    def __init__(self, sigma: float = 1.0):
        self.sigma = sigma

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Store the samples.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.
        y : array-like of shape (n_samples,)
            Class labels.
        sample_weight : array-like of shape (n_samples,), optional
            Factors on each sample's Gaussian. Balanced ones give the classes equal priors.

        Returns
        -------
        self
            The fitted classifier.
        """
        check_real("sigma", self.sigma)
        X, y = validate_data(self, X, y, dtype=np.float64)
        self.classes_, codes = encode_classes(y)
        weights = sample_weights(y, sample_weight, None)
        kept = weights > 0
        self.patterns_ = X[kept]
        self._codes = codes[kept]
        self._log_weights = np.log(weights[kept])
        return self

    def predict_proba(self, X: Any) -> FloatArray:
        """Posterior probability of each class.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.

        Returns
        -------
        ndarray of shape (n_samples, n_classes)
            In the order of `classes_`.
        """
        scores = self._scores(X)
        if scores.shape[1] == 1:
            scores = log_softmax(np.hstack([np.zeros_like(scores), scores]), axis=1)
        return np.exp(scores)

    def _score_block(self, X: FloatArray) -> FloatArray:
        """Log posteriors, or the log odds of two classes."""
        squared = cdist(X, self.patterns_, "sqeuclidean")
        squared -= squared.min(axis=1, keepdims=True)
        with np.errstate(over="ignore"):
            terms = self._log_weights - np.minimum(squared / self.sigma / self.sigma / 2, 1e300)
        sums = np.full((len(X), len(self.classes_)), -1e300)
        for code in np.unique(self._codes):
            sums[:, code] = logsumexp(terms[:, self._codes == code], axis=1)
        return np.diff(sums) if len(self.classes_) == 2 else log_softmax(sums, axis=1)

    def _n_terms(self) -> int:
        return len(self.patterns_)
