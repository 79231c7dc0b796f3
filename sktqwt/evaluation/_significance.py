"""Tests of whether a pipeline, or a single feature, tells people apart."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.utils import check_consistent_length, check_random_state, column_or_1d
from sklearn.utils.parallel import Parallel, delayed

from .._core import AnyArray, FloatArray, Seed, check_integer
from ..exceptions import SettingError
from ..selection import kruskal_score
from ._folds import indexable, label_free_features, make_folds, resolve_groups
from ._people import HeldOutPeople


class PermutationTest(NamedTuple):
    """What :func:`permutation_test` found.

    Attributes
    ----------
    score : float
        The score over people, with their true labels.
    permutation_scores : ndarray of shape (n_permutations,)
        The same with shuffled labels.
    p_value : float
        The share of all those scores, the true one included, that reach the true one.
    """

    score: float
    permutation_scores: FloatArray
    p_value: float


def permutation_test(
    estimator: Any,
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    cv: Any = None,
    scoring: Any = "balanced_accuracy",
    n_permutations: int = 100,
    random_state: Seed = 0,
    n_jobs: int | None = None,
) -> PermutationTest:
    """Test whether a score over people beats chance, by shuffling the labels between people.

    Each person must have one label. scikit-learn's ``permutation_test_score`` shuffles within each
    group, which then changes nothing. Here the folds are made and fitted anew for each shuffle, so
    the test takes `n_permutations` times as long as the score, apart from label-free steps.

    Parameters
    ----------
    estimator : classifier or regressor
        Cloned and fitted on each training fold.
    X, y, groups, cv, scoring
        As in :func:`compare_pipelines`.
    n_permutations : int, default=100
        The smallest possible p-value is ``1 / (n_permutations + 1)``.
    random_state : int, RandomState or None, default=0
        Seeds the shuffles.
    n_jobs : int, optional
        Shuffles to run at once.

    Returns
    -------
    PermutationTest
        Its ``score``, ``permutation_scores`` and ``p_value``.

    References
    ----------
    Ojala and Garriga, J. Mach. Learn. Res. 11, 1833 (2010).

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.naive_bayes import GaussianNB
    >>> from sktqwt.evaluation import permutation_test
    >>> people = np.arange(80) // 4
    >>> X = np.random.default_rng(0).normal(5 * (y := people % 2))[:, None]
    >>> permutation_test(GaussianNB(), X, y, groups=people, cv=2, n_permutations=19).p_value
    0.05
    """
    if not (cv is None or isinstance(cv, Integral) or hasattr(cv, "split")):
        raise SettingError("Each shuffle needs its own folds; give cv as a number or a splitter.")
    folds = make_folds(cv, estimator, indexable(X), y, groups)
    if folds.groups is None or not folds.has_one_label_each:
        raise ValueError(
            "This test needs people with one label each. Say whose each sample is with groups or, "
            "if the labels vary within a person, use scikit-learn's permutation_test_score."
        )
    _, first, owners = np.unique(folds.groups, return_index=True, return_inverse=True)
    rng = check_random_state(random_state)
    count = check_integer("n_permutations", n_permutations)
    labels = [folds.y, *(rng.permutation(folds.y[first])[owners] for _ in range(count))]
    learner, features = label_free_features(estimator, X, {})

    def score(y: AnyArray) -> float:
        people = HeldOutPeople(make_folds(cv, learner, features, y, folds.groups), scoring)
        return people.score(people.outcomes(learner, features)).item()

    scores = np.array(Parallel(n_jobs)(map(delayed(score), labels)))
    p_value = np.nan if np.isnan(scores).any() else np.mean(scores >= scores[0] - 1e-12)
    return PermutationTest(float(scores[0]), scores[1:], float(p_value))


def kruskal_table(
    X: ArrayLike,
    y: ArrayLike,
    feature_names: Sequence[str] | None = None,
    *,
    groups: ArrayLike | None = None,
) -> pd.DataFrame:
    """Each feature's class means and standard deviations, and its Kruskal-Wallis test.

    A person's windows are alike, so each person counts once in a class, by their mean. Someone
    with several classes counts in each, which makes the test cautious.

    Parameters
    ----------
    X : array-like or DataFrame of shape (n_samples, n_features)
        Features. NaN is left out, feature by feature.
    y : array-like of shape (n_samples,)
        Class labels.
    feature_names : sequence of str, optional
        By default, the columns of a data frame.
    groups : array-like of shape (n_samples,) or False, optional
        Whose each sample is; by default, the :ref:`groups <groups>` that X or y carries. Without
        any, every sample must be another person's. A data frame carries none, and neither do labels
        that you have recoded.

    Returns
    -------
    pandas.DataFrame
        One row for each feature: ``mean[c]`` and ``std[c]`` for each class ``c``, ``H`` and
        ``p_value``. ``p_holm`` is corrected for the number of features by Holm's method, and
        ``p_fdr`` for the false discovery rate by Benjamini and Hochberg's.

    Examples
    --------
    >>> from sktqwt.evaluation import kruskal_table
    >>> kruskal_table([[1], [2], [3], [7], [8], [9]], list("aaabbb"), ["x"]).round(2)
       mean[a]  std[a]  mean[b]  std[b]     H  p_value  p_holm  p_fdr
    x      2.0     1.0      8.0     1.0  3.86     0.05    0.05   0.05
    """
    features = features_by_person(X, y, feature_names, groups)
    classes = features.groupby(level=0)
    if 2 * classes.size().eq(1).sum() > max(len(classes), 4):
        raise ValueError("Most classes hold one person. If y is numbers, use spearman_table.")
    table = pd.DataFrame()
    for label, rows in classes:
        table[f"mean[{label}]"] = rows.mean()
        table[f"std[{label}]"] = rows.std()
    table[["H", "p_value"]] = [_kruskal(column.dropna()) for _, column in features.items()]
    return _corrected(table)


def _kruskal(values: pd.Series) -> FloatArray:
    if values.index.nunique() < 2:
        return np.full(2, np.nan)
    return np.ravel(kruskal_score(values.to_frame(), values.index))


def spearman_table(
    X: ArrayLike,
    y: ArrayLike,
    feature_names: Sequence[str] | None = None,
    *,
    groups: ArrayLike | None = None,
) -> pd.DataFrame:
    """Each feature's rank correlation with a number, such as age, over people.

    Each person counts once, by the means of their features and of their numbers.

    Parameters
    ----------
    X, feature_names, groups
        As in :func:`kruskal_table`.
    y : array-like of shape (n_samples,)
        The numbers.

    Returns
    -------
    pandas.DataFrame
        For each feature, Spearman's ``rho``, and the p-values of :func:`kruskal_table`. They take
        ``(n - 1) rho**2`` for chi-squared, as the Kruskal-Wallis test does with ``H``.
    """
    features = labelled_features(X, y, feature_names)
    owners = _owners(X, y, groups)
    numbers = features.index.to_series()
    if numbers.dtype.kind not in "biuf" or numbers.hasnans:
        raise ValueError("y must be numbers, without NaN. For classes, use kruskal_table.")
    means = features.groupby(owners).mean()
    rho = means.corrwith(numbers.groupby(owners).mean(), method="spearman")
    # The usual t approximation gives far too small p-values for a few people.
    p_values = stats.chi2.sf((means.count() - 1) * rho**2, 1)
    return _corrected(pd.DataFrame({"rho": rho, "p_value": p_values}))


def labelled_features(X: ArrayLike, y: ArrayLike, names: Sequence[str] | None) -> pd.DataFrame:
    """A column for each feature, with the labels as the index."""
    check_consistent_length(X, y)
    features = pd.DataFrame(X, dtype=float).set_axis(column_or_1d(y).tolist())
    return features if names is None else features.set_axis(names, axis=1)


def features_by_person(
    X: ArrayLike, y: ArrayLike, names: Sequence[str] | None, groups: Any
) -> pd.DataFrame:
    """As `labelled_features`, with the mean of each person's rows in each class."""
    features = labelled_features(X, y, names)
    return features.groupby([_owners(X, y, groups), features.index]).mean().droplevel(0)


def _owners(X: Any, y: Any, groups: Any) -> AnyArray:
    """If the people are unknown, each row is another person's."""
    owners = resolve_groups(X, y, groups)
    return np.arange(len(y)) if owners is None else owners


def holm(p_values: FloatArray) -> FloatArray:
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]


def _corrected(table: pd.DataFrame) -> pd.DataFrame:
    """A feature without a test does not count among the tests."""
    tested = table["p_value"].notna()
    for name, correct in (("p_holm", holm), ("p_fdr", stats.false_discovery_control)):
        table.loc[tested, name] = correct(table["p_value"][tested].to_numpy())
    return table
