"""How TQWTClassifier's features are arranged: by channel, pooled, and in families."""

from collections.abc import Sequence

import numpy as np

from .._core import SEPARATOR, AnyArray, FloatArray, IntArray, pool_channels


def lay_out(
    names: AnyArray, poolings: Sequence[str]
) -> tuple[IntArray, AnyArray, dict[str, IntArray]]:
    """The features that make the topography, and the names and families of the pooled features.

    `names` has a row for each channel. The pooled features are one block for each pooling, and then
    the topography.
    """
    parts = list(map(parse_name, names[0]))
    mapped = np.flatnonzero(
        [measure == "log_amplitude" and len(names) > 1 for *_, measure in parts]
    )
    pooled = [SEPARATOR.join((q, how, *rest)) for how in poolings for q, *rest in parts]
    local = names[:, mapped].ravel() + "_less_mean"
    kinds = np.array(
        [_family(*part) for part in parts] * len(poolings) + ["topography"] * len(local)
    )
    families = {k: np.flatnonzero(kinds == k) for k in dict.fromkeys(kinds.tolist()) if k}
    return mapped, np.append(pooled, local), families | {"all": np.arange(len(pooled))}


def parse_name(name: str) -> tuple[str, str, str]:
    """Branch, band and measure. The channel's name, after the branch, may contain the separator."""
    rest, band, measure = name.rsplit(SEPARATOR, 2)
    return rest.partition(SEPARATOR)[0], band, measure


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
