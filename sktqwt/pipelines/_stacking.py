"""One LS-SVM for each family of features, blended by their leave-one-out scores."""

from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import minimize_scalar, nnls
from scipy.special import log_softmax
from sklearn.base import BaseEstimator

from .._core import FloatArray, IntArray, row_blocks, signed_targets
from ..classifiers import LSSVMClassifier, LSSVMClassifierCV

_CS = np.logspace(-1, 3, 9).tolist()
_MAX_EXACT = 2000  # samples; tuning is cubic in them


class Labelled(NamedTuple):
    X: FloatArray
    codes: IntArray
    weights: FloatArray


class FamilyStack(BaseEstimator):
    """One kernel over all features lets many weak ones drown a few strong ones.

    Which family is strong differs between tasks, and leave-one-out finds out at no extra cost.
    """

    def fit(
        self, data: Labelled, families: dict[str, IntArray], rng: np.random.RandomState
    ) -> Self:
        """`data.X` is z-scored, and `families` lists column indices."""
        rows = _tuning_rows(data, rng)
        codes, weights = data.codes[rows], data.weights[rows]
        self.families_, self.models_, held_out = families, [], []
        for columns in families.values():
            model = LSSVMClassifierCV(_CS, gammas=0.5 / len(columns))
            model.fit(data.X[np.ix_(rows, columns)], codes, weights)
            held_out.append(model.loo_decision_function_.reshape(len(rows), -1))
            if len(data.X) > _MAX_EXACT:
                refitted = LSSVMClassifier(
                    model.C_, gamma=model.gamma_, n_landmarks=_MAX_EXACT, random_state=rng
                )
                self.models_.append(refitted.fit(data.X[:, columns], data.codes, data.weights))
            else:
                self.models_.append(model)

        scores, root = np.stack(held_out, axis=-1), np.sqrt(weights)[:, None]
        targets = signed_targets(codes, int(codes.max()) + 1)
        blend = nnls(
            (scores * root[..., None]).reshape(-1, len(families)), (targets * root).ravel()
        )[0]
        self.blend_ = blend / blend.sum() if blend.any() else np.full(len(blend), 1 / len(blend))
        self.sharpness_ = _fit_sharpness(_per_class(scores @ self.blend_), codes, weights)
        return self

    def log_proba(self, X: FloatArray) -> FloatArray:
        scores = sum(
            share * model.decision_function(X[:, columns]).reshape(len(X), -1)
            for share, model, columns in self._members()
        )
        return log_softmax(self.sharpness_ * _per_class(np.asarray(scores)), axis=1)

    def contributions(self, data: Labelled) -> FloatArray:
        """For each feature, the mean of its value times the slope of the true class's score."""
        targets = signed_targets(data.codes, int(data.codes.max()) + 1)
        targets = (targets - np.average(targets, 0, data.weights)) * data.weights[:, None]
        result = np.zeros(data.X.shape[1])
        for share, model, columns in self._members():
            support = model.support_vectors_
            for rows in row_blocks(len(data.X), len(support)):
                X = data.X[rows][:, columns]
                pull = model._support_kernel(X) * (targets[rows] @ model.dual_coef_.T)
                slopes = 2 * model.gamma_ * (pull @ support - pull.sum(axis=1)[:, None] * X)
                result[columns] += share * (slopes * X).sum(axis=0)
        return result / data.weights.sum()

    def _members(self) -> list[tuple[float, LSSVMClassifier, IntArray]]:
        members = zip(self.blend_, self.models_, self.families_.values(), strict=True)
        return [member for member in members if member[0]]


def _tuning_rows(data: Labelled, rng: np.random.RandomState) -> IntArray:
    """The samples of positive weight, thinned class by class if there are too many."""
    usable = data.weights > 0
    rows = []
    for code in np.unique(data.codes):
        members = np.flatnonzero(usable & (data.codes == code))
        if not len(members):
            raise ValueError("Every class needs a positive weight; drop a class instead.")
        if usable.sum() > _MAX_EXACT:
            members = rng.permutation(members)[: -(-len(members) * _MAX_EXACT // usable.sum())]
        rows.append(members)
    return np.sort(np.concatenate(rows))


def _per_class(scores: FloatArray) -> FloatArray:
    return np.hstack([-scores, scores]) if scores.shape[1] == 1 else scores


def _fit_sharpness(scores: FloatArray, codes: IntArray, weights: FloatArray) -> float:
    """The factor on held-out scores whose softmax fits best; it changes no prediction."""
    n_classes = scores.shape[1]
    # Platt's softened targets keep the factor finite when the classes are separable.
    counts = np.bincount(codes)[codes, None]
    targets = (np.eye(n_classes)[codes] * counts + 1) / (counts + n_classes)

    def loss(log_factor: float) -> float:
        return -weights @ np.vecdot(targets, log_softmax(np.exp(log_factor) * scores, axis=1))

    return float(np.exp(minimize_scalar(loss, bounds=(-3, 4), method="bounded").x))
