"""Forward selection that takes groups."""

from typing import Any, Self

import numpy as np
from joblib import effective_n_jobs
from scipy.sparse import issparse
from sklearn import config_context
from sklearn.base import ClassifierMixin, clone, is_classifier
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import StratifiedKFold, check_cv
from sklearn.utils import get_tags
from sklearn.utils.validation import column_or_1d, validate_data

from .._core import (
    AnyArray,
    check_real,
    encode_groups,
    group_folds,
    groups_of,
)
from ._svm_bounds import Folds, accuracy_bounds


class ForwardSelector(SequentialFeatureSelector):
    """scikit-learn's ``SequentialFeatureSelector``, with ``groups`` in `fit`.

    It selects the same features, up to the tolerance of the estimator's solver. In forward
    selection by accuracy with a `tol`, as in the papers' pipelines, it is faster: it gives up on a
    candidate as soon as that can no longer win. For an RBF ``SVC`` whose gamma is not ``"scale"``,
    it rules most candidates out without a new fit, by adjusting the solution for the one before.

    Parameters
    ----------
    estimator, n_features_to_select, tol, direction, scoring, cv, n_jobs
        As in ``SequentialFeatureSelector``. Given groups, an integer or a ``StratifiedKFold`` as
        `cv` becomes a ``StratifiedGroupKFold``.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.naive_bayes import GaussianNB
    >>> from sktqwt import ForwardSelector
    >>> X, y = np.random.default_rng(0).normal(size=(60, 3)), np.arange(60) % 2
    >>> X[:, 1] += 9 * y
    >>> ForwardSelector(GaussianNB(), tol=0.01).fit(X, y, np.arange(60) // 6).get_support()
    array([False,  True, False])
    """

    __metadata_request__fit = {"groups": True}  # noqa: RUF012

    def fit(self, X: Any, y: Any = None, groups: Any = None, **params: Any) -> Self:
        """Select the features.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.
        y : array-like of shape (n_samples,)
            Class labels.
        groups : array-like of shape (n_samples,), optional
            Whose each sample is. Candidates are then judged on whole groups left out. By default,
            those that sktqwt's steps pass on from ``Epochs``.
        **params
            Routed as by ``SequentialFeatureSelector``.

        Returns
        -------
        self
            The fitted selector.
        """
        groups = groups_of(X) if groups is None else groups
        allows_nan = get_tags(self).input_tags.allow_nan
        X = validate_data(
            self, X, accept_sparse="csc", ensure_min_features=2, ensure_all_finite=not allows_nan
        )
        folds = self._folds(X, y, groups)
        is_prunable = self._is_prunable() and y is not None and not params and not issparse(X)
        labels = column_or_1d(y, warn=True) if is_prunable else None
        # scikit-learn's own route survives a fold that cannot be fitted.
        if labels is not None and all(len(set(labels[train])) > 1 for train, _ in folds):
            self.support_ = self._search(X, labels, folds)
        else:
            plain = SequentialFeatureSelector(**self.get_params(deep=False) | {"cv": folds})
            self.support_ = plain.fit(X, y, **params).support_
        self.n_features_to_select_ = self.support_.sum()
        return self

    def get_metadata_routing(self) -> Any:
        """Ask for ``groups``, besides what the estimator, the scorer and the splitter ask for.

        Returns
        -------
        sklearn.utils.metadata_routing.MetadataRouter
            The routing.
        """
        return super().get_metadata_routing().add_self_request(self)

    def _is_prunable(self) -> bool:
        """Other settings take scikit-learn's own route."""
        has_plain_score = getattr(type(self.estimator), "score", None) is ClassifierMixin.score
        by_accuracy = self.scoring == "accuracy" or (self.scoring is None and has_plain_score)
        is_open_ended = self.n_features_to_select == "auto" and self.tol is not None
        is_serial = effective_n_jobs(self.n_jobs) == 1
        return by_accuracy and is_open_ended and self.direction == "forward" and is_serial

    def _folds(self, X: AnyArray, y: Any, groups: Any) -> Folds:
        cv = check_cv(self.cv, y, classifier=is_classifier(self.estimator))
        if groups is not None and type(cv) is StratifiedKFold:
            groups = encode_groups(groups, y)
            if groups is not None:
                return group_folds(cv.n_splits, y, groups)
        return list(cv.split(X, y, groups))

    def _search(self, X: AnyArray, y: AnyArray, folds: Folds) -> AnyArray:
        tol = check_real("tol", self.tol, inclusive=True)
        chosen = np.zeros(X.shape[1], dtype=bool)
        reached = -np.inf
        # The first fit checks the estimator's settings for all the others.
        estimator = clone(self.estimator).fit(X[folds[0][0], :1], y[folds[0][0]])
        with config_context(skip_parameter_validation=True, assume_finite=True):
            for _ in range(X.shape[1] - 1):
                best = (-np.inf, 0)
                winner = -1
                bounds = accuracy_bounds(estimator, X, y, folds, chosen)
                # Likely winners come first, so that the rest drop out early.
                order = np.argsort(-bounds.mean(axis=1), kind="stable")
                for feature in order[~chosen[order]]:
                    columns = X[:, chosen | (np.arange(len(chosen)) == feature)]
                    scores = bounds[feature]
                    untried = list(enumerate(folds))
                    # Each fold's bound gives way to its accuracy while the feature can still win.
                    # Of equal scores, scikit-learn takes the first feature.
                    while (most := scores.mean()) - reached >= tol and (most, -feature) > best:
                        if untried:
                            fold, (train, test) = untried.pop()
                            model = clone(estimator).fit(columns[train], y[train])
                            scores[fold] = np.mean(model.predict(columns[test]) == y[test])
                        else:
                            best = (most, -feature)
                            winner = feature
                if winner < 0:
                    break
                chosen[winner] = True
                reached = best[0]
        return chosen
