"""The samples of an EDF or BDF file, on demand."""

from __future__ import annotations

import math
import re
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np
import scipy  # which loads its slow `signal` only on use

from ..._core import AnyArray, FloatArray
from .._common._mne_formats import open_on_demand
from ._header import Header, Signal

_REACH = 12  # samples of a slower signal, on each side, that one interpolated sample draws on
_BLOCK_BYTES = 2**22
_TRIGGER_BITS = 2**17 - 1  # as in MNE: BioSemi keeps the amplifier's state above them


class _Layout(NamedTuple):
    header: Header
    signals: list[Signal]
    is_trigger: list[bool]


def open_samples(
    file: Path, header: Header, signals: list[Signal], types: list[str]
) -> mne.io.BaseRaw:
    """`signals` at the rate of the fastest. A sample is the same wherever a read starts."""
    per_record = max(signal.n_samples for signal in signals)
    info = mne.create_info([s.name for s in signals], per_record / header.record_seconds, types)
    stated = " ".join(signal.filters for signal in signals).replace(",", ".")
    highs, lows = (
        map(float, re.findall(rf"{key}: *(\d*\.?\d++)(?!\.| ?[ks])", stated))
        for key in ("HP", "LP")
    )
    high, low = max(highs, default=0.0), min(filter(None, lows), default=info["lowpass"])
    if high < low:  # as in MNE, the narrowest band that any signal states
        info = mne.Info(info, highpass=high, lowpass=low)
    read = partial(_read, file.absolute(), _Layout(header, signals, [t == "stim" for t in types]))
    step = per_record * max(1, _BLOCK_BYTES // header.record_bytes)
    stored = "short" if header.sample_bytes == 2 else "int"
    raw = open_on_demand(file, info, header.n_records * per_record, read, step, orig_format=stored)
    raw.set_meas_date(header.start)
    return raw


def _read(file: Path, layout: _Layout, rows: AnyArray, start: int, stop: int) -> FloatArray:
    header, signals = layout.header, [layout.signals[row] for row in rows]
    per_record = max(signal.n_samples for signal in layout.signals)
    slowest = min((signal.n_samples for signal in signals), default=per_record)
    margin = 0 if slowest == per_record else -(-(_REACH + 1) // slowest)
    first = max(0, start // per_record - margin)
    last = min(header.n_records, -(-stop // per_record) + margin)
    with file.open("rb") as stream:
        stream.seek(header.header_bytes + first * header.record_bytes)
        content = stream.read((last - first) * header.record_bytes)
    records = np.frombuffer(content, np.uint8).reshape(last - first, header.record_bytes)
    block = np.empty((len(rows), stop - start))
    for index, (row, signal) in enumerate(zip(rows, signals, strict=True)):
        digital = _digital(records, signal, header.sample_bytes)
        if layout.is_trigger[row]:
            held = digital[np.arange(len(records) * per_record) * signal.n_samples // per_record]
            values = held.astype(int) & _TRIGGER_BITS
        else:
            values = _upsampled(digital, signal.n_samples, per_record) * signal.gain + signal.offset
        block[index] = values[start - first * per_record :][: stop - start]
    return block


def _digital(records: AnyArray, signal: Signal, width: int) -> AnyArray:
    own = records[:, signal.place : signal.place + width * signal.n_samples]
    if width == 2:
        return own.view("<i2").ravel()
    own = own.reshape(-1, width)
    padded = np.zeros((len(own), 4), np.uint8)
    padded[:, 4 - width :] = own
    return padded.view("<i4")[:, 0] >> (32 - 8 * width)


def _upsampled(digital: AnyArray, n_own: int, n_wanted: int) -> FloatArray:
    if n_own == n_wanted:
        return digital
    up, down = (count // math.gcd(n_own, n_wanted) for count in (n_wanted, n_own))
    # Rounding keeps a constant signal exactly constant.
    taps = _interpolator(up)
    return scipy.signal.resample_poly(1.0 * digital, up, down, window=taps, padtype="edge").round(6)


@lru_cache(maxsize=16)
def _interpolator(up: int) -> FloatArray:
    """Each phase sums to the same, so that an offset leaves no ripple."""
    taps = scipy.signal.firwin(2 * _REACH * up + 1, 1 / up, window=("kaiser", 8.0))
    phases = np.arange(len(taps)) % up
    return taps / (up * np.bincount(phases, taps)[phases])
