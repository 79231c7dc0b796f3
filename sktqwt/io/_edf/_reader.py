"""EDF and BDF recordings: through MNE's reader where that is right, and else through ours."""

from __future__ import annotations

import contextlib
from pathlib import Path

import mne

from ..._core import LARGEST_EEG_IN_VOLTS, abridge, with_option
from ..._recordings import (
    EEG_ROLES,
    PER_VOLT,
    add_events,
    is_other_quantity,
    onto_samples,
    voltage_unit,
)
from .._common import DEFAULT_UNIT, Options, Recording, choose_channels, open_with_mne, warn
from ._annotations import find_pauses, read_events
from ._header import Header, Signal, read_header
from ._raw import open_mixed

# MNE takes any other unit for volts.
_PER_VOLT_IN_MNE = {"uV": 1e6, "µV": 1e6, "mV": 1e3}
_TRIGGER_NAMES = ("status", "trigger")


def read_edf(file: Path, options: Options) -> Recording:
    """Signals faster than the EEG are not read by default: resampling would hide its clipping."""
    header = read_header(file)
    _check_length(file, header)
    signals = {signal.name: signal for signal in header.signals}
    types = {name: "stim" if name.lower() in _TRIGGER_NAMES else "eeg" for name in signals}
    others = {name: "misc" for name, signal in signals.items() if is_other_quantity(signal.unit)}
    info = mne.create_info(list(signals), 1.0, list((types | others).values()))
    choice = choose_channels(info, file, options)
    roles, kept, _ = choice
    rates = {name: header.rate(signal) for name, signal in signals.items()}
    eeg = [name for name in kept if roles[name] in EEG_ROLES]
    if eeg and not options.every_signal:
        kept = _at_eeg_rate(file, kept, eeg, rates)

    assumed = _assumed_units(file, [signals[name] for name in eeg], options.units)
    units = {name: voltage_unit(signal.unit) for name, signal in signals.items()} | assumed
    per_volt = {name: PER_VOLT[units[name] or "V"] for name in kept}
    pauses = find_pauses(file, header)
    raw = None
    if (
        not pauses
        and len({rates[name] for name in kept}) == 1
        and all(per_volt[name] == _PER_VOLT_IN_MNE.get(signals[name].unit, 1) for name in kept)
        and not any(types[name] == "stim" for name in eeg)
    ):
        raw = _with_mne(file, header, kept)
    if raw is None:
        in_volts = [_scaled(signals[name], per_volt[name]) for name in kept]
        raw = open_mixed(file, header, in_volts, ["eeg" if n in eeg else types[n] for n in kept])
    # MNE drops marks that have a line break or lie outside the signals, and knows no pauses.
    marks, end = read_events(file, header), header.n_records * header.record_seconds
    raw.annotations.delete(list(range(len(raw.annotations))))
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
            f"interpolated to {rate:g} Hz. To keep its own rate, read it alone "
            + with_option("picks")
        )
    return eeg if any(rates[name] > rate for name in kept) else kept


def _assumed_units(file: Path, eeg: list[Signal], given: str | None) -> dict[str, str]:
    if not (unknown := [signal for signal in eeg if not voltage_unit(signal.unit)]):
        return {}
    # The range of 16-bit EEG spans some millivolts, which in volts is a very small number.
    is_small = all(abs(signal.gain) * 2**16 < 2 * LARGEST_EEG_IN_VOLTS for signal in unknown)
    unit = given or ("V" if is_small else DEFAULT_UNIT)
    if given is None:
        warn(
            f"{file} gives no known unit for {abridge(signal.name for signal in unknown)}, so "
            f"{unit} is assumed. Say which it is " + with_option("units")
        )
    return {signal.name: unit for signal in unknown}


def _scaled(signal: Signal, per_volt: float) -> Signal:
    return signal._replace(gain=signal.gain / per_volt, offset=signal.offset / per_volt)


def _with_mne(file: Path, header: Header, kept: list[str]) -> mne.io.BaseRaw | None:
    """None if MNE refuses the file, or understands its header otherwise."""
    if file.suffix.lower() != (".edf" if header.sample_bytes == 2 else ".bdf"):
        return None
    signals = [signal for signal in header.signals if signal.name in kept]
    others = [signal.name for signal in header.signals if signal.name not in kept]
    expected = [signal.name for signal in signals], header.n_records * signals[0].n_samples
    read = mne.io.read_raw_edf if header.sample_bytes == 2 else mne.io.read_raw_bdf
    for encoding in ("utf8", "latin1"):
        with contextlib.suppress(ValueError):
            options = {"exclude": others, "exclude_after_unique": bool(others)}
            raw, _ = open_with_mne(file, read, encoding=encoding, **options)
            return raw.reorder_channels(kept) if (raw.ch_names, raw.n_times) == expected else None
    return None
