"""The EEG of a review page, in blocks of as few bytes as leave it fit to read."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import mne
import numpy as np

from .._core import AnyArray, FloatArray
from .._recordings import (
    DisplayMontage,
    Trace,
    channel_roles,
    display_montages,
    read_samples,
    resampled,
    seconds_in,
)

OTHER_KINDS = ("eog", "emg", "ecg")  # shown below the EEG, in this order
_BLOCK_SECONDS = 10
_CONTEXT_SECONDS = 30
_BUDGET_BYTES = 25e6
_WHOLE_SHARE = 0.2  # of the budget; a recording that takes no more goes into the page whole
_MARGIN_SECONDS = 1  # for the resampling to settle
_PROBE_BLOCKS = 12
_LONG_EVENT_ENDS = (90, 30)  # seconds kept of its start and its end, if not all of it fits
_MOST_STEPS, _OTHER_STEPS = 30000, 300  # from a block's lowest value to its highest


class _Quality(NamedTuple):
    rate: int
    levels: int  # steps in one typical amplitude


_SERVED = _Quality(512, 200)
_LADDER = [
    _Quality(256, 48),
    _Quality(200, 32),
    _Quality(128, 24),
    _Quality(128, 12),
    _Quality(100, 8),
]


class PageSignals:
    """The channels behind every montage, and the `OTHER_KINDS`. The page derives the montages.

    `others` are the file's channels of those kinds that `raw` lacks, each as its kind and a Raw.
    """

    def __init__(self, raw: mne.io.BaseRaw, others: Sequence[tuple[str, mne.io.BaseRaw]] = ()):
        self._raw, self._montages = raw, display_montages(raw.info)
        traces = (trace for montage in self._montages for trace in montage.traces)
        self._eeg = [name for name in dict.fromkeys(n for t in traces for n in t[1:3]) if name]
        own = {name: role for name, role in channel_roles(raw.info).items() if role in OTHER_KINDS}
        self._others = own | {other.ch_names[0]: kind for kind, other in others}
        self._channels = [*self._eeg, *self._others]
        self._sources = [(raw, [*self._eeg, *own]), *((each, each.ch_names) for _, each in others)]
        self._numbers = range(int(np.ceil(seconds_in(raw) / _BLOCK_SECONDS)))
        self._amplitude = self._typical_amplitude()

    def served(self) -> dict[str, Any]:
        """For a page that asks for each `block` as it needs it."""
        return self._description(_SERVED) | {"blocks": None, "isShortened": False, "isWhole": True}

    def packed(self, spans: FloatArray) -> dict[str, Any]:
        """For an offline page: the blocks around the spans, at the best quality that fits."""
        every, near = list(self._numbers), self._blocks_around(spans)
        head, tail = _LONG_EVENT_ENDS
        ends = np.vstack([spans[:, [0, 0]] + [0, head], spans[:, [1, 1]] - [tail, 0]])
        shortened = sorted(set(near) & set(self._blocks_around(ends)))
        choices = [(every, _LADDER[0], _WHOLE_SHARE), *((near, each, 1) for each in _LADDER)]
        numbers, quality = next(
            (each[:2] for each in choices if self._size(*each[:2]) <= each[2] * _BUDGET_BYTES),
            (shortened, _LADDER[-1]),
        )
        return self._description(quality) | {
            "blocks": {number: self.block(number, quality) for number in numbers},
            "isShortened": len(numbers) < len(near),
            "isWhole": numbers == every,
        }

    def block(self, number: int, quality: _Quality = _SERVED) -> dict[str, Any]:
        """Differences of whole steps, zigzagged to 16 bits, with all the low bytes first."""
        if number not in self._numbers:
            raise LookupError(f"The recording has no block {number}.")
        rate = self._rate(quality)
        signals = np.vstack([_read(raw, names, number, rate) for raw, names in self._sources])
        # The other signals' units are often not known, so their steps follow their own size.
        ranges, is_other = np.ptp(signals, axis=1), np.arange(len(signals)) >= len(self._eeg)
        wanted = np.where(
            is_other, ranges / _OTHER_STEPS, (self._amplitude or 1.0) / quality.levels
        )
        steps = np.maximum(wanted, ranges / _MOST_STEPS).clip(1e-30)
        steps = np.array([float(f"{value:.6g}") for value in steps])
        counts = np.rint((signals - signals[:, :1]) / steps[:, None]).astype(np.int32)
        changes = np.diff(counts, prepend=0)
        zigzag = ((changes << 1) ^ (changes >> 31)).astype("<u2")
        return {
            "first": [float(f"{value:.9g}") for value in signals[:, 0]],
            "steps": steps.tolist(),
            "data": pack_bytes(zigzag.view(np.uint8).reshape(-1, 2).T),
        }

    def _description(self, quality: _Quality) -> dict[str, Any]:
        return {
            "rate": self._rate(quality),
            "amplitude": self._amplitude,
            "blockSeconds": _BLOCK_SECONDS,
            "channels": self._channels,
            "montages": list(map(self._described, self._montages)),
        }

    def _described(self, montage: DisplayMontage) -> dict[str, Any]:
        place = {name: index for index, name in enumerate(self._channels)}
        others = sorted(self._others, key=lambda name: OTHER_KINDS.index(self._others[name]))
        traces = [
            {
                "name": name,
                "plus": place.get(plus or ""),
                "minus": place.get(minus or ""),
                "group": group,
                "isAveraged": is_averaged,
                "kind": self._others.get(plus or "", "eeg"),
            }
            for name, plus, minus, group, is_averaged in (
                *montage.traces,
                *(Trace(name, name, group="other") for name in others),
            )
        ]
        return {"name": montage.name, "traces": traces}

    def _rate(self, quality: _Quality) -> int:
        return max(1, min(quality.rate, int(self._raw.info["sfreq"])))

    def _blocks_around(self, spans: FloatArray) -> list[int]:
        wide = (spans + np.array([-_CONTEXT_SECONDS, _CONTEXT_SECONDS])) / _BLOCK_SECONDS
        ranges = (range(int(np.floor(start)), int(np.ceil(stop))) for start, stop in wide)
        return sorted({number for each in ranges for number in each if number in self._numbers})

    def _size(self, numbers: list[int], quality: _Quality) -> float:
        sizes = [len(self.block(number, quality)["data"]) for number in _some_of(numbers)]
        return float(np.mean(sizes or 0)) * len(numbers)

    def _typical_amplitude(self) -> float:
        """In microvolts. Drift and a few bad channels do not change it."""
        traces, spreads = self._montages[0].traces, []
        for number in _some_of(list(self._numbers)):
            read = _read(self._raw, self._eeg, number, self._rate(_SERVED))
            rows: dict[str | None, Any] = {None: 0, **dict(zip(self._eeg, read, strict=True))}
            signals = np.array([rows[trace.plus] - rows[trace.minus] for trace in traces])
            pieces = np.array_split(signals, max(1, min(10, signals.shape[1] // 8)), axis=1)
            spreads += [piece.std(axis=1)[np.ptp(piece, axis=1) > 1e-6] for piece in pieces]
        return float(np.median(every)) if len(every := np.concatenate(spreads)) else 0.0


def pack_bytes(values: AnyArray) -> str:
    return base64.b64encode(zlib.compress(values.tobytes(), 4)).decode()


def _some_of(numbers: list[int]) -> list[int]:
    return numbers[:: 1 + len(numbers) // _PROBE_BLOCKS]


def _read(raw: mne.io.BaseRaw, names: list[str], number: int, rate: int) -> FloatArray:
    """One block in microvolts, at `rate`."""
    sfreq, start = raw.info["sfreq"], number * _BLOCK_SECONDS
    first = max(0, round((start - _MARGIN_SECONDS) * sfreq))
    last = min(raw.n_times, round((start + _BLOCK_SECONDS + _MARGIN_SECONDS) * sfreq))
    signals = 1e6 * read_samples(raw, list(map(raw.ch_names.index, names)), first, last)
    for trace in signals:
        # A gap is drawn as a straight line, and shaded as unusable.
        if not (known := np.isfinite(trace)).all():
            places = np.flatnonzero(known)
            trace[:] = np.interp(np.arange(len(trace)), places, trace[known]) if len(places) else 0
    signals = resampled(signals, max(1, round(signals.shape[1] * rate / sfreq)))
    signals = signals[:, min(round((start - first / sfreq) * rate), signals.shape[1] - 1) :]
    return signals[:, : max(1, round(min(_BLOCK_SECONDS, seconds_in(raw) - start) * rate))]
