"""Simulated spikes and ripples in real background beside two peers; and an implant at full size."""

import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from epycom.event_detection import hfo, spike
from HFODetector import hil, mni, ste
from scipy import signal

from sktqwt.datasets import make_implant
from sktqwt.io import read_raw
from sktqwt.measures import find_hfos, find_spikes

from .measuring import duration, in_subprocess, print_table

SFREQ, SECONDS_APART, TOLERANCE = 2000, 6.0, 0.06
Detector = Callable[[np.ndarray], list[np.ndarray]]  # from microvolts to each row's event times
RIPPLE_BAND = signal.butter(4, (80, 500), "bandpass", fs=SFREQ, output="sos")
RANK = """
import sys, time, sktqwt.clinical
started = time.perf_counter()
sktqwt.clinical.rank_contacts(sys.argv[1], verbose=False)
print(time.perf_counter() - started)
"""


def _own(find: Callable[..., np.ndarray], *settings: float) -> Detector:
    def detect(rows: np.ndarray) -> list[np.ndarray]:
        events = find(rows, SFREQ, *settings)
        return [events["time"][events["signal"] == row] for row in range(len(rows))]

    return detect


def _peer(find: Callable[[np.ndarray], Any], n_ends: int = 2) -> Detector:
    """A peer takes one channel, and begins each event with its sample or its first and last."""

    def times(events: Any) -> np.ndarray:
        return np.array([sum(e[:n_ends]) / n_ends for e in ([] if events is None else events)])

    return lambda rows: [times(find(row)) / SFREQ for row in rows]


def _filtered(x: np.ndarray) -> np.ndarray:
    return signal.sosfiltfilt(RIPPLE_BAND, x)


# Each peer has its own default settings.
SPIKE_DETECTORS = {
    "sktqwt": _own(find_spikes),
    "sktqwt, threshold 4.8": _own(find_spikes, 4.8),
    "epycom Janca": _peer(lambda x: spike.janca_detector.detect_spikes_janca(x, SFREQ), 1),
    "epycom Barkmeier": _peer(
        lambda x: spike.barkmeier_detector.detect_spikes_barkmeier(x, SFREQ), 1
    ),
}
HFO_DETECTORS = {
    "sktqwt": _own(find_hfos),
    "HFODetector STE": _peer(lambda x: ste.STEDetector(SFREQ, n_jobs=1).detect(x, "")[0]),
    "HFODetector Hilbert": _peer(lambda x: hil.HILDetector(SFREQ, n_jobs=1).detect(x, "")[0]),
    "HFODetector MNI": _peer(lambda x: mni.MNIDetector(SFREQ, n_jobs=1, seed=0).detect(x, "")[0]),
    "epycom RMS": _peer(lambda x: hfo.rms_detector.detect_hfo_rms(_filtered(x), SFREQ)),
    "epycom line length": _peer(lambda x: hfo.ll_detector.detect_hfo_ll(_filtered(x), SFREQ)),
    "epycom CS": _peer(lambda x: hfo.cs_detector.detect_hfo_cs_beta(x, SFREQ)),
}


def run(data: Path) -> None:
    warnings.simplefilter("ignore")
    normal = _normal_background(data)
    _compare("Spikes", SPIKE_DETECTORS, normal, _spike, (3, 5, 8, 12), {"pop": _pop})
    others = {"sharp spike": _sharp_spike, "pop": _pop}
    _compare("Ripples", HFO_DETECTORS, _fast_background(data), _ripple, (3, 5, 8, 12), others)
    with tempfile.TemporaryDirectory() as folder:
        rows = list(_full_size(Path(folder) / "implant.edf"))
    print_table("128 contacts at 2 kHz, one thread", ("Length", "Time", "Peak memory"), rows)


def _normal_background(data: Path) -> np.ndarray:
    """40 s of the first channel of each patient of the atlas, awake and asleep."""
    files = sorted((data / "intracranial" / "normal").rglob("*.edf"))
    rows = [x for file in files if len(x := read_raw(file).get_data(0)[0]) == 8000]
    return 1e6 * signal.resample_poly(rows, 10, 1, axis=1, padtype="line")


def _fast_background(data: Path) -> np.ndarray:
    """Bipolar derivations of the Zurich clip's left side, which was not resected.

    Each is followed by its mirror image, and so on for 40 s.
    """
    raw = read_raw(next((data / "intracranial").rglob("sub-zurich1*.edf")))
    shafts = [raw.get_data([f"{shaft}{k}" for k in range(1, 9)]) for shaft in ("AL", "HL")]
    rows = 1e6 * np.vstack([np.diff(shaft, axis=0) for shaft in shafts])
    return np.pad(rows, ((0, 0), (0, 40 * SFREQ - rows.shape[1])), "reflect")


def _spike(t: np.ndarray, background: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """30 to 90 ms at its base, with a slow wave. Its unit is the background's deviation."""
    wave = rng.uniform(0.2, 0.5) * np.exp(-0.5 * ((t - 0.15) / 0.06) ** 2)
    return background.std() * (wave - np.exp(-0.5 * (t / rng.uniform(0.005, 0.015)) ** 2))


def _sharp_spike(t: np.ndarray, background: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return background.std() * np.exp(-np.abs(t) / rng.uniform(0.004, 0.01))


def _pop(t: np.ndarray, background: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return background.std() * (t >= 0) * np.exp(-np.abs(t) / rng.uniform(0.01, 0.15))


def _ripple(t: np.ndarray, background: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """6 to 12 cycles at 90 to 240 Hz. Its unit is the background's deviation from 80 to 500 Hz."""
    hz, cycles = rng.uniform(90, 240), rng.uniform(6, 12)
    window = np.cos(np.pi * np.clip(t * hz / cycles, -0.5, 0.5)) ** 2
    unit = _filtered(background).std()
    return unit * window * np.sin(2 * np.pi * (hz * t + rng.uniform()))


def _with_events(rows: np.ndarray, shape: Callable, size: float) -> tuple[np.ndarray, np.ndarray]:
    rng, changed, t = np.random.default_rng(0), rows.copy(), np.arange(-SFREQ, SFREQ) / SFREQ
    slots = np.arange(2, rows.shape[1] / SFREQ - 2, SECONDS_APART)
    times = slots + rng.uniform(-0.5, 0.5, (len(rows), len(slots)))
    for row, background, own in zip(changed, rows, times, strict=True):
        for centre in (own * SFREQ).astype(int):
            row[centre - SFREQ : centre + SFREQ] += size * shape(t, background, rng)
    return changed, times


def _measure(detect: Detector, rows: np.ndarray, times: np.ndarray) -> tuple[float, float, float]:
    """The share of the events that it found, its other events a minute, and its seconds."""
    started = time.perf_counter()
    found = detect(rows)
    seconds = time.perf_counter() - started
    gaps = [np.abs(np.subtract.outer(own, f)) for own, f in zip(times, found, strict=True)]
    share = np.mean([(gap < TOLERANCE).any(axis=1) for gap in gaps])
    return (
        share,
        sum((gap >= TOLERANCE).all(axis=0).sum() for gap in gaps) * 60 * SFREQ / rows.size,
        seconds,
    )


def _compare(
    title: str,
    detectors: dict[str, Detector],
    rows: np.ndarray,
    shape: Callable,
    sizes: tuple[int, ...],
    others: dict[str, Callable],
) -> None:
    """Each cell has the share that was found and, for true events, the other events a minute."""
    cases = [_with_events(rows, shape, size) for size in sizes]
    cases += [_with_events(rows, other, 8) for other in others.values()]
    table, own_seconds = [], 0.0
    for name, detect in detectors.items():
        results = [_measure(detect, *case) for case in cases]
        seconds = min(seconds for *_, seconds in results[: len(sizes)])
        own_seconds = own_seconds or seconds
        cells = [f"{share:.0%}, {false:.1f}" for share, false, _ in results[: len(sizes)]]
        cells += [f"{share:.0%}" for share, *_ in results[len(sizes) :]]
        table.append((name, *cells, f"{seconds / own_seconds:.0f}"))
    header = ("Detector", *(f"Size {size}" for size in sizes), *others, "Time")
    minutes = rows.size / SFREQ / 60
    print_table(f"{title}: {cases[0][1].size} in {minutes:.0f} min", header, table)


def _full_size(file: Path) -> Iterator[tuple[str, str, str]]:
    """One simulated minute is written again and again. Ten hours take 18 GB of disk."""
    names = [f"L{shaft}{k}" for shaft in "HABCDEFG" for k in range(1, 17)]
    make_implant(60, sfreq=SFREQ, ch_names=names).export(file)
    content = file.read_bytes()
    n_header = int(content[184:192])
    for hours in (1, 10):
        header = bytearray(content[:n_header])
        header[192:244] = b" " * 44 + f"{3600 * hours:<8}".encode()
        with file.open("wb") as stream:
            stream.writelines([header, *[content[n_header:]] * (60 * hours)])
        seconds, peak = in_subprocess(RANK, file)
        yield f"{hours} h", duration(seconds), f"{peak:.0f} MB"
