"""Event scores by patient, and how sure their totals are."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from .._core import FloatArray, check_confidence
from ..io._formats import is_recording, is_table
from ._scoring import COUNTS, pooled_rates, rates, warn_about_missing_rates

_N_RESAMPLES = 2000
_FIGURES = ["sensitivity", "mean_sensitivity", "precision", "f1", "false_alarms_per_24h"]


def by_patient(
    scores: list[dict[str, float]], patients: ArrayLike, trained_on: list[bool]
) -> pd.DataFrame:
    """From each recording's `score_events`, and whether the detector was trained on it."""
    totals = pd.DataFrame(scores)[COUNTS].groupby(np.asarray(patients), dropna=False).sum()
    rows = [rates(*counts) for counts in totals.to_numpy()]
    warn_about_missing_rates(totals.sum())
    is_known = pd.Series(trained_on).groupby(np.asarray(patients), dropna=False).any()
    return pd.DataFrame(rows, totals.index.rename("patient")).assign(trained_on=is_known)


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
    complete = {name: 0 for name in COUNTS[COUNTS.index("unjudged") :] if name not in new}
    counts = new.assign(**complete)[COUNTS].to_numpy(float)
    if not (n := len(counts)):
        return pd.DataFrame(np.nan, _FIGURES, ["value", "low", "high"])
    draws = np.random.default_rng(random_state).multinomial(n, np.full(n, 1 / n), _N_RESAMPLES)
    values = _figures(np.ones(n), counts)
    # What the review supports is decided once, by the study itself and not by each draw.
    counts[:, COUNTS.index("unjudged") :] = 0
    drawn = [_figures(weights, counts) for weights in draws]
    tails = pd.DataFrame(drawn).quantile([(1 - confidence) / 2, (1 + confidence) / 2]).to_numpy()
    pooled = pd.DataFrame({"value": values, "low": tails[0], "high": tails[1]}, _FIGURES)
    for name in pooled.index[np.isclose(pooled["low"], pooled["high"])]:
        pooled.loc[name, ["low", "high"]] = _exact_interval(name, counts, confidence)
    lonely = (
        _FIGURES
        if n < 2 or any(map(names_a_file, table.index))
        else _FIGURES[:2]
        if np.count_nonzero(counts[:, 0]) < 2
        else []
    )
    pooled.loc[pooled.index.isin(lonely) | pooled["value"].isna(), ["low", "high"]] = np.nan
    return pooled


def names_a_file(patient: object) -> bool:
    """A file that stands in for an unknown patient may share that patient with another."""
    return isinstance(patient, str) and (is_recording(patient) or is_table(patient))


def _figures(weights: FloatArray, counts: FloatArray) -> list[float]:
    figures = pooled_rates(counts, weights)
    return [figures[name] for name in _FIGURES]


def _exact_interval(name: str, counts: FloatArray, confidence: float) -> list[float]:
    seizures, detected, false_alarms, hours, *_ = counts.sum(axis=0)
    if name == "false_alarms_per_24h":
        tails = np.array([1 - confidence, 1 + confidence]) / 2
        ends = np.nan_to_num(stats.gamma.ppf(tails, false_alarms + np.arange(2)))
        return (ends * 24 / hours).tolist()
    # F1 is a monotonic function of the share of hits among hits, misses and false alarms.
    trials = {"precision": detected + false_alarms, "f1": seizures + false_alarms}
    test = stats.binomtest(int(detected), int(trials.get(name, seizures)))
    ends = np.array(test.proportion_ci(confidence))
    return (2 * ends / (1 + ends) if name == "f1" else ends).tolist()
