"""EDF and BDF recordings.

MNE's reader is not used. It takes an unusual unit for volts, resamples the EEG to a faster signal,
knows no pauses, drops some marks, and takes quadratic time over others.
"""

from __future__ import annotations

import math
import re
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path

import mne
import numpy as np
import scipy

from ..._core import LARGEST_EEG_IN_VOLTS, AnyArray, FloatArray, abridge
from ..._recordings import EEG_ROLES, PER_VOLT, add_events, onto_samples
from .._common._channel_choice import choose_channels
from .._common._mne_formats import open_on_demand
from .._common._recording import DEFAULT_UNIT, Options, Recording, channel_info, warn
from ._annotations import find_pauses, read_events
from ._header import Header, read_header

_REACH = 12  # samples of a slower signal, on each side, that one interpolated sample draws on
_BLOCK_BYTES = 2**22
_TRIGGER_BITS = 2**17 - 1  # as in MNE: BioSemi keeps the amplifier's state above them


def read_edf(file: Path, options: Options) -> Recording:
    """Signals faster than the EEG are not read by default: resampling would hide its clipping."""
    header = read_header(file)
    if not header.signals:
        raise ValueError(f"{file} holds annotations but no signals; give the recording itself.")
    if not header.n_records:
        raise ValueError(f"{file} ends after its header; copy or export it again.")
    end = header.n_records * header.record_seconds
    if (declared := header.n_declared * header.record_seconds) > end:
        warn(f"{file} declares {declared:g} s but holds {end:g} s; it may have been cut short.")

    info = channel_info([s.name for s in header.signals], 1.0, [s.kind for s in header.signals])
    signals = dict(zip(info.ch_names, header.signals, strict=True))
    units = {name: signal.unit for name, signal in signals.items()}
    rates = {name: signal.n_samples / header.record_seconds for name, signal in signals.items()}
    choice = choose_channels(info, file, options)
    kept = choice.kept
    eeg = [name for name in kept if choice.roles[name] in EEG_ROLES]
    if eeg and not options.every_signal:
        rate = max(rates[name] for name in eeg)
        if slower := [name for name in eeg if rates[name] < rate]:
            warn(
                f"{file}: {abridge(slower)} is sampled more slowly than the other EEG, and is "
                f"interpolated to {rate:g} Hz. To keep its own rate, read it alone with",
                picks="",
            )
        if any(rates[name] > rate for name in kept):
            kept = eeg
    for name in eeg:
        signals[name].kind = "eeg"
    if unknown := {name: signals[name].gain for name in eeg if units[name] not in PER_VOLT}:
        unit = options.units or _likely_unit(file, unknown)
        for name in unknown:
            signals[name].unit = unit
            units[name] = f"{unit} (assumed)"

    raw = _open_samples(replace(header, signals=[signals[name] for name in kept]), kept)
    marks = read_events(header)
    pauses = find_pauses(header)
    add_events(raw, [e for e in onto_samples(marks, pauses) if e.stop >= 0 and e.start <= end])
    return Recording(raw, file, choice, units, rates, pauses, clock_marks=marks)


def _likely_unit(file: Path, gains: dict[str, float]) -> str:
    """The range of 16-bit EEG spans some millivolts, which in volts is a very small number."""
    is_small = max(map(abs, gains.values())) * 2**16 < 2 * LARGEST_EEG_IN_VOLTS
    unit = "V" if is_small else DEFAULT_UNIT
    warn(
        f"{file} gives no known unit for {abridge(gains)}, so {unit} is assumed. Say which it "
        "is with",
        units="",
    )
    return unit


def _open_samples(header: Header, names: list[str]) -> mne.io.BaseRaw:
    """Its signals at the rate of the fastest. A sample is the same wherever a read starts."""
    signals = header.signals
    per_record = max(signal.n_samples for signal in signals)
    sfreq = per_record / header.record_seconds
    info = mne.create_info(names, sfreq, [s.kind for s in signals])
    stated = " ".join(signal.filters for signal in signals).replace(",", ".")
    highs, lows = (
        map(float, re.findall(rf"{key}: *(\d*\.?\d++)(?!\.| ?[ks])", stated))
        for key in ("HP", "LP")
    )
    high = max(highs, default=0.0)
    low = min(filter(None, lows), default=info["lowpass"])
    if high < low:  # as in MNE, the narrowest band that any signal states
        info = mne.Info(info, highpass=high, lowpass=low)
    read = partial(_read, header, per_record)
    step = per_record * max(1, _BLOCK_BYTES // header.record_bytes)
    raw = open_on_demand(header.file, info, header.n_records * per_record, read, step)
    raw.set_meas_date(header.start)
    return raw


def _read(header: Header, per_record: int, rows: AnyArray, start: int, stop: int) -> FloatArray:
    signals = np.array(header.signals)[rows]
    width = header.sample_bytes
    slowest = min((signal.n_samples for signal in signals), default=per_record)
    margin = 0 if slowest == per_record else _REACH // slowest + 1
    first = max(0, start // per_record - margin)
    count = min(header.n_records, math.ceil(stop / per_record) + margin) - first
    offset = header.header_bytes + first * header.record_bytes
    records = np.fromfile(header.file, (np.uint8, (header.record_bytes,)), count, offset=offset)
    block = np.empty((len(signals), stop - start))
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
    padded = np.insert(content.reshape(-1, 3), 0, 0, axis=1)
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
