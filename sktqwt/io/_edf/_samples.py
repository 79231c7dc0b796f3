"""The samples of an EDF or BDF file, on demand."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path

import mne
import numpy as np
import scipy  # which loads its slow `signal` only on use

from ..._core import AnyArray, FloatArray
from ..._recordings import PER_VOLT
from .._common._mne_formats import open_on_demand
from ._header import Header

_REACH = 12  # samples of a slower signal, on each side, that one interpolated sample draws on
_BLOCK_BYTES = 2**22
_TRIGGER_BITS = 2**17 - 1  # as in MNE: BioSemi keeps the amplifier's state above them


def open_samples(file: Path, header: Header) -> mne.io.BaseRaw:
    """Its signals at the rate of the fastest. A sample is the same wherever a read starts."""
    signals = header.signals
    per_record = max(signal.n_samples for signal in signals)
    sfreq = per_record / header.record_seconds
    info = mne.create_info([s.name for s in signals], sfreq, [s.kind for s in signals])
    stated = " ".join(signal.filters for signal in signals).replace(",", ".")
    highs, lows = (
        map(float, re.findall(rf"{key}: *(\d*\.?\d++)(?!\.| ?[ks])", stated))
        for key in ("HP", "LP")
    )
    high, low = max(highs, default=0.0), min(filter(None, lows), default=info["lowpass"])
    if high < low:  # as in MNE, the narrowest band that any signal states
        info = mne.Info(info, highpass=high, lowpass=low)
    read = partial(_read, header, per_record)
    step = per_record * max(1, _BLOCK_BYTES // header.record_bytes)
    stored = "short" if header.sample_bytes == 2 else "int"
    raw = open_on_demand(file, info, header.n_records * per_record, read, step, orig_format=stored)
    raw.set_meas_date(header.start)
    return raw


def _read(header: Header, per_record: int, rows: AnyArray, start: int, stop: int) -> FloatArray:
    signals, width = [header.signals[row] for row in rows], header.sample_bytes
    slowest = min((signal.n_samples for signal in signals), default=per_record)
    margin = 0 if slowest == per_record else _REACH // slowest + 1
    first = max(0, start // per_record - margin)
    count = min(header.n_records, math.ceil(stop / per_record) + margin) - first
    offset = header.header_bytes + first * header.record_bytes
    records = np.fromfile(header.file, (np.uint8, (header.record_bytes,)), count, offset=offset)
    block = np.empty((len(rows), stop - start))
    for row, signal in zip(block, signals, strict=True):
        digital = _integers(records[:, signal.place :][:, : width * signal.n_samples], width)
        if signal.kind == "stim":
            held = digital[np.arange(count * per_record) * signal.n_samples // per_record]
            values = held.astype(int) & _TRIGGER_BITS
        else:
            per_volt = PER_VOLT.get(signal.unit, 1)
            values = _upsampled(digital, signal.n_samples, per_record)
            values = values * (signal.gain / per_volt) + signal.offset / per_volt
        row[:] = values[start - first * per_record :][: len(row)]
    return block


def _integers(content: AnyArray, width: int) -> AnyArray:
    """From EDF's two bytes each, or BDF's three."""
    if width == 2:
        return content.view("<i2").ravel()
    padded = np.zeros((content.size // 3, 4), np.uint8)
    padded[:, 1:] = content.reshape(-1, 3)
    return padded.view("<i4").ravel() >> 8


def _upsampled(digital: AnyArray, n_own: int, n_wanted: int) -> FloatArray:
    if n_own == n_wanted:
        return digital
    up, down = Fraction(n_wanted, n_own).as_integer_ratio()
    # Rounding keeps a constant signal exactly constant.
    taps = _interpolator(up)
    return scipy.signal.resample_poly(1.0 * digital, up, down, window=taps, padtype="edge").round(6)


@lru_cache(maxsize=16)
def _interpolator(up: int) -> FloatArray:
    """Each phase sums to the same, so that an offset leaves no ripple."""
    taps = scipy.signal.firwin(2 * _REACH * up + 1, 1 / up, window=("kaiser", 8.0))
    phases = np.arange(len(taps)) % up
    return taps / (up * np.bincount(phases, taps)[phases])
