"""The detector beside the design of 0.1.0, on people and amplifiers left out of training."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sktqwt.viz import plot_threshold_table

from . import corpus, detector_controls
from .corpus import QUIET_SOURCES, SEIZURE_SOURCES, Recording, spans
from .held_out import (
    Fit,
    HeldOut,
    alarms,
    cross_validate,
    earlier_fitter,
    found,
    joined,
    leave_out,
    nested_thresholds,
    network_fitter,
)
from .measuring import print_table

FIGURE = Path(__file__).parents[1] / "docs" / "images" / "thresholds.png"
SHOWN_THRESHOLDS = [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]
TARGET_PER_24H = 5


def run(data: Path) -> None:
    recordings = corpus.load(data)
    report(recordings, network_fitter(recordings), earlier_fitter(recordings))


def report(recordings: list[Recording], fit: Fit, fit_earlier: Fit) -> None:
    folds, thresholds = cross_validate(fit, recordings), nested_thresholds(fit, recordings)
    nested = joined([fold.at(own) for fold, own in zip(folds, thresholds, strict=True)])
    threshold = nested.threshold()
    new, old = nested.at(threshold), joined(cross_validate(fit_earlier, recordings))
    strict = old.threshold(TARGET_PER_24H)
    cases = {
        f"Network, nested ({min(thresholds):g} to {max(thresholds):g})": nested,
        f"Network, shipped ({threshold:g})": new,
        "0.1.0, default (0.7)": old,
        f"0.1.0, lowest within 5 alarms ({strict:g})": old.at(strict),
    }
    header = ("Design and threshold", "Mean sensitivity", "False alarms (per 24 h)")
    rows = [(name, found(held), alarms(held.of(*QUIET_SOURCES))) for name, held in cases.items()]
    print_table("New people", header, rows)
    _costs(new, old, threshold)
    print_table(
        "Each patient",
        ("Patient", "Seizures", "Found", "0.1.0", "Other minutes", "Alarms", "0.1.0"),
        _patients(new, old),
    )
    sources = (*SEIZURE_SOURCES, *QUIET_SOURCES)
    groups = [{each.person for each in recordings if each.study == name} for name in sources]
    unseen = joined(leave_out(fit, recordings, groups)).at(threshold)
    print_table(
        "Each source",
        ("Source", "New people", "0.1.0", "Source left out"),
        _sources([new, old, unseen]),
    )
    header = ("Design", "Found", "Median error", "Quartiles")
    print_table("Onsets", header, [("Network", *_onsets(new)), ("0.1.0", *_onsets(old))])
    detector_controls.report(new, [fold.at(threshold) for fold in folds])


def _costs(new: HeldOut, old: HeldOut, threshold: float) -> None:
    table = new.costs()
    rows = [
        (
            f"{level:g}",
            found(held := new.at(level)),
            alarms(held.of(*QUIET_SOURCES)),
            *(alarms(own, rate=False) for own in held.patients_background().values()),
        )
        for level in SHOWN_THRESHOLDS
    ]
    own = new.patients_background()
    minutes = [f"{name} ({60 * held.hours():.0f} min)" for name, held in own.items()]
    print_table("By threshold", ("Threshold", "Sensitivity", "Seizure-free", *minutes), rows)
    ax = plot_threshold_table(table.loc[0.2:0.95], threshold=threshold, label="network")
    plot_threshold_table(old.costs().loc[0.6:0.8], threshold=0.7, label="design of 0.1.0", ax=ax)
    ax.figure.savefig(FIGURE, dpi=110)
    plt.close(ax.figure)


def _patients(new: HeldOut, old: HeldOut) -> Iterator[tuple[Any, ...]]:
    people = sorted({each.person for each, *_ in new.of(*SEIZURE_SOURCES).rows}, key=str.lower)
    for person in people:
        own = [held.where(lambda each, p=person: each.person == p) for held in (new, old)]
        counts = [
            held.of(*SEIZURE_SOURCES).counts()[["seizures", "detected"]].sum() for held in own
        ]
        quiet = [joined(list(held.patients_background().values())) for held in own]
        yield (
            person,
            counts[0]["seizures"],
            *(each["detected"] for each in counts),
            f"{60 * quiet[0].hours():.0f}",
            *(alarms(held, rate=False) for held in quiet),
        )


def _sources(cases: list[HeldOut]) -> Iterator[tuple[str, ...]]:
    for source in SEIZURE_SOURCES:
        yield source, *(found(held.of(source)) for held in cases)
    for source in QUIET_SOURCES:
        name = f"{source}, {cases[0].of(source).hours():.1f} h"
        yield name, *(alarms(held.of(source)) for held in cases)


def _onsets(held: HeldOut) -> tuple[str, ...]:
    """The error is that of the first event that overlaps the seizure; positive is late."""
    errors, rows = [], held.of("onsets").rows
    for each, detector, scores in rows:
        (start, stop), events = each.seizures[0], spans(detector.predict(each.raw, scores))
        overlapping = events[(events[:, 0] < stop) & (events[:, 1] > start)]
        errors += list(overlapping[:1, 0] - start)
    low, high = pd.Series(errors).quantile([0.25, 0.75])
    median = f"{np.median(np.abs(errors)):.0f} s"
    return f"{len(errors)} of {len(rows)}", median, f"{low:+.0f} to {high:+.0f} s"
