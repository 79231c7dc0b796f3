"""Tables of cross-validated scores."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.feature_selection import SelectKBest
from sklearn.metrics import accuracy_score, get_scorer, mean_absolute_error, r2_score
from sklearn.model_selection import cross_validate
from sklearn.pipeline import Pipeline

from .._core import AnyArray, attach_groups, passing_groups
from ..selection import ttest_score
from ._folds import Folds, label_free_features, make_folds
from ._people import HeldOutPeople
from ._rates import class_rates, positive_class
from ._scoring import summarize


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

    If each person has one label, the scores are those of people; see :ref:`scores-of-people`.

    Parameters
    ----------
    estimator : classifier or regressor
        Cloned and fitted on each training fold.
    X : array-like or mne.Epochs
        Whatever the estimator takes.
    y : array-like of shape (n_samples,)
        Class labels, or numbers.
    cv : int or splitter, optional
        As in ``cross_validate``. By default 10 stratified folds, shuffled with seed 0. With
        groups, the default or a number gives at most that many stratified folds of whole groups,
        and a splitter that divides a group is refused.
    groups : array-like of shape (n_samples,) or False, optional
        Whose each sample is; by default, the :ref:`groups <groups>` that X or y carries. They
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
        means over the classes, and rows like ``sensitivity[S]`` follow for each class. A
        regressor has ``mean_absolute_error``. For people with one label each, ``std`` is the
        standard error, ``low`` and ``high`` are the 95% interval, and the last row is ``roc_auc``
        or ``r2``.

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
    if isinstance(X, mne.BaseEpochs) and not X.preload:
        X = X.copy().load_data()  # only then does MNE know how many there are
    folds = make_folds(cv, estimator, X, y, groups)
    positive = None if folds.classes is None else positive_class(folds.classes, pos_label)
    return _table(estimator, X, folds, partial(_scores, folds, positive), n_jobs)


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
        The ``mean`` and ``std`` of accuracy over folds, indexed by ``n_features``. For people with
        one label each, their accuracy and its standard error.
    """
    counts = pd.RangeIndex(1, np.shape(X)[1] + 1, name="n_features")
    model = Pipeline([("rank", SelectKBest(score_func)), ("classify", classifier)])
    folds = make_folds(cv, model, X, y, groups)
    rows = [_table(model.set_params(rank__k=k), X, folds, "accuracy", n_jobs) for k in counts]
    return pd.concat(rows).set_axis(counts)[["mean", "std"]]


def _table(estimator: Any, X: Any, folds: Folds, scoring: Any, n_jobs: int | None) -> pd.DataFrame:
    """A row for each score."""
    if folds.has_one_label_each:
        people = HeldOutPeople(folds, scoring)
        outcomes = people.outcomes(*label_free_features(estimator, X, {}), n_jobs)
        trials = None if folds.classes is None else people.n_trials()
        return summarize(people.scores(outcomes), folds, 0.95, trials)
    with passing_groups(estimator, folds.groups) as arguments:
        results = cross_validate(
            estimator,
            attach_groups(X, folds.groups),
            folds.y,
            cv=folds.splits,
            params=arguments,
            scoring=scoring,
            n_jobs=n_jobs,
            error_score="raise",
        )
    scores = pd.DataFrame(results).filter(regex="^test_")
    return scores.rename(columns=lambda name: name.removeprefix("test_")).agg(["mean", "std"]).T


def _scores(folds: Folds, positive: Any, model: Any, X: Any, y: AnyArray) -> dict[str, float]:
    """The rows of the table. Only all people together have an ``r2`` or a ``roc_auc``."""
    predicted = model.predict(X)
    classes = folds.classes
    if classes is None:
        scores = {"mean_absolute_error": mean_absolute_error(y, predicted)}
        return scores | {"r2": r2_score(y, predicted)} if folds.has_one_label_each else scores
    rates = class_rates(y, predicted, classes, positive)
    scores = {"accuracy": accuracy_score(y, predicted), **rates.mean()}
    if positive is None:
        scores |= {f"{name}[{label}]": rate for (name, label), rate in rates.unstack().items()}
    if folds.has_one_label_each:
        has_all = len(set(y)) == len(classes)
        scores["roc_auc"] = get_scorer("roc_auc_ovr")(model, X, y) if has_all else np.nan
    return scores
