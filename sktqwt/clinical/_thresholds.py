"""What each threshold finds, and what it costs."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit

from .._core import PathLike
from .._detection import event_rule, unscored_spans
from .._recordings import to_annotations
from ._detector import SeizureDetector
from ._scoring import COUNTS, pooled_rates, score_events
from ._studies import known_patients, open_if_path

_DEFAULT_THRESHOLDS = np.unique([*np.arange(1, 20) / 20, *expit(np.arange(3.5, 5.5, 0.5)).round(3)])


def threshold_table(
    detector: SeizureDetector,
    raws: Sequence[mne.io.BaseRaw] | PathLike,
    patients: ArrayLike | None = None,
    *,
    thresholds: ArrayLike | None = None,
    scores: Sequence[pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """Sensitivity against false alarms, for each of many thresholds.

    Use recordings that the detector was not fitted or adapted on. A threshold chosen from the
    table is itself fitted to them, so judge it on others.

    Parameters
    ----------
    detector : SeizureDetector
        A fitted detector. It is not changed.
    raws : sequence of mne.io.Raw or path-like
        Annotated recordings, with or without seizures; or a study or the output of
        ``sktqwt review``, which also gives the `patients`.
    patients : array-like of shape (n_recordings,), optional
        Whose each recording is. By default each is another person's.
    thresholds : array-like, optional
        By default every 0.05, and a few more near 1.
    scores : sequence of pandas.DataFrame, optional
        Each recording's :meth:`~sktqwt.SeizureDetector.score_windows`, if they are at hand.

    Returns
    -------
    pandas.DataFrame
        One row for each threshold: ``mean_sensitivity`` over the patients who have seizures,
        and the results of :func:`score_events` over all the recordings. Draw it with
        :func:`~sktqwt.viz.plot_threshold_table`.

    Examples
    --------
    >>> from sktqwt import SeizureDetector
    >>> from sktqwt.clinical import threshold_table
    >>> from sktqwt.datasets import make_raw
    >>> table = threshold_table(SeizureDetector.pretrained(), [make_raw()], thresholds=[0.7, 1])
    >>> table["detected"].to_dict()
    {0.7: 1, 1.0: 0}
    """
    given, patients = open_if_path(raws, patients, known_patients)
    raws = [given] if isinstance(given, mne.io.BaseRaw) else list(given)
    owners = np.arange(len(raws)) if patients is None else np.asarray(patients)
    n_scores = len(raws if scores is None else scores)
    if not raws or owners.shape != (len(raws),) or n_scores != len(raws):
        raise ValueError("Give recordings, with one entry for each in patients and in scores.")
    levels = _DEFAULT_THRESHOLDS if thresholds is None else np.unique(thresholds)
    rules = [event_rule(copy.copy(detector).set_params(threshold=t)) for t in levels.tolist()]
    counts = np.empty((len(rules), len(raws), len(COUNTS)))
    for index, raw in enumerate(raws):
        table = detector.score_windows(raw) if scores is None else scores[index]
        scored: dict[bytes, dict[str, float]] = {}  # most thresholds give the same events
        unscored = unscored_spans(table)
        for row, rule in enumerate(rules):
            spans = rule.find(table)
            if (key := spans.tobytes()) not in scored:
                scored[key] = score_events(raw, to_annotations(spans, raw, unscored=unscored), raw)
            counts[row, index] = [scored[key][name] for name in COUNTS]
    rows = []
    for each in counts:
        by_patient = pd.DataFrame(each, columns=COUNTS).groupby(owners, dropna=False).sum()
        rows.append(pooled_rates(by_patient.to_numpy(), np.ones(len(by_patient))))
    return pd.DataFrame(rows, pd.Index(levels, float, name="threshold"))
