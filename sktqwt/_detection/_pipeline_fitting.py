"""Fitting a plugged-in pipeline, and the log odds of its scores."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import mne
import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from .._core import (
    BoolArray,
    FloatArray,
    IntArray,
    as_chunk,
    check_memory,
    encode_groups,
    fit_with_groups,
    group_folds,
)
from ..classifiers import LSSVMClassifier
from ..pipelines import make_band_features
from ._settings import Settings
from .preprocessing import Windower
from .scoring import as_samples, window_scores
from .training_data import LabelledWindows, check_classes, label_windows, rebalance

_CALIBRATION_FOLDS = 5
_MIN_SLOPE = 0.05
_RIDGE = 1.0


def fit_pipeline(
    settings: Settings, raws: Sequence[mne.io.BaseRaw], people: IntArray | None
) -> tuple[Any, list[str] | None, FloatArray, FloatArray]:
    """The pipeline, the derivations it needs, and its log odds without and with a background."""
    grid = (settings.window, settings.step, settings.sfreq)
    cut = partial(Windower, every_electrode=settings.per_channel)
    names = None if settings.per_channel else cut(raws[0].info, *grid, None).montage.names
    windowers = [cut(raw.info, *grid, names) for raw in raws]
    every = label_windows(settings, raws, windowers)
    check_classes(every.label, raws)
    chosen = rebalance(settings, every)
    signals, usable = _load(raws, windowers, chosen, settings.chunk_duration)
    template = _montage_pipeline(settings) if settings.pipeline is None else settings.pipeline

    groups = None
    if people is not None and people.any():
        groups = encode_groups(people[chosen.recording], chosen.label)

    def fitted_to(rows: IntArray | slice) -> Any:
        n_samples = 1 if names else usable[rows].sum(axis=1)
        owners = None if groups is None else np.repeat(groups[rows], n_samples)
        samples = as_samples(signals[rows], usable[rows], names, settings.sfreq)
        y = np.repeat(chosen.label[rows], n_samples)
        return fit_with_groups(clone(template), samples, y, owners)

    scores = np.empty(len(signals))
    n_folds = min(_CALIBRATION_FOLDS, np.bincount(chosen.label).min())
    folds = (
        StratifiedKFold(n_folds).split(scores, chosen.label)
        if groups is None
        else group_folds(n_folds, chosen.label, groups)
    )
    with as_chunk():
        for train, test in folds:
            held_out = (signals[test], usable[test], names, settings.sfreq)
            scores[test] = window_scores(fitted_to(train), *held_out)[0]
        pipeline = fitted_to(slice(None))
    if settings.pipeline is None:
        # These served the folds above. Scoring has its own workers, and never repeats.
        pipeline.set_params(features__cache=None, features__n_jobs=None)
    both = np.column_stack([scores, chosen.contrast])
    alone, with_background = (_fit_log_odds(x, chosen.label) for x in (both[:, :1], both))
    return pipeline, names, alone, with_background


def _montage_pipeline(settings: Settings) -> Pipeline:
    """The default for a whole montage, in which an unusable channel is zeroed."""
    features = make_band_features(2, absolute=False, n_jobs=settings.n_jobs, cache="memory")
    classifier = LSSVMClassifier(
        gamma="auto", class_weight="balanced", n_landmarks=500, random_state=settings.random_state
    )
    impute, scale = SimpleImputer(keep_empty_features=True), StandardScaler()
    return Pipeline(
        [("features", features), ("impute", impute), ("scale", scale), ("classify", classifier)]
    )


def _load(
    raws: Sequence[mne.io.BaseRaw],
    windowers: list[Windower],
    chosen: LabelledWindows,
    chunk_duration: float,
) -> tuple[FloatArray, BoolArray]:
    """The windows' signals and usable channels; smaller montages are padded as unusable."""
    width = max(len(windower.montage.names) for windower in windowers)
    shape = (len(chosen.start), width, windowers[0].target.n_times)
    check_memory(f"Training on {shape[0]} windows", 24 * math.prod(shape), "Use sampler='auto'.")
    signals, usable = np.zeros(shape), np.zeros(shape[:2], dtype=bool)
    done = 0
    for index, (raw, windower) in enumerate(zip(raws, windowers, strict=True)):
        for chunk in windower.chunks(chosen.start[chosen.recording == index], chunk_duration):
            windows = windower.read(raw, chunk)
            place = np.s_[done : done + len(chunk), : len(windower.montage.names)]
            signals[place], usable[place] = windows.signals, windows.usable
            done += len(chunk)
    return signals, usable


def _fit_log_odds(predictors: FloatArray, labels: IntArray) -> FloatArray:
    """Slopes and intercept of a logistic model for equally likely classes.

    Slopes are held positive: a few unlucky folds must not turn the detector upside down.
    """
    means, scales = predictors.mean(axis=0), predictors.std(axis=0)
    scales[scales == 0] = 1
    design = np.column_stack([(predictors - means) / scales, np.ones(len(labels))])
    signs, weights = 2 * labels - 1, len(labels) / (2 * np.bincount(labels)[labels])

    def loss(theta: FloatArray) -> tuple[float, FloatArray]:
        margins, slopes = signs * (design @ theta), np.append(theta[:-1], 0)
        value = _RIDGE * slopes @ slopes / 2 - weights @ log_expit(margins)
        return value, _RIDGE * slopes - design.T @ (weights * signs * expit(-margins))

    bounds = [(_MIN_SLOPE, None)] * predictors.shape[1] + [(None, None)]
    theta = minimize(loss, np.ones(len(bounds)), jac=True, bounds=bounds, tol=1e-12).x
    return np.append(theta[:-1] / scales, theta[-1] - theta[:-1] @ (means / scales))
