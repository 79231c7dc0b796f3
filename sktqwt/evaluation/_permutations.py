"""Replacing a band, an electrode or a measure of some epochs by that of others."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import fft

from .._core import AnyArray, FloatArray, attach_labels, check_real
from .._recordings import is_electrode, numbered, parse_label
from ..exceptions import SettingError

_USUAL_BANDS = {
    "delta": (0, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, np.inf),
}
# A chain's electrode is the second of a few derivations, and a common reference of many.
_MOST_PAIRS = 3


def band_edges(bands: Any, sfreq: float, n_times: int) -> dict[str, tuple[float, float]]:
    """In Hz by name, cut off at half the rate. Of the usual bands, those that the epochs hold."""
    if bands is None or isinstance(bands, Mapping):
        named = dict(_USUAL_BANDS if bands is None else bands)
    elif np.ndim(bands) == 2:
        named = {f"{low:.3g}-{high:.3g} Hz": (low, high) for low, high in bands}
    else:
        raise SettingError(
            f"bands needs (low, high) pairs in Hz, or a dict of them; got {bands!r}."
        )
    edges = {}
    for name, (low, high) in named.items():
        low, high = check_real("A band's lower edge", low, inclusive=True), min(high, sfreq / 2)
        if _in_band(n_times, low / sfreq, high / sfreq).any():
            edges[name] = low, float(high)
        elif bands is not None:
            raise SettingError(
                f"Band {name} holds none of the epochs' frequencies, which go in steps of "
                f"{sfreq / n_times / 2:.2g} Hz up to {sfreq / 2:g} Hz. Widen it, or leave it out."
            )
    return edges


def electrode_channels(names: Sequence[str]) -> dict[str, list[int]]:
    """The channels that each electrode is in. A bipolar derivation is in two."""
    labels = [parse_label(name) for name in names]
    references, channels = Counter(label.reference for label in labels), dict[str, list[int]]()
    for index, (name, (first, second)) in enumerate(zip(names, labels, strict=True)):
        is_contact = bool(numbered(first) and numbered(second))
        is_pair = (is_electrode(second) or is_contact) and references[second] <= _MOST_PAIRS
        for electrode in (first, second) if is_pair else (name,):
            channels.setdefault(electrode, []).append(index)
    return channels


def swap_band(signals: Any, donors: AnyArray, edges: FloatArray) -> AnyArray:
    """`edges` are in cycles for each sample."""
    change = fft.dct(np.asarray(donors, dtype=float) - np.asarray(signals))
    swapped = np.asarray(signals) + fft.idct(change * _in_band(signals.shape[2], *edges))
    return attach_labels(swapped, signals.labels)


def swap_channels(signals: Any, donors: AnyArray, channels: Sequence[int]) -> AnyArray:
    return attach_labels(swap_columns(signals, donors, channels), signals.labels)


def swap_columns(table: Any, donors: Any, columns: Any) -> Any:
    swapped = table.copy() if hasattr(table, "iloc") else np.array(table)
    getattr(swapped, "iloc", swapped)[:, columns] = np.asarray(donors)[:, columns]
    return swapped


def _in_band(n_times: int, low: float, high: float) -> AnyArray:
    """Which coefficients of the cosine transform are."""
    frequencies = np.arange(n_times) / (2 * n_times)
    return (low <= frequencies) & (frequencies < high)
