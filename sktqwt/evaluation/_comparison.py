"""Several pipelines on the same folds of people."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.base import is_regressor
from sklearn.utils.parallel import Parallel, delayed

from .._core import check_confidence
from ._folds import Folds, make_folds
from ._held_out import (
    Scorer,
    by_person,
    checked_scorer,
    fit_on,
    indexable,
    label_free_features,
    mean_over_people,
    people_in,
    person_scorer,
    rows_for,
    score_name,
)
from ._people import HeldOutPeople, is_share
from ._significance import holm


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
        number of pairs. The spread is that over folds, or over people with one label each; if
        they all differ alike, it is unknown, and the interval and the test are NaN.
    scores : pandas.DataFrame
        Each patient's score, with a column for each pipeline. For people with one label each, it is
        their :ref:`pseudo-value <scores-of-people>`.
    scoring : str
        The name of the score.
    predictions : pandas.DataFrame or None
        Only for people with one label each. For each ``pipeline`` and ``patient``: the ``label``,
        the held-out columns of :func:`predict_people`, and the ``fold``.
    """

    table: pd.DataFrame
    tests: pd.DataFrame
    scores: pd.DataFrame
    scoring: str
    predictions: pd.DataFrame | None = None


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

    If each person has one label, such as a diagnosis, their held-out predictions are averaged, and
    the score is that of all people together; see :ref:`scores-of-people`.

    A pipeline's label-free steps run once on all the epochs, and once for all the pipelines that
    have the same ones. Inside a parameter search they run for each fold, unless they are in a
    :class:`~sktqwt.BatchTransformer` with a cache, as those of the ready pipelines are.

    Parameters
    ----------
    estimators : dict
        Classifiers, or regressors, by name. Give a parameter search itself, and not its
        ``best_estimator_``, so that it is repeated within each training fold.
    X : array-like or mne.Epochs
        Estimators of other libraries get ``Epochs`` as an array, in volts.
    y : array-like of shape (n_samples,)
        Class labels, or numbers.
    groups, cv
        As in :func:`cross_validation_table`. Without groups, each fold stands for a patient.
        Repeated folds steady the scores, but do not narrow the intervals.
    scoring : str or callable, default="balanced_accuracy"
        One of scikit-learn's scores. For regressors, ``"neg_mean_absolute_error"`` takes the
        default's place. Where only some patients have one class, their balanced accuracy is that
        class's recall, and a score that needs both leaves them out with a warning. For people with
        one label each, a callable gets a stand-in for the estimator that only predicts.
    confidence : float, default=0.95
        The intervals' level.
    n_jobs : int, optional
        Folds to run at once.

    Returns
    -------
    Comparison
        Its ``table``, ``tests``, ``scores`` and ``predictions``.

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
    if len(set(map(is_regressor, estimators.values()))) > 1:
        raise TypeError("Compare classifiers with classifiers, and regressors with regressors.")
    check_confidence(confidence)
    first, plain, computed = next(iter(estimators.values())), indexable(X), dict[Any, Any]()
    folds = make_folds(cv, first, plain, y, groups)
    scorer = (checked_scorer if folds.has_one_label_each else person_scorer)(folds, scoring)
    jobs = {k: label_free_features(each, X, plain, computed) for k, each in estimators.items()}
    compare = _compare_people if folds.has_one_label_each else _compare_patients
    name = score_name(folds, scoring)
    return compare(
        jobs, folds, scorer, name if isinstance(name, str) else "score", confidence, n_jobs
    )


def _compare_people(
    jobs: dict[str, Any],
    folds: Folds,
    scorer: Scorer,
    scoring: str,
    confidence: float,
    n_jobs: int | None,
) -> Comparison:
    """By one score of all people together."""
    people = HeldOutPeople(folds)
    pooled = {name: people.predict(*job, n_jobs=n_jobs) for name, job in jobs.items()}
    scores = pd.DataFrame({k: people.pseudo_values(scorer, own)[0] for k, own in pooled.items()})
    trials = people.n_trials(scorer)[0] if is_share(scorer) else None
    table = people.summary(scores, confidence, trials).drop(columns="std")
    # Each person stands for a fold that tests one.
    tests = paired_tests(scores, scores, 1 / folds.mean_sizes()[0], 1, confidence)
    predictions = pd.concat({k: people.table(own) for k, own in pooled.items()}, names=["pipeline"])
    return Comparison(table, tests, scores, scoring, predictions)


def _compare_patients(
    jobs: dict[str, Any],
    folds: Folds,
    scorer: Scorer,
    scoring: str,
    confidence: float,
    n_jobs: int | None,
) -> Comparison:
    """By the mean of each patient's own score."""
    numbers, columns = range(len(folds.splits)), {}
    for name, job in jobs.items():
        found = Parallel(n_jobs)(delayed(_score_fold)(*job, folds, scorer, k) for k in numbers)
        columns[name] = pd.concat(found, keys=numbers)
    every = pd.DataFrame(columns)
    table = mean_over_people(scores := by_person(every, folds), folds, confidence)
    if scores.stack().dropna().between(0, 1).all():
        table = table.clip(0, 1)
    (n_train, n_test), by_fold = folds.mean_sizes(), every.groupby(level=0).mean()
    tests = paired_tests(scores, by_fold, n_test / n_train, folds.times_tested(), confidence)
    return Comparison(table, tests, scores, scoring)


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
    tests = pd.DataFrame(columns | {"p_value": p_values, "p_holm": holm(p_values)})
    return tests.set_axis(pd.MultiIndex.from_tuples(pairs, names=["first", "second"]))


def _score_fold(learner: Any, X: Any, folds: Folds, scorer: Scorer, fold: int) -> pd.Series:
    train, test = folds.splits[fold]
    model, people = fit_on(learner, X, folds, train), people_in(test, folds.groups, fold)
    return pd.Series(
        {who: scorer(model, rows_for(learner, X, r, train), folds.y[r]) for who, r in people}
    )
