"""Checking a seizure list that is given for a whole study."""

import pandas as pd

from ..._core import abridge, as_list, refusal
from .._common._recording import ReadingOptions, warn
from ._alignment import align
from ._listing import Listing
from ._matching import read_list
from ._options import ListOptions
from ._review_folder import is_review_folder
from ._sources import are_paths
from ._timeline import quiet_timeline


def check_shared_lists(study: pd.DataFrame, reading: ReadingOptions) -> None:
    """A list that names no recording serves several only by its dates, and then one patient's."""
    given = reading.get("annotations")
    if len(study) < 2 or not are_paths(given) or is_review_folder(given):
        return
    patients = sorted(set(filter(None, study["patient"])))
    for path in as_list(given):
        if not (listed := read_list(path, ListOptions.of(reading))).is_unnamed:
            continue
        if not listed.first.is_diary:
            raise refusal(
                f"{listed.file} describes one recording, since it has no dates and names no files. "
                "Put each one's NAME_events.tsv beside it, or name the list's column of files with",
                columns="recording=NAME",
            )
        if len(patients) > 1:
            _check_one_patient_a_row(listed.first, study.dropna(subset="patient"))
            warn(
                f"{listed.file} names no patient, so each of its seizures goes to the one of "
                f"{abridge(patients)} who was being recorded then. Give it a column 'patient'."
            )


def _check_one_patient_a_row(diary: Listing, study: pd.DataFrame) -> None:
    owners: dict[object, str] = {}
    for file, patient in zip(study["file"], study["patient"], strict=True):
        try:
            entries = align(diary, quiet_timeline(file)).accounts["rows"].entries
        except ValueError:  # reading that file will say why
            continue
        for place, outcome, *_ in entries:
            if outcome.is_used and (other := owners.setdefault(place, patient)) != patient:
                raise ValueError(
                    f"{diary.source} does not tell its patients apart, and line {place} fits both "
                    f"{other} and {patient}. Give it a column 'patient', or read one at a time."
                )
