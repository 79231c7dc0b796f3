"""What the searches for spikes and for oscillations share: blocks, peaks and rates."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._core import (
    AnyArray,
    BoolArray,
    FloatArray,
    as_rows,
    as_signals,
    check_length,
    check_real,
)
from ...exceptions import SettingError
from ._envelopes import CELL_SECONDS, Spectra, cell_edges, varying_cells

EVENT = np.dtype(
    [("signal", int), *((name, float) for name in ("time", "duration", "height", "frequency"))]
)
Search = Callable[..., AnyArray]  # from `Spectra`, and perhaps a threshold, to their events
_BLOCK_SECONDS, _OVERLAP_SECONDS = 30.0, 1.0
_SAMPLES_AT_ONCE = 2**19  # more would not stay in the processor's cache
_SURROUNDINGS_SECONDS = (0.075, 0.25)
_END_SECONDS = 0.06  # nearer to an end, an event cannot be told from a stray last sample


class Block(NamedTuple):
    """The samples from `first` to `last` are searched, for the events from `start` to `stop`."""

    first: int
    start: int
    stop: int
    last: int


def blocks_of(n_times: int, sfreq: float) -> Iterator[Block]:
    """Each block has a background of its own, which so follows waking and sleep."""
    n_blocks = math.ceil(n_times / sfreq / _BLOCK_SECONDS)
    overlap = int(_OVERLAP_SECONDS * sfreq)
    for start, stop in pairwise(np.linspace(0, n_times, n_blocks + 1, dtype=int).tolist()):
        yield Block(max(0, start - overlap), start, stop, min(n_times, stop + overlap))


def search_block(
    rows: FloatArray, sfreq: float, block: Block, usable: BoolArray, search: Search
) -> tuple[AnyArray, FloatArray]:
    """The events, and the minutes of each signal that could be searched."""
    edges = (block.first + cell_edges(rows.shape[1], sfreq)).clip(block.start, block.stop)
    found = [np.empty(0, EVENT)]
    minutes = np.zeros(len(rows))
    size = max(4, _SAMPLES_AT_ONCE // rows.shape[1] // 4 * 4)
    for first in range(0, len(rows), size):
        some = slice(first, first + size)
        spectra = Spectra(rows[some], sfreq, usable[some])
        spectra.drop_loose()
        minutes[some] = spectra.usable @ (np.diff(edges) / sfreq / 60)
        events = search(spectra)
        events["signal"] += first
        events["time"] += block.first / sfreq
        samples = events["time"] * sfreq
        found.append(events[(samples >= block.start) & (samples < block.stop)])
    return np.concatenate(found), minutes


def search_signals(
    x: ArrayLike, sfreq: float, search: Search, threshold: float
) -> tuple[AnyArray, FloatArray]:
    """The events by signal and time, and the minutes that were searched, in the shape of `x`."""
    search = partial(search, threshold=check_real("threshold", threshold))
    signals = as_signals(x)
    check_length(signals.shape[-1], math.ceil(CELL_SECONDS * sfreq), "a search for events")
    rows = as_rows(signals)
    found = []
    minutes = np.zeros(len(rows))
    for block in blocks_of(rows.shape[1], sfreq):
        part = rows[:, block.first : block.last]
        events, searched = search_block(part, sfreq, block, varying_cells(part, sfreq), search)
        found.append(events)
        minutes += searched
    return np.sort(np.concatenate(found)), minutes.reshape(signals.shape[:-1])


def per_minute(events: AnyArray, weights: AnyArray, minutes: FloatArray) -> FloatArray:
    totals = np.bincount(events["signal"], weights, minutes.size).reshape(minutes.shape)
    return totals / np.where(minutes > 0, minutes, np.nan)


def check_rate(sfreq: float, lowest: float, things: str) -> float:
    if check_real("sfreq", sfreq) < lowest:
        raise SettingError(
            f"{things} need a sampling rate of at least {lowest:g} Hz, and this is {sfreq:g} Hz. "
            "Use the recording as it was before any resampling."
        )
    return float(sfreq)


def find_peaks(
    spectra: Spectra, relative: AnyArray, lowest: float, spacing: float, frequency: float = np.nan
) -> tuple[AnyArray, FloatArray]:
    """Of an envelope over its background: the usable peaks that are highest within `spacing` s.

    They come as events, with the level of their surroundings in multiples of the background.
    """
    flat = relative.ravel()
    rate = spectra.rate_of(relative)
    places = np.flatnonzero(flat[1:-1] > lowest) + 1
    places = places[(flat[places] > flat[places - 1]) & (flat[places] >= flat[places + 1])]
    near, far = _SURROUNDINGS_SECONDS
    offsets = np.arange(-int(far * rate), int(far * rate) + 1)
    around = flat.take(places[:, None] + offsets, mode="clip")
    distance = abs(offsets) / rate
    rows, indices = np.divmod(places, relative.shape[1])
    time = indices / rate - spectra.padding
    height = flat[places]
    kept = spectra.is_usable(rows, time) & (height >= around[:, distance <= spacing].max(axis=1))
    kept &= np.minimum(time, spectra.seconds - time) > _END_SECONDS
    width = (around[:, distance <= near] >= height[:, None] / 2).sum(axis=1) / rate
    level = np.maximum(1, around[:, distance >= near].mean(axis=1))
    peaks = np.empty(len(places), EVENT)
    peaks["signal"], peaks["time"], peaks["duration"] = rows, time, width
    peaks["height"], peaks["frequency"] = height, frequency
    return peaks[kept], level[kept]
