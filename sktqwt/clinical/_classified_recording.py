"""A classifier of epochs, applied to a whole recording."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from .. import _detection
from .._core import (
    NORMALIZED,
    FloatArray,
    IntArray,
    PathLike,
    abridge,
    is_flat,
    row_blocks,
)
from .._recordings import (
    BY_A_MODEL,
    Meaning,
    WindowGrid,
    covered_fraction,
    describe_as,
    faulty_spans,
    meaning_of,
    projected,
    read_windows,
    to_annotations,
    touches,
)
from ..adapters._background import apply_gains, normalizing_gains
from ..adapters._baseline import evenly_spread, unlabelled_background
from ..exceptions import FlatChannelWarning, ScopeWarning, SettingError
from ..io._readers import open_recording
from ._training_epochs import TrainingEpochs, check_scope, matching_montage, training_epochs_of


def predict_recording(
    model: Any,
    raw: mne.io.BaseRaw | PathLike,
    step: float | None = None,
    *,
    threshold: float | None = None,
    merge_gap: float = 0.0,
    min_duration: float = 0.0,
    baseline: tuple[float, float] | None = None,
    pos_label: Any = None,
) -> tuple[pd.DataFrame, mne.Annotations]:
    """Apply a classifier of epochs to a recording, cut as its training epochs were.

    The model knows the channels, the rate and the length of the ``Epochs`` that it was fitted on,
    and whether they were normalised to their background; it still does after
    :func:`~sktqwt.io.save_model`. The recording is brought into that form a part at a time,
    whatever its own rate and spelling of the electrodes. The bipolar derivations of
    :func:`~sktqwt.datasets.load_study` are formed from any reference.

    Any other filtering or referencing of the training epochs is yours to repeat. A recording that
    is filtered less than they were, or sampled more slowly, is refused. One that is filtered very
    heavily or has flat channels gets a :class:`~sktqwt.exceptions.ScopeWarning`.

    Parameters
    ----------
    model : classifier
        A pipeline that starts with a step of sktqwt, a :class:`~sktqwt.TQWTClassifier`, or a search
        over either, fitted on ``Epochs``. Only ``TQWTClassifier`` can do without a few channels.
    raw : mne.io.Raw or path-like
        The recording, which is not changed. Its seizure annotations are not looked at.
    step : float, optional
        Seconds from one window's start to the next. By default, the windows' length.
    threshold : float, optional
        Probability from which a window counts as the class. By default 0.5, or that of
        scikit-learn's ``TunedThresholdClassifierCV`` or ``FixedThresholdClassifier``.
    merge_gap : float, default=0.0
        Events at most this many seconds apart are joined.
    min_duration : float, default=0.0
        Events with less time than this above the threshold are dropped.
    baseline : (float, float), optional
        For a model of normalised epochs, the start and end in seconds of the stretch to take the
        background from. By default it comes from the recording's quiet windows, which needs at
        least 10 windows in all; or from all of them, after ``load_study(labels=...)``.
    pos_label : label, optional
        The class to find, as in :func:`sktqwt.evaluation.sensitivity_score`.

    Returns
    -------
    scores : pandas.DataFrame
        ``onset``, ``duration`` and ``probability``, as from
        :meth:`sktqwt.SeizureDetector.score_windows`: the probability is exactly 0 where a window is
        flat, missing or in a ``BAD_`` span. For a model without ``predict_proba`` it is the
        logistic function of ``decision_function``, which is not calibrated.
    events : mne.Annotations
        One ``seizure/detected`` for each event, ready for ``raw.set_annotations``. A class that is
        no seizure gives its own name, as in ``N2/detected``.

    Examples
    --------
    >>> from sktqwt import TQWTClassifier
    >>> from sktqwt.adapters import epochs_from_raw
    >>> from sktqwt.clinical import predict_recording
    >>> from sktqwt.datasets import make_raw
    >>> raws = [make_raw(80, [(40, 40)], sfreq=128, random_state=k) for k in range(4)]
    >>> model = TQWTClassifier().fit(*epochs_from_raw(raws, window=2)[:2])
    >>> new = make_raw(60, [(20, 20)], sfreq=500, random_state=4)
    >>> scores, events = predict_recording(model, new, min_duration=6)
    >>> len(scores), len(events)
    (30, 1)
    """
    from ..evaluation._rates import positive_class

    training = training_epochs_of(model)
    if not hasattr(model, "classes_"):
        raise TypeError(
            "A regressor finds no events. Cut the recording with sktqwt.datasets.load_study, and "
            "give the windows to sktqwt.evaluation.predict_people."
        )
    if isinstance(raw, str | os.PathLike):
        raw = open_recording(raw, "ignored").raw
    elif not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(f"Expected an mne.io.Raw or the path of a file, got {type(raw).__name__}.")
    if threshold is None:
        own = getattr(model, "best_threshold_", getattr(model, "threshold", None))
        threshold = own if isinstance(own, float) else 0.5
    if (positive := positive_class(np.asarray(model.classes_), pos_label)) is None:
        raise ValueError(
            "The model has more than two classes; name the one to find with pos_label."
        )
    if baseline is not None and not training.normalization:
        raise SettingError("The model's epochs were not normalised, so it takes no baseline.")
    sfreq, window = raw.info["sfreq"], training.n_times / training.sfreq
    rule = _detection.EventRule(
        window if step is None else step, threshold, merge_gap, min_duration
    )
    rule.check()
    grid = WindowGrid.from_seconds(window, rule.step, sfreq)
    starts = grid.starts_in(raw, "The model was fitted on that length; give a longer recording.")
    montage, missing = matching_montage(raw, training)
    check_scope(raw := projected(raw), training)

    usable = np.flatnonzero(~touches(starts / sfreq, window, faulty_spans(raw)))
    gains = None
    if training.normalization and len(usable):
        background = evenly_spread(_baseline_starts(starts[usable], sfreq, window, baseline))
        windows = read_windows(raw, montage, background, grid.length, training.n_times)
        takes_all = training.normalization == "all windows" or training.labels == "other"
        if baseline is None and not takes_all:
            windows = unlabelled_background(windows, "the recording")
        gains = normalizing_gains(windows, are_marked=baseline is not None)
    probability, was_flat = np.zeros(len(starts)), np.zeros(len(training.names), bool)
    for block in row_blocks(len(usable), len(training.names) * training.n_times):
        rows = usable[block]
        windows = read_windows(raw, montage, starts[rows], grid.length, training.n_times)
        windows[~np.isfinite(windows).all(axis=2)] = 0
        windows = windows if gains is None else apply_gains(windows, gains)
        probability[rows] = _score(model, windows, training, positive)
        was_flat |= is_flat(windows).any(axis=0)
    flat = [n for n, was in zip(training.names, was_flat, strict=True) if was and n not in missing]
    if flat or not len(usable):
        cause = (
            f"{abridge(flat)} is flat or missing in some windows" if flat else "All is marked bad"
        )
        n_unscored = np.count_nonzero(probability == 0)
        message = f"{cause}, and {n_unscored} of the {len(starts)} windows have no score."
        warnings.warn(message, ScopeWarning, stacklevel=2)
    scores = pd.DataFrame({"onset": starts / sfreq, "duration": window, "probability": probability})
    spans, unscored = rule.find(scores), _detection.unscored_spans(scores)
    if _is_seizure(positive, training):
        return scores, to_annotations(spans, raw, unscored=unscored)
    scores.attrs["class"] = str(positive)
    return scores, to_annotations(spans, raw, labels=[f"{positive}{BY_A_MODEL}"] * len(spans))


def _is_seizure(label: Any, training: TrainingEpochs) -> bool:
    """Where the training epochs did not tell, a number is one, and so is Bonn's S."""
    if (meaning := meaning_of(str(label))) is Meaning.SEIZURE or training.labels:
        return meaning is Meaning.SEIZURE or training.labels == "seizures"
    return not isinstance(label, str) or label == "S" or meaning is Meaning.DOUBTFUL


def _baseline_starts(
    starts: IntArray, sfreq: float, window: float, baseline: Sequence[float] | None
) -> IntArray:
    if baseline is None:
        return starts
    if np.shape(baseline) == (2,):
        ends = [
            default if end is None else end
            for end, default in zip(baseline, (0, np.inf), strict=True)
        ]
        if (inside := covered_fraction(starts / sfreq, window, np.array([ends])) == 1).any():
            return starts[inside]
    raise SettingError(
        f"baseline={baseline!r} holds no whole, usable window of {window:g} s. Give the start and "
        "the end of a longer stretch, in seconds."
    )


def _score(model: Any, windows: FloatArray, training: TrainingEpochs, positive: Any) -> FloatArray:
    """0 for a window that is flat throughout, or in some channel if the model refuses that."""
    from ..evaluation._people import class_probabilities

    probability, flat = np.zeros(len(windows)), is_flat(windows)
    info = mne.create_info(training.names, training.sfreq, "eeg")
    if training.normalization:
        describe_as(info, NORMALIZED)

    def fill(rows: Any) -> None:
        if rows.any():
            epochs = mne.EpochsArray(windows[rows], info, verbose="error")
            own = class_probabilities(model, epochs)[:, list(model.classes_).index(positive)]
            probability[rows] = own.clip(np.finfo(float).tiny)

    fill(~flat.any(axis=1))
    # The caller names the flat channels, once for the whole recording.
    with warnings.catch_warnings(action="ignore", category=FlatChannelWarning):
        try:
            fill(flat.any(axis=1) & ~flat.all(axis=1))
        except ValueError as error:
            if "NaN" not in str(error):
                raise
    return probability
