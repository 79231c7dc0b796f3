"""The seizure papers' pipelines on new patients, which none of the papers reports."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import GroupKFold, StratifiedKFold
from sklearn.pipeline import Pipeline

from .._core import AnyArray, fit_with_groups
from ..datasets import load_study
from ..pipelines import (
    TQWTClassifier,
    make_correntropy_pipeline,
    make_qen_pipeline,
    make_spectral_pipeline,
)
from ..wavelets import tqwt_max_levels
from ._experiment import Run
from ._results import Study, Table

_N_FOLDS, _MOST_FOR_A_CLASS, _PAPERS_LEVELS = 7, 50, 16


def study(run: Run) -> Study:
    epochs, y, groups = load_study(run.path, max_per_class=_MOST_FOR_A_CLASS)
    if (n_patients := len(set(groups[y == 1]))) < 3:
        raise ValueError(f"{run.path} has {n_patients} patient(s) with seizures; it takes three.")
    X, n_folds = epochs.get_data(units="uV"), min(_N_FOLDS, n_patients)
    pipelines = {
        "qen": make_qen_pipeline(n_levels=min(_PAPERS_LEVELS, tqwt_max_levels(X.shape[2], 2, 3))),
        "correntropy": make_correntropy_pipeline(),
        "spectral": make_spectral_pipeline(),
        "TQWTClassifier": None,
    }
    at_random = list(StratifiedKFold(n_folds, shuffle=True, random_state=0).split(X, y))
    by_patient = list(GroupKFold(n_folds).split(X, y, groups))
    rows = []
    for name, pipeline in run.steps(pipelines.items(), "Pipelines"):
        inputs, learner = X, TQWTClassifier(n_jobs=run.n_jobs)
        if pipeline is not None:
            features, learner = run.split(_averaging_channels(pipeline), X)
            inputs = features.to_numpy()
        random = _scores(learner, inputs, y, at_random, None)
        grouped = _scores(learner, inputs, y, by_patient, groups)
        columns = ("random_folds", "random_sd", "patient_folds", "patient_sd")
        rows.append({"pipeline": name} | dict(zip(columns, (*random, *grouped), strict=True)))
    note = (
        f"Balanced accuracy in per cent, as the mean and sd over {n_folds} folds. Random folds put "
        "each patient on both sides, as the papers do. With patient folds, selection and tuning "
        "leave whole patients out too. The papers' features are averaged over the channels, and "
        "qen has as many of its 16 levels as the length allows."
    )
    data = f"{len(y)} windows of 4 s and {X.shape[1]} channels, from {len(set(groups))} patients."
    table = Table("Random folds beside patient folds", note, pd.DataFrame(rows))
    return Study("The seizure papers, on new patients", data, {"patients": table})


def _averaging_channels(pipeline: Pipeline) -> Pipeline:
    names = [name for name in pipeline.get_params() if name.endswith("__channel_pooling")]
    return pipeline.set_params(**dict.fromkeys(names, "mean"))


def _scores(
    learner: Any, X: AnyArray, y: AnyArray, folds: list[Any], groups: AnyArray | None
) -> tuple[float, float]:
    scores = []
    for train, test in folds:
        own = None if groups is None else groups[train]
        predicted = fit_with_groups(clone(learner), X[train], y[train], own).predict(X[test])
        scores.append(100 * balanced_accuracy_score(y[test], predicted))
    return float(np.mean(scores)), float(np.std(scores, ddof=1))
