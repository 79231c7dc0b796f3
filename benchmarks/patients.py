"""Classifying 4 s windows of new patients, beside four peers on the same folds."""

import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from aeon.classification.convolution_based import MiniRocketClassifier, MultiRocketClassifier
from mne_features.feature_extraction import extract_features
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score, brier_score_loss
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sktqwt import TQWTClassifier
from sktqwt.batch import clear_cache
from sktqwt.datasets import load_study

from .classifier import BAND_EDGES_HZ, MNE_FEATURES
from .measuring import duration, print_table, taking_turns

N_DRAWS, SFREQ = 3, 128
WITH_GROUPS = "TQWTClassifier, with groups"
EXTRACT = partial(
    extract_features,
    sfreq=SFREQ,
    selected_funcs=MNE_FEATURES,
    funcs_params={"pow_freq_bands__freq_bands": np.minimum(BAND_EDGES_HZ, 60)},
)
MODELS = {
    WITH_GROUPS: TQWTClassifier(),
    "TQWTClassifier, without": TQWTClassifier(),
    "MiniRocket": MiniRocketClassifier(random_state=0),
    "MultiRocket": MultiRocketClassifier(random_state=0),
    "Tangent space": make_pipeline(
        Covariances("oas"), TangentSpace(), LogisticRegression(max_iter=999)
    ),
    "mne-features, forest": make_pipeline(
        FunctionTransformer(EXTRACT), RandomForestClassifier(random_state=0)
    ),
}


def run(data: Path) -> None:
    draws = [
        load_study(data / "scalp" / "chbmit", max_per_class=50, random_state=seed)
        for seed in range(N_DRAWS)
    ]
    rows, times = [], fold_times(*draws[0])
    for name, model in MODELS.items():
        scores = np.array([_cross_validate(name, model, *draw) for draw in draws])
        accuracy = f"{scores[:, 0].mean():.1f} ({scores[:, 0].min():.1f}-{scores[:, 0].max():.1f})"
        at_home = accuracy, f"{scores[:, 1].mean():.3f}"
        seconds = map(duration, (scores[0, 2], times[name]))
        rows.append((name, *at_home, *seconds))
    header = ("Classifier", "Accuracy", "Brier", "7 folds", "1 fold")
    print_table(
        f"Balanced accuracy on new patients: mean and range of {N_DRAWS} draws", header, rows
    )


def fold_times(epochs: Any, y: np.ndarray, groups: np.ndarray) -> dict[str, float]:
    """Medians, with the classifiers taking turns."""
    X = epochs.get_data(units="uV")
    train, test = next(GroupKFold(7).split(X, y, groups))

    def one_fold(name: str) -> None:
        clear_cache()
        fit(name, MODELS[name], X[train], y[train], groups[train]).predict(X[test])

    times = taking_turns(*(partial(one_fold, name) for name in MODELS), repeats=3)
    return dict(zip(MODELS, np.median(times, axis=1), strict=True))


def fit(name: str, model: Any, X: np.ndarray, y: np.ndarray, groups: np.ndarray) -> Any:
    return clone(model).fit(X, y, **({"groups": groups} if name == WITH_GROUPS else {}))


def figures_of(y: np.ndarray, probability: np.ndarray) -> tuple[float, float]:
    accuracy = 100 * balanced_accuracy_score(y, probability > 0.5)
    return accuracy, brier_score_loss(y, probability)


def _cross_validate(name: str, model: Any, epochs: Any, y: np.ndarray, groups: np.ndarray) -> Any:
    """The mean of each figure over the folds, and the seconds for them all."""
    clear_cache()
    X, started = epochs.get_data(units="uV"), time.perf_counter()
    if name.startswith("mne"):  # those features learn nothing, so one extraction serves all folds
        X, model = EXTRACT(X), model[-1]
    figures = [
        figures_of(
            y[test],
            fit(name, model, X[train], y[train], groups[train]).predict_proba(X[test])[:, 1],
        )
        for train, test in GroupKFold(7).split(X, y, groups)
    ]
    return *np.mean(figures, axis=0), time.perf_counter() - started
