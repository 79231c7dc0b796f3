"""Scores of how well each feature separates the classes, for ``SelectKBest``."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.utils import check_X_y

from .._core import FloatArray, encode_classes

# With this, a feature that is constant within a class scores high but not infinite.
_VARIANCE_FLOOR = 1e-18


def ttest_score(X: ArrayLike, y: ArrayLike) -> FloatArray:
    """Absolute value of Welch's t.

    ``|m1 - m0| / sqrt(v1 / n1 + v0 / n0)``, from the classes' means and sample variances.
    With more than two classes, the mean over all pairs of classes.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        Features.
    y : array-like of shape (n_samples,)
        Class labels.

    Returns
    -------
    ndarray of shape (n_features,)
        Higher separates better; a constant feature scores 0.

    Examples
    --------
    >>> from sklearn.feature_selection import SelectKBest
    >>> from sktqwt.selection import ttest_score
    >>> X, y = [[5, 0], [1, 1], [4, 8], [2, 9]], [0, 0, 1, 1]
    >>> SelectKBest(ttest_score, k=1).fit(X, y).get_support()
    array([False,  True])
    """

    def score(a: FloatArray, b: FloatArray) -> FloatArray:
        shift, va, vb = _moments(a, b)
        return np.sqrt(shift / (va / len(a) + vb / len(b)))

    return _mean_over_pairs(score, X, y)


def bhattacharyya_score(X: ArrayLike, y: ArrayLike) -> FloatArray:
    """Bhattacharyya distance between Gaussians fitted to the classes.

    ``(m1 - m0)**2 / (4 (v1 + v0)) + ln((v1 + v0) / (2 sqrt(v1 v0))) / 2``.
    With more than two classes, the mean over all pairs of classes.

    Parameters
    ----------
    X, y
        As in :func:`ttest_score`.

    Returns
    -------
    ndarray of shape (n_features,)
        Higher separates better; a constant feature scores 0.
    """

    def score(a: FloatArray, b: FloatArray) -> FloatArray:
        shift, va, vb = _moments(a, b)
        return shift / (4 * (va + vb)) + np.log((va + vb) / (2 * np.sqrt(va * vb))) / 2

    return _mean_over_pairs(score, X, y)


def entropy_score(X: ArrayLike, y: ArrayLike) -> FloatArray:
    """Symmetric relative entropy between Gaussians fitted to the classes.

    ``(v1 / v0 + v0 / v1 - 2) / 2 + (m1 - m0)**2 (1 / v1 + 1 / v0) / 2``.
    With more than two classes, the mean over all pairs of classes.

    Parameters
    ----------
    X, y
        As in :func:`ttest_score`.

    Returns
    -------
    ndarray of shape (n_features,)
        Higher separates better; a constant feature scores 0.
    """

    def score(a: FloatArray, b: FloatArray) -> FloatArray:
        shift, va, vb = _moments(a, b)
        return (va / vb + vb / va - 2 + shift * (1 / va + 1 / vb)) / 2

    return _mean_over_pairs(score, X, y)


def roc_score(X: ArrayLike, y: ArrayLike) -> FloatArray:
    """Distance of the area under the ROC curve from chance.

    ``|AUC - 1/2|``, with ties counting half.
    With more than two classes, the mean over all pairs of classes.

    Parameters
    ----------
    X, y
        As in :func:`ttest_score`.

    Returns
    -------
    ndarray of shape (n_features,)
        Higher separates better; a constant feature scores 0.
    """

    def score(a: FloatArray, b: FloatArray) -> FloatArray:
        return abs(_centred_ranks(a, b)[: len(a)].sum(axis=0)) / (len(a) * len(b))

    return _mean_over_pairs(score, X, y)


def wilcoxon_score(X: ArrayLike, y: ArrayLike) -> FloatArray:
    """Absolute standardised Mann-Whitney U.

    ``|U - n1 n0 / 2| / SD(U)``, corrected for ties but not for continuity.
    With more than two classes, the mean over all pairs of classes.

    Parameters
    ----------
    X, y
        As in :func:`ttest_score`.

    Returns
    -------
    ndarray of shape (n_features,)
        Higher separates better; a constant feature scores 0.
    """
    # For two classes, the square of this is the Kruskal-Wallis H.
    return _mean_over_pairs(lambda a, b: np.sqrt(_kruskal_h(a, b)), X, y)


def kruskal_score(X: ArrayLike, y: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Kruskal-Wallis H, with its p-value.

    It compares any number of classes at once, and is corrected for ties.

    Parameters
    ----------
    X, y
        As in :func:`ttest_score`.

    Returns
    -------
    scores, p_values : ndarray of shape (n_features,)
        A constant feature has 0 and 1.
    """
    groups = _groups(X, y)
    scores = _kruskal_h(*groups)
    return scores, stats.chi2.sf(scores, len(groups) - 1)


RANKINGS: dict[str, Callable[..., FloatArray]] = {
    "roc": roc_score,
    "ttest": ttest_score,
    "bhattacharyya": bhattacharyya_score,
    "entropy": entropy_score,
    "wilcoxon": wilcoxon_score,
}


def _groups(X: ArrayLike, y: ArrayLike) -> list[FloatArray]:
    """Each class's rows, with every feature brought to a range near 1; no score depends on that."""
    features, labels = check_X_y(X, y, dtype=np.float64)
    classes, codes = encode_classes(labels)
    spans = np.ptp(features, axis=0)
    features = np.ldexp(features - features[0], -np.frexp(spans)[1])
    return [features[codes == code] for code in range(len(classes))]


def _mean_over_pairs(
    score: Callable[[FloatArray, FloatArray], FloatArray], X: ArrayLike, y: ArrayLike
) -> FloatArray:
    return np.mean([score(a, b) for a, b in combinations(_groups(X, y), 2)], axis=0)


def _moments(a: FloatArray, b: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The squared difference of the means, and both variances."""
    va, vb = (np.maximum(x.var(axis=0, ddof=min(1, len(x) - 1)), _VARIANCE_FLOOR) for x in (a, b))
    return (a.mean(axis=0) - b.mean(axis=0)) ** 2, va, vb


def _centred_ranks(*groups: FloatArray) -> FloatArray:
    ranks = stats.rankdata(np.vstack(groups), axis=0)
    return ranks - ranks.mean(axis=0)


def _kruskal_h(*groups: FloatArray) -> FloatArray:
    """As SciPy's, but 0 for a constant feature."""
    ranks = _centred_ranks(*groups)
    parts = np.split(ranks, np.cumsum([len(group) for group in groups])[:-1])
    between = sum(len(part) * part.mean(axis=0) ** 2 for part in parts)
    return between / np.maximum(ranks.var(axis=0, ddof=1), _VARIANCE_FLOOR)
