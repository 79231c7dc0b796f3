"""How a detector does on patients it has not seen, and what each threshold finds and costs."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit
from sklearn.base import clone

from .._core import AnyArray, IntArray, check_choice, check_integer, refusal
from .._detection import is_for_scalp, plain_events
from .._recordings import mostly_in, seizure_spans, touches, unreviewed_spans
from ..exceptions import SettingError
from ._arguments import (
    Recordings,
    known_patients,
    open_study,
    patients_or_files,
    required_patients,
)
from ._detector import SeizureDetector
from ._patient_scores import auc, by_patient, patient_totals, pool_patients, pooled_rates
from ._scoring import COUNTS, score_events

Training = Literal["auto", "fit", "adapt", "none"]
_DEFAULT_THRESHOLDS = [*np.arange(1, 20) / 20, *expit([3.5, 4, 4.5, 5]).round(3)]


class Evaluation(NamedTuple):
    """The result of :func:`evaluate_patients`.

    Parameters
    ----------
    patients : pandas.DataFrame
        For each patient, the results of :func:`score_events`, whether the detector was
        ``trained_on`` them, and any ``fold``.
    pooled : pandas.DataFrame
        From :func:`pool_patients`, over the patients whom it was not trained on.
    thresholds : pandas.DataFrame
        From :func:`threshold_table`, over the same patients. It is empty if there are none.
    threshold : float
        The detector's own, at which the first two were scored.
    """

    patients: pd.DataFrame
    pooled: pd.DataFrame
    thresholds: pd.DataFrame
    threshold: float


def evaluate_patients(
    detector: SeizureDetector,
    raws: Recordings,
    patients: ArrayLike | None = None,
    *,
    n_folds: int | None = 5,
    training: Training = "auto",
) -> Evaluation:
    """Cross-validate a detector by patient, or test a fitted one.

    Parameters
    ----------
    detector : SeizureDetector
        Its threshold is used as it is: nothing is tuned on the patients who are scored.
    raws : sequence of mne.io.Raw or path-like
        Annotated recordings, a study, or the output of ``sktqwt review``.
    patients : array-like of shape (n_recordings,), optional
        Whose each recording is. It can be left out if `raws` is a path.
    n_folds : int or None, default=5
        Deal the patients, from most seizures to fewest, into at most this many folds, and score
        each after training on the others. None scores them all with the fitted `detector`, and
        reports apart those that it knows from its training.
    training : {"auto", "fit", "adapt", "none"}, default="auto"
        As in :func:`cross_validate_patients`, if there are folds.

    Returns
    -------
    Evaluation
        Draw it with :func:`sktqwt.viz.make_evaluation_page`.

    Examples
    --------
    >>> from sktqwt import SeizureDetector
    >>> from sktqwt.clinical import evaluate_patients
    >>> from sktqwt.datasets import make_raw
    >>> raws = [make_raw(120, [(70, 30)], random_state=seed) for seed in range(2)]
    >>> result = evaluate_patients(SeizureDetector.pretrained(), raws, ["a", "b"], n_folds=None)
    >>> result.patients["detected"].to_dict()
    {'a': 1, 'b': 1}
    """
    patients_of = patients_or_files if n_folds is None else required_patients
    raws, owners = open_study(raws, patients, patients_of)
    if owners is None or pd.isna(owners).any():
        raise ValueError("patients needs one known entry for each recording.")
    training = "none" if n_folds is None else _resolve_training(training, detector)
    is_trained = training != "none"
    folds = _assign_folds(raws, owners, n_folds) if is_trained else owners
    scores, table = _score_folds(detector, raws, owners, folds, training)
    if is_trained:
        table["fold"] = pd.Series(folds + 1).groupby(owners).first()
    costs = pd.DataFrame()
    if new := np.flatnonzero(~table.loc[owners, "trained_on"]).tolist():
        own_raws = [raws[k] for k in new]
        own_scores = [scores[k] for k in new]
        costs = threshold_table(detector, own_raws, owners[new], scores=own_scores)
    return Evaluation(table, pool_patients(table), costs, float(detector.threshold))


def cross_validate_patients(
    detector: SeizureDetector,
    raws: Recordings,
    patients: ArrayLike | None = None,
    *,
    training: Training = "auto",
) -> pd.DataFrame:
    """Leave each patient out in turn: the way to learn how a detector does on a new one.

    Parameters
    ----------
    detector : SeizureDetector
        It is not changed.
    raws : sequence of mne.io.Raw or path-like
        Annotated recordings, a study, or the output of ``sktqwt review``.
    patients : array-like of shape (n_recordings,), optional
        Whose each recording is. It can be left out if `raws` is a path.
    training : {"auto", "fit", "adapt", "none"}, default="auto"
        What is done with the other patients' recordings: a clone is fitted to them from nothing,
        or `detector` is adapted to them, or it is tested as it is. ``"auto"`` tests the shipped
        detector as it is and fits any other. For an adapted detector, you must choose.

    Returns
    -------
    pandas.DataFrame
        One row for each patient: ``window_auc``, the area under the ROC curve of the window
        probabilities, the results of :func:`score_events` over their recordings, and whether the
        detector was ``trained_on`` them.
    """
    raws, owners = open_study(raws, patients, required_patients)
    if owners is None or pd.isna(owners).any() or len(set(owners)) < 2:
        raise ValueError(
            "patients needs one known entry for each recording, and at least two patients."
        )
    training = _resolve_training(training, detector)
    scores, table = _score_folds(detector, raws, owners, owners, training)
    windows = pd.concat([_with_truth(scores[k], raw) for k, raw in enumerate(raws)], keys=owners)
    aucs = {owner: auc(own["truth"], own["probability"]) for owner, own in windows.groupby(level=0)}
    table.insert(0, "window_auc", pd.Series(aucs, dtype=float))
    return table


def threshold_table(
    detector: SeizureDetector,
    raws: Recordings,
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
    raws, patients = open_study(raws, patients, known_patients)
    if scores is not None and len(scores) != len(raws):
        raise ValueError("scores needs one entry for each recording.")
    owners = range(len(raws)) if patients is None else patients
    levels = np.unique(_DEFAULT_THRESHOLDS if thresholds is None else thresholds)
    detectors = [copy.copy(detector).set_params(threshold=level) for level in levels.tolist()]
    tables = map(detector.score_windows, raws) if scores is None else scores
    by_recording = [
        [score_events(raw, plain_events(each, raw, table), raw) for each in detectors]
        for raw, table in zip(raws, tables, strict=True)
    ]
    by_threshold = zip(*by_recording, strict=True)
    rows = [pooled_rates(patient_totals(own, owners)[COUNTS].to_numpy()) for own in by_threshold]
    return pd.DataFrame(rows, pd.Index(levels, float, name="threshold"))


def _with_truth(scores: pd.DataFrame, raw: mne.io.BaseRaw) -> pd.DataFrame:
    """The windows that were reviewed, and whether each is a seizure."""
    windows = scores["onset"].to_numpy(), scores["duration"].iloc[0]
    is_unknown = touches(*windows, unreviewed_spans(raw.annotations, raw))
    truth = mostly_in(*windows, seizure_spans(raw))
    # A window without a score is no quiet background, but it is a missed seizure.
    return scores.assign(truth=truth)[~is_unknown & (truth | (scores["probability"] > 0))]


def _resolve_training(training: Training, detector: SeizureDetector) -> Training:
    """A clone of the shipped detector knows nothing, which is not what its user means to test."""
    if check_choice("training", training, get_args(Training)) != "auto":
        return training
    if hasattr(detector, "threshold_table_"):
        return "none"
    if is_for_scalp(detector) or hasattr(detector, "adaptation_"):
        raise SettingError(
            "This detector is adapted, and a fit in each fold would keep only its settings. To "
            "test adapting, pass the original with training='adapt'. To test this one, pass "
            "training='none'; or pass training='fit' to train from nothing."
        )
    return "fit"


def _score_folds(
    detector: SeizureDetector,
    raws: Sequence[mne.io.BaseRaw],
    owners: AnyArray,
    folds: AnyArray,
    training: Training,
) -> tuple[dict[int, pd.DataFrame], pd.DataFrame]:
    """Each recording's window scores and each patient's event scores, trained on other folds."""
    scores = {}
    results = {}
    order = np.argsort(owners, kind="stable")
    for fold in np.unique(folds):
        fitted = detector
        if training != "none":
            others = order[folds[order] != fold]
            train = detector.adapt if training == "adapt" else clone(detector).fit
            fitted = train([raws[k] for k in others], groups=owners[others])
        for k in np.flatnonzero(folds == fold).tolist():
            raw = raws[k]
            scores[k] = fitted.score_windows(raw)
            result = score_events(raw, plain_events(fitted, raw, scores[k]), raw)
            results[k] = result | {"trained_on": fitted.was_trained_on(raw, owners[k])}
    return scores, by_patient(results.values(), owners[list(results)])


def _assign_folds(
    raws: Sequence[mne.io.BaseRaw], owners: AnyArray, n_folds: int | None
) -> IntArray:
    """Each recording's fold. Dealing in order of seizures leaves some in every training set."""
    n_seizures = pd.Series([len(seizure_spans(raw)) for raw in raws]).groupby(owners).sum()
    if (n_patients := np.count_nonzero(n_seizures)) < 2:
        raise refusal(
            f"Cross-validation needs at least two patients with seizures, and there are "
            f"{n_patients}. Check their annotations, or test a fitted one with",
            model="",
        )
    order = n_seizures.sort_values(ascending=False, kind="stable").index
    return order.get_indexer(owners) % check_integer("n_folds", n_folds, 2)
