"""Detectors fitted without some people, and what they find in those people."""

import copy
import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from sktqwt import SeizureDetector
from sktqwt._detection import SeizureNetwork, lowest_threshold, training_examples
from sktqwt.clinical import threshold_table
from sktqwt.exceptions import ScopeWarning

from .corpus import N_FOLDS, QUIET_SOURCES, SEIZURE_SOURCES, Recording, before_onset, folds

FALSE_ALARM_BUDGET = 2.0  # per 24 h
# The seizure-free people alone would allow less, but filters and artefacts then raise alarms.
LEAST_THRESHOLD = 0.55
Fit = Callable[[Collection[str]], SeizureDetector]


def network_fitter(recordings: list[Recording], seed: int = 0) -> Fit:
    """Fits the default design without the given people.

    This is `SeizureDetector(random_state=seed).fit(raws, groups=...)`, but the training examples
    are computed once for all the fits. One is left out if any EEG in it is from those people.
    """
    people, names = pd.factorize(np.array([each.person for each in recordings]))
    examples = training_examples(
        SeizureDetector(n_jobs=-1, random_state=seed), [each.raw for each in recordings], people
    )

    def fit(without: Collection[str]) -> SeizureDetector:
        kept = [
            example for example in examples if set(names[list(example.people)]).isdisjoint(without)
        ]
        network = SeizureNetwork(random_state=seed)
        network.fit_examples(kept, 1 if without else -1, background=True)
        return SeizureDetector(verbose=False)._keep(network)

    return fit


def scores_of(detector: SeizureDetector, recording: Recording) -> pd.DataFrame:
    """A clip too short for the detector has no windows, so its seizure is missed."""
    try:
        return detector.score_windows(recording.raw)
    except ValueError as error:
        if "less than one window" not in str(error):
            raise
        return pd.DataFrame({"onset": [], "duration": [], "probability": []})


class HeldOut:
    """Recordings with their scores, each from a detector that was not shown its person."""

    def __init__(self, rows: Sequence[tuple[Recording, SeizureDetector, pd.DataFrame]]):
        self.rows = list(rows)

    def where(self, test: Callable[[Recording], Any]) -> "HeldOut":
        return HeldOut([row for row in self.rows if test(row[0])])

    def of(self, *sources: str) -> "HeldOut":
        return self.where(lambda each: each.source in sources)

    def changed(self, change: Callable[[Recording], Iterable[Recording]]) -> "HeldOut":
        """The same detectors on recordings made from these."""
        pairs = ((new, detector) for each, detector, _ in self.rows for new in change(each))
        return HeldOut([(each, detector, scores_of(detector, each)) for each, detector in pairs])

    def hours(self) -> float:
        return sum(each.seconds for each, *_ in self.rows) / 3600

    def patients_background(self) -> dict[str, "HeldOut"]:
        """The patients' own EEG without seizures, by where it lies."""
        quiet = self.where(lambda each: not len(each.seizures))
        return {
            "Between": quiet.of("siena"),
            "Before": self.of("onsets").changed(lambda each: [before_onset(each)]),
            "After": quiet.of("chbmit"),
        }

    def at(self, threshold: float) -> "HeldOut":
        return HeldOut(
            [(each, copy.copy(d).set_params(threshold=threshold), s) for each, d, s in self.rows]
        )

    def counts(self) -> pd.DataFrame:
        """One row for each recording, at its own detector's threshold."""
        tables = [
            threshold_table(
                detector, [each.raw], thresholds=[detector.threshold], scores=[scores]
            ).assign(source=each.source, person=each.person)
            for each, detector, scores in self.rows
        ]
        return pd.concat(tables, ignore_index=True)

    def table(self) -> pd.DataFrame:
        recordings, detectors, scores = zip(*self.rows, strict=True)
        raws, people = [each.raw for each in recordings], [each.person for each in recordings]
        return threshold_table(detectors[0], raws, people, scores=scores)

    def costs(self) -> pd.DataFrame:
        """Sensitivity on the seizure clips, against false alarms on the seizure-free people."""
        found = self.of(*SEIZURE_SOURCES).table()
        alarms = self.of(*QUIET_SOURCES).table()[["false_alarms_per_24h", "false_alarms", "hours"]]
        return found[["mean_sensitivity", "sensitivity", "seizures", "detected"]].join(alarms)

    def threshold(self) -> float:
        table = self.of(*QUIET_SOURCES).table()
        return lowest_threshold(table.loc[LEAST_THRESHOLD:], FALSE_ALARM_BUDGET)


def found(held: HeldOut) -> str:
    clips = held.of(*SEIZURE_SOURCES).counts().groupby("person")[["detected", "seizures"]].sum()
    mean = (clips["detected"] / clips["seizures"]).mean()
    return f"{mean:.1%} ({clips['detected'].sum()} of {clips['seizures'].sum()})"


def alarms(held: HeldOut, *, rate: bool = True) -> str:
    count = held.counts()["false_alarms"].sum() if held.rows else 0
    return f"{count} ({24 * count / held.hours():.1f})" if rate else str(count)


def leave_out(fit: Fit, recordings: list[Recording], groups: list[set[str]]) -> list[HeldOut]:
    """One fit for each group of people, tested on that group."""
    tested = [[each for each in recordings if each.person in people] for people in groups]
    results = Parallel(-1)(
        delayed(_fit_and_score)(fit, *job) for job in zip(groups, tested, strict=True)
    )
    return [
        HeldOut([(each, detector, table) for each, table in zip(own, scores, strict=True)])
        for own, (detector, scores) in zip(tested, results, strict=True)
    ]


def _fit_and_score(fit: Fit, people: set[str], tested: list[Recording]) -> tuple[Any, ...]:
    detector = fit(people)
    with warnings.catch_warnings(action="ignore", category=ScopeWarning):
        return detector, [scores_of(detector, each) for each in tested]


def in_folds(recordings: list[Recording], *numbers: int) -> set[str]:
    return {person for person, fold in folds(recordings).items() if fold in numbers}


def cross_validate(fit: Fit, recordings: list[Recording]) -> list[HeldOut]:
    return leave_out(fit, recordings, [in_folds(recordings, k) for k in range(N_FOLDS)])


def nested_thresholds(fit: Fit, recordings: list[Recording]) -> list[float]:
    """Each fold's threshold, from a cross-validation within the other folds alone."""
    pairs = list(combinations(range(N_FOLDS), 2))
    quiet = [each for each in recordings if each.source in QUIET_SOURCES]
    inner = leave_out(fit, quiet, [in_folds(recordings, *pair) for pair in pairs])
    thresholds = []
    for fold in range(N_FOLDS):
        unseen = joined([part for part, pair in zip(inner, pairs, strict=True) if fold in pair])
        tested = in_folds(recordings, fold)
        thresholds.append(unseen.where(lambda each, out=tested: each.person not in out).threshold())
    return thresholds


def joined(parts: list[HeldOut]) -> HeldOut:
    return HeldOut([row for part in parts for row in part.rows])
