"""Channel and band names that travel with an array from step to step."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ._typing import AnyArray

SEPARATOR = "__"


@dataclass(frozen=True)
class Labels:
    """What is known about signals. `ch_types` is set only while they are in MNE's units."""

    ch_names: tuple[str, ...] | None = None
    band_names: tuple[str, ...] | None = None
    sfreq: float | None = None
    ch_types: tuple[str, ...] | None = None


class LabelledArray(np.ndarray):
    """An array with `Labels`.

    scikit-learn passes only the array between steps, and asks each step for its output names
    without saying what came in. Anything derived from this array drops the labels, since
    they could be wrong for it.
    """

    labels = Labels()

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array.view(np.ndarray)
        return plain[()] if return_scalar else plain

    def __reduce_ex__(self, protocol: Any) -> Any:
        return attach_labels, (np.asarray(self), self.labels)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def attach_labels(data: AnyArray, labels: Labels) -> LabelledArray:
    labelled = data.view(LabelledArray)
    labelled.labels = labels
    return labelled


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
