"""Real seizures on other electrodes than those that recorded them."""

from collections.abc import Sequence

import mne
import numpy as np
from numpy.random import Generator
from scipy import signal

from sktqwt._recordings import parse_label, standard_positions

from .changes import with_data

SEVEN = ["FP1", "FP2", "C3", "CZ", "C4", "T7", "T8"]
INFERIOR = ["F9", "T9", "P9", "F10", "T10", "P10"]
HEADSET = ["AF3", "AF4", "F3", "F4", "F7", "F8", "FC5", "FC6", "O1", "O2", "P7", "P8", "T7", "T8"]
TEN_TEN = """FPZ AF7 AF3 AFZ AF4 AF8 F5 F1 F2 F6 FT7 FC5 FC3 FC1 FCZ FC2 FC4 FC6 FT8 C5 C1 C2 C6 TP7
CP5 CP3 CP1 CPZ CP2 CP4 CP6 TP8 P5 P1 P2 P6 PO7 PO3 POZ PO4 PO8 OZ""".split()  # noqa: SIM905
LEAD_SECONDS, SEIZURE_SECONDS = 10, 45
TEMPORAL = (("F7", "T7", "P7"), ("F8", "T8", "P8"))


def electrodes_of(raw: mne.io.BaseRaw) -> list[str]:
    return [parse_label(name).electrode for name in raw.ch_names]


def on_electrodes(raw: mne.io.BaseRaw, names: Sequence[str]) -> mne.io.RawArray:
    order = list(map(electrodes_of(raw).index, names))
    return with_data(raw, raw.get_data(order), names)


def with_electrodes(raw: mne.io.BaseRaw, names: Sequence[str], rng: Generator) -> mne.io.RawArray:
    """Each new electrode is a mean of those near it, plus EEG of its own from 2-6 s before."""
    data, own, positions = raw.get_data(), electrodes_of(raw), standard_positions()
    data -= data.mean(axis=1, keepdims=True)
    names = [name for name in names if name not in own]
    local, added = data - data.mean(axis=0), []
    for name in names:
        weights = np.array([np.linalg.norm(positions[name] - positions[n]) ** -3 for n in own])
        shifted = np.roll(local[weights.argmax()], round(rng.uniform(2, 6) * raw.info["sfreq"]))
        added.append(weights @ data / weights.sum() + 0.5 * shifted)
    return with_data(raw, np.vstack([data, *added]), [*own, *names])


def temporal_traces(seizure: mne.io.BaseRaw, sfreq: float) -> np.ndarray:
    """The middle of a Siena seizure at the temporal electrodes of its larger side, largest first.

    Sizes are medians, which blinks hardly change. The largest trace has size 1.
    """
    middle = max(0.0, (seizure.times[-1] - SEIZURE_SECONDS) / 2)
    raw = with_data(seizure, seizure.get_data()).crop(middle).resample(sfreq, verbose="error")
    data = raw.filter(1, None, verbose="error").get_data()[:, : round(SEIZURE_SECONDS * sfreq)]
    rows = [list(map(electrodes_of(raw).index, side)) for side in TEMPORAL]
    sides = (data - np.median(data, axis=0))[rows]
    sizes = np.median(np.abs(mne.filter.filter_data(sides, sfreq, 2, 12, verbose="error")), axis=2)
    side = sizes.sum(axis=1).argmax()
    traces = sides[side, np.argsort(-sizes[side])]
    return traces / np.median(np.abs(traces[0]))


def with_seizure_at(raw: mne.io.BaseRaw, traces: np.ndarray, centre: str, among: Sequence[str]):
    """The traces on an electrode and its two nearest, three times the size of the background."""
    data, names, sfreq = raw.get_data(), electrodes_of(raw), raw.info["sfreq"]
    positions, start = standard_positions(), round(LEAD_SECONDS * sfreq)
    group = sorted(among, key=lambda name: np.linalg.norm(positions[name] - positions[centre]))[:3]
    quiet = mne.filter.filter_data(data - np.median(data, axis=0), sfreq, 1, 30, verbose="error")
    size = 3 * np.median(np.abs(quiet)) * signal.windows.tukey(traces.shape[1], 0.1)
    for name, trace in zip(group, traces, strict=True):
        data[names.index(name), start : start + len(trace)] += size * trace
    own = [raw.ch_names[names.index(name)] for name in group]
    mark = mne.Annotations(LEAD_SECONDS, traces.shape[1] / sfreq, "seizure", ch_names=[own])
    return with_data(raw, data).set_annotations(mark)
