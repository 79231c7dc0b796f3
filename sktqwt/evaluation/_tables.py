"""Tables of cross-validated scores and of rank tests."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.feature_selection import SelectKBest
from sklearn.metrics import accuracy_score
from sklearn.model_selection import cross_validate, validation_curve
from sklearn.pipeline import Pipeline

from .._core import AnyArray, attach_groups, passing_groups
from ..selection import kruskal_score, ttest_score
from ._folds import make_folds
from ._rates import class_rates, positive_class


def cross_validation_table(
    estimator: Any,
    X: Any,
    y: ArrayLike,
    *,
    cv: Any = None,
    groups: ArrayLike | None = None,
    pos_label: Any = None,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Cross-validated accuracy, sensitivity and specificity, with their spread over folds.

    Parameters
    ----------
    estimator : classifier
        Cloned and fitted on each training fold.
    X : array-like or mne.Epochs
        Whatever the estimator takes.
    y : array-like of shape (n_samples,)
        Class labels.
    cv : int or splitter, optional
        As in ``cross_validate``. By default 10 stratified folds, shuffled with seed 0. With
        groups, the default or a number gives at most that many stratified folds of whole groups,
        and a splitter that divides a group is refused.
    groups : array-like of shape (n_samples,) or False, optional
        Whose each sample is; by default, the groups that X carries (see :ref:`groups`). They
        also go to each part of the estimator whose ``fit`` takes groups. False scores new
        samples of the same people, which says little about anyone else.
    pos_label : label, optional
        As in :func:`sensitivity_score`.
    n_jobs : int, optional
        Folds to run at once.

    Returns
    -------
    pandas.DataFrame
        The ``mean`` and ``std`` over folds of ``accuracy``, ``sensitivity`` and
        ``specificity``. With more than two classes and no `pos_label`, the last two are
        means over the classes, and rows like ``sensitivity[S]`` follow for each class.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.naive_bayes import GaussianNB
    >>> from sktqwt.evaluation import cross_validation_table
    >>> X, y = np.arange(40.0)[:, None], np.arange(40) >= 20
    >>> cross_validation_table(GaussianNB(), X + 50 * y[:, None], y)
                 mean  std
    accuracy      1.0  0.0
    sensitivity   1.0  0.0
    specificity   1.0  0.0
    """
    classes = np.unique(y)
    scoring = partial(_fold_scores, classes=classes, positive=positive_class(classes, pos_label))
    if isinstance(X, mne.BaseEpochs) and not X.preload:
        X = X.copy().load_data()  # only then does MNE know how many there are
    folds, people = make_folds(cv, X, y, groups)
    with passing_groups(estimator, people) as arguments:
        results = cross_validate(
            estimator,
            attach_groups(X, people),
            y,
            cv=folds,
            params=arguments,
            scoring=scoring,
            n_jobs=n_jobs,
            error_score="raise",
        )
    scores = pd.DataFrame(results).filter(regex="^test_")
    return scores.rename(columns=lambda name: name.removeprefix("test_")).agg(["mean", "std"]).T


def ranked_accuracy_curve(
    classifier: Any,
    X: ArrayLike,
    y: ArrayLike,
    score_func: Callable[..., Any] = ttest_score,
    *,
    cv: Any = None,
    groups: ArrayLike | None = None,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Cross-validated accuracy against the number of top-ranked features.

    Features are ranked inside each training fold. The highest point of the curve is still
    an optimistic estimate, because it is chosen by its test score.

    Parameters
    ----------
    classifier : classifier
        Fitted on the selected features; it may be a pipeline that scales them first.
    X : array-like of shape (n_samples, n_features)
        Features.
    y : array-like of shape (n_samples,)
        Class labels.
    score_func : callable, default=ttest_score
        A score function for ``SelectKBest``.
    cv, groups, n_jobs
        As in :func:`cross_validation_table`.

    Returns
    -------
    pandas.DataFrame
        The ``mean`` and ``std`` of accuracy over folds, indexed by ``n_features``.
    """
    counts = pd.RangeIndex(1, np.shape(X)[1] + 1, name="n_features")
    model = Pipeline([("rank", SelectKBest(score_func)), ("classify", classifier)])
    folds, people = make_folds(cv, X, y, groups)
    with passing_groups(model, people) as arguments:
        _, accuracies = validation_curve(
            model,
            X,
            y,
            param_name="rank__k",
            param_range=list(counts),
            cv=folds,
            params=arguments,
            scoring="accuracy",
            n_jobs=n_jobs,
            error_score="raise",
        )
    return pd.DataFrame(accuracies, index=counts).agg(["mean", "std"], axis=1)


def kruskal_table(
    X: ArrayLike, y: ArrayLike, feature_names: Sequence[str] | None = None
) -> pd.DataFrame:
    """Each feature's class means and standard deviations, and its Kruskal-Wallis test.

    Parameters
    ----------
    X : array-like or DataFrame of shape (n_samples, n_features)
        Features. NaN is left out, feature by feature.
    y : array-like of shape (n_samples,)
        Class labels.
    feature_names : sequence of str, optional
        By default, the columns of a data frame.

    Returns
    -------
    pandas.DataFrame
        One row for each feature: ``mean[c]`` and ``std[c]`` for each class ``c``, ``H`` and
        ``p_value``. The p-values are not corrected for the number of features.

    Examples
    --------
    >>> from sktqwt.evaluation import kruskal_table
    >>> kruskal_table([[1], [2], [3], [7], [8], [9]], list("aaabbb"), ["x"]).round(2)
       mean[a]  std[a]  mean[b]  std[b]     H  p_value
    x      2.0     1.0      8.0     1.0  3.86     0.05
    """
    features, labels = as_feature_frame(X, y, feature_names)
    rows = []
    for _, column in features.items():
        row: dict[str, float] = {}
        for label, values in column.groupby(labels):
            row |= {f"mean[{label}]": values.mean(), f"std[{label}]": values.std()}
        known = column.notna().to_numpy()
        statistic, p_value = np.full((2, 1), np.nan)
        if len(set(labels[known])) > 1:
            statistic, p_value = kruskal_score(column.to_numpy()[known, None], labels[known])
        rows.append({**row, "H": statistic[0], "p_value": p_value[0]})
    return pd.DataFrame(rows, index=features.columns)


def as_feature_frame(
    X: ArrayLike, y: ArrayLike, feature_names: Sequence[str] | None
) -> tuple[pd.DataFrame, AnyArray]:
    features, labels = pd.DataFrame(X).astype(float), np.asarray(y)
    if labels.shape != (len(features),):
        raise ValueError(f"y has shape {labels.shape}, but X has {len(features)} rows.")
    return features if feature_names is None else features.set_axis(feature_names, axis=1), labels


def _fold_scores(
    estimator: Any, X: Any, y: ArrayLike, *, classes: AnyArray, positive: Any
) -> dict[str, float]:
    predicted = estimator.predict(X)
    rates = class_rates(y, predicted, classes if positive is None else [positive])
    table = pd.DataFrame(rates, index=["sensitivity", "specificity"])
    scores = {"accuracy": accuracy_score(y, predicted), **table.mean(axis=1)}
    if positive is None:
        for name, row in table.iterrows():
            scores |= {f"{name}[{label}]": rate for label, rate in zip(classes, row, strict=True)}
    return scores
