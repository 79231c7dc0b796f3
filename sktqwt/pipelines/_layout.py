"""How TQWTClassifier's features are arranged: by channel, pooled, and in families."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._core import SEPARATOR, AnyArray, FloatArray, IntArray, pool_channels


class Layout(NamedTuple):
    """The pooled features are one block for each pooling, and then the topography."""

    columns: IntArray  # (n_channels, n_features), into the extractor's output
    mapped: IntArray  # the features that make the topography
    names: AnyArray
    families: dict[str, IntArray]


def lay_out(extracted: AnyArray, poolings: Sequence[str]) -> Layout:
    places: dict[tuple[str, str, str], list[int]] = {}
    for index, (branch, _, band, measure) in enumerate(map(parse_name, extracted)):
        places.setdefault((branch, band, measure), []).append(index)
    columns = np.array(list(places.values())).T
    mapped = np.flatnonzero([key[2] == "log_amplitude" and len(columns) > 1 for key in places])
    pooled = [SEPARATOR.join((q, how, *rest)) for how in poolings for q, *rest in places]
    local = [f"{name}_less_mean" for name in extracted[columns[:, mapped].ravel()]]
    kinds = np.array(
        [_family(*key) for key in places] * len(poolings) + ["topography"] * len(local)
    )
    families = {k: np.flatnonzero(kinds == k) for k in dict.fromkeys(kinds.tolist()) if k}
    names = np.array(pooled + local, dtype=object)
    return Layout(columns, mapped, names, families | {"all": np.arange(len(pooled))})


def parse_name(name: str) -> tuple[str, str, str, str]:
    """Branch, channel, band and measure. A channel's name may contain the separator."""
    branch, rest = name.split(SEPARATOR, 1)
    channel, band, measure = rest.rsplit(SEPARATOR, 2)
    return branch, channel, band, measure


def stray_distances(log_amplitudes: FloatArray) -> FloatArray:
    """How far each channel's bands are from those of its epoch's median channel, on average."""
    distances = abs(log_amplitudes - pool_channels(log_amplitudes, ["median"]))
    return np.nan_to_num(distances).mean(axis=2)


def _family(branch: str, band: str, measure: str) -> str:
    """Blank for a feature that only the models of all features see."""
    if branch == "synchrony":
        return ""
    if "-" in band:
        return "waveform"
    return (
        "amplitude" if "amplitude" in measure else "bursts" if "envelope" in measure else "rhythm"
    )
