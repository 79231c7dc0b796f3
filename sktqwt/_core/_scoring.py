"""Base classes of the estimators that score a table of features."""

from abc import ABCMeta, abstractmethod
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ._limits import row_blocks
from ._typing import AnyArray, FloatArray


def winning_class(scores: FloatArray) -> AnyArray:
    return (scores[:, 0] > 0).astype(int) if scores.shape[1] == 1 else scores.argmax(axis=1)


class BlockScorer(BaseEstimator, metaclass=ABCMeta):
    """Scores samples a block at a time, which bounds the memory."""

    @abstractmethod
    def _score_block(self, X: FloatArray) -> FloatArray:
        """A classifier's columns are as in `signed_targets`."""

    @abstractmethod
    def _n_terms(self) -> int:
        """How many intermediate values the score of one sample takes."""

    def _scores(self, X: Any) -> FloatArray:
        check_is_fitted(self)
        X = validate_data(self, X, reset=False, dtype=np.float64)
        blocks = row_blocks(len(X), self._n_terms())
        return np.vstack([self._score_block(X[rows]) for rows in blocks])


class ScoringClassifier(ClassifierMixin, BlockScorer):
    """Predicts the class with the highest score."""

    classes_: AnyArray

    def decision_function(self, X: Any) -> FloatArray:
        """Score each class against the rest.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.

        Returns
        -------
        ndarray of shape (n_samples,) or (n_samples, n_classes)
            With two classes, one score that is positive for ``classes_[1]``.
        """
        scores = self._scores(X)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict(self, X: Any) -> AnyArray:
        """Predict the class with the highest score.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.

        Returns
        -------
        ndarray of shape (n_samples,)
            Class labels.
        """
        winners = winning_class(self._scores(X))
        return self.classes_[winners]
