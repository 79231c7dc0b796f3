"""Whether harmless changes and other electrodes leave the detector's answer."""

import warnings
import zlib
from collections.abc import Iterator
from functools import partial

import numpy as np
from joblib import Parallel, delayed

from sktqwt.exceptions import ScopeWarning

from . import changes, layouts
from .corpus import QUIET_SOURCES, SEIZURE_SOURCES, WAKING_SOURCES, Recording
from .held_out import HeldOut, alarms, found, joined
from .measuring import print_table

PLACES_PER_SEIZURE = 4
# So that a night of sleep is one recording among others, and does not take most of the time.
LONGEST_SECONDS = 300


def report(folds: list[HeldOut]) -> None:
    held = joined(folds)
    header = (
        "Change",
        "Seizure-free with an event",
        "Mean sensitivity",
        "Found if it evolves",
        "Scope warnings",
    )
    print_table("Harmless changes", header, _battery(held))
    header = ("Electrodes", "Siena seizures found", "Waking false alarms (per 24 h)")
    print_table("Adding electrodes", header, _added(held))
    header = ("Seizure placed on", "Found")
    print_table("Moving a seizure", header, _moved(folds))


def _rng(*words: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(words).encode()))


def changed(name: str, each: Recording) -> list[Recording]:
    raw = each.raw.copy().crop(tmax=min(LONGEST_SECONDS, each.raw.times[-1]))
    if name in changes.EVERY:
        raw = changes.EVERY[name](raw, _rng(name, each.person, int(each.raw.n_times)))
    return [each._replace(raw=raw)]


def with_events(held: HeldOut) -> str:
    counts = held.counts()["false_alarms"]
    return f"{(counts > 0).sum()} of {len(counts)} ({(counts > 0).mean():.1%})"


def _battery(held: HeldOut) -> list[tuple[str, ...]]:
    """An artefact needs a head to lie on, so sleep's one channel gets only filters and slowing."""
    names = ["None", *changes.EVERY]
    quiet = [
        WAKING_SOURCES if name not in ("None", *changes.FILTERS) else QUIET_SOURCES
        for name in names
    ]
    jobs = zip(names, quiet, strict=True)
    return Parallel(-1)(delayed(_battery_row)(held, *job) for job in jobs)


def _battery_row(held: HeldOut, name: str, sources: tuple[str, ...]) -> tuple[str, ...]:
    change = partial(changed, name)
    with warnings.catch_warnings(record=True, action="always") as caught:
        quiet = held.of(*sources).changed(change)
    n_warned = sum(each.category is ScopeWarning for each in caught)
    unseen = " (unseen)" * (name in changes.UNSEEN_ARTEFACTS)
    evolving = f"{evolving_found(held, name):.0%}" if name in changes.EVOLVING else ""
    warned = f"{n_warned / len(quiet.rows):.0%}"
    return name + unseen, with_events(quiet), found_after(held, name), evolving, warned


def found_after(held: HeldOut, name: str) -> str:
    ictal = held.of(*SEIZURE_SOURCES).where(lambda each: len(each.seizures))
    with warnings.catch_warnings(action="ignore"):
        return found(ictal.changed(partial(changed, name)))


def evolving_found(held: HeldOut, name: str) -> float:
    """The share of the waking recordings in which a seizure in that artefact's field is found."""

    def with_seizure(each: Recording) -> list[Recording]:
        (cropped,), rng = changed("None", each), _rng("evolving", name, each.person, each.seconds)
        return [each._replace(raw=changes.EVOLVING[name](cropped.raw, rng))]

    return held.of(*WAKING_SOURCES).changed(with_seizure).counts()["detected"].mean()


def _added(held: HeldOut) -> Iterator[tuple[str, ...]]:
    def subset(names: list[str], each: Recording) -> list[Recording]:
        return [each._replace(raw=layouts.on_electrodes(each.raw, names))]

    def extended(each: Recording) -> list[Recording]:
        raw = layouts.with_electrodes(each.raw, layouts.INFERIOR, _rng(each.person))
        return [each._replace(raw=raw)]

    referential = held.of("siena", *WAKING_SOURCES)
    for name, change in {
        "Fp1, Fp2, C3, Cz, C4, T7, T8": partial(subset, layouts.SEVEN),
        "Those, P3 and P4": partial(subset, [*layouts.SEVEN, "P3", "P4"]),
        "All 17 or 19": lambda each: [each],
        "All, and 6 interpolated": extended,
    }.items():
        other = referential.changed(change)
        counts = other.of("siena").counts()[["detected", "seizures"]].sum()
        yield name, "{} of {}".format(*counts), alarms(other.of(*WAKING_SOURCES))


def _moved(folds: list[HeldOut]) -> Iterator[tuple[str, str]]:
    """Each Siena seizure, on the resting EEG of adults of its own fold, at random places.

    The first row is the control: the traces stay on the temporal electrodes of either side.
    """
    for name, extra in {
        "F7, T7, P7 or their mirror": [*layouts.TEMPORAL[0], *layouts.TEMPORAL[1]],
        "The 10-20 system": [],
        "F9, T9, P9 or their mirror": layouts.INFERIOR,
        "The 10-10 system's others": layouts.TEN_TEN,
        "A headset's 14": layouts.HEADSET,
    }.items():
        hits = []
        for fold in folds:
            hosts = [each for each, *_ in fold.of("eegmat", "mumtaz").rows]
            for clip, detector, _ in fold.of("siena").where(lambda each: len(each.seizures)).rows:
                rng = _rng(name, clip.person, int(clip.raw.n_times), len(hits))
                traces = layouts.temporal_traces(clip.raw, hosts[0].raw.info["sfreq"])
                for host in rng.choice(len(hosts), PLACES_PER_SEIZURE):
                    raw = layouts.with_electrodes(hosts[host].raw.copy().crop(0, 59), extra, rng)
                    raw = layouts.on_electrodes(raw, extra) if extra is layouts.HEADSET else raw
                    among = extra or raw.ch_names
                    moved = layouts.with_seizure_at(raw, traces, rng.choice(among), among)
                    hits.append(len(detector.predict(moved)) > 0)
        yield name, f"{sum(hits)} of {len(hits)} ({np.mean(hits):.0%})"
