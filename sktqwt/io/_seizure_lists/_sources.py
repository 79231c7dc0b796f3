"""Where a recording's seizures come from."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne

from ..._core import abridge, as_list, existing_file, message_of, setting, with_option
from ..._recordings import (
    LABELS_OPTION,
    Account,
    Event,
    Identity,
    Outcome,
    as_spans,
    is_join_mark,
    is_other_length,
    seconds_in,
    set_seizures,
    to_events,
    touches,
)
from .._common import Recording, warn
from ._alignment import Aligned, align_seizures, named_accounts
from ._listing import Listing, SeizureList
from ._options import ListOptions
from ._readers import list_marks, list_review, read_list
from ._review_file import ReviewFile, is_review, read_review
from ._review_folder import REPLACED_ADVICE, ReviewFolder, check_fit, is_replaced, is_review_folder
from ._sidecars import find_review, find_sidecar, find_unread, sidecar_candidates
from ._timeline import Timeline
from ._times import Form

_REPLACED = Outcome("replaced by the list")


def attach_seizures(
    recording: Recording, annotations: Any, options: ListOptions, needs_seizures: bool
) -> None:
    raw, file = recording.raw, recording.file
    inside, (marks,), _ = align_marks(recording, options)
    if annotations is None or annotations is True:
        listed = _from_sidecar(recording, options, inside, needs_seizures)
    else:
        listed = None if annotations is False else _from_source(recording, annotations, options)
    if listed is None:
        recording.seizure_source = file
        if recording.unread_labels and not any(options.own) and annotations is not False:
            marks.doubts.append(
                f"there are the labels {abridge(recording.unread_labels)}, none of which is known "
                "to mean a seizure. Name those that do with " + LABELS_OPTION + "."
            )
    else:
        marks = _replaced(marks)
    events = inside if listed is None else listed.seizures + listed.review
    set_seizures(raw, events, is_listed=listed is not None)
    accounts = {"marks": marks} | named_accounts(listed.accounts if listed else [])
    recording.accounts.update(accounts)
    for account in accounts.values():
        account.warn()


def align_marks(recording: Recording, options: ListOptions) -> Aligned:
    """The recording's own seizures."""
    raw = recording.raw
    if recording.clock_marks is None:
        events = [e for e in to_events(raw.annotations, raw) if not is_join_mark(e.label)]
        listing = Listing.of_marks(events)
    else:
        listing = Listing.of_marks(recording.clock_marks, Form.ELAPSED)
    aligned = align_seizures(listing, Timeline(recording), options, recording.file)
    if recording.n_lost_marks:
        aligned.accounts[0].unlisted[Outcome("outside the recording")] += recording.n_lost_marks
        aligned.accounts[0].doubts.append(
            f"{recording.n_lost_marks} mark(s) lie outside the recording, and MNE leaves them out. "
            "Check that the file is whole."
        )
    return aligned


def check_shared_lists(patients: Sequence[str | None], reading: dict[str, Any]) -> None:
    """A list that names no recording serves several only by its dates, and then one patient's."""
    given = reading.get("annotations")
    if len(patients) < 2 or not isinstance(given, str | os.PathLike | list | tuple):
        return
    for each in [] if is_review_folder(given) else _lists(given, ListOptions.split(reading)[0]):
        if each.is_unnamed and not each.is_diary:
            raise ValueError(
                f"{each.file} describes one recording, since it has no dates and names no files. "
                "For several, name its column of files, as in "
                + setting("columns", "recording=NAME")
                + ", or put each one's NAME_events.tsv beside it and give no list."
            )
        if each.is_unnamed and len(known := sorted(set(filter(None, patients)))) > 1:
            warn(
                f"{each.file} names no patient, so its seizures go to whichever of "
                f"{abridge(known)} was being recorded at the time. Give it a column 'patient', or "
                "read one at a time."
            )


def _replaced(marks: Account) -> Account:
    entries = [
        entry._replace(outcome=_REPLACED)
        if entry.outcome.is_used or entry.outcome.advice
        else entry
        for entry in marks.entries
    ]
    return Account(marks.source, marks.noun, entries, unlisted=marks.unlisted)


def _from_sidecar(
    recording: Recording, options: ListOptions, inside: list[Event], needs_seizures: bool
) -> Aligned | None:
    file = recording.file
    sidecar = find_sidecar(file)
    if review := find_review(file, sidecar):
        warn(f"{review} is not read. To use it, give it " + with_option("annotations"))
    if (nearest := next(iter(sidecar_candidates(file)), None)) != sidecar:
        warn(
            f"{nearest} looks like a detector's output, and is not read as a reference. If you "
            "have reviewed it, give it " + with_option("annotations")
        )
    if sidecar is None:
        if unread := [path for path in find_unread(file) if path != review]:
            warn(
                f"{abridge(path.name for path in unread)} lies beside {file} and may hold its "
                "seizures, but is not read. If it does, give it " + with_option("annotations")
            )
        return None
    try:
        listed = _from_source(recording, sidecar, options)
    except ValueError as error:
        if needs_seizures:
            raise
        warn(f"The seizures beside {file} are not read: " + message_of(error))
        return None
    starts, stops = as_spans(inside).T
    is_listed = touches(starts, stops - starts + 1, as_spans(listed.seizures))
    if not is_listed.all():
        warn(
            f"{file} marks a seizure at {starts[~is_listed][0]:g} s that {sidecar.name} lacks, and "
            "the latter is used. To use the former, give the recording itself "
            + with_option("annotations")
        )
    return listed


def _from_source(recording: Recording, annotations: Any, options: ListOptions) -> Aligned:
    source: object = "annotations"
    if isinstance(annotations, mne.Annotations):
        listing = list_marks(to_events(annotations, recording.raw), Form.STORED, options)
    elif is_review_folder(annotations) or _is_one_review(annotations):
        source, listing = _from_review(recording, Path(as_list(annotations)[0]).expanduser())
    elif isinstance(annotations, str | os.PathLike | list | tuple) and as_list(annotations):
        lists = _lists(annotations, options)
        if len(lists) > 1 and any("" in each.listings for each in lists):
            raise ValueError(
                "Of several seizure lists, each must name its recordings. Put an events.tsv "
                "beside its recording as NAME_events.tsv instead."
            )
        path = recording.file.absolute()
        *others, chosen = [each for each in lists if each.names_for(path)] or lists[-1:]
        if others:
            warn(f"{others[0].file} lists {path.name} too, but only {chosen.file} is read for it.")
        source = recording.seizure_source = chosen.file
        listing = chosen.find(path)
        if "" in chosen.listings and not listing.is_diary:
            _warn_about_length(listing, recording, source)
    else:
        raise TypeError(
            "annotations must be a path, a list of paths, mne.Annotations or False; "
            f"got {annotations!r}."
        )
    return align_seizures(listing, Timeline(recording, listing, source), options, source)


def _is_one_review(annotations: Any) -> bool:
    return len(as_list(annotations)) == 1 and is_review(as_list(annotations)[0])


def _from_review(recording: Recording, path: Path) -> tuple[Path, Listing]:
    """`path` is a review, or a folder of them."""
    identity, file = Identity.of(recording.raw), recording.file
    if path.is_dir():
        folder = ReviewFolder(path)
        if (found := folder.match([file], lambda _: identity).get(file)) is None:
            for error in folder.damaged.values():
                raise error
            warn(f"{path} holds no review of {file}, so none of it is seizure or background.")
            return path, list_review(ReviewFile(file.name, identity))
        path = found
    review = read_review(path)
    place, has_signal = review.recording(), review.identity.has_same_signal(identity)
    if not has_signal and place and place.samefile(file) and is_replaced(review):
        raise ValueError(f"{path} " + REPLACED_ADVICE)
    check_fit(review, path, identity, file)
    if not review.has_given_reference:
        _warn_about_new_references(recording, review, path)
    recording.seizure_source = path
    return path, list_review(review)


def _warn_about_new_references(recording: Recording, review: ReviewFile, source: Path) -> None:
    sidecar, options, new = find_sidecar(recording.file), ListOptions(), []
    with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
        own = (
            _from_source(recording, sidecar, options)
            if sidecar
            else align_marks(recording, options)
        )
        marks = review.decisions.with_references(own.seizures).marks
        new = [mark for mark in marks if mark not in review.decisions.marks]
    if new:
        warn(
            f"The reference of {recording.file} has a seizure at {new[0].start:g} s that {source} "
            "does not know, and the latter is used. Open it in 'sktqwt review' to take that in."
        )


def _lists(paths: Any, options: ListOptions) -> list[SeizureList]:
    files: dict[Path, None] = dict.fromkeys(map(existing_file, as_list(paths)))
    return [read_list(file, options) for file in files]


def _warn_about_length(listing: Listing, recording: Recording, source: object) -> None:
    """A list that names no recording has only its length to show that it is the right one."""
    seconds = seconds_in(recording.raw)
    if is_other_length(listing.duration, seconds) and not recording.pauses:
        warn(
            f"{source} is for a recording of {listing.duration:g} s, and {recording.file} lasts "
            f"{seconds:g} s. Check that they belong together."
        )
