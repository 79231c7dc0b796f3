"""Where a recording's seizures come from, and whether one list can serve a whole study."""

from __future__ import annotations

import contextlib
import os
import warnings
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from ..._core import PathLike, abridge, as_list, quoting, refusal
from ..._recordings import (
    UNSURE,
    Event,
    Identity,
    Meaning,
    Outcome,
    as_events,
    as_spans,
    doubt,
    gaps_between,
    is_plainly_no_seizure,
    meaning_of,
    set_seizures,
    to_events,
    touches,
)
from .._common._recording import ReadingOptions, Recording, warn
from ._alignment import Aligned, align, align_marks
from ._list_formats import list_review
from ._listing import Listing, list_marks
from ._matching import read_list
from ._options import ListOptions
from ._placement import open_quietly
from ._review_file import ReviewFile, is_review, read_review
from ._review_folder import REPLACED_ADVICE, ReviewFolder, check_fit, is_replaced, is_review_folder
from ._sidecars import find_orphans, find_sidecar, find_unread, sidecar_candidates

_REPLACED = Outcome("replaced by the list")


def attach_seizures(
    recording: Recording, annotations: Any, options: ListOptions, needs_seizures: bool
) -> None:
    """If the list beside it cannot be used and no seizures are needed, no time is background."""
    listed = own = align_marks(recording, options)
    marks = own.accounts.pop("rows")
    if annotations is None or annotations is True:
        try:
            listed = _from_beside(recording, options, own)
        except ValueError as error:
            if needs_seizures:
                raise
            said = (
                f"The seizures of {recording.file} are not read, so none of it is background: "
                f"{error}"
            )
            warnings.warn(quoting(doubt(said), error), stacklevel=2)
            gaps = gaps_between(own.seizures, recording.raw.duration)
            listed = own._replace(unsure=as_events(gaps, UNSURE))
    elif annotations is not False:
        listed = align(_given_list(recording, annotations, options), recording)
    if listed.replaces:
        marks.doubts.clear()
        marks.entries = [
            e._replace(outcome=_REPLACED) if e.outcome.is_used or e.outcome.advice else e
            for e in marks.entries
        ]
    events = listed.seizures + listed.unsure + listed.others
    set_seizures(recording.raw, events, is_listed=listed.replaces)
    accounts = {"marks": marks} | listed.accounts
    recording.schema |= listed.schema
    recording.accounts |= accounts
    for account in accounts.values():
        account.warn()


def are_paths(annotations: Any) -> bool:
    return isinstance(annotations, str | os.PathLike | list | tuple) and bool(as_list(annotations))


def _from_beside(recording: Recording, options: ListOptions, own: Aligned) -> Aligned:
    """By its sidecar, or else its own marks. A seizure that only another source has is in doubt."""
    file = recording.file
    listed = own
    if (nearest := next(iter(sidecar_candidates(file)), None)) != (sidecar := find_sidecar(file)):
        warn(
            f"{nearest} looks like a detector's output, and is not read as a reference. If you "
            "have reviewed it, give it with",
            annotations="",
        )
    if sidecar:
        listed = align(listing := read_list(sidecar, options).find(file.absolute()), recording)
        # A log of other events, such as flashes, does not say that there was no seizure.
        meanings = {meaning_of(row.label, options.own) for row in listing.rows}
        if meanings == {Meaning.UNRELATED} and not (listing.lists_seizures or listing.gap_label):
            listed = listed._replace(seizures=own.seizures, unsure=own.unsure, replaces=False)
        if lacking := _lacking(own.seizures, listed):
            warn(
                f"{file} marks a seizure at {lacking[0].start:g} s that {sidecar.name} lacks, so "
                "that time counts as neither seizure nor background. Name the right file with",
                annotations="",
            )
            listed.unsure.extend(lacking)
    for path in (unread := find_unread(file, sidecar)):
        said = (
            f"{path.name} lies beside {file} and may hold its seizures (if not, move it away), but "
            "is not read. If it does, give it with"
        )
        try:
            listing = read_list(path, options).find(file.absolute())
            if listing.rows and all(is_plainly_no_seizure(row.text) for row in listing.rows):
                continue  # such as a hypnogram
            other = align(listing, recording)
        except ValueError as error:
            raise refusal(said, annotations="") from error
        listed.unsure.extend(lacking := _lacking(other.seizures + other.unsure, listed))
        if lacking or len(other.seizures) != len(listed.seizures):
            warn(said, annotations="")
    if not (sidecar or own.seizures or unread) and (orphans := find_orphans(file)):
        raise refusal(
            f"{abridge(orphans)} matches no recording, and {file} has no events file. Rename it "
            "after its recording, move it away, or give it with",
            annotations="",
        )
    if not sidecar and recording.unread_labels and not any(options.own):
        warn(
            f"{file} has the labels {abridge(recording.unread_labels)}, and none is known to mean "
            "a seizure. Name any with",
            seizure_labels="",
        )
    return listed


def _lacking(events: list[Event], listed: Aligned) -> list[Event]:
    """The time of those that touch none of the listed seizures, as unsure."""
    starts, stops = (spans := as_spans(events)).T
    return as_events(spans[~touches(starts, stops - starts + 1, as_spans(listed.seizures))], UNSURE)


def _given_list(recording: Recording, annotations: Any, options: ListOptions) -> Listing:
    if isinstance(annotations, mne.Annotations):
        return list_marks("annotations", options, to_events(annotations, recording.raw))
    if not are_paths(annotations):
        raise TypeError(
            "annotations must be a path, a list of paths, mne.Annotations or False; "
            f"got {annotations!r}."
        )
    if is_review_folder(paths := as_list(annotations)) or (is_review(paths[0]) and not paths[1:]):
        return _from_review(recording, paths[0], options)
    file = recording.file.absolute()
    lists = [read_list(path, options) for path in dict.fromkeys(paths)]
    chosen = [each for each in lists if each.is_unnamed or each.names_for(file)]
    if len(chosen) > 1:
        raise ValueError(
            f"{abridge(each.file for each in chosen)} are all for {file.name}. Of several "
            "seizure lists, each must name its own recordings."
        )
    return (chosen or lists)[-1].find(file)


def _from_review(recording: Recording, path: PathLike, options: ListOptions) -> Listing:
    """`path` is a review, or a folder of them."""
    identity = Identity.of(recording.raw)
    file = recording.file
    if not is_review(path):
        folder = ReviewFolder(path)
        if not (review := folder.match([file], lambda _: identity).get(file)):
            if folder.damaged:
                raise folder.damaged[0]
            warn(f"{path} holds no review of {file}, so none of it is seizure or background.")
            return list_review(ReviewFile(file.name, identity, path=Path(path)), options)
        path = review.path
    review = read_review(path)
    if not review.identity.has_same_signal(identity) and review.is_at(file) and is_replaced(review):
        raise ValueError(f"{path} {REPLACED_ADVICE}")
    check_fit(review, identity, file)
    listing, decisions, new = list_review(review, options), review.decisions, []
    if not review.has_given_reference:
        with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
            own = align_marks(recording, ListOptions())
            references = _from_beside(recording, ListOptions(), own).seizures
            marks = decisions.with_references(references).marks
            new = [Event(*mark[:2], UNSURE) for mark in marks if mark not in decisions.marks]
    if new:
        warn(
            f"The reference of {file} has a seizure at {new[0].start:g} s that {path} does not "
            "know, and that time is left out. Open it in 'sktqwt review' to take that in."
        )
    listing.rows += list_marks(path, options, new).rows
    return listing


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
            entries = align(diary, open_quietly(file)).accounts["rows"].entries
        except ValueError:  # reading that file will say why
            continue
        for place, outcome, *_ in entries:
            if outcome.is_used and (other := owners.setdefault(place, patient)) != patient:
                raise ValueError(
                    f"{diary.source} does not tell its patients apart, and line {place} fits both "
                    f"{other} and {patient}. Give it a column 'patient', or read one at a time."
                )
