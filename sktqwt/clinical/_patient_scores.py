"""Scores by patient, and how sure their totals are."""

from collections.abc import Iterable
from itertools import starmap

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from .._core import FloatArray, check_confidence
from ..io._formats import is_recording, is_table
from ._scoring import COUNTS, EventScores, rates, warn_about_missing_rates

_N_RESAMPLES = 2000
_FIGURES = ["sensitivity", "mean_sensitivity", "precision", "f1", "false_alarms_per_24h"]


def patient_totals(scores: Iterable[EventScores], patients: ArrayLike) -> pd.DataFrame:
    return pd.DataFrame(scores).groupby(np.asarray(patients), dropna=False).sum()


def by_patient(scores: Iterable[EventScores], patients: ArrayLike) -> pd.DataFrame:
    """From each recording's `score_events`, with whether the detector was "trained_on" it."""
    totals = patient_totals(scores, patients).rename_axis("patient")
    warn_about_missing_rates(totals.sum())
    rows = starmap(rates, totals[COUNTS].to_numpy())
    return pd.DataFrame(rows, totals.index).assign(trained_on=totals["trained_on"] > 0)


def pooled_rates(counts: FloatArray) -> EventScores:
    """`rates` and the mean sensitivity of patients, each of whom is a row of the `COUNTS`."""
    pooled = rates(*counts.sum(axis=0))
    seizures, detected, *_ = counts[counts[:, 0] > 0].T
    mean = np.nan if np.isnan(pooled["sensitivity"]) else np.mean(detected / seizures)
    return {"mean_sensitivity": mean, **pooled}


def auc(truth: pd.Series, scores: pd.Series) -> float:
    """The area under the ROC curve, over the rows that have both values; NaN with one class."""
    positive = scores[truth == 1].dropna()
    negative = scores[truth == 0].dropna()
    if not (n_pairs := len(positive) * len(negative)):
        return np.nan
    return stats.mannwhitneyu(positive, negative, method="asymptotic").statistic / n_pairs


def pool_patients(
    table: pd.DataFrame, *, confidence: float = 0.95, random_state: int | None = 0
) -> pd.DataFrame:
    """Pool event scores, with bootstrap confidence intervals over patients.

    One patient's seizures are alike, so it is patients that are drawn, 2000 times. With fewer
    than about ten, the intervals are too narrow. Where every draw gives the same, as with no
    false alarm at all, the exact binomial or Poisson interval of the counts stands in.

    Parameters
    ----------
    table : pandas.DataFrame
        One row for each patient, from :func:`score_study`, :func:`evaluate_patients` or
        :func:`cross_validate_patients`. Those whom the detector was ``trained_on`` are no fair
        test, and are left out. To pool them too, drop that column.
    confidence : float, default=0.95
        The intervals' level.
    random_state : int or None, default=0
        Seeds the draws.

    Returns
    -------
    pandas.DataFrame
        ``value``, ``low`` and ``high`` for ``sensitivity``, ``precision``, ``f1`` and
        ``false_alarms_per_24h`` over all events, and for ``mean_sensitivity`` over the patients
        who have seizures. An interval is NaN if it would rest on one patient, or if a row is a
        file whose patient is not known. A figure is NaN unless the review
        :ref:`supports it <supported-rates>`.

    Examples
    --------
    >>> import pandas as pd
    >>> from sktqwt.clinical import pool_patients
    >>> counts = {"seizures": [9, 1], "detected": [9, 0], "false_alarms": [1, 3], "hours": 24}
    >>> pool_patients(pd.DataFrame(counts))["value"].round(2).tolist()
    [0.9, 0.5, 0.69, 0.78, 2.0]
    """
    check_confidence(confidence)
    new = table[~table["trained_on"]] if "trained_on" in table else table
    values = pooled_rates(new.reindex(columns=COUNTS, fill_value=0).to_numpy(float))
    # The other counts tell what the review supports. The study decides that, and not each draw.
    counts = new[COUNTS[:4]].reindex(columns=COUNTS, fill_value=0).to_numpy(float)
    pooled = pd.DataFrame({"value": values}, _FIGURES).assign(low=np.nan, high=np.nan)
    if (n := len(counts)) < 2 or any(map(names_a_file, table.index)):
        return pooled
    draws = np.random.default_rng(random_state).multinomial(n, np.full(n, 1 / n), _N_RESAMPLES)
    drawn = pd.DataFrame(pooled_rates(counts.repeat(times, axis=0)) for times in draws)
    tails = np.array([1 - confidence, 1 + confidence]) / 2
    for name in pooled["value"].dropna().index:
        if "sensitivity" not in name or np.count_nonzero(new["seizures"]) > 1:
            ends = drawn[name].quantile(tails).to_numpy()
            if np.isclose(*ends):
                ends = _exact_interval(name, counts, tails)
            pooled.loc[name, "low":] = ends
    return pooled


def names_a_file(patient: object) -> bool:
    """A file that stands in for an unknown patient may share that patient with another."""
    return isinstance(patient, str) and (is_recording(patient) or is_table(patient))


def _exact_interval(name: str, counts: FloatArray, tails: FloatArray) -> FloatArray:
    seizures, detected, false_alarms, hours, *_ = counts.sum(axis=0)
    if name == "false_alarms_per_24h":
        return np.nan_to_num(stats.gamma.ppf(tails, false_alarms + np.arange(2))) * 24 / hours
    # F1 is a monotonic function of the share of hits among hits, misses and false alarms.
    trials = {"precision": detected + false_alarms, "f1": seizures + false_alarms}
    test = stats.binomtest(int(detected), int(trials.get(name, seizures)))
    ends = np.array(test.proportion_ci(np.ptp(tails)))
    return 2 * ends / (1 + ends) if name == "f1" else ends
