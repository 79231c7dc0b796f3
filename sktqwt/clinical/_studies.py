"""A study's recordings and patients, for the functions that take a path in place of them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

from .._core import abridge, refusal, with_options
from ..io import find_recordings
from ..io._formats import is_recording
from ..io._readers import open_recording
from ..io._study._search import PATIENTS_ADVICE


def open_if_path(
    raws: Any, patients: Any, patients_of: Callable[[pd.DataFrame], list[str] | None]
) -> tuple[Any, Any]:
    """The recordings and whose each is. Unless that is given, it is taken from the study."""
    if not isinstance(raws, str | os.PathLike) or is_recording(raws):
        return raws, patients
    study = find_recordings(raws)
    patients = patients_of(study) if patients is None else patients
    return [open_recording(file, "required").raw for file in study["file"]], patients


def known_patients(study: pd.DataFrame) -> list[str] | None:
    """None if no patient is known, since fitting and adapting each have their own default."""
    patients = study["patient"]
    return None if patients.isna().all() else patients.fillna(study["name"]).tolist()


def required_patients(study: pd.DataFrame) -> list[str]:
    if len(unknown := study["file"][study["patient"].isna()]):
        raise refusal(
            f"Cross-validation must keep each patient in one fold, and nothing tells whose "
            f"{abridge(unknown, 3)} is. {PATIENTS_ADVICE}",
            patients="",
        )
    return study["patient"].tolist()


def patients_or_files(study: pd.DataFrame) -> list[str]:
    if study["patient"].isna().any() and len(study) > 1:
        warning = UserWarning(
            "Some recordings have no known patient, so each is listed alone, and there are no "
            f"intervals over patients. {PATIENTS_ADVICE}"
        )
        warnings.warn(with_options(warning, patients=""), stacklevel=3)
    return study["patient"].where(study["patient"].notna(), study["name"]).tolist()
