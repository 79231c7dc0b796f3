"""The seizure papers' pipelines on new patients, which none of the papers reports."""

import pandas as pd
from sklearn.model_selection import GroupKFold, StratifiedKFold, cross_val_score

from .._core import passing_groups
from ..datasets import load_study
from ..pipelines import (
    TQWTClassifier,
    make_correntropy_pipeline,
    make_qen_pipeline,
    make_spectral_pipeline,
)
from ..pipelines._parts import set_in_every_step
from ..wavelets import tqwt_max_levels
from ._experiment import Run
from ._results import Study, Table

_N_FOLDS, _MOST_FOR_A_CLASS, _PAPERS_LEVELS = 7, 50, 16


def study(run: Run) -> Study:
    epochs, y, groups = load_study(run.path, max_per_class=_MOST_FOR_A_CLASS)
    if (n_patients := len(set(groups[y == 1]))) < 3:
        raise ValueError(f"{run.path} has {n_patients} patient(s) with seizures; it takes three.")
    X = epochs.get_data(units="uV")
    n_folds = min(_N_FOLDS, n_patients)
    pipelines = {
        "qen": make_qen_pipeline(n_levels=min(_PAPERS_LEVELS, tqwt_max_levels(X.shape[2], 2, 3))),
        "correntropy": make_correntropy_pipeline(),
        "spectral": make_spectral_pipeline(),
        "TQWTClassifier": None,
    }
    splitters = (
        ("random", StratifiedKFold(n_folds, shuffle=True, random_state=0), None),
        ("patient", GroupKFold(n_folds), groups),
    )
    rows = []
    for name, pipeline in run.steps(pipelines.items(), "Pipelines"):
        inputs, learner, row = X, TQWTClassifier(n_jobs=run.n_jobs), {"pipeline": name}
        if pipeline is not None:
            set_in_every_step(pipeline, "channel_pooling", "mean")
            inputs, learner = run.split(pipeline, X)
        for kind, splitter, owners in splitters:
            with passing_groups(learner, owners) as arguments:
                scores = 100 * cross_val_score(
                    learner,
                    inputs,
                    y,
                    cv=splitter.split(X, y, owners),
                    scoring="balanced_accuracy",
                    params=arguments,
                    error_score="raise",
                )
            row |= {f"{kind}_folds": scores.mean(), f"{kind}_sd": scores.std(ddof=1)}
        rows.append(row)
    note = (
        f"Balanced accuracy in per cent, as the mean and sd over {n_folds} folds. Random folds put "
        "each patient on both sides, as the papers do. With patient folds, selection and tuning "
        "leave whole patients out too. The papers' features are averaged over the channels, and "
        "qen has as many of its 16 levels as the length allows."
    )
    data = f"{len(y)} windows of 4 s and {X.shape[1]} channels, from {len(set(groups))} patients."
    table = Table("Random folds beside patient folds", note, pd.DataFrame(rows))
    return Study("The seizure papers, on new patients", data, {"patients": table})
