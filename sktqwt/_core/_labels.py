"""Channel and band names that travel with an array from step to step."""

import threading
import weakref
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ._typing import AnyArray

SEPARATOR = "__"


@dataclass(frozen=True)
class Labels:
    """What is known about signals. `ch_types` is set only while they are in MNE's units.

    `band_edges` are in cycles for each sample. The repr is part of the cache's keys.
    """

    ch_names: tuple[str, ...] | None = None
    band_names: tuple[str, ...] | None = None
    sfreq: float | None = None
    ch_types: tuple[str, ...] | None = None
    band_edges: tuple[tuple[float, float], ...] | None = field(default=None, repr=False)


class LabelledArray(np.ndarray):
    """An array with `Labels`.

    scikit-learn passes only the array between steps, and asks each step for its output names
    without saying what came in. The labels outlast what cannot make them false: copies, operations
    on each element, and a choice of epochs or times. Anything else drops them.
    """

    labels = Labels()

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array.view(np.ndarray)
        if context and context[0].signature is None and plain.shape == self.shape:
            inputs = (item for item in context[1] if isinstance(item, LabelledArray))
            if len(found := {replace(item.labels, ch_types=None) for item in inputs}) == 1:
                return plain if Labels() in found else attach_labels(plain, found.pop())
        return plain[()] if return_scalar else plain

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        if isinstance(part, LabelledArray):
            part.labels = _labels_of_part(self.labels, key, self.ndim, part.ndim)
        return part

    def astype(self, *arguments: Any, **options: Any) -> Any:
        return self._labelled(super().astype(*arguments, **options))

    def copy(self, *arguments: Any, **options: Any) -> Any:
        return self._labelled(super().copy(*arguments, **options))

    def _labelled(self, twin: AnyArray) -> AnyArray:
        """A copy is made to be changed, so its units are no longer known."""
        labels = replace(self.labels, ch_types=None)
        return attach_labels(twin, labels) if isinstance(twin, LabelledArray) else twin

    def __reduce_ex__(self, protocol: Any) -> Any:
        return attach_labels, (np.asarray(self), self.labels)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _labels_of_part(labels: Labels, key: Any, n_before: int, n_after: int) -> Labels:
    """One channel's bands, as in ``bands[0, 0]``, keep what a figure needs."""
    keys = list(key) if isinstance(key, tuple) else [key]
    if labels == Labels() or any(each is None or np.ndim(each) > 1 for each in keys):
        return Labels()
    gap = next((place for place, each in enumerate(keys) if each is Ellipsis), len(keys))
    keys[gap : gap + 1] = [slice(None)] * (n_before - sum(each is not Ellipsis for each in keys))
    is_whole = [isinstance(each, slice) and each == slice(None) for each in keys]
    if not (isinstance(keys[-1], slice) and keys[-1].step in (None, 1)):
        return Labels()
    if n_after == n_before and all(is_whole[bool(labels.ch_names) or n_before == 4 : -1]):
        return labels
    if labels.band_names and n_after > 1 and is_whole[-2]:
        return replace(labels, ch_names=None, ch_types=None)
    return Labels(sfreq=labels.sfreq)


def attach_labels(data: AnyArray, labels: Labels) -> LabelledArray:
    labelled = data.view(LabelledArray)
    labelled.labels = labels
    return labelled


class _Trail(threading.local):
    """The last labels that a step of this thread handed on."""

    shape: tuple[int, ...] = (0,)
    labels = Labels()
    array: Any = None
    last_input: Any = None
    was_received = False


_trail = _Trail()


def hand_on(data: AnyArray, labels: Labels) -> LabelledArray:
    """Label a step's output, in a way that lets `receive` tell if they were lost on the way."""
    labelled = attach_labels(data, labels)
    _trail.shape, _trail.labels, _trail.was_received = data.shape, labels, False
    _trail.array = weakref.ref(labelled)
    return labelled


def receive(given: Any, signals: "Signals") -> list[str]:
    """What the labels of this input seem to have lost since the step before handed them on."""
    labels, shape = signals.labels, signals.data.shape
    is_repeated = _trail.last_input is not None and _trail.last_input() is given
    _trail.last_input = weakref.ref(given) if isinstance(given, np.ndarray) else None
    # Bands can only come from a step; signals with other channels are a new input.
    n_axes = 2 if len(shape) == 3 else 1
    if is_repeated or (shape[:n_axes], len(shape)) != (_trail.shape[:n_axes], len(_trail.shape)):
        return []
    # In a FeatureUnion, one array goes to several steps.
    if _trail.was_received and _trail.array() is None:
        return []
    sent, _trail.was_received = _trail.labels, True
    has_own_bands = sent.band_names not in (None, default_band_names(shape[-2]))
    lost = {
        "channel names": sent.ch_names and not labels.ch_names,
        "band names": has_own_bands and not labels.band_names,
        "sampling rate": sent.sfreq and not labels.sfreq,
    }
    return [name for name in lost if lost[name]]


class Signals(NamedTuple):
    """Checked input: (n_epochs, n_channels, n_times), or bands with one more axis."""

    data: AnyArray
    labels: Labels


def default_channel_names(n_channels: int) -> tuple[str, ...]:
    return tuple(f"ch{index}" for index in range(n_channels))


def default_band_names(n_bands: int) -> tuple[str, ...]:
    return tuple(f"sb{number}" for number in range(1, n_bands + 1))


def join_names(*axes: Any) -> AnyArray:
    """One name for each combination, the last axis varying fastest. Empty axes are skipped."""
    present = [axis for axis in axes if axis]
    names = present[0]
    for axis in present[1:]:
        names = [f"{head}{SEPARATOR}{tail}" for head in names for tail in axis]
    return np.array(names, dtype=object)
