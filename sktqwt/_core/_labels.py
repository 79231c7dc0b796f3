"""Channel names, band names and groups that travel with an array from step to step."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ._typing import AnyArray

SEPARATOR = "__"


@dataclass(frozen=True)
class Labels:
    """What is known about signals. `ch_types` is set only while they are in MNE's units.

    `band_edges` are in cycles for each sample, and `groups` say whose each epoch is. `in_volts` is
    judged once in a fit, by the first step: a faint band or a single epoch could not tell. The repr
    is part of the cache's keys.
    """

    ch_names: tuple[str, ...] | None = None
    band_names: tuple[str, ...] | None = None
    sfreq: float | None = None
    ch_types: tuple[str, ...] | None = None
    band_edges: tuple[tuple[float, float], ...] | None = field(default=None, repr=False)
    groups: tuple[Any, ...] | None = field(default=None, repr=False)
    in_volts: bool | None = field(default=None, repr=False)

    def without_units(self) -> "Labels":
        return replace(self, ch_types=None, in_volts=None)


class LabelledArray(np.ndarray):
    """An array with `Labels`.

    scikit-learn passes only the array between steps, and asks each step for its output names
    without saying what came in. The labels outlast what cannot make them false: copies, operations
    on each element, and a choice of epochs, bands or times. Anything else drops them.
    """

    labels = Labels()
    source_labels: Labels | None = None  # those of the array that this one was made from

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, LabelledArray):
            self.source_labels = source.source_labels or source.labels

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array.view(np.ndarray)
        if context and context[0].signature is None and plain.shape == self.shape:
            inputs = (item for item in context[1] if isinstance(item, LabelledArray))
            if len(found := {item.labels.without_units() for item in inputs}) == 1:
                return plain if Labels() in found else attach_labels(plain, found.pop())
        return plain[()] if return_scalar else plain

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        if isinstance(part, LabelledArray):
            part.labels = _labels_of_part(self.labels, key, self.ndim)
        return part

    def __setitem__(self, key: Any, value: Any) -> None:
        """The names are dropped if the values come from a labelled array that lacks them."""
        super().__setitem__(key, value)
        if not isinstance(value, LabelledArray):
            return
        # An operation in place, such as x[:, 0] -= 1, writes a part back to where it lies.
        if np.asarray(self)[key].__array_interface__ == value.__array_interface__:
            return
        self.source_labels = self.source_labels or self.labels
        if value.labels.ch_names != self.labels.ch_names:
            self.labels = replace(self.labels, ch_names=None, ch_types=None)
        if value.labels.band_names != self.labels.band_names:
            self.labels = replace(self.labels, band_names=None, band_edges=None)

    def astype(self, *arguments: Any, **options: Any) -> Any:
        return self._labelled(super().astype(*arguments, **options))

    def copy(self, *arguments: Any, **options: Any) -> Any:
        return self._labelled(super().copy(*arguments, **options))

    def _labelled(self, twin: AnyArray) -> AnyArray:
        """A copy is made to be changed, so its units are no longer known."""
        if isinstance(twin, LabelledArray):
            twin.labels = self.labels.without_units()
        return twin

    def __reduce_ex__(self, protocol: Any) -> Any:
        return attach_labels, (np.asarray(self), self.labels)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _labels_of_part(labels: Labels, key: Any, n_axes: int) -> Labels:
    keys = list(key) if isinstance(key, tuple) else [key]
    if labels == Labels() or any(each is None or np.ndim(each) > 1 for each in keys):
        return Labels()
    gap = next((place for place, each in enumerate(keys) if each is Ellipsis), len(keys))
    keys[gap : gap + 1] = [slice(None)] * (n_axes - sum(each is not Ellipsis for each in keys))
    stays = [isinstance(each, slice) or np.ndim(each) == 1 for each in keys]
    may_move_axes = any(map(np.ndim, keys)) and sum(not isinstance(k, slice) for k in keys) > 1
    part = Labels()
    if labels.groups and stays[0] and not may_move_axes:
        part = Labels(groups=tuple(np.array(labels.groups, dtype=object)[keys[0]]))
    if not (isinstance(keys[-1], slice) and keys[-1].step in (None, 1)):
        return part
    part = replace(part, sfreq=labels.sfreq)
    if may_move_axes:
        return part
    if labels.ch_names and stays[0] and isinstance(keys[1], slice) and keys[1] == slice(None):
        part = replace(part, ch_names=labels.ch_names, ch_types=labels.ch_types)
    if labels.band_names and stays[-2]:
        kept = np.arange(len(labels.band_names))[keys[-2]]
        edges = labels.band_edges
        names = tuple(labels.band_names[k] for k in kept)
        part = replace(part, band_names=names, band_edges=edges and tuple(edges[k] for k in kept))
    return part


def attach_labels(data: AnyArray, labels: Labels) -> LabelledArray:
    labelled = data.view(LabelledArray)
    labelled.labels, labelled.source_labels = labels, None
    return labelled


def attach_groups(X: Any, groups: AnyArray | None) -> Any:
    """A view of an array that says whose each row is. Anything else is returned as it is."""
    if groups is None or not isinstance(X, np.ndarray):
        return X
    labels = replace(getattr(X, "labels", Labels()), groups=tuple(groups.tolist()))
    return attach_labels(X, labels)


class Signals(NamedTuple):
    """Checked input: (n_epochs, n_channels, n_times), or bands with one more axis."""

    data: AnyArray
    labels: Labels

    def pick(self, indices: list[int]) -> "Signals":
        """The channels with these indices."""
        names, types = (
            known and tuple(known[index] for index in indices)
            for known in (self.labels.ch_names, self.labels.ch_types)
        )
        return Signals(self.data[:, indices], replace(self.labels, ch_names=names, ch_types=types))


def default_channel_names(n_channels: int) -> tuple[str, ...]:
    return tuple(f"ch{index}" for index in range(n_channels))


def default_band_names(n_bands: int) -> tuple[str, ...]:
    return tuple(f"sb{number}" for number in range(1, n_bands + 1))


def join_names(*axes: Any) -> AnyArray:
    """One name for each combination, the last axis varying fastest. Empty axes are skipped."""
    names = product(*filter(None, axes))
    return np.array([SEPARATOR.join(map(str, parts)) for parts in names], dtype=object)
