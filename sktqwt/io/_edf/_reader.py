"""EDF and BDF recordings.

MNE's reader is not used. It takes an unusual unit for volts, resamples the EEG to a faster signal,
knows no pauses, drops some marks, and takes quadratic time over others.
"""

from pathlib import Path

import mne

from ..._core import LARGEST_EEG_IN_VOLTS, abridge
from ..._recordings import EEG_ROLES, PER_VOLT, add_events, onto_samples
from .._common._channel_choice import choose_channels
from .._common._recording import DEFAULT_UNIT, Options, Recording, warn
from ._annotations import find_pauses, read_events
from ._header import read_header
from ._samples import open_samples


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

    signals = {signal.name: signal for signal in header.signals}
    units = {name: signal.unit for name, signal in signals.items()}
    rates = {name: signal.n_samples / header.record_seconds for name, signal in signals.items()}
    info = mne.create_info(list(signals), 1.0, [signal.kind for signal in header.signals])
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
            signals[name].unit, units[name] = unit, f"{unit} (assumed)"

    raw = open_samples(file, header._replace(signals=[signals[name] for name in kept]))
    marks, pauses = read_events(header), find_pauses(header)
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
