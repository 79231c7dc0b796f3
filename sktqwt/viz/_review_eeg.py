"""The EEG of a review page and its overview, in as few bytes as leave them fit to read."""

from __future__ import annotations

import base64
import math
import zlib
from collections.abc import Sequence
from statistics import fmean, median
from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from .._core import FloatArray, JsonObject, batches
from .._recordings import (
    Trace,
    channel_roles,
    choose_montage,
    display_montages,
    names_with,
    read_samples,
    resampled,
    touches,
)

OTHER_KINDS = ("eog", "emg", "ecg")  # shown below the EEG, in this order
_BLOCK_SECONDS = 10
_CONTEXT_SECONDS = 30
_BUDGET_BYTES = 25e6
_WHOLE_SHARE = 0.2  # of the budget; a recording that takes no more goes into the page whole
_MARGIN_SECONDS = 1  # for the resampling to settle
_PROBE_BLOCKS = 12
_KEPT_AT_START, _KEPT_AT_END = (0, 90), (-30, 0)  # seconds of an event, if not all of it fits
_MOST_STEPS, _OTHER_STEPS = 30000, 300  # from a block's lowest value to its highest
# A quality is the highest rate in Hz, and the number of steps in one typical amplitude.
_SERVED_RATE, _SERVED_LEVELS = 512, 200
_OFFLINE_QUALITIES = ((256, 48), (200, 32), (128, 24), (128, 12), (100, 8))

_MOST_COLUMNS = 1440
_FRAME_SECONDS = 2.0
_CHUNK_FRAMES = 60
_BAND_EDGES = np.array([0.75, 1.25, 1.75, 2.25, 2.75, 3.25, *np.geomspace(4.25, 40, 15)])
_RANGE_DB = (-6.0, 18.0)


class PageSignals:
    """The channels behind every montage, and the `OTHER_KINDS`. The page derives the montages.

    `others` are the file's channels of those kinds that `raw` lacks, each as its kind and a Raw.
    """

    def __init__(self, raw: mne.io.BaseRaw, others: Sequence[tuple[str, mne.io.BaseRaw]] = ()):
        self._raw = raw
        self._montages = display_montages(raw.info)
        self._eeg = [trace.plus for trace in self._montages["As recorded"] if trace.plus]
        own = {name: role for name, role in channel_roles(raw.info).items() if role in OTHER_KINDS}
        self._kinds = own | {other.ch_names[0]: kind for kind, other in others}
        self._sources = [(raw, [*self._eeg, *own]), *((each, each.ch_names) for _, each in others)]
        self._numbers = range(math.ceil(raw.duration / _BLOCK_SECONDS))
        self._amplitude = self._typical_amplitude()

    def served(self) -> JsonObject:
        """For a page that asks for each `block` as it needs it."""
        return self._description(_SERVED_RATE, blocks=None, isShortened=False, isWhole=True)

    def packed(self, spans: FloatArray) -> JsonObject:
        """For an offline page: the blocks around the spans, at the best quality that fits."""
        is_small = self._size(self._numbers, *_OFFLINE_QUALITIES[0]) <= _WHOLE_SHARE * _BUDGET_BYTES
        numbers = wanted = self._numbers if is_small else self._blocks_around(spans)
        for rate, levels in _OFFLINE_QUALITIES:
            if is_small or self._size(wanted, rate, levels) <= _BUDGET_BYTES:
                break
        else:
            ends = np.vstack([spans[:, :1] + _KEPT_AT_START, spans[:, 1:] + _KEPT_AT_END])
            numbers = sorted(set(wanted).intersection(self._blocks_around(ends)))
        return self._description(
            rate,
            blocks={number: self.block(number, rate, levels) for number in numbers},
            isShortened=len(numbers) < len(wanted),
            isWhole=len(numbers) == len(self._numbers),
        )

    def block(
        self, number: int, rate: int = _SERVED_RATE, levels: int = _SERVED_LEVELS
    ) -> JsonObject:
        """Differences of whole steps, zigzagged to 16 bits, with all the low bytes first."""
        if number not in self._numbers:
            raise IndexError(f"The recording has no block {number}.")
        signals = np.vstack([_read(*source, number, self._rate(rate)) for source in self._sources])
        ranges = np.ptp(signals, axis=1)
        first = signals[:, 0]
        # The other signals' units are often not known, so their steps follow their own size.
        steps = ranges / _OTHER_STEPS
        steps[: len(self._eeg)] = (self._amplitude or 1) / levels
        steps = np.maximum(steps, ranges / _MOST_STEPS).clip(1e-30)
        changes = np.diff(np.rint((signals.T - first) / steps).T, prepend=0).astype(np.int32)
        zigzag = ((changes << 1) ^ (changes >> 31)).ravel()
        data = pack_bytes([zigzag & 255, zigzag >> 8])
        return {"first": first.tolist(), "steps": steps.tolist(), "data": data}

    def _description(self, rate: int, **blocks: Any) -> JsonObject:
        others = [
            Trace(name, name, group="other", kind=kind)
            for kind in OTHER_KINDS
            for name in names_with(self._kinds, kind)
        ]
        montages = [
            {"name": title, "traces": [trace._asdict() for trace in traces + others]}
            for title, traces in self._montages.items()
        ]
        return {
            "rate": self._rate(rate),
            "amplitude": self._amplitude,
            "blockSeconds": _BLOCK_SECONDS,
            "channels": [*self._eeg, *self._kinds],
            "montages": montages,
            **blocks,
        }

    def _rate(self, highest: int) -> int:
        return max(1, min(highest, int(self._raw.info["sfreq"])))

    def _blocks_around(self, spans: FloatArray) -> list[int]:
        starts = np.multiply(self._numbers, _BLOCK_SECONDS) - _CONTEXT_SECONDS
        is_near = touches(starts, _BLOCK_SECONDS + 2 * _CONTEXT_SECONDS, spans)
        return np.flatnonzero(is_near).tolist()

    def _size(self, numbers: Sequence[int], rate: int, levels: int) -> float:
        sizes = [len(self.block(number, rate, levels)["data"]) for number in _some_of(numbers)]
        return fmean(sizes or [0]) * len(numbers)

    def _typical_amplitude(self) -> float:
        """In microvolts. Drift and a few bad channels do not change it."""
        spreads: list[float] = []
        traces, *_ = self._montages.values()
        for number in _some_of(self._numbers):
            read = _read(self._raw, self._eeg, number, self._rate(_SERVED_RATE))
            rows: dict[str | None, FloatArray] = dict(zip(self._eeg, read, strict=True))
            signals = np.array([rows.get(t.plus, 0) - rows.get(t.minus, 0) for t in traces])
            for piece in np.array_split(signals, np.clip(read.shape[1] // 8, 1, 10), axis=1):
                spreads.extend(piece.std(axis=1)[np.ptp(piece, axis=1) > 1e-6])
        return median(spreads or [0])


def pack_bytes(values: ArrayLike) -> str:
    """Numbers from 0 to 255, compressed and in base 64."""
    return base64.b64encode(zlib.compress(np.asarray(values, np.uint8).tobytes(), 4)).decode()


def _some_of(numbers: Sequence[int]) -> Sequence[int]:
    return numbers[:: 1 + len(numbers) // _PROBE_BLOCKS]


def _read(raw: mne.io.BaseRaw, names: list[str], number: int, rate: int) -> FloatArray:
    """One block in microvolts, at `rate`."""
    sfreq = raw.info["sfreq"]
    start = number * _BLOCK_SECONDS
    first = max(0, round((start - _MARGIN_SECONDS) * sfreq))
    last = min(raw.n_times, round((start + _BLOCK_SECONDS + _MARGIN_SECONDS) * sfreq))
    read = pd.DataFrame(read_samples(raw, list(map(raw.ch_names.index, names)), first, last).T)
    # A gap is drawn as a straight line, and shaded as unusable.
    filled = read[np.isfinite(read)].interpolate(limit_direction="both").fillna(0)
    n_times = max(1, round((last - first) * rate / sfreq))
    skipped = min(round((start - first / sfreq) * rate), n_times - 1)
    kept = max(1, round(min(_BLOCK_SECONDS, raw.duration - start) * rate))
    return resampled(1e6 * filled.to_numpy().T, n_times)[:, skipped : skipped + kept]


def pack_probability(scores: pd.DataFrame) -> JsonObject:
    """One byte for each window; 0 stands for an unusable one."""
    probability = scores["probability"]
    centres = (scores["onset"] + scores["duration"] / 2).to_numpy()
    levels = np.where(probability > 0, 1 + np.rint(254 * probability), 0)
    step = np.diff(centres).mean() if len(centres) > 1 else centres[0]
    return {"first": centres[0], "step": step, "data": pack_bytes(levels)}


def pack_bands(raw: mne.io.BaseRaw) -> JsonObject:
    """Mean power over the channels, in decibels from each band's median, as bytes."""
    sfreq = raw.info["sfreq"]
    montage = choose_montage(raw.info)
    length = min(round(_FRAME_SECONDS * sfreq), raw.n_times)
    n_frames = raw.n_times // length
    frequencies = fft.rfftfreq(length, 1 / sfreq)
    bins = np.unique(np.searchsorted(frequencies, _BAND_EDGES[sfreq / 2 > _BAND_EDGES]))
    n_columns = min(int(n_frames), _MOST_COLUMNS)
    window = np.hanning(length)
    powers = []
    for chunk in batches(n_frames, _CHUNK_FRAMES):
        sources = read_samples(raw, montage.picks, chunk.start * length, chunk.stop * length)
        frames = montage.derive(sources).reshape(len(montage.names), -1, length)
        centred = frames - frames.mean(axis=2, keepdims=True)
        power = abs(fft.rfft(centred * window)[..., : bins[-1]]) ** 2
        # The mean of the roots, so that one loose electrode does not paint the picture.
        roots = np.nan_to_num(np.add.reduceat(power, bins[:-1], axis=2) ** 0.5, posinf=0)
        powers.append(roots.mean(axis=0) ** 2)
    columns = pd.DataFrame(np.vstack(powers)).groupby(np.arange(n_frames) * n_columns // n_frames)
    decibels = 10 * np.log10(columns.mean().replace(0, np.nan))  # flat time has no level
    relative = (decibels - decibels.median()).fillna(-np.inf)
    return {
        "edges": (frequencies[bins] - frequencies[1] / 2).round(2).tolist(),
        "columns": n_columns,
        "seconds": n_frames * length / sfreq,
        "range": _RANGE_DB,
        "data": pack_bytes(np.interp(relative.T, _RANGE_DB, (0, 255))),
    }
