"""Scoring files of detections against files of reference."""

from __future__ import annotations

import math
import warnings
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from .._core import FloatArray, PathLike, abridge, quoting, refusal
from .._recordings import (
    Meaning,
    as_annotations,
    check_reference,
    meaning_of,
    merge_spans,
    seconds_in,
    to_events,
    to_spans,
)
from ..exceptions import LabelWarning, ReadingWarning
from ..io._formats import holds_only_marks, is_recording
from ..io._readers import open_recording
from ..io._seizure_lists._read_seizures import read_listed
from ..io._seizure_lists._review_file import is_review
from ..io._seizure_lists._review_folder import is_review_folder
from ..io._seizure_lists._shared_lists import check_shared_lists
from ..io._seizure_lists._sidecars import is_of_training_patient, skip_detections
from ..io._study._references import (
    detections_folder,
    events_name,
    find_detections,
    find_references,
    warn_about_missing_references,
)
from ._patient_scores import by_patient
from ._scoring import MERGE_GAP, score_events, warn_about_missing_rates
from ._studies import patients_or_files

_DURATION_TOLERANCE = 0.01


def score_files(
    reference: PathLike,
    detected: PathLike,
    *,
    record: PathLike | None = None,
    duration: float | None = None,
    **reading: Any,
) -> dict[str, float]:
    """Apply :func:`score_events` to two files.

    Parameters
    ----------
    reference, detected : path-like
        Seizure lists, or recordings with their seizures. The reference may also be the output of
        ``sktqwt review``.
    record : path-like, optional
        Which recording, in a list of several.
    duration : float, optional
        The recording's length in seconds, if neither file gives it.
    reading
        Other arguments of :func:`sktqwt.io.read_raw`.

    Returns
    -------
    dict
        As from :func:`score_events`, and ``trained_on``: whether the detections say that their
        detector was trained on this patient.
    """
    scores = _score(reference, _has_signals(reference), detected, record, duration, reading)
    warn_about_missing_rates(scores)
    return scores | {"trained_on": is_of_training_patient(Path(detected).expanduser())}


def score_study(
    reference: PathLike,
    detected: PathLike,
    *,
    patients: PathLike | int | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Score a tree of detections against the tree that it mirrors, by patient.

    Parameters
    ----------
    reference : path-like
        A folder of recordings with their seizures, or of ``_events.tsv`` files, or the output of
        ``sktqwt review``.
    detected : path-like
        A folder with an ``_events.tsv`` for each, as from :func:`detect_study`. A missing one
        is an error. The output of ``sktqwt review`` stands for the detections in it.
    patients : path-like or int, optional
        As in :func:`sktqwt.io.find_recordings`.
    reading
        Other arguments of :func:`sktqwt.io.read_raw`.

    Returns
    -------
    pandas.DataFrame
        For each patient, the results of :func:`score_events` over their recordings, and whether
        the detector was ``trained_on`` them. Pass it to :func:`pool_patients`.
    """
    cure = "Detect on them, or take them out of the reference."
    if is_review_folder(detected):
        cure += " If the review was given its detections in another folder, name that one."
        if detections_folder(detected).is_dir():
            detected = detections_folder(detected)
    study = find_references(reference, patients, detected)
    check_shared_lists(study, reading)
    paths = [Path(detected).expanduser() / events_name(name) for name in study["name"]]
    present = find_detections(detected)
    if missing := [path for path in paths if path not in present]:
        raise ValueError(
            f"{len(missing)} of {len(paths)} references have no detections file: "
            f"{abridge(missing, 3)}. {cure}"
        )
    if extra := sorted(present.difference(paths)):
        warnings.warn(
            f"{len(extra)} of {len(present)} recording(s) have no reference and are not scored, so "
            f"a seizure that was missed there does not count: {abridge(extra, 3)}.",
            stacklevel=2,
        )
    scores = []
    for file, path in zip(study["file"], paths, strict=True):
        try:
            has_signals = not (file.name.endswith("_events.tsv") or is_review(file))
            scores.append(_score(file, has_signals, path, None, None, reading))
        except ValueError as error:
            named = quoting(ValueError(f"{file}: {error}"), error)
            raise (error if str(file) in str(error) else named) from None
    counts = {file: each["seizures"] for file, each in zip(study["file"], scores, strict=True)}
    warn_about_missing_references(counts, reading)
    return by_patient(scores, patients_or_files(study), list(map(is_of_training_patient, paths)))


def _has_signals(path: PathLike) -> bool:
    return is_recording(path) and not holds_only_marks(Path(path).expanduser())


def _score(
    reference: PathLike,
    has_signals: bool,
    detected: PathLike,
    record: PathLike | None,
    duration: float | None,
    reading: dict[str, Any],
) -> dict[str, float]:
    options = skip_detections(reference, detected, reading) if has_signals else reading
    truth, length = _read(reference, has_signals, record, options, is_reference=True)
    record = record or (reference if has_signals else None)
    # What is said of a list's columns, rows and times is said of the reference.
    own = reading | dict.fromkeys(("annotations", "columns", "rows", "times", "dates", "time_unit"))
    found, own_length = _read(detected, _has_signals(detected), record, own, is_reference=False)
    if duration is None:
        if not (known := list(filter(None, (length, own_length)))):
            raise refusal(
                "Neither file gives the recording's length; pass it in seconds with", duration=""
            )
        if not math.isclose(known[0], known[-1], rel_tol=_DURATION_TOLERANCE, abs_tol=1):
            raise refusal(
                f"The reference lasts {known[0]:g} s and the detections {known[-1]:g} s. Check "
                "that they are of the same recording, or give its length with",
                duration="",
            )
        duration = max(known)
    # What is unclear about the seizures was reported as they were read.
    with warnings.catch_warnings(action="ignore", category=ReadingWarning):
        _say_which_are_joined(merge_spans(to_spans(truth, None)), reference)
        return score_events(truth, found, duration)


def _say_which_are_joined(seizures: FloatArray, source: PathLike) -> None:
    if len(joined := seizures[1:, 0][seizures[1:, 0] - seizures[:-1, 1] < MERGE_GAP]):
        warnings.warn(
            f"In {source}, the seizure at {abridge(f'{start:g} s' for start in joined)} begins "
            f"under {MERGE_GAP:g} s after another, so SzCORE's rules count the two as one.",
            LabelWarning,
            stacklevel=4,
        )


def _read(
    path: PathLike,
    has_signals: bool,
    record: PathLike | None,
    reading: dict[str, Any],
    *,
    is_reference: bool,
) -> tuple[mne.Annotations, float | None]:
    if not has_signals:
        listed = read_listed(path, record, **reading)
        return as_annotations(listed.seizures + listed.unsure + listed.others), listed.duration
    raw = open_recording(path, "required", **reading).raw
    events = to_events(raw.annotations, raw)
    if is_reference:
        check_reference(raw.annotations, raw)
        events = [event for event in events if meaning_of(event.label) is not Meaning.DETECTED]
    return as_annotations(events), seconds_in(raw)
