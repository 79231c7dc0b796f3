"""A classifier of single channels, whose scores are pooled over an epoch."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg
from scipy.optimize import nnls
from sklearn.base import BaseEstimator
from sklearn.metrics.pairwise import rbf_kernel

from .._core import BoolArray, FloatArray, IntArray, pool_channels

# A saved model has a weight for each, in this order.
CHANNEL_POOLINGS = ("mean", "low_quarter", "top_quarter")
_N_LANDMARKS = 400
_PENALTY = 0.3
_BLOCK_ROWS = 4096
MAX_Z = 6.0  # one artefact should not push an epoch out of every kernel's reach


class ChannelModel(BaseEstimator):
    """Kernel ridge regression from each channel's features to its epoch's class.

    It does not know which channel it sees, so it cannot recognise a person by their topography.
    Held-out scores decide how much an epoch's extreme channels count, so that a focal seizure is
    not averaged away. Its inputs are (n_epochs, n_channels, n_features), with NaN throughout for a
    channel to pass over.
    """

    def fit_and_hold_out(
        self, X: FloatArray, targets: FloatArray, weights: FloatArray, folds: IntArray
    ) -> FloatArray:
        """Each epoch's score under the model fitted without its fold."""
        rows = X[_usable(X) & (weights > 0)[:, None]]
        rows = rows if len(rows) else np.zeros((1, X.shape[2]))
        # Fixed draws, so that the same data give the same model.
        rows = rows[np.random.default_rng(0).permutation(len(rows))[: 10 * _N_LANDMARKS]]
        known = np.ma.masked_invalid(rows)
        self.mean_, spread = known.mean(axis=0).filled(0), known.std(axis=0).filled(1)
        self.scale_ = np.where(spread > 1e-9, spread, 1)
        self.landmarks_ = self._z_scores(rows[:_N_LANDMARKS])

        size = len(self.landmarks_) + 1
        means = np.empty((len(X), size))
        normals = np.zeros((folds.max() + 1, size, size))
        for fold, normal in enumerate(normals):
            for epochs in _blocks(np.flatnonzero(folds == fold), X.shape[1]):
                kernels, shares = self._kernels(X[epochs])
                means[epochs] = np.einsum("ec,ecl->el", shares, kernels)
                kernels *= np.sqrt(shares * weights[epochs, None])[..., None]
                normal += (flat := kernels.reshape(-1, size)).T @ flat
        total = normals.sum(axis=0) + 1e-8 * np.eye(size)
        total[:-1, :-1] += _PENALTY * rbf_kernel(self.landmarks_, gamma=self._gamma())
        weighted = weights[:, None] * targets
        self.coef_ = linalg.cho_solve(linalg.cho_factor(total), means.T @ weighted)
        # Each channel's kernels are computed again, because keeping them takes too much memory.
        held_out = np.empty((*targets.shape, len(CHANNEL_POOLINGS)))
        for fold in np.unique(folds):
            others = folds != fold
            factor = linalg.cho_factor(total - normals[fold])
            coefficients = linalg.cho_solve(factor, means[others].T @ weighted[others])
            held_out[~others] = self._pooled_scores(X[~others], coefficients)
        self.pooling_, self.intercept_ = _fit_pooling(held_out, targets, weights)
        return held_out @ self.pooling_ + self.intercept_

    def decision_function(self, X: FloatArray) -> FloatArray:
        return self._pooled_scores(X, self.coef_) @ self.pooling_ + self.intercept_

    def contributions(self, X: FloatArray, directions: FloatArray) -> FloatArray:
        """Each feature's z-score times its slope along `directions`, with all channels alike."""
        result = np.zeros(X.shape[2])
        for epochs in _blocks(np.arange(len(X)), X.shape[1]):
            kernels, shares = self._kernels(X[epochs])
            pull = kernels[..., :-1] * (directions[epochs] @ self.coef_[:-1].T)[:, None]
            pull = (pull * shares[..., None]).reshape(-1, len(self.landmarks_))
            z = self._z_scores(X[epochs].reshape(-1, X.shape[2]))
            toward = pull @ self.landmarks_ - pull.sum(1)[:, None] * z
            result += 2 * self._gamma() * (toward * z).sum(0)
        return self.pooling_.sum() * result

    def _pooled_scores(self, X: FloatArray, coefficients: FloatArray) -> FloatArray:
        """Of shape (n_epochs, n_targets, n_poolings); 0 for an epoch without a usable channel."""
        blocks = _blocks(np.arange(len(X)), X.shape[1])
        scores = np.vstack([self._kernels(X[epochs])[0] @ coefficients for epochs in blocks])
        scores[~_usable(X)] = np.nan
        return np.nan_to_num(pool_channels(scores, CHANNEL_POOLINGS)).swapaxes(1, 2)

    def _kernels(self, X: FloatArray) -> tuple[FloatArray, FloatArray]:
        """With a last column of ones; and each channel's share of its epoch."""
        z, usable = self._z_scores(X.reshape(-1, X.shape[2])), _usable(X)
        kernels = np.ones((len(z), len(self.landmarks_) + 1))
        kernels[:, :-1] = rbf_kernel(z, self.landmarks_, gamma=self._gamma())
        shares = usable / np.maximum(usable.sum(axis=1, keepdims=True), 1)
        return kernels.reshape(*X.shape[:2], -1), shares

    def _z_scores(self, rows: FloatArray) -> FloatArray:
        z = ((rows - self.mean_) / self.scale_).clip(-MAX_Z, MAX_Z)
        z[np.isnan(z)] = 0
        return z

    def _gamma(self) -> float:
        return 0.3 / len(self.mean_)


def _fit_pooling(
    scores: FloatArray, targets: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each pooling's weight, and each target's intercept.

    No weight is negative, because useless held-out scores tend to run against their targets.
    """
    centres, root = np.average(scores, 0, weights), np.sqrt(weights)[:, None]
    columns = ((scores - centres) * root[..., None]).reshape(-1, len(CHANNEL_POOLINGS))
    pooling = nnls(columns, (targets * root).ravel())[0]
    return pooling, np.average(targets, 0, weights) - centres @ pooling


def _usable(X: FloatArray) -> BoolArray:
    return np.asarray(~np.isnan(X).all(axis=2))


def _blocks(epochs: IntArray, n_channels: int) -> Iterator[IntArray]:
    size = max(1, _BLOCK_ROWS // n_channels)
    return (epochs[start : start + size] for start in range(0, len(epochs), size))
