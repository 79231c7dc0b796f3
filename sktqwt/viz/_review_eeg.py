"""The EEG that a review page carries, in as few bytes as leave it fit to read."""

from __future__ import annotations

import base64
import zlib
from typing import Any, NamedTuple

import mne
import numpy as np

from .._core import AnyArray, FloatArray
from .._recordings import Montage, read_samples, resampled, seconds_in

BLOCK_SECONDS = 10
CONTEXT_SECONDS = 30
_BUDGET_BYTES = 25e6
_MARGIN_SECONDS = 1  # for the resampling to settle
_PROBE_BLOCKS = 12
_LONG_EVENT_ENDS = (90, 30)  # seconds kept of its start and its end, if not all of it fits


class _Quality(NamedTuple):
    rate: int
    levels: int  # steps in one typical amplitude


_LADDER = [
    _Quality(256, 48),
    _Quality(200, 32),
    _Quality(128, 24),
    _Quality(128, 12),
    _Quality(100, 8),
]


def pack_eeg(raw: mne.io.BaseRaw, montage: Montage, spans: FloatArray) -> dict[str, Any]:
    """Blocks of 10 s around the spans, at the best quality that fits the budget."""
    whole = _blocks_around(raw, spans)
    head, tail = _LONG_EVENT_ENDS
    ends = np.vstack([spans[:, [0, 0]] + [0, head], spans[:, [1, 1]] - [tail, 0]])
    shortened = sorted(set(whole) & set(_blocks_around(raw, ends)))
    probe = [_read(raw, montage, k) for k in whole[:: 1 + len(whole) // _PROBE_BLOCKS]]
    spreads = [_spread(block.signals) for block in probe]
    amplitude = float(np.median(spreads)) if spreads else 0.0
    for numbers, (rate, levels) in [*((whole, q) for q in _LADDER), (shortened, _LADDER[-1])]:
        rate, step = min(rate, int(raw.info["sfreq"])), (amplitude or 1.0) / levels
        sizes = [len(_encode(block, rate, step)["data"]) for block in probe]
        if np.mean(sizes or 0) * len(numbers) <= _BUDGET_BYTES:
            break
    return {
        "rate": rate,
        "amplitude": amplitude,
        "blockSeconds": BLOCK_SECONDS,
        "isShortened": len(numbers) < len(whole),
        "blocks": {k: _encode(_read(raw, montage, k), rate, step) for k in numbers},
    }


def pack_bytes(values: AnyArray) -> str:
    return base64.b64encode(zlib.compress(values.tobytes(), 4)).decode()


class _Block(NamedTuple):
    """Microvolts, with margins of `before` seconds and more around a block of `seconds`."""

    signals: FloatArray
    sfreq: float
    before: float
    seconds: float


def _blocks_around(raw: mne.io.BaseRaw, spans: FloatArray) -> list[int]:
    wide = (spans + np.array([-CONTEXT_SECONDS, CONTEXT_SECONDS])).clip(0, seconds_in(raw))
    ranges = (range(int(a // BLOCK_SECONDS), int(np.ceil(b / BLOCK_SECONDS))) for a, b in wide)
    return sorted({number for each in ranges for number in each})


def _read(raw: mne.io.BaseRaw, montage: Montage, number: int) -> _Block:
    sfreq, start = raw.info["sfreq"], number * BLOCK_SECONDS
    first = max(0, round((start - _MARGIN_SECONDS) * sfreq))
    last = min(raw.n_times, round((start + BLOCK_SECONDS + _MARGIN_SECONDS) * sfreq))
    signals = 1e6 * montage.derive(read_samples(raw, montage.picks, first, last))
    for trace in signals:
        # A gap is drawn as a straight line, and shaded as unusable.
        if not (known := np.isfinite(trace)).all():
            places = np.flatnonzero(known)
            trace[:] = np.interp(np.arange(len(trace)), places, trace[known]) if len(places) else 0
    seconds = min(BLOCK_SECONDS, seconds_in(raw) - start)
    return _Block(signals, sfreq, start - first / sfreq, seconds)


def _spread(signals: FloatArray) -> float:
    """A typical amplitude that drift and a few bad channels do not change."""
    pieces = np.array_split(signals, max(1, min(12, signals.shape[1] // 8)), axis=1)
    spreads = np.array([piece.std(axis=1) for piece in pieces])
    return float(np.median(spreads[spreads > 0])) if spreads.any() else 0.0


def _encode(block: _Block, rate: int, step: float) -> dict[str, Any]:
    """Differences of whole steps, zigzagged to 16 bits, with all low bytes before the high ones."""
    signals = resampled(block.signals, max(1, round(block.signals.shape[1] * rate / block.sfreq)))
    signals = signals[:, min(round(block.before * rate), signals.shape[1] - 1) :]
    signals = signals[:, : max(1, round(block.seconds * rate))]
    steps = np.maximum(step, np.ptp(signals, axis=1) / 30000).astype(np.float32).astype(float)
    counts = np.rint((signals - signals[:, :1]) / steps[:, None]).astype(np.int32)
    changes = np.diff(counts, prepend=0)
    zigzag = ((changes << 1) ^ (changes >> 31)).astype("<u2")
    return {
        "first": [float(f"{value:.7g}") for value in signals[:, 0]],
        "steps": [float(f"{value:.6g}") for value in steps],
        "data": pack_bytes(zigzag.view(np.uint8).reshape(-1, 2).T),
    }
