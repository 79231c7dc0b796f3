"""One LS-SVM for each family of features, blended by their held-out scores."""

from typing import Any, NamedTuple, Self

import numpy as np
from scipy.optimize import minimize_scalar, nnls
from scipy.special import log_softmax
from sklearn.base import BaseEstimator

from .._core import FloatArray, IntArray, consecutive_blocks
from ..classifiers import LSSVMClassifier, LSSVMClassifierCV
from ._channel_model import ChannelModel, rbf_contributions

_CS = [0.3, 2.0, 15.0, 200.0]
_MAX_EXACT = 2000  # samples; tuning is cubic in them
_MOST_EXPLAINED = 400  # epochs behind the importances
_N_BLOCKS, _CHANNEL_FOLDS = 7, 14
_GENERAL_SHARES = {"all": 0.25, "channels": 0.75}
_CAUTION = 0.25  # how far the blend is drawn towards the members that see every feature


class Labelled(NamedTuple):
    """`X` is z-scored. `channels` is as `ChannelModel` takes it, if there are enough of them."""

    X: FloatArray
    channels: FloatArray | None
    codes: IntArray
    targets: FloatArray
    weights: FloatArray
    groups: IntArray | None


class FamilyStack(BaseEstimator):
    """One kernel over all features lets many weak ones drown a few strong ones.

    Which family is strong differs between tasks, and held-out scores tell at no extra cost. The
    blend has one more entry than there are families if there is a `channel_model_`.
    """

    def fit(
        self, data: Labelled, families: dict[str, IntArray], rng: np.random.RandomState
    ) -> Self:
        """`families` lists column indices."""
        rows = _tuning_rows(data, rng)
        codes = data.codes[rows]
        weights = data.weights[rows]
        groups = None if data.groups is None else data.groups[rows]
        self.channel_model_: ChannelModel | None = None
        self.families_, self.models_, held_out = families, [], []
        for columns in families.values():
            model: Any = LSSVMClassifierCV(
                _CS, gammas=0.5 / len(columns), n_blocks=_N_BLOCKS, early_stopping=True
            )
            model.fit(data.X[np.ix_(rows, columns)], codes, weights, groups)
            held_out.append(model.loo_decision_function_.reshape(len(rows), -1))
            if len(data.X) > _MAX_EXACT:
                model = LSSVMClassifier(
                    model.C_, gamma=model.gamma_, n_landmarks=_MAX_EXACT, random_state=rng
                )
                model.fit(data.X[:, columns], data.codes, data.weights)
            self.models_.append(model)
        if data.channels is not None:
            self.channel_model_ = ChannelModel()
            # Samples without weight are a class apart, so that they shift no block.
            blocks = consecutive_blocks(np.where(data.weights > 0, data.codes, -1), _N_BLOCKS)
            folds = blocks if data.groups is None else data.groups % _CHANNEL_FOLDS
            scores = self.channel_model_.fit_and_hold_out(
                data.channels, data.targets, data.weights, folds
            )
            held_out.append(scores[rows])

        scores = np.stack(held_out, axis=-1)
        self.blend_ = self._fit_blend(scores, data.targets[rows], weights)
        self.sharpness_ = _fit_sharpness(_per_class(scores @ self.blend_), codes, weights)
        return self

    def names(self) -> list[str]:
        return [*self.families_, *["channels"] * (self.channel_model_ is not None)]

    def log_proba(self, X: FloatArray, channels: FloatArray) -> FloatArray:
        scores = sum(
            share * model.decision_function(X[:, columns]).reshape(len(X), -1)
            for share, model, columns in self._members()
        )
        if self.channel_model_ is not None:
            scores = scores + self.blend_[-1] * self.channel_model_.decision_function(channels)
        return log_softmax(self.sharpness_ * _per_class(np.asarray(scores)), axis=1)

    def _fit_blend(
        self, scores: FloatArray, targets: FloatArray, weights: FloatArray
    ) -> FloatArray:
        root = np.sqrt(weights)[:, None]
        names = self.names()
        columns = (scores * root[..., None]).reshape(-1, len(names))
        wanted = (targets * root).ravel()
        general = {"all": 1.0} if self.channel_model_ is None else _GENERAL_SHARES
        # Each at the scale that suits it alone, so that a useless one is not forced in.
        alone = (wanted @ columns / (np.square(columns).sum(axis=0) + 1e-12)).clip(0)
        prior = alone * [general.get(name, 0) for name in names]
        blend = (1 - _CAUTION) * nnls(columns, wanted)[0] + _CAUTION * prior
        return blend / blend.sum() if blend.any() else np.full(len(blend), 1 / len(blend))

    def contributions(self, data: Labelled) -> FloatArray:
        """For each feature, the mean of its value times the slope of the true class's score."""
        targets = (data.targets - np.average(data.targets, 0, data.weights)) * data.weights[:, None]
        usable = np.random.default_rng(0).permutation(np.flatnonzero(data.weights))
        rows = np.sort(usable[:_MOST_EXPLAINED])
        result = np.zeros(data.X.shape[1])
        for share, model, columns in self._members():
            X = data.X[np.ix_(rows, columns)]
            terms = share * model._support_kernel(X) * (targets[rows] @ model.dual_coef_.T)
            result[columns] += rbf_contributions(X, model.support_vectors_, terms, model.gamma_)
        if self.channel_model_ is not None and data.channels is not None:
            # A channel's features are the first columns, as their means over the channels.
            few = usable[: _MOST_EXPLAINED // 4]
            own = self.channel_model_.contributions(data.channels[few], targets[few])
            result[: len(own)] += self.blend_[-1] * len(rows) / len(few) * own
        return result / data.weights[rows].sum()

    def _members(self) -> list[tuple[float, LSSVMClassifier, IntArray]]:
        members = zip(self.blend_, self.models_, self.families_.values(), strict=False)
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
