"""A classifier of single channels, whose scores are pooled over an epoch."""

import numpy as np
from scipy import linalg
from scipy.optimize import nnls
from sklearn.base import BaseEstimator

from .._core import BoolArray, FloatArray, IntArray, as_rows, batches, pool_channels
from ..classifiers._lssvm_base import rbf_kernel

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
        usable = _usable(X)
        shares = _shares(usable)
        # Fixed draws, so that the same data give the same model.
        places = np.random.default_rng(0).permutation(np.argwhere(usable & (weights > 0)[:, None]))
        rows = X[*places[: 10 * _N_LANDMARKS].T] if len(places) else np.zeros((1, X.shape[2]))
        known = np.ma.masked_invalid(rows)
        self.mean_ = known.mean(axis=0).filled(0)
        spread = known.std(axis=0).filled(1)
        self.scale_ = np.where(spread > 1e-9, spread, 1)
        self.landmarks_ = self._z_scores(rows[:_N_LANDMARKS])

        members = [np.flatnonzero(folds == fold) for fold in np.unique(folds)]
        # They take about as much memory as X.
        kernels = [self._kernels(X[epochs]) for epochs in members]
        roots = np.sqrt(shares * weights[:, None])
        weighted = weights[:, None] * targets
        normals = []
        rights = []
        for epochs, own in zip(members, kernels, strict=True):
            flat = as_rows(own * roots[epochs, :, None])
            normals.append(flat.T @ flat)
            rights.append(np.einsum("ec,ecl->le", shares[epochs], own) @ weighted[epochs])
        total = np.sum(normals, axis=0)
        right = np.sum(rights, axis=0)
        total += 1e-8 * np.eye(len(total))
        total[:-1, :-1] += _PENALTY * self._kernel(self.landmarks_)
        self.coef_ = linalg.cho_solve(linalg.cho_factor(total), right)
        held_out = np.empty((*targets.shape, len(CHANNEL_POOLINGS)))
        for epochs, own, normal, own_right in zip(members, kernels, normals, rights, strict=True):
            coefficients = linalg.cho_solve(linalg.cho_factor(total - normal), right - own_right)
            held_out[epochs] = _pooled(own @ coefficients, usable[epochs])
        self.pooling_, self.intercept_ = _fit_pooling(held_out, targets, weights)
        return held_out @ self.pooling_ + self.intercept_

    def decision_function(self, X: FloatArray) -> FloatArray:
        blocks = batches(len(X), _BLOCK_ROWS // X.shape[1])
        scores = np.vstack([self._kernels(X[epochs]) @ self.coef_ for epochs in blocks])
        return _pooled(scores, _usable(X)) @ self.pooling_ + self.intercept_

    def contributions(self, X: FloatArray, directions: FloatArray) -> FloatArray:
        """Each feature's z-score times its slope along `directions`, with all channels alike."""
        z = self._z_scores(as_rows(X))
        along = (directions @ self.coef_[:-1].T)[:, None] * _shares(_usable(X))[..., None]
        pull = self._kernel(z) * along.reshape(len(z), -1)
        return self.pooling_.sum() * rbf_contributions(z, self.landmarks_, pull, self._gamma())

    def _kernels(self, X: FloatArray) -> FloatArray:
        """Of each channel to each landmark, with a last column of ones."""
        kernels = self._kernel(self._z_scores(as_rows(X)))
        return np.column_stack([kernels, np.ones(len(kernels))]).reshape(*X.shape[:2], -1)

    def _kernel(self, z: FloatArray) -> FloatArray:
        return rbf_kernel(z, self.landmarks_, self._gamma())

    def _z_scores(self, rows: FloatArray) -> FloatArray:
        z = ((rows - self.mean_) / self.scale_).clip(-MAX_Z, MAX_Z)
        z[np.isnan(z)] = 0
        return z

    def _gamma(self) -> float:
        return 0.3 / len(self.mean_)


def rbf_contributions(
    X: FloatArray, centres: FloatArray, terms: FloatArray, gamma: float
) -> FloatArray:
    """Each feature's value times the slope of a score, summed over X.

    A sample's score is the sum of its `terms`, each a multiple of the RBF kernel to one centre.
    """
    return 2 * gamma * ((terms @ centres - terms.sum(axis=1)[:, None] * X) * X).sum(axis=0)


def _fit_pooling(
    scores: FloatArray, targets: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each pooling's weight, and each target's intercept.

    No weight is negative, because useless held-out scores tend to run against their targets.
    """
    centres = np.average(scores, 0, weights)
    root = np.sqrt(weights)[:, None]
    columns = ((scores - centres) * root[..., None]).reshape(-1, len(CHANNEL_POOLINGS))
    pooling = nnls(columns, (targets * root).ravel())[0]
    return pooling, np.average(targets, 0, weights) - centres @ pooling


def _usable(X: FloatArray) -> BoolArray:
    return np.asarray(~np.isnan(X).all(axis=2))


def _shares(usable: BoolArray) -> FloatArray:
    """Each channel's share of its epoch."""
    return usable / np.maximum(usable.sum(axis=1, keepdims=True), 1)


def _pooled(scores: FloatArray, usable: BoolArray) -> FloatArray:
    """Of shape (n_epochs, n_targets, n_poolings); 0 for an epoch without a usable channel."""
    scores[~usable] = np.nan
    return np.nan_to_num(pool_channels(scores, CHANNEL_POOLINGS)).swapaxes(1, 2)
