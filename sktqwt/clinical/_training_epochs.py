"""What a fitted classifier knows of its epochs, and whether a recording can give such epochs."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import mne
import numpy as np
from sklearn.utils.validation import check_is_fitted

from .. import _detection
from .._core import abridge
from .._recordings import Montage, montage_for, name_of
from ..exceptions import ScopeWarning


class TrainingEpochs(NamedTuple):
    """The windows that a model was fitted on.

    `normalization` is ``"all windows"`` for a model that needs its background from all the windows
    of a recording, and not from the quiet ones alone.
    """

    names: list[str]
    sfreq: float
    n_times: int
    normalization: bool | str | None
    filters: list[float] | None
    passes_over_channels: bool
    labels: str | None  # as from `kind_of_labels`


def training_epochs_of(model: Any) -> TrainingEpochs:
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
    return TrainingEpochs(
        list(dict.fromkeys(name for step in steps for name in step.ch_names_in_)),
        steps[0].sfreq_in_,
        steps[0].n_times_in_,
        steps[0].normalized_in_,
        steps[0].filters_in_,
        all(step._blanks_bad_channels for step in steps),
        steps[0].labels_in_,
    )


def matching_montage(raw: mne.io.BaseRaw, training: TrainingEpochs) -> tuple[Montage, list[str]]:
    montage, missing = montage_for(raw.info, training.names)
    problem = (
        f"The recording lacks {abridge(missing)}, or marks it bad, and the model was fitted on it."
    )
    if missing and not (training.passes_over_channels and 2 * len(missing) < len(training.names)):
        raise ValueError(
            f"{problem} Repair bad channels with interpolate_bads(), or fit again after "
            "epochs.drop_channels(...)."
        )
    if missing:
        message = f"{problem} The model passes over it, and may be less accurate."
        warnings.warn(message, ScopeWarning, stacklevel=3)
    return montage, missing


def check_scope(raw: mne.io.BaseRaw, training: TrainingEpochs) -> None:
    name, info = name_of(raw) or "The recording", raw.info
    low, high = training.filters or (0, np.inf)
    if training.sfreq > 1.01 * info["sfreq"]:
        raise ValueError(
            f"{name} is sampled at {info['sfreq']:g} Hz and the model's epochs at "
            f"{training.sfreq:g} Hz, so it lacks their highest bands. Fit again at the lower rate."
        )
    top = min(info["lowpass"], training.sfreq / 2)
    if low > 2 * max(info["highpass"], 0.25) or high < 0.8 * top:
        edges = f"{low:g}" if low else None, f"{high:g}" if high < top else None
        raise ValueError(
            f"{name} seems not to be filtered to {low:g}-{high:g} Hz, as the model's epochs were. "
            f"Pass raw.load_data().filter({edges[0]}, {edges[1]})."
        )
    if message := _detection.classifier_scope_message(raw, name):
        warnings.warn(message, ScopeWarning, stacklevel=3)
