"""A classifier of epochs, applied to a whole recording."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import compress
from typing import Any

import mne
import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._core import (
    NORMALIZED,
    BoolArray,
    FloatArray,
    PathLike,
    abridge,
    is_flat,
    row_blocks,
)
from .._detection import EventRule, classifier_scope_message, unscored_spans
from .._recordings import (
    BY_A_MODEL,
    Meaning,
    WindowGrid,
    covered_fraction,
    describe_as,
    faulty_spans,
    meaning_of,
    montage_for,
    name_of,
    projected,
    read_windows,
    to_annotations,
    touches,
)
from ..adapters._background import apply_gains, evenly_spread, normalizing_gains, quiet_epochs
from ..exceptions import FlatChannelWarning, ScopeWarning, SettingError
from ._arguments import open_raw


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

    steps = _input_steps(model)
    first = steps[0]  # which knows the rate, the length and the normalisation of the epochs
    names = list(dict.fromkeys(name for each in steps for name in each.ch_names_in_))
    raw = projected(open_raw(raw, "ignored"))
    if threshold is None:
        own = getattr(model, "best_threshold_", getattr(model, "threshold", None))
        threshold = own if isinstance(own, float) else 0.5
    if (positive := positive_class(np.asarray(model.classes_), pos_label)) is None:
        raise ValueError(
            "The model has more than two classes; name the one to find with pos_label."
        )
    if baseline is not None and not first.normalized_in_:
        raise SettingError("The model's epochs were not normalised, so it takes no baseline.")
    sfreq = raw.info["sfreq"]
    n_times = first.n_times_in_
    window = n_times / first.sfreq_in_
    rule = EventRule(window if step is None else step, threshold, merge_gap, min_duration)
    rule.check()
    grid = WindowGrid.from_seconds(window, rule.step, sfreq)
    starts = grid.starts_in(raw, "The model was fitted on that length; give a longer recording.")
    montage, missing = montage_for(raw.info, names)
    _check_scope(raw, steps, missing, len(names))

    onsets = starts / sfreq
    info = mne.create_info(names, first.sfreq_in_, "eeg")
    usable = np.flatnonzero(~touches(onsets, window, faulty_spans(raw)))
    gains = None
    if first.normalized_in_ and len(usable):
        describe_as(info, NORMALIZED)
        is_marked = baseline is not None
        rows = (
            usable if baseline is None else usable[_in_baseline(onsets[usable], window, baseline)]
        )
        windows = read_windows(raw, montage, evenly_spread(starts[rows]), grid.length, n_times)
        if not (is_marked or first.normalized_in_ == "all windows" or first.labels_in_ == "other"):
            windows = quiet_epochs(windows, "the recording")
        gains = normalizing_gains(windows, are_marked=is_marked)
    probability = np.zeros(len(starts))
    was_flat = np.zeros(len(names), bool)
    for block in row_blocks(len(usable), len(names) * n_times):
        rows = usable[block]
        windows = read_windows(raw, montage, starts[rows], grid.length, n_times)
        windows[~np.isfinite(windows).all(axis=2)] = 0
        if gains is not None:
            windows = apply_gains(windows, gains)
        probability[rows] = _score(model, windows, info, positive)
        was_flat |= is_flat(windows).any(axis=0)
    flat = [name for name in compress(names, was_flat) if name not in missing]
    if flat or not len(usable):
        cause = (
            f"{abridge(flat)} is flat or missing in some windows" if flat else "All is marked bad"
        )
        n_unscored = np.count_nonzero(probability == 0)
        message = f"{cause}, and {n_unscored} of the {len(starts)} windows have no score."
        warnings.warn(message, ScopeWarning, stacklevel=2)
    scores = pd.DataFrame({"onset": onsets, "duration": window, "probability": probability})
    spans = rule.find(scores)
    if _is_seizure(positive, first.labels_in_):
        return scores, to_annotations(spans, raw, unscored=unscored_spans(scores))
    scores.attrs["class"] = str(positive)
    return scores, to_annotations(spans, raw, labels=[f"{positive}{BY_A_MODEL}"] * len(spans))


def _input_steps(model: Any) -> list[Any]:
    """The steps of a fitted classifier that were given its Epochs."""
    from ..pipelines._parts import input_steps

    if hasattr(model, "score_windows"):
        raise TypeError("A SeizureDetector takes a recording as it is: call its predict.")
    check_is_fitted(model)
    steps = list(input_steps(model))
    if not steps or not all(step.ch_names_in_ and step.sfreq_in_ for step in steps):
        raise ValueError(
            "The model does not know the channels and the rate of its training data. Fit it on "
            "Epochs, and start it with a step of sktqwt, such as EpochsAdapter()."
        )
    if not hasattr(model, "classes_"):
        raise TypeError(
            "A regressor finds no events. Cut the recording with sktqwt.datasets.load_study, and "
            "give the windows to sktqwt.evaluation.predict_people."
        )
    return steps


def _check_scope(raw: mne.io.BaseRaw, steps: list[Any], missing: list[str], n_needed: int) -> None:
    """Whether it can give epochs with the channels, the rate and the filters that the steps saw."""
    name, info, sfreq = name_of(raw) or "The recording", raw.info, steps[0].sfreq_in_
    if missing:
        lack = f"{name} lacks {abridge(missing)}, or marks it bad, and the model was fitted on it."
        if 2 * len(missing) >= n_needed or not all(step._blanks_bad_channels for step in steps):
            raise ValueError(
                f"{lack} Repair bad channels with interpolate_bads(), or fit again after "
                "epochs.drop_channels(...)."
            )
        message = f"{lack} The model passes over it, and may be less accurate."
        warnings.warn(message, ScopeWarning, stacklevel=3)
    if sfreq > 1.01 * info["sfreq"]:
        raise ValueError(
            f"{name} is sampled at {info['sfreq']:g} Hz and the model's epochs at "
            f"{sfreq:g} Hz, so it lacks their highest bands. Fit again at the lower rate."
        )
    low, high = steps[0].filters_in_ or (0, np.inf)
    if low > 2 * max(info["highpass"], 0.25) or high < 0.8 * min(info["lowpass"], sfreq / 2):
        raise ValueError(
            f"{name} seems not to be filtered to {low:g}-{high:g} Hz, as the model's epochs were. "
            "Give it the same filter, with raw.load_data().filter."
        )
    if doubt := classifier_scope_message(raw, name):
        warnings.warn(doubt, ScopeWarning, stacklevel=3)


def _is_seizure(label: Any, kind_of_labels: str | None) -> bool:
    """Where the training epochs did not tell, a number is one, and so is Bonn's S."""
    if (meaning := meaning_of(str(label))) is Meaning.SEIZURE:
        return True
    if kind_of_labels:
        return kind_of_labels == "seizures"
    return not isinstance(label, str) or label == "S" or meaning is Meaning.DOUBTFUL


def _in_baseline(onsets: FloatArray, window: float, baseline: Sequence[float]) -> BoolArray:
    if np.shape(baseline) == (2,):
        start, stop = baseline
        span = np.array([[start or 0, np.inf if stop is None else stop]])
        if (is_inside := covered_fraction(onsets, window, span) == 1).any():
            return is_inside
    raise SettingError(
        f"baseline={baseline!r} holds no whole, usable window of {window:g} s. Give the start and "
        "the end of a longer stretch, in seconds."
    )


def _score(model: Any, windows: FloatArray, info: mne.Info, positive: Any) -> FloatArray:
    """0 for a window that is flat throughout, or in some channel if the model refuses that."""
    from ..evaluation._people import class_probabilities

    probability = np.zeros(len(windows))
    flat = is_flat(windows)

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
