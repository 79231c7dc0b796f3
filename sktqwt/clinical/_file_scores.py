"""Scoring files of detections against files of reference."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from .._core import PathLike, abridge, quoting, refusal
from .._recordings import (
    Meaning,
    as_annotations,
    check_reference,
    events_of,
    is_other_length,
    meaning_of,
    merge_spans,
    to_spans,
)
from ..exceptions import LabelWarning, ReadingWarning
from ..io._common._recording import ReadingOptions
from ..io._formats import holds_only_marks, is_recording
from ..io._readers import open_recording
from ..io._seizure_lists._read_seizures import read_listed
from ..io._seizure_lists._review_file import is_review
from ..io._seizure_lists._review_folder import is_review_folder
from ..io._seizure_lists._sidecars import is_of_training_patient, skip_detections
from ..io._seizure_lists._sources import check_shared_lists
from ..io._study._references import (
    detections_folder,
    events_name,
    find_detections,
    find_references,
    warn_about_missing_references,
)
from ._arguments import patients_or_files
from ._patient_scores import by_patient
from ._scoring import MERGE_GAP, EventScores, score_events, warn_about_missing_rates

_LIST_OPTIONS = ("annotations", "columns", "rows", "times", "dates", "time_unit")


def score_files(
    reference: PathLike,
    detected: PathLike,
    *,
    record: PathLike | None = None,
    duration: float | None = None,
    **reading: Any,
) -> EventScores:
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
    scores = _score(reference, _has_signals(reference), detected, reading, record, duration)
    warn_about_missing_rates(scores)
    return scores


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
    scores = {}
    for file, path in zip(study["file"], paths, strict=True):
        has_signals = not (file.name.endswith("_events.tsv") or is_review(file))
        try:
            scores[file] = _score(file, has_signals, path, reading)
        except ValueError as error:
            if str(file) in str(error):
                raise
            raise quoting(ValueError(f"{file}: {error}"), error) from None
    warn_about_missing_references({file: own["seizures"] for file, own in scores.items()}, reading)
    return by_patient(scores.values(), patients_or_files(study))


def _has_signals(path: PathLike) -> bool:
    return is_recording(path) and not holds_only_marks(Path(path).expanduser())


def _score(
    reference: PathLike,
    has_signals: bool,
    detected: PathLike,
    reading: ReadingOptions,
    record: PathLike | None = None,
    duration: float | None = None,
) -> EventScores:
    # What is said of a list's columns, rows and times is said of the reference.
    own_reading = reading | dict.fromkeys(_LIST_OPTIONS)
    if has_signals:
        reading = skip_detections(reference, detected, reading)
        record = record or reference
    truth, length = _read(reference, has_signals, record, reading, is_reference=True)
    found, own_length = _read(detected, _has_signals(detected), record, own_reading)
    if duration is None:
        if not (known := list(filter(None, (length, own_length)))):
            raise refusal(
                "Neither file gives the recording's length; pass it in seconds with", duration=""
            )
        if is_other_length(min(known), duration := max(known)):
            raise refusal(
                f"The reference lasts {length:g} s and the detections {own_length:g} s. Check "
                "that they are of the same recording, or give its length with",
                duration="",
            )
    starts, stops = merge_spans(to_spans(truth, None)).T
    if len(joined := starts[1:][starts[1:] - stops[:-1] < MERGE_GAP]):
        warnings.warn(
            f"In {reference}, the seizure at {abridge(f'{start:g} s' for start in joined)} begins "
            f"under {MERGE_GAP:g} s after another, so SzCORE's rules count the two as one.",
            LabelWarning,
            stacklevel=3,
        )
    # What is unclear about the seizures was reported as they were read.
    with warnings.catch_warnings(action="ignore", category=ReadingWarning):
        scores = score_events(truth, found, duration)
    return scores | {"trained_on": is_of_training_patient(Path(detected).expanduser())}


def _read(
    path: PathLike,
    has_signals: bool,
    record: PathLike | None,
    reading: ReadingOptions,
    *,
    is_reference: bool = False,
) -> tuple[mne.Annotations, float | None]:
    if not has_signals:
        listed = read_listed(path, record, **reading)
        return as_annotations(listed.seizures + listed.unsure + listed.others), listed.duration
    raw = open_recording(path, "required", **reading).raw
    events = events_of(raw)
    if is_reference:
        check_reference(raw.annotations, raw)
        events = [event for event in events if meaning_of(event.label) is not Meaning.DETECTED]
    return as_annotations(events), raw.duration
