"""The detector on people and amplifiers left out of training."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sktqwt.viz import plot_threshold_table

from . import corpus, detector_controls, detector_robustness
from .changes import CLIPPING, EVOLVING
from .corpus import QUIET_SOURCES, SEIZURE_SOURCES, spans
from .held_out import (
    HeldOut,
    alarms,
    cross_validate,
    found,
    joined,
    leave_out,
    nested_thresholds,
    network_fitter,
)
from .measuring import print_table

FIGURE = Path(__file__).parents[1] / "docs" / "images" / "thresholds.png"
OTHER_SEEDS = (1, 2)
SHOWN_THRESHOLDS = [0.3, 0.4, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9, 0.95]


def run(data: Path) -> None:
    recordings = corpus.load(data)
    fit = network_fitter(recordings)
    folds = cross_validate(fit, recordings)
    threshold = joined(folds).threshold()
    folds = [fold.at(threshold) for fold in folds]
    held = joined(folds)
    _costs(held, threshold)
    header = ("Patient", "Seizures", "Found", "Other minutes", "Alarms")
    print_table("Each patient", header, _patients(held))
    print_table("Onsets", ("Found", "Median error", "Quartiles"), [_onsets(held)])
    detector_robustness.report(folds)

    own = nested_thresholds(fit, recordings)
    header = (
        "Seed",
        "Mean sensitivity",
        "False alarms (per 24 h)",
        "Between",
        "Clipped",
        "Evolving",
    )
    title = f"New people, at nested thresholds of {min(own):g} to {max(own):g}"
    others = (cross_validate(network_fitter(recordings, seed), recordings) for seed in OTHER_SEEDS)
    rows = [(seed, *_nested(each, own)) for seed, each in enumerate(chain([folds], others))]
    print_table(title, header, rows)
    sources = (*SEIZURE_SOURCES, *QUIET_SOURCES)
    groups = [{each.person for each in recordings if each.study == name} for name in sources]
    unseen = joined(leave_out(fit, recordings, groups)).at(threshold)
    header = ("Source", "New people", "Source left out")
    print_table("Each source", header, _sources([held, unseen]))
    detector_controls.report(held, folds)


def _nested(folds: list[HeldOut], thresholds: list[float]) -> tuple[str, ...]:
    """Every seed has the first one's thresholds, each of which was chosen without its fold."""
    held = joined([fold.at(level) for fold, level in zip(folds, thresholds, strict=True)])
    between = alarms(held.patients_background()["Between"], rate=False)
    evolving = [detector_robustness.evolving_found(held, name) for name in EVOLVING]
    return (
        found(held),
        alarms(held.of(*QUIET_SOURCES)),
        between,
        detector_robustness.found_after(held, CLIPPING),
        f"{min(evolving):.0%} to {max(evolving):.0%}",
    )


def _costs(new: HeldOut, threshold: float) -> None:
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
    ax = plot_threshold_table(table.loc[0.3:0.95], threshold=threshold)
    ax.figure.savefig(FIGURE, dpi=110)
    plt.close(ax.figure)


def _patients(held: HeldOut) -> Iterator[tuple[Any, ...]]:
    people = sorted({each.person for each, *_ in held.of(*SEIZURE_SOURCES).rows}, key=str.lower)
    for person in people:
        own = held.where(lambda each, p=person: each.person == p)
        counts = own.of(*SEIZURE_SOURCES).counts()[["seizures", "detected"]].sum()
        quiet = joined(list(own.patients_background().values()))
        yield person, *counts, f"{60 * quiet.hours():.0f}", alarms(quiet, rate=False)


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
