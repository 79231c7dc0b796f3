"""Printing event scores."""

import math
from typing import Any

import pandas as pd

from ..clinical._scoring import COUNTS
from ._messages import printable, say

_HEADINGS = {"false_alarms": "false alarms", "false_alarms_per_24h": "per 24 h"}
_SHOWN = ["hours", "seizures", "detected", "sensitivity", "false_alarms", "false_alarms_per_24h"]


def without_nan(values: dict[Any, Any]) -> dict[Any, Any]:
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in values.items()}


def as_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [without_nan(row) for row in table.reset_index().to_dict("records")]


def as_json(patients: pd.DataFrame, pooled: pd.DataFrame) -> dict[str, Any]:
    """The totals have the keys that a single file's scores have."""
    new = patients[~patients["trained_on"]]
    counts = {name: new[name].sum().item() for name in COUNTS}
    intervals = {
        name: None if math.isnan(row.low) else [row.low, row.high]
        for name, row in pooled.iterrows()
    }
    totals = without_nan(counts | pooled["value"].to_dict())
    return {"pooled": totals, "confidence_intervals": intervals, "patients": as_records(patients)}


def print_scores(patients: pd.DataFrame, pooled: pd.DataFrame) -> None:
    is_known = patients["trained_on"]
    if not is_known.all():
        _print_patients(patients[~is_known])
        _print_pooled(pooled)
    if is_known.any():
        gap = "" if is_known.all() else "\n"
        say(f"{gap}The model was trained on these patients, so they are no fair test:")
        _print_patients(patients[is_known])


def _print_patients(patients: pd.DataFrame) -> None:
    table = patients[_SHOWN].rename(columns=_HEADINGS, index=lambda name: printable(str(name)))
    say(table.reset_index().to_string(index=False, na_rep="n/a", float_format="{:.2f}".format))
    totals = patients[_SHOWN].sum()
    say(
        f"\n{totals['detected']:.0f} of {totals['seizures']:.0f} seizure(s) and "
        f"{totals['false_alarms']:.0f} false alarm(s) in {totals['hours']:.3g} h of "
        f"{len(patients)} patient(s)."
    )
    if unscored := patients["unscored_hours"].sum():
        say(f"The detector could not score {unscored:.3g} h more.")


def _print_pooled(pooled: pd.DataFrame) -> None:
    has_intervals = pooled["low"].notna().any()
    say("Pooled, with 95% confidence intervals over patients:" if has_intervals else "In all:")
    for name, (value, low, high) in pooled.iterrows():
        interval = "" if math.isnan(low) else f"  ({low:.3f} to {high:.3f})"
        say(f"  {name:<22}{'n/a' if math.isnan(value) else f'{value:.3f}'}{interval}")
