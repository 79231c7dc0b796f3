"""Where a recording's seizures come from, and reading a list on its own."""

from __future__ import annotations

import contextlib
import os
import warnings
from pathlib import Path
from typing import Any

import mne

from ..._core import PathLike, abridge, as_list, existing_file, message_of, with_option
from ..._recordings import (
    LABELS_OPTION,
    Event,
    FoundSeizures,
    OwnLabels,
    as_spans,
    find_seizures,
    seconds_in,
    set_seizures,
    to_events,
    touches,
)
from .._common import Options, Recording, events_beside, warn
from .._formats import FORMATS, format_of, is_recording
from .._opening import open_signals
from ._alignment import align_seizures
from ._listing import Listing
from ._readers import read_list
from ._sidecars import find_review, find_sidecar, find_unread, is_detections


def read_seizures(
    path: PathLike, record: PathLike | None = None, *, seizure_labels: Any = None
) -> mne.Annotations:
    """Read the seizures of one recording from a list; see :doc:`/seizure_lists`.

    Parameters
    ----------
    path : path-like
        A BIDS or SzCORE ``events.tsv``; a CSV or ``.xlsx`` sheet of starts and ends; a CHB-MIT
        summary or ``.seizures`` file; a Siena list; TUH's, MNE's or EDFbrowser's annotations; or
        an annotated recording. Rows that are not seizures are left out.
    record : path-like, optional
        For a list of several recordings, which one: ``"chb01_03"``, or the path of its EDF. If
        that file exists, times of day are counted from its start, and the list is checked
        against it.
    seizure_labels : str or list, optional
        As in :func:`~sktqwt.io.read_raw`.

    Returns
    -------
    mne.Annotations
        Onsets are in seconds from the start of the recording. Set them on the ``Raw`` before
        cropping it.
    """
    return read_listed(path, record, seizure_labels)[0]


def read_listed(
    path: PathLike, record: PathLike | None, seizure_labels: Any
) -> tuple[mne.Annotations, float | None]:
    """The seizures, and the recording's length if it is known."""
    own, file = OwnLabels.parse(seizure_labels), existing_file(path)
    if is_recording(file) and format_of(file) is not FORMATS["EDF"] and "annot" not in file.name:
        raw = open_signals(file, Options()).raw
        listing = Listing(to_events(raw.annotations, raw), seconds_in(raw), lists_seizures=False)
        recording = None
    else:
        seizure_list = read_list(file, own)
        listing = seizure_list.find(record)
        recording = _recording_for(listing, file, record or next(iter(seizure_list.listings)))
    seizures = _report(align_seizures(listing, recording, own, file), file)
    starts, stops = as_spans(seizures).T
    annotations = mne.Annotations(starts, stops - starts, [event.label for event in seizures])
    return annotations, seconds_in(recording.raw) if recording else listing.duration


def attach_seizures(
    recording: Recording, annotations: Any, seizure_labels: Any, needs_seizures: bool
) -> None:
    own, raw, file = OwnLabels.parse(seizure_labels), recording.raw, recording.file
    inside = find_seizures(to_events(raw.annotations, raw), own)
    if annotations is None or annotations is True:
        listed = _from_sidecar(recording, own, inside.seizures, needs_seizures)
    else:
        listed = None if annotations is False else _from_source(recording, annotations, own)
    if listed is None:
        recording.seizure_source = file
        set_seizures(raw, _report(inside, file), is_listed=False)
        if recording.unread_labels and not any(own) and annotations is not False:
            warn(
                f"{file} has the labels {abridge(recording.unread_labels)}, none of which is known "
                "to mean a seizure. Name those that do with " + LABELS_OPTION + "."
            )
    else:
        set_seizures(raw, listed, is_listed=True)


def _from_sidecar(
    recording: Recording, own: OwnLabels, inside: list[Event], needs_seizures: bool
) -> list[Event] | None:
    file = recording.file
    sidecar = find_sidecar(file)
    if review := find_review(file, sidecar):
        warn(f"{review} is not read. To use it, rename it to {events_beside(file).name}.")
    if sidecar is None:
        if unread := [path for path in find_unread(file) if path != review]:
            warn(
                f"{abridge(path.name for path in unread)} lies beside {file} and may hold its "
                "seizures, but is not read. If it does, give it " + with_option("annotations")
            )
        return None
    try:
        listed = _from_source(recording, sidecar, own)
    except ValueError as error:
        if needs_seizures:
            raise
        warn(f"The seizures beside {file} are not read: " + message_of(error))
        return None
    if needs_seizures and listed and is_detections(sidecar):
        warn(
            f"{sidecar} looks like a detector's output, and is taken for the reference. Review it "
            "first, or move it away."
        )
    spans = as_spans(listed)
    lost = [e for e in inside if not touches(as_spans([e])[:, 0], e.stop - e.start + 1, spans)[0]]
    if lost:
        warn(
            f"{file} marks a seizure at {lost[0].start:g} s that {sidecar.name} lacks, and the "
            "latter is used. To use the former, give the recording itself "
            + with_option("annotations")
        )
    return listed


def _from_source(recording: Recording, annotations: Any, own: OwnLabels) -> list[Event]:
    source: object = "annotations"
    if isinstance(annotations, mne.Annotations):
        listing = Listing(to_events(annotations, recording.raw), lists_seizures=False)
    elif isinstance(annotations, str | os.PathLike | list | tuple) and as_list(annotations):
        lists = [read_list(f, own) for f in dict.fromkeys(map(existing_file, as_list(annotations)))]
        if len(lists) > 1 and any("" in each.listings for each in lists):
            raise ValueError(
                "Of several seizure lists, each must name its recordings. Put an events.tsv "
                "beside its recording as NAME_events.tsv instead."
            )
        path = recording.file.absolute()
        chosen = ([each for each in lists if each.paths.matching(path)] or lists)[-1]
        source = recording.seizure_source = chosen.file
        listing = chosen.find(path)
        if "" in chosen.listings:
            _warn_about_length(listing, recording, source)
    else:
        raise TypeError(
            "annotations must be a path, a list of paths, mne.Annotations or False; "
            f"got {annotations!r}."
        )
    return _report(align_seizures(listing, recording, own, source), source)


def _warn_about_length(listing: Listing, recording: Recording, source: object) -> None:
    """A list that names no recording has only its length to show that it is the right one."""
    seconds = seconds_in(recording.raw)
    is_other = listing.duration and abs(listing.duration - seconds) > max(1, 0.01 * seconds)
    if is_other and not recording.pauses:
        warn(
            f"{source} is for a recording of {listing.duration:g} s, and {recording.file} lasts "
            f"{seconds:g} s. Check that they belong together."
        )


def _recording_for(listing: Listing, file: Path, record: PathLike) -> Recording | None:
    """The recording, if it can be found and the list's times depend on it."""
    by_clock = listing.began is not None or listing.origin or listing.may_be_time_of_day
    if by_clock or listing.in_samples:
        beside = file.parent / Path(record or file.stem).name
        for path in (Path(record), beside, beside.with_name(f"{beside.name}.edf")):
            with contextlib.suppress(ValueError, OSError), warnings.catch_warnings(action="ignore"):
                if is_recording(path):
                    return open_signals(path, Options())
    return None


def _report(found: FoundSeizures, source: object) -> list[Event]:
    for text in dict.fromkeys(found.warnings):
        warn(f"In {source}, " + text)
    return found.seizures
