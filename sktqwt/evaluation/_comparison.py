"""Several pipelines on the same folds of people."""

import pickle
from collections.abc import Mapping
from itertools import combinations
from typing import Any, NamedTuple

import joblib
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.base import clone
from sklearn.utils.parallel import Parallel, delayed

from .._core import AnyArray, FloatArray, IntArray, check_confidence
from ..pipelines._parts import split_features
from ._folds import make_folds, times_tested
from ._held_out import (
    Scorer,
    fit_on,
    indexable,
    mean_over_people,
    people_in,
    person_scorer,
    rows_of,
)


class Comparison(NamedTuple):
    """What :func:`compare_pipelines` found.

    Attributes
    ----------
    table : pandas.DataFrame
        For each pipeline, the ``mean`` score over patients, and the ``low`` and ``high`` end of its
        interval.
    tests : pandas.DataFrame
        For each pair, ``first`` and ``second``: the mean ``difference`` over patients, with its
        ``low`` and ``high``, then ``t``, ``p_value``, and ``p_holm``, which is corrected for the
        number of pairs. The spread is that over folds; if they all differ alike, it is unknown, and
        the interval and the test of a difference are NaN.
    scores : pandas.DataFrame
        Each patient's score, with a column for each pipeline.
    scoring : str
        The name of the score.
    """

    table: pd.DataFrame
    tests: pd.DataFrame
    scores: pd.DataFrame
    scoring: str


def compare_pipelines(
    estimators: Mapping[str, Any],
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    cv: Any = None,
    scoring: Any = "balanced_accuracy",
    confidence: float = 0.95,
    n_jobs: int | None = None,
) -> Comparison:
    """Score pipelines on the same folds of patients, and test whether they differ.

    Each patient is scored by the model that was fitted without them, and all count alike. The
    intervals are Student's t over patients. Folds share most of their training data, so an ordinary
    paired t-test would find too many differences; this one has the correction of Nadeau and Bengio.

    A pipeline's label-free steps run once on all the epochs, and once for all the pipelines that
    have the same ones. Inside a parameter search they run for each fold, unless they are in a
    :class:`~sktqwt.BatchTransformer` with a cache, as those of the ready pipelines are.

    Parameters
    ----------
    estimators : dict
        Classifiers by name. Give a parameter search itself, and not its ``best_estimator_``, so
        that it is repeated within each training fold.
    X : array-like or mne.Epochs
        Estimators of other libraries get ``Epochs`` as an array, in volts.
    y : array-like of shape (n_samples,)
        Class labels.
    groups, cv
        As in :func:`cross_validation_table`. Without groups, each fold stands for a patient.
        Repeated folds steady the scores, but do not narrow the intervals.
    scoring : str or callable, default="balanced_accuracy"
        One of scikit-learn's scores. For a patient with one class only, the default is that class's
        recall; for a score that needs both classes, such a patient is left out with a warning.
    confidence : float, default=0.95
        The intervals' level.
    n_jobs : int, optional
        Folds to run at once.

    Returns
    -------
    Comparison
        Its ``table``, ``tests`` and ``scores``.

    See Also
    --------
    sktqwt.viz.plot_comparison : The figure.

    References
    ----------
    Nadeau and Bengio, Mach. Learn. 52, 239 (2003).

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.dummy import DummyClassifier
    >>> from sklearn.naive_bayes import GaussianNB
    >>> from sktqwt.evaluation import compare_pipelines
    >>> y, patients = np.arange(200) % 2, np.arange(200) // 20
    >>> X = np.random.default_rng(0).normal(3 * y)[:, None]
    >>> models = {"bayes": GaussianNB(), "chance": DummyClassifier()}
    >>> found = compare_pipelines(models, X, y, groups=patients)
    >>> bool(found.tests.loc[("bayes", "chance"), "p_value"] < 0.001)
    True
    """
    if not isinstance(estimators, Mapping) or not estimators:
        raise TypeError("Give the estimators by name, as in {'forest': pipeline}.")
    check_confidence(confidence)
    labels, plain, computed, columns = np.asarray(y), indexable(X), dict[Any, Any](), {}
    folds, people = make_folds(cv, plain, labels, groups)
    for name, estimator in estimators.items():
        scorer, (steps, learner) = person_scorer(estimator, scoring), split_features(estimator)
        if steps is not None and (key := _key_of(steps, name)) not in computed:
            computed[key] = clone(steps).fit_transform(X)
        job = learner, plain if steps is None else computed[key], labels, people, scorer
        found = Parallel(n_jobs)(
            delayed(_score_fold)(*job, k, *folds[k]) for k in range(len(folds))
        )
        columns[name] = pd.concat(found, keys=range(len(folds)))
    every = pd.DataFrame(columns)
    scores = every.groupby(level=1).mean().rename_axis("fold" if people is None else "patient")
    n_repeats = times_tested(folds)
    table = mean_over_people(scores, n_repeats if people is None else 1, confidence)
    if scores.stack().dropna().between(0, 1).all():
        table = table.clip(0, 1)
    sizes = [[len(r if people is None else set(people[r])) for r in fold] for fold in folds]
    n_train, n_test = np.mean(sizes, axis=0)
    by_fold = every.groupby(level=0).mean()
    tests = paired_tests(scores, by_fold, n_test / n_train, n_repeats, confidence)
    return Comparison(table, tests, scores, scoring if isinstance(scoring, str) else "score")


def paired_tests(
    people: pd.DataFrame,
    folds: pd.DataFrame,
    test_to_train: float,
    n_repeats: float,
    confidence: float,
) -> pd.DataFrame:
    """From the scores of each person and of each fold, and the ratio of a fold's two sides."""
    pairs = list(combinations(folds.columns, 2))
    differences = pd.DataFrame({k: folds[a] - folds[b] for k, (a, b) in enumerate(pairs)})
    mean = pd.Series([(people[a] - people[b]).mean() for a, b in pairs], dtype=float)
    n = differences.count() / n_repeats
    error = np.sqrt((1 / n + test_to_train) * differences.var())
    # A few folds can tie by chance, which says nothing of the spread.
    error = error.where(error > 1e-12)
    margin, t = error * stats.t.ppf((1 + confidence) / 2, n - 1), (mean / error).where(mean != 0, 0)
    p_values = 2 * stats.t.sf(abs(t), n - 1)
    columns = {"difference": mean, "low": mean - margin, "high": mean + margin, "t": t}
    tests = pd.DataFrame(columns | {"p_value": p_values, "p_holm": _holm(p_values)})
    return tests.set_axis(pd.MultiIndex.from_tuples(pairs, names=["first", "second"]))


def _holm(p_values: FloatArray) -> FloatArray:
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]


def _key_of(steps: Any, name: str) -> Any:
    """The same for steps with the same settings, whatever the pipeline calls them."""
    try:
        return joblib.hash([step for _, step in clone(steps).steps])
    except pickle.PicklingError:
        return (name,)


def _score_fold(
    learner: Any,
    X: Any,
    y: AnyArray,
    groups: AnyArray | None,
    scorer: Scorer,
    fold: int,
    train: IntArray,
    test: IntArray,
) -> pd.Series:
    model = fit_on(learner, X, y, groups, train)
    people = people_in(test, groups, fold)
    return pd.Series({who: scorer(model, rows_of(X, r), y[r]) for who, r in people})
