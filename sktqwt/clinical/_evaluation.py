"""How a detector does on patients it has not seen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, get_args

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import has_fit_parameter

from .._core import AnyArray, IntArray, PathLike, check_integer, refusal
from .._detection import is_for_scalp, plain_events
from .._recordings import mostly_in, seizure_spans, touches, unreviewed_spans
from ..exceptions import SettingError
from ._detector import SeizureDetector
from ._patient_scores import by_patient, pool_patients
from ._scoring import score_events
from ._studies import open_if_path, patients_or_files, required_patients
from ._thresholds import threshold_table

Training = Literal["auto", "fit", "adapt", "none"]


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
    raws: Sequence[mne.io.BaseRaw] | PathLike,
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
    raws, patients = open_if_path(raws, patients, patients_of)
    owners = np.asarray(patients)
    if not len(raws) or owners.shape != (len(raws),) or pd.isna(owners).any():
        raise ValueError("Give recordings, and in patients one known entry for each.")
    training = "none" if n_folds is None else _resolve_training(training, detector)
    folds = np.zeros(len(raws), int)
    if n_folds is not None and training != "none":
        folds = _assign_folds(raws, owners, n_folds)
    scores, table = _score_folds(detector, raws, owners, folds, training)
    if training != "none":
        table["fold"] = pd.Series(folds + 1).groupby(owners).first()
    costs = pd.DataFrame()
    if len(new := np.flatnonzero(~table.loc[owners, "trained_on"])):
        own_raws, own_scores = [raws[k] for k in new], [scores[k] for k in new]
        costs = threshold_table(detector, own_raws, owners[new], scores=own_scores)
    return Evaluation(table, pool_patients(table), costs, float(detector.threshold))


def cross_validate_patients(
    detector: SeizureDetector,
    raws: Sequence[mne.io.BaseRaw] | PathLike,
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
    raws, patients = open_if_path(raws, patients, required_patients)
    owners = np.asarray(patients)
    if owners.shape != (len(raws),) or len(set(owners)) < 2:
        raise ValueError("patients needs one entry for each recording, and at least two patients.")
    from sklearn.metrics import roc_auc_score  # slow to import

    folds = np.unique(owners, return_inverse=True)[1]
    scores, table = _score_folds(
        detector, raws, owners, folds, _resolve_training(training, detector)
    )
    windows = pd.concat(
        _with_truth(each, raw).assign(patient=owner)
        for raw, each, owner in zip(raws, scores, owners, strict=True)
    )
    aucs = {
        owner: roc_auc_score(own["truth"], own["probability"])
        for owner, own in windows.groupby("patient")
        if own["truth"].nunique() == 2
    }
    table.insert(0, "window_auc", pd.Series(aucs, dtype=float))
    return table


def _with_truth(scores: pd.DataFrame, raw: mne.io.BaseRaw) -> pd.DataFrame:
    """The windows that were reviewed, and whether each is a seizure."""
    windows = scores["onset"].to_numpy(), scores["duration"].iloc[0]
    is_unknown = touches(*windows, unreviewed_spans(raw.annotations, raw))
    truth = mostly_in(*windows, seizure_spans(raw))
    # A window without a score is no quiet background, but it is a missed seizure.
    return scores.assign(truth=truth)[~is_unknown & (truth | (scores["probability"] > 0))]


def _resolve_training(training: Training, detector: SeizureDetector) -> Training:
    """A clone of the shipped detector knows nothing, which is not what its user means to test."""
    if training not in get_args(Training):
        raise SettingError(f"training must be one of {get_args(Training)}, got {training!r}.")
    if training != "auto":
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
    folds: IntArray,
    training: Training,
) -> tuple[list[pd.DataFrame], pd.DataFrame]:
    """Each recording's window scores and each patient's event scores, trained on the others."""
    scores: list[Any] = [None] * len(raws)
    results, trained_on = scores.copy(), scores.copy()
    for fold in np.unique(folds):
        fitted = detector
        if training != "none":
            others = [k for k in np.argsort(owners, kind="stable").tolist() if folds[k] != fold]
            groups = {"groups": owners[others]} if has_fit_parameter(detector, "groups") else {}
            train = detector.adapt if training == "adapt" else clone(detector).fit
            fitted = train([raws[k] for k in others], **groups)
        for k in np.flatnonzero(folds == fold).tolist():
            scores[k] = fitted.score_windows(raws[k])
            results[k] = score_events(raws[k], plain_events(fitted, raws[k], scores[k]), raws[k])
            trained_on[k] = fitted.was_trained_on(raws[k], owners[k])
    return scores, by_patient(results, owners, trained_on)


def _assign_folds(raws: Sequence[mne.io.BaseRaw], owners: AnyArray, n_folds: int) -> IntArray:
    """Each recording's fold. Dealing in order of seizures leaves some in every training set."""
    n_seizures = pd.Series([len(seizure_spans(raw)) for raw in raws]).groupby(owners).sum()
    if np.count_nonzero(n_seizures) < 2:
        raise refusal(
            f"Cross-validation needs at least two patients with seizures, and there are "
            f"{np.count_nonzero(n_seizures)}. Check their annotations, or test a fitted one with",
            model="",
        )
    order = n_seizures.sort_values(ascending=False, kind="stable").index
    return order.get_indexer(owners) % check_integer("n_folds", n_folds, 2)
