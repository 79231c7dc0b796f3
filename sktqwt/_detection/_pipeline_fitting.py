"""Fitting a plugged-in pipeline, and the log odds of its scores."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import log_expit
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.class_weight import compute_sample_weight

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
from .._recordings import choose_montage
from ..classifiers import LSSVMClassifier
from ..pipelines import make_band_features
from ._settings import Settings
from .preprocessing import Windower
from .scoring import as_samples, window_scores
from .training_data import check_classes, label_windows, rebalance

_CALIBRATION_FOLDS = 5
_MIN_SLOPE = 0.05


def fit_pipeline(
    settings: Settings, raws: Sequence[mne.io.BaseRaw], people: IntArray | None
) -> tuple[Any, list[str] | None, FloatArray, FloatArray]:
    """The pipeline, the derivations it needs, and its log odds without and with a background."""
    grid = (settings.window, settings.step, settings.sfreq)
    per_channel = settings.per_channel
    names = None if per_channel else choose_montage(raws[0].info, every_electrode=False).names
    windowers = [Windower(raw.info, *grid, names, every_electrode=per_channel) for raw in raws]
    every = label_windows(settings, raws, windowers)
    check_classes(every.label, raws)
    chosen = rebalance(settings, every)
    labels = chosen.label.to_numpy()
    signals, usable = _load(raws, windowers, chosen, settings.chunk_duration)
    template = _montage_pipeline(settings) if settings.pipeline is None else settings.pipeline

    groups = None
    if people is not None and people.any():
        groups = encode_groups(people[chosen.recording], labels)

    def fitted_to(rows: IntArray | slice) -> Any:
        n_samples = 1 if names else usable[rows].sum(axis=1)
        owners = None if groups is None else np.repeat(groups[rows], n_samples)
        samples = as_samples(signals[rows], usable[rows], names, settings.sfreq)
        y = np.repeat(labels[rows], n_samples)
        return fit_with_groups(clone(template), samples, y, owners)

    scores = np.empty(len(signals))
    n_folds = min(_CALIBRATION_FOLDS, np.bincount(labels).min())
    folds = (
        StratifiedKFold(n_folds).split(scores, labels)
        if groups is None
        else group_folds(n_folds, labels, groups)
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
    alone, with_background = (_fit_log_odds(x, labels) for x in (both[:, :1], both))
    return pipeline, names, alone, with_background


def _montage_pipeline(settings: Settings) -> Pipeline:
    """The default for a whole montage, in which an unusable channel is zeroed."""
    features = make_band_features(2, absolute=False, n_jobs=settings.n_jobs, cache="memory")
    classifier = LSSVMClassifier(
        gamma="auto", class_weight="balanced", n_landmarks=500, random_state=settings.random_state
    )
    impute = SimpleImputer(keep_empty_features=True)
    scale = StandardScaler()
    return Pipeline(
        [("features", features), ("impute", impute), ("scale", scale), ("classify", classifier)]
    )


def _load(
    raws: Sequence[mne.io.BaseRaw],
    windowers: list[Windower],
    chosen: pd.DataFrame,
    chunk_duration: float,
) -> tuple[FloatArray, BoolArray]:
    """The windows' signals and usable channels; smaller montages are padded as unusable."""
    width = max(len(windower.montage.names) for windower in windowers)
    shape = (len(chosen), width, windowers[0].target.n_times)
    check_memory(f"Training on {shape[0]} windows", 24 * math.prod(shape), "Use sampler='auto'.")
    signals = np.zeros(shape)
    usable = np.zeros(shape[:2], dtype=bool)
    done = 0
    for index, own in chosen.groupby("recording"):
        windower = windowers[index]
        for chunk in windower.chunks(own.start.to_numpy(), chunk_duration):
            windows = windower.read(raws[index], chunk)
            place = np.s_[done : done + len(chunk), : len(windower.montage.names)]
            signals[place] = windows.signals
            usable[place] = windows.usable
            done += len(chunk)
    return signals, usable


def _fit_log_odds(predictors: FloatArray, labels: IntArray) -> FloatArray:
    """Slopes and intercept of a logistic ridge model for equally likely classes.

    Slopes are held positive: a few unlucky folds must not turn the detector upside down.
    """
    scaler = StandardScaler()
    scaled = scaler.fit_transform(predictors)
    signs = 2 * labels - 1
    weights = compute_sample_weight("balanced", labels)

    def loss(theta: FloatArray) -> float:
        slopes = theta[:-1]
        intercept = theta[-1]
        return slopes @ slopes / 2 - weights @ log_expit(signs * (scaled @ slopes + intercept))

    bounds = [(_MIN_SLOPE, None)] * predictors.shape[1] + [(None, None)]
    theta = minimize(loss, np.ones(len(bounds)), jac="3-point", bounds=bounds, tol=1e-12).x
    slopes = theta[:-1] / scaler.scale_
    return np.append(slopes, theta[-1] - slopes @ scaler.mean_)
