"""Whether place or channel count gives the label away, and what a user's training gives."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import roc_auc_score

from sktqwt.exceptions import LabelWarning

from . import corpus
from .corpus import QUIET_SOURCES, SEIZURE_SOURCES, WAKING_SOURCES
from .held_out import HeldOut, alarms, found, leave_out, network_fitter, scores_of
from .measuring import print_table


def report(held: HeldOut, folds: list[HeldOut]) -> None:
    header = ("Clips", "Seizure clips found", "Other clips with an event")
    print_table("Place in the file", header, _places(held))
    header = ("Channels", "Mean sensitivity", "Waking false alarms (per 24 h)")
    print_table("Number of channels", header, _channel_counts(held))
    header = ("Adapting", "Own other seizures", "Own alarms", "Other patients", "Seizure-free")
    print_table("Adapting", header, _adapting(folds))
    print_table(
        "Fitted on Siena alone", ("Window AUC, pooled", "Mean by patient"), [_own_fit(held)]
    )


def _own_fit(held: HeldOut) -> tuple[str, str]:
    """Each patient is scored by a fit on the five others. A clip is all seizure, or has none."""
    siena = [each for each, *_ in held.of("siena").rows]
    groups = [{person} for person in sorted({each.person for each in siena})]
    tables = [
        pd.concat(scores.assign(truth=len(each.seizures)) for each, _, scores in own.rows)
        for own in leave_out(network_fitter(siena), siena, groups)
    ]
    pooled, *own = (
        roc_auc_score(t["truth"], t["probability"]) for t in (pd.concat(tables), *tables)
    )
    return f"{pooled:.2f}", f"{np.mean(own):.2f}"


def _places(held: HeldOut) -> Iterator[tuple[str, ...]]:
    clips = held.of(*SEIZURE_SOURCES)
    every = [each for each, *_ in clips.rows]
    for lead in (0, 20, 120):
        moved = clips.changed(lambda each, s=lead: [corpus.embedded(each, every, s) if s else each])
        hits = []
        for (clip, *_), (each, detector, scores) in zip(clips.rows, moved.rows, strict=True):
            # Only an event in the seizure itself counts, with no tolerance.
            start, stop = clip.seizures[0] if len(clip.seizures) else (0, clip.seconds)
            events = corpus.spans(detector.predict(each.raw, scores)) - lead
            is_hit = ((events[:, 0] < stop) & (events[:, 1] > start)).any()
            hits.append((clip.person, len(clip.seizures) > 0, is_hit))
        table = pd.DataFrame(hits, columns=["person", "is_seizure", "is_hit"])
        ictal, other = table[table["is_seizure"]], table[~table["is_seizure"]]
        mean = ictal.groupby("person")["is_hit"].mean().mean()
        yield (
            f"After {lead} s of own EEG" if lead else "At second 0, as given",
            f"{mean:.0%} ({ictal['is_hit'].sum()} of {len(ictal)})",
            f"{other['is_hit'].sum()} of {len(other)}",
        )
    cut = held.of(*QUIET_SOURCES).changed(lambda each: corpus.pieces(each, 40))
    yield "Seizure-free, cut to 40 s", "", f"{alarms(cut, rate=False)} of {len(cut.rows)}"


def _channel_counts(held: HeldOut) -> Iterator[tuple[Any, ...]]:
    rng = np.random.default_rng(0)
    full = held.of(*SEIZURE_SOURCES, *WAKING_SOURCES)
    for count in (1, 2, 4, 8):
        few = full.changed(lambda each, n=count: [corpus.narrowed(each, n, rng)])
        yield count, found(few), alarms(few.of(*WAKING_SOURCES))
    yield "All", found(full), alarms(full.of(*WAKING_SOURCES))
    wide = held.of("sleep").changed(lambda each: [corpus.widened(each, 18, rng)])
    yield "Sleep, spread over 18", "", alarms(wide)


def _adapting(folds: list[HeldOut]) -> Iterator[tuple[str, ...]]:
    """Each patient's first seizure clip, with their first clip without one."""
    jobs = [
        (fold.of(*SEIZURE_SOURCES, *QUIET_SOURCES), person)
        for fold in folds
        for person in sorted({each.person for each, *_ in fold.of(*SEIZURE_SOURCES).rows})
    ]
    results = Parallel(-1)(delayed(_adapt_to)(*job) for job in jobs)
    for name, table in pd.concat(results).groupby(level=0, sort=False):
        own, others, own_alarms, n_alarms, hours = (table[column] for column in table)
        yield (
            str(name),
            f"{own.mean():.0%}",
            f"{own_alarms.sum():.0f}",
            f"{others.mean():.0%}",
            f"{24 * n_alarms.sum() / hours.sum():.1f} per 24 h",
        )


def _adapt_to(fold: HeldOut, person: str) -> pd.DataFrame:
    own = [each for each, *_ in fold.rows if each.person == person]
    seizure = next(each for each in own if len(each.seizures))
    quiet = next((each for each in own if not len(each.seizures)), None)
    # Clips of long seizures end in background, and their patients have no other.
    both = [seizure] if quiet is None else [seizure, quiet]
    tested, rows = fold.where(lambda each: all(each is not used for used in both)), {}
    with warnings.catch_warnings(action="ignore", category=LabelWarning):
        detector = fold.rows[0][1].adapt([each.raw for each in both])
    adapted = HeldOut([(each, detector, scores_of(detector, each)) for each, *_ in tested.rows])
    for name, held in {"Before": tested, "After": adapted}.items():
        counts = held.counts()
        clips = counts[counts["source"].isin(SEIZURE_SOURCES)]
        patients = clips.groupby("person").sum(numeric_only=True)
        sensitivity = patients["detected"] / patients["seizures"]
        free = counts[counts["source"].isin(QUIET_SOURCES)]
        rows[name] = (
            sensitivity[person],
            sensitivity.drop(person).mean(),
            patients["false_alarms"][person],
            *free[["false_alarms", "hours"]].sum(),
        )
    return pd.DataFrame.from_dict(rows, orient="index")
