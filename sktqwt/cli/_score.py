"""``sktqwt score``, and the printing of scores for the other commands too."""

import json
import math

import pandas as pd

from .._core import existing_file
from ..clinical import pool_patients, score_files, score_study
from ..clinical._scoring import COUNTS
from ..io._formats import is_folder
from ..io._seizure_lists._review_folder import is_review_folder
from ._arguments import Arguments
from ._messages import printable, say

_HEADINGS = {"false_alarms": "false alarms", "false_alarms_per_24h": "per 24 h"}
_SHOWN = ["hours", "seizures", "detected", "sensitivity", "false_alarms", "false_alarms_per_24h"]


def run(arguments: Arguments) -> int:
    reference = arguments.reference
    detected = arguments.detected
    is_one_file = not is_folder(detected) and existing_file(detected)
    if is_one_file and (is_review_folder(reference) or not is_folder(reference)):
        scores = score_files(
            reference,
            detected,
            record=arguments.record,
            duration=arguments.duration,
            **arguments.reading,
        )
        if arguments.json:
            print_json(scores)
        else:
            _print_lines(**scores)
        return 0
    if is_one_file or not is_folder(reference):
        raise ValueError(
            f"Only one of {reference} and {detected} is a folder; give two, or two files."
        )
    if arguments.record or arguments.duration:
        raise ValueError("--record and --duration are for two files; leave them out for folders.")
    patients = score_study(reference, detected, patients=arguments.patients, **arguments.reading)
    pooled = pool_patients(patients)
    if arguments.json:
        print_json(study_result(patients, pooled))
    else:
        print_scores(patients, pooled)
    return 0


def _print_lines(trained_on: float, **figures: float) -> None:
    if trained_on:
        say("The model was trained on this patient, so this is no fair test:")
    for name, value in figures.items():
        say(f"{name:<22}{'n/a' if math.isnan(value) else round(value, 3)}")


def print_json(result: object) -> None:
    """A table becomes a list of its rows, and NaN, which JSON lacks, becomes null."""
    with_nan = json.dumps(result, default=lambda table: table.reset_index().to_dict("records"))
    say(json.dumps(json.loads(with_nan, parse_constant=lambda nan: None), indent=2))


def study_result(patients: pd.DataFrame, pooled: pd.DataFrame) -> dict[str, object]:
    """For `print_json`. The totals have the keys that a single file's scores have."""
    new = patients[~patients["trained_on"]]
    totals = {name: new[name].sum().item() for name in COUNTS} | pooled["value"].to_dict()
    intervals = {
        name: None if math.isnan(low) else [low, high] for name, _, low, high in pooled.itertuples()
    }
    return {"pooled": totals, "confidence_intervals": intervals, "patients": patients}


def print_scores(patients: pd.DataFrame, pooled: pd.DataFrame) -> None:
    new = patients[~patients["trained_on"]]
    known = patients[patients["trained_on"]]
    if len(new):
        _print_patients(new)
        _print_pooled(pooled)
    if len(known):
        say("\nThe model was trained on these patients, so they are no fair test:")
        _print_patients(known)


def _print_patients(patients: pd.DataFrame) -> None:
    table = patients[_SHOWN].rename(columns=_HEADINGS, index=lambda name: printable(str(name)))
    say(table.reset_index().to_string(index=False, na_rep="n/a", float_format="{:.2f}".format))
    totals = patients.sum()
    say(
        f"\n{totals['detected']:.0f} of {totals['seizures']:.0f} seizure(s) and "
        f"{totals['false_alarms']:.0f} false alarm(s) in {totals['hours']:.3g} h of "
        f"{len(patients)} patient(s)."
    )
    if unscored := totals["unscored_hours"]:
        say(f"The detector could not score {unscored:.3g} h more.")


def _print_pooled(pooled: pd.DataFrame) -> None:
    has_intervals = pooled["low"].notna().any()
    say("Pooled, with 95% confidence intervals over patients:" if has_intervals else "In all:")
    for name, value, low, high in pooled.itertuples():
        interval = "" if math.isnan(low) else f"  ({low:.3f} to {high:.3f})"
        say(f"  {name:<22}{'n/a' if math.isnan(value) else f'{value:.3f}'}{interval}")
