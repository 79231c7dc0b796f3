"""The cache, the LS-SVM and the ready pipelines."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from neo_ls_svm import NeoLSSVM
from sklearn.base import clone
from sklearn.datasets import make_classification
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.svm import SVC

from sktqwt import LSSVMClassifier, LSSVMClassifierCV, TQWTClassifier, pipelines
from sktqwt.batch import clear_cache
from sktqwt.datasets import load_bern_barcelona, load_bonn

from .measuring import best_times, duration, print_table


def run(data: Path) -> None:
    bonn, bern = load_bonn(data / "bonn"), load_bern_barcelona(data / "bern")
    X, y = bonn.data[..., :4096].copy(), np.repeat([0, 0, 1, 1, 2], 100)
    header = ("Job", "Time", "Baseline", "Its time", "Baseline / job")
    print_table("Cache and tuning", header, [_cached_folds(X, y), _tuning(None), _tuning(5)])
    print_table("Classifiers", ("Classifier", "Samples", "Fit", "Test accuracy"), _classifiers())
    cases = {
        "qen": (pipelines.make_qen_pipeline(), X, y),
        "mvfe": (pipelines.make_mvfe_pipeline(), bern.data, bern.target),
        "mvfe, max_pairs": (
            pipelines.make_mvfe_pipeline(max_pairs=1_500_000),
            bern.data,
            bern.target,
        ),
        "fnfi": (pipelines.make_fnfi_pipeline(), bern.data, bern.target),
        "correntropy": (pipelines.make_correntropy_pipeline(), X, y),
        "spectral": (pipelines.make_spectral_pipeline(), X, y),
        "TQWTClassifier": (TQWTClassifier(), X, y),
    }
    rows = [(name, *_cold_fit(*case)) for name, case in cases.items()]
    print_table("Ready pipelines", ("Pipeline", "Epochs", "Fit", "Features"), rows)


def _cached_folds(X: np.ndarray, y: np.ndarray) -> tuple[str, ...]:
    pipeline = pipelines.make_qen_pipeline(selection=None)
    features = clone(pipeline["features"]).set_params(cache=None)

    def cached() -> None:
        clear_cache()
        cross_val_score(pipeline, X, y, cv=10)

    own, other = best_times(
        cached, lambda: cross_val_score(pipeline[1:], features.fit_transform(X), y, cv=10)
    )
    job, baseline = "Cached 10-fold, Bonn", "features once, then 10-fold"
    return job, duration(own), baseline, duration(other), f"{other / own:.2f}"


def _problem(n_samples: int) -> tuple[np.ndarray, np.ndarray]:
    return make_classification(
        n_samples, 20, n_informative=10, n_clusters_per_class=4, random_state=0
    )


def _tuning(n_blocks: int | None) -> tuple[str, ...]:
    X, y = _problem(2000)
    Cs = np.logspace(-2, 4, 20)
    own, other = best_times(
        lambda: LSSVMClassifierCV(Cs, gammas="scale", n_blocks=n_blocks).fit(X, y),
        lambda: GridSearchCV(LSSVMClassifier(), {"C": Cs}, cv=10).fit(X, y),
        repeats=2,
    )
    job = f"LSSVMClassifierCV, {n_blocks=}, 20 C, 2000 samples"
    return job, duration(own), "10-fold GridSearchCV", duration(other), f"{other / own:.1f}"


def _classifiers() -> Iterator[tuple[Any, ...]]:
    X, y = _problem(110_000)
    shared = {"SVC": SVC(), "neo-ls-svm": NeoLSSVM()}
    for n_samples, own in (
        (
            2000,
            {
                "LSSVMClassifier": LSSVMClassifier(),
                "LSSVMClassifierCV": LSSVMClassifierCV(n_blocks=None),
            },
        ),
        (100_000, {"LSSVMClassifier, 1000 landmarks": LSSVMClassifier(n_landmarks=1000)}),
    ):
        for name, model in (own | shared).items():
            clone(model).fit(X[:1500], y[:1500])  # compiles what needs compiling
            started = time.perf_counter()
            model.fit(X[:n_samples], y[:n_samples])
            seconds = time.perf_counter() - started
            accuracy = np.mean(model.predict(X[-10_000:]) == y[-10_000:])
            yield name, n_samples, duration(seconds), f"{accuracy:.1%}"


def _cold_fit(model: Any, X: np.ndarray, y: np.ndarray) -> tuple[Any, ...]:
    clone(model).fit(X[::5], y[::5])
    clear_cache()
    cold, warm = best_times(*[lambda: clone(model).fit(X, y)] * 2, repeats=1)
    return len(X), duration(cold), duration(cold - warm)
