"""TQWTClassifier beside MiniRocket and mne-features, on the same folds."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from aeon.classification.convolution_based import MiniRocketClassifier
from mne_features.feature_extraction import extract_features
from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import RepeatedStratifiedKFold, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sktqwt import TQWTClassifier
from sktqwt.batch import clear_cache
from sktqwt.datasets import load_bern_barcelona, load_bonn

from .measuring import best_times, duration, print_table

FOLDS = RepeatedStratifiedKFold(n_splits=10, n_repeats=5, random_state=0)
# Without the entropies whose cost is quadratic in the length, which take minutes here.
MNE_FEATURES = (
    *("std", "ptp_amp", "skewness", "kurtosis", "line_length", "zero_crossings", "higuchi_fd"),
    *("katz_fd", "hjorth_mobility", "hjorth_complexity", "pow_freq_bands", "spect_entropy"),
    *("spect_edge_freq", "wavelet_coef_energy", "teager_kaiser_energy"),
)
BAND_EDGES_HZ = (0.5, 4, 8, 13, 30, 80)


def run(data: Path) -> None:
    bonn, bern = load_bonn(data / "bonn"), load_bern_barcelona(data / "bern")
    rows = [
        *_compare("Bonn S-FN-ZO", bonn.data, np.repeat([0, 0, 1, 1, 2], 100), bonn.sfreq),
        *_compare("Bonn, five sets", bonn.data, bonn.target, bonn.sfreq),
        *_compare("Bern-Barcelona 50+50", bern.data, bern.target, bern.sfreq),
    ]
    header = ("Task", "Classifier", "Accuracy", "SD, folds", "SD, repeats", "Time")
    _small_sets(bonn)
    print_table("Short segments (5 x 10-fold; time for one fold, from raw signals)", header, rows)


def _small_sets(bonn: Any) -> None:
    rng, rows = np.random.default_rng(0), []
    for n_times in (256, 1024):
        draws = [np.sort(rng.choice(500, 150, replace=False)) for _ in range(10)]
        X, folds = bonn.data[..., :n_times], StratifiedKFold(5, shuffle=True, random_state=0)
        means = [
            np.mean([cross_val_score(model, X[k], bonn.target[k], cv=folds) for k in draws])
            for model in (TQWTClassifier(), MiniRocketClassifier(random_state=0))
        ]
        rows.append((n_times, *(f"{100 * mean:.1f}" for mean in means)))
    title = "Bonn's five sets: 10 draws of 150 segments, 5 folds each"
    print_table(title, ("Samples", "TQWTClassifier", "MiniRocket"), rows)


def _compare(task: str, X: np.ndarray, y: np.ndarray, sfreq: float) -> Iterator[tuple[str, ...]]:
    bands = {"pow_freq_bands__freq_bands": np.array(BAND_EDGES_HZ)}
    extract = partial(
        extract_features, sfreq=sfreq, selected_funcs=MNE_FEATURES, funcs_params=bands
    )
    forest = RandomForestClassifier(random_state=0)
    train, test = next(FOLDS.split(X, y))

    def one_fold(model: Any) -> None:
        clear_cache()
        clone(model).fit(X[train], y[train]).predict(X[test])

    for name, model in {
        "TQWTClassifier": TQWTClassifier(),
        "MiniRocket": MiniRocketClassifier(random_state=0),
        "mne-features, forest": make_pipeline(FunctionTransformer(extract), forest),
    }.items():
        (seconds,) = best_times(partial(one_fold, model), repeats=2)
        # Those features learn nothing, so one extraction serves every fold.
        learner, inputs = (forest, extract(X)) if name.startswith("mne") else (model, X)
        scores = 100 * cross_val_score(learner, inputs, y, cv=FOLDS, error_score="raise")
        spreads = scores.std(ddof=1), scores.reshape(5, 10).mean(axis=1).std(ddof=1)
        yield (
            task,
            name,
            *(f"{value:.1f}" for value in (scores.mean(), *spreads)),
            duration(seconds),
        )
