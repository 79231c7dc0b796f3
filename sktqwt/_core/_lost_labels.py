"""Noticing that a function between two steps has dropped the labels.

A new array says nothing of where it came from. So each thread remembers what its steps handed on,
and an input without labels is held against that.
"""

import threading
import weakref
from typing import Any

import numpy as np

from ._labels import LabelledArray, Labels, Signals, attach_labels, default_band_names
from ._typing import AnyArray


class _Trail(threading.local):
    def __init__(self) -> None:
        self.alive: weakref.WeakValueDictionary[int, LabelledArray] = weakref.WeakValueDictionary()
        # The identity, shape and labels of the latest output, until some step reads an input.
        self.latest: tuple[int, tuple[int, ...], Labels] | None = None
        self.last_input: Any = None


_trail = _Trail()


def hand_on(data: AnyArray, labels: Labels) -> LabelledArray:
    """Label a step's output, in a way that lets `lost_labels` tell if they did not arrive."""
    labelled = attach_labels(data, labels)
    _trail.alive[id(labelled)] = labelled
    _trail.latest = id(labelled), data.shape, labels
    return labelled


def lost_labels(given: Any, signals: Signals) -> list[str]:
    """What this input seems to have lost on its way from an earlier step."""
    sent, (data, labels) = _source(given, signals.data.shape), signals
    _trail.latest = None
    _trail.last_input = weakref.ref(given) if isinstance(given, np.ndarray) else None
    has_own_bands = sent.band_names not in (None, default_band_names(data.shape[-2]))
    lost = {
        "channel names": sent.ch_names and not labels.ch_names,
        "band names": data.ndim == 4 and has_own_bands and not labels.band_names,
        "sampling rate": sent.sfreq and not labels.sfreq,
    }
    return [name for name in lost if lost[name]]


def _source(given: Any, shape: tuple[int, ...]) -> Labels:
    if isinstance(given, LabelledArray):
        return given.ancestral or given.labels
    if _trail.last_input is not None and _trail.last_input() is given:
        return Labels()
    if _trail.latest and _trail.latest[0] not in _trail.alive:
        # A pipeline has let go of the output, which no step has read: a function took it.
        _, sent_shape, labels = _trail.latest
        n_axes = 1 if len(shape) == len(sent_shape) == 4 else 2
        if shape[:n_axes] == sent_shape[:n_axes] and len(shape) <= len(sent_shape):
            return labels
    # Bands come only from steps, and a FeatureUnion keeps them alive for its other branches.
    alike = (each for each in _trail.alive.values() if each.ndim == len(shape) == 4)
    return next((each.labels for each in alike if each.shape[:2] == shape[:2]), Labels())
