"""EDF and BDF recordings.

MNE's reader is not used. It takes an unusual unit for volts, resamples the EEG to a faster signal,
knows no pauses, drops some marks, and takes quadratic time over others.
"""

from __future__ import annotations

from pathlib import Path

import mne

from ..._core import LARGEST_EEG_IN_VOLTS, abridge
from ..._recordings import (
    EEG_ROLES,
    PER_VOLT,
    add_events,
    is_other_quantity,
    onto_samples,
    voltage_unit,
)
from .._common._channel_choice import choose_channels
from .._common._recording import DEFAULT_UNIT, Options, Recording, warn
from ._annotations import find_pauses, read_events
from ._header import Header, Signal, read_header
from ._samples import open_samples

_TRIGGER_NAMES = ("status", "trigger")


def read_edf(file: Path, options: Options) -> Recording:
    """Signals faster than the EEG are not read by default: resampling would hide its clipping."""
    header = read_header(file)
    _check_length(file, header)
    signals = {signal.name: signal for signal in header.signals}
    types = {name: "stim" if name.lower() in _TRIGGER_NAMES else "eeg" for name in signals}
    types |= {name: "misc" for name, signal in signals.items() if is_other_quantity(signal.unit)}
    choice = choose_channels(mne.create_info(list(types), 1.0, list(types.values())), file, options)
    roles, kept, _ = choice
    rates = {name: signal.n_samples / header.record_seconds for name, signal in signals.items()}
    eeg = [name for name in kept if roles[name] in EEG_ROLES]
    if eeg and not options.every_signal:
        kept = _at_eeg_rate(file, kept, eeg, rates)
    assumed = _assumed_units(file, [signals[name] for name in eeg], options.units)
    units = {name: voltage_unit(signal.unit) for name, signal in signals.items()} | assumed
    in_volts = [signals[name].divided_by(PER_VOLT[units[name] or "V"]) for name in kept]
    raw = open_samples(file, header, in_volts, ["eeg" if n in eeg else types[n] for n in kept])
    marks, pauses = read_events(file, header), find_pauses(file, header)
    end = header.n_records * header.record_seconds
    add_events(raw, [e for e in onto_samples(marks, pauses) if e.stop >= 0 and e.start <= end])
    shown = {name: units[name] or signal.unit for name, signal in signals.items()}
    shown |= {name: f"{unit} (assumed)" for name, unit in assumed.items()}
    return Recording(raw, file, choice, shown, rates, pauses, clock_marks=marks)


def _check_length(file: Path, header: Header) -> None:
    if not header.signals:
        raise ValueError(f"{file} holds annotations but no signals; give the recording itself.")
    if not header.n_records:
        raise ValueError(f"{file} ends after its header; copy or export it again.")
    if header.n_declared > header.n_records:
        declared, found = (n * header.record_seconds for n in (header.n_declared, header.n_records))
        warn(f"{file} declares {declared:g} s but holds {found:g} s; it may have been cut short.")


def _at_eeg_rate(file: Path, kept: list[str], eeg: list[str], rates: dict[str, float]) -> list[str]:
    rate = max(rates[name] for name in eeg)
    if slower := [name for name in eeg if rates[name] < rate]:
        warn(
            f"{file}: {abridge(slower)} is sampled more slowly than the other EEG, and is "
            f"interpolated to {rate:g} Hz. To keep its own rate, read it alone with",
            picks="",
        )
    return eeg if any(rates[name] > rate for name in kept) else kept


def _assumed_units(file: Path, eeg: list[Signal], given: str | None) -> dict[str, str]:
    unknown = [signal for signal in eeg if not voltage_unit(signal.unit)]
    # The range of 16-bit EEG spans some millivolts, which in volts is a very small number.
    is_small = all(abs(signal.gain) * 2**16 < 2 * LARGEST_EEG_IN_VOLTS for signal in unknown)
    unit = given or ("V" if is_small else DEFAULT_UNIT)
    units = {signal.name: unit for signal in unknown}
    if units and not given:
        warn(
            f"{file} gives no known unit for {abridge(units)}, so {unit} is assumed. Say which it "
            "is with",
            units="",
        )
    return units
