"""The recordings that a function is given, as objects or as a path, and whose each is."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core import AnyArray, PathLike, abridge, as_list, refusal, with_options
from ..io import find_recordings
from ..io._formats import is_recording
from ..io._readers import open_recording
from ..io._study._search import PATIENTS_ADVICE

# As text, since evaluating MNE's class names would load its plotting in older versions.
Recordings: TypeAlias = "mne.io.BaseRaw | Iterable[mne.io.BaseRaw] | PathLike"


def check_raw(raw: Any) -> mne.io.BaseRaw:
    if not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(
            f"Expected an mne.io.Raw, got {type(raw).__name__}. Open a file with "
            "sktqwt.io.read_raw, or wrap an array in mne.io.RawArray."
        )
    return raw


def open_raw(raw: Any, seizures: Literal["optional", "ignored"] = "optional") -> mne.io.BaseRaw:
    is_path = isinstance(raw, str | os.PathLike)
    return open_recording(raw, seizures).raw if is_path else check_raw(raw)


def open_study(
    raws: Recordings,
    patients: ArrayLike | None,
    patients_of: Callable[[pd.DataFrame], list[str] | None],
    argument: str = "patients",
) -> tuple[list[mne.io.BaseRaw], AnyArray | None]:
    """The recordings and whose each is. Unless `argument` gave that, a study on disk may tell."""
    if isinstance(raws, str | os.PathLike) and not is_recording(raws):
        study = find_recordings(raws)
        patients = patients_of(study) if patients is None else patients
        raws = [open_recording(file, "required").raw for file in study["file"]]
    if not (recordings := list(map(check_raw, as_list(raws)))):
        raise ValueError("There are no recordings; give at least one.")
    if patients is None:
        return recordings, None
    if np.shape(patients) != (len(recordings),):
        raise ValueError(
            f"{argument} needs one entry for each of the {len(recordings)} recording(s)."
        )
    return recordings, np.asarray(patients)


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
    return study["patient"].fillna(study["name"]).tolist()
