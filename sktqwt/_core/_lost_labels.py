"""Noticing that a function between two steps has dropped the labels, in order to warn of it.

This is the one place where data does not travel in arguments. A pipeline hands a step nothing but
the array, and what ``np.stack`` or SciPy returns cannot be told from a user's own unlabelled input.
Warning of all such input would warn every user of arrays, and never warning would let bands in
hertz silently become cycles per sample. So each thread remembers its steps' outputs, and compares
their shapes with an unlabelled input. A wrong guess adds or loses a warning, never changes a value.
Groups that a scaler drops on their way to a classifier are noticed by the same record.
"""

import threading
import weakref
from typing import Any

import numpy as np

from ._labels import LabelledArray, Labels, Signals, attach_labels, default_band_names
from ._typing import AnyArray


class _RecentOutputs(threading.local):
    def __init__(self) -> None:
        self.alive: weakref.WeakValueDictionary[int, LabelledArray] = weakref.WeakValueDictionary()
        # The identity, shape and labels of the latest output, until some step reads an input.
        self.latest: tuple[int, tuple[int, ...], Labels] | None = None
        self.last_input: Any = None
        # The class labels of the latest fit on grouped epochs, until some step looks for groups.
        self.grouped_y: Any = None


_recent = _RecentOutputs()


def label_output(data: AnyArray, labels: Labels) -> LabelledArray:
    """Label a step's output, in a way that lets `lost_labels` tell if they did not arrive."""
    labelled = attach_labels(data, labels)
    _recent.alive[id(labelled)] = labelled
    _recent.latest = id(labelled), data.shape, labels
    return labelled


def note_groups(groups: AnyArray | None, y: Any) -> None:
    """A pipeline gives all its steps the same `y`, by which `has_lost_groups` knows a later one."""
    _recent.grouped_y = None if groups is None else y


def has_lost_groups(y: Any) -> bool:
    """Whether an earlier step of this fit had groups."""
    grouped_y, _recent.grouped_y = _recent.grouped_y, None
    return y is not None and y is grouped_y


def lost_labels(given: Any, signals: Signals) -> list[str]:
    """What this input seems to have lost on its way from an earlier step."""
    sent, (data, labels) = _source(given, signals.data.shape), signals
    _recent.latest = None
    _recent.last_input = weakref.ref(given) if isinstance(given, np.ndarray) else None
    has_own_bands = sent.band_names not in (None, default_band_names(data.shape[-2]))
    lost = {
        "channel names": sent.ch_names and not labels.ch_names,
        "band names": data.ndim == 4 and has_own_bands and not labels.band_names,
        "sampling rate": sent.sfreq and not labels.sfreq,
    }
    return [name for name in lost if lost[name]]


def _source(given: Any, shape: tuple[int, ...]) -> Labels:
    if isinstance(given, LabelledArray):
        return given.source_labels or given.labels
    if _recent.last_input is not None and _recent.last_input() is given:
        return Labels()
    if _recent.latest and _recent.latest[0] not in _recent.alive:
        # A pipeline has let go of the output, which no step has read: a function took it.
        _, sent_shape, labels = _recent.latest
        n_axes = 1 if len(shape) == len(sent_shape) == 4 else 2
        if shape[:n_axes] == sent_shape[:n_axes] and len(shape) <= len(sent_shape):
            return labels
    # Bands come only from steps, and a FeatureUnion keeps them alive for its other branches.
    alike = (each for each in _recent.alive.values() if each.ndim == len(shape) == 4)
    return next((each.labels for each in alike if each.shape[:2] == shape[:2]), Labels())
