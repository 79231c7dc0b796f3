"""Several pipelines on the same folds of people."""

import re
from collections.abc import Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.base import is_regressor

from .._core import check_confidence
from ._folds import indexable, label_free_features, make_folds
from ._people import HeldOutPeople
from ._scoring import score_name, summarize
from ._significance import holm

# The reprs of the scorers whose values lie between 0 and 1.
_SHARE = re.compile(
    r"make_scorer\(\w*(accuracy|auc|f1|precision|recall|jaccard|sensitivity|specificity)_score"
    r"(?!.*(adjusted=True|better=False))"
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
    computed: dict[Any, Any] = {}
    folds = make_folds(cv, next(iter(estimators.values())), indexable(X), y, groups)
    people = HeldOutPeople(folds, scoring)
    outcomes = {
        name: people.outcomes(*label_free_features(estimator, X, computed), n_jobs)
        for name, estimator in estimators.items()
    }
    scores = pd.DataFrame({name: people.scores(own)[0] for name, own in outcomes.items()})
    n_train, n_test = folds.mean_sizes()
    if folds.has_one_label_each:
        trials = people.n_trials()[0] if _SHARE.match(repr(people.scorer)) else None
        table = summarize(scores, folds, confidence, trials)
        # Each person stands for a fold that tests one.
        tests = _paired_tests(scores, scores, 1 / n_train, 1, confidence)
        tables = map(people.predictions, outcomes.values())
        predictions = pd.concat(tables, keys=outcomes, names=["pipeline"])
    else:
        table = summarize(scores, folds, confidence)
        if scores.stack().dropna().between(0, 1).all():
            table = table.clip(0, 1)
        by_fold = pd.DataFrame(outcomes).groupby(people.fold_numbers).mean()
        tests = _paired_tests(scores, by_fold, n_test / n_train, folds.times_tested(), confidence)
        predictions = None
    title = "score" if callable(scoring) else score_name(folds, scoring)
    return Comparison(table.drop(columns="std"), tests, scores, title, predictions)


def _differences(scores: pd.DataFrame) -> pd.DataFrame:
    """A column for each pair of pipelines."""
    pairs = pd.MultiIndex.from_tuples(combinations(scores, 2), names=["first", "second"])
    columns = {(a, b): scores[a] - scores[b] for a, b in pairs}
    return pd.DataFrame(columns, columns=pairs, dtype=float)


def _paired_tests(
    people: pd.DataFrame,
    folds: pd.DataFrame,
    test_to_train: float,
    n_repeats: float,
    confidence: float,
) -> pd.DataFrame:
    """From the scores of each person and of each fold, and the ratio of a fold's two sides."""
    differences = _differences(folds)
    mean = _differences(people).mean()
    n = differences.count() / n_repeats
    error = np.sqrt((1 / n + test_to_train) * differences.var())
    # A few folds can tie by chance, which says nothing of the spread.
    error = error.where(error > 1e-12)
    t = (mean / error).where(mean != 0, 0)
    low, high = stats.t.interval(confidence, n - 1, mean, error)
    p_values = 2 * stats.t.sf(abs(t), n - 1)
    tests = mean.to_frame("difference")
    return tests.assign(low=low, high=high, t=t, p_value=p_values, p_holm=holm(p_values))
