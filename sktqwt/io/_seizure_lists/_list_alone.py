"""Reading a seizure list on its own, without the signals."""

from __future__ import annotations

import contextlib
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import mne

from ..._core import PathLike, existing_file
from ..._recordings import (
    UNREVIEWED,
    Account,
    Event,
    Meaning,
    as_annotations,
    as_spans,
    meaning_of,
    to_annotations,
)
from .._common import Options, Recording, warn
from .._formats import holds_only_marks, is_recording
from .._opening import open_signals
from ._alignment import account_as_written, align_seizures
from ._listing import Listing
from ._options import ListOptions
from ._readers import read_list
from ._review_folder import ReviewFolder, is_review_folder
from ._sidecars import is_detections
from ._sources import align_marks
from ._timeline import Timeline
from ._times import Form


class Listed(NamedTuple):
    """`duration` is the recording's, if it is known. The accounts are of rows, and any columns."""

    seizures: list[Event]
    duration: float | None
    accounts: list[Account]
    review: list[Event]

    def detected(self) -> list[Event]:
        """The rows that are labelled as a model's events."""
        return [event for event in self.review if meaning_of(event.label) is Meaning.DETECTED]


def read_seizures(
    path: PathLike,
    record: PathLike | None = None,
    *,
    seizure_labels: Any = None,
    columns: Any = None,
    rows: Any = None,
    times: str | None = None,
    dates: str | None = None,
    time_unit: str | float | None = None,
) -> mne.Annotations:
    """Read the seizures of one recording from a list; see :doc:`/reference/seizure_lists`.

    Parameters
    ----------
    path : path-like
        A BIDS or SzCORE ``events.tsv``; a CSV or ``.xlsx`` sheet of starts and ends; a CHB-MIT
        summary or ``.seizures`` file; a Siena list; TUH's, MNE's or EDFbrowser's annotations; an
        annotated recording; or the output of ``sktqwt review``. Rows that are not seizures are left
        out.
    record : path-like, optional
        For a list of several recordings, which one: ``"chb01_03"``, or the path of its EDF. If
        that file exists, times of day are counted from its start, and the list is checked
        against it.
    seizure_labels, columns, rows, times, dates, time_unit
        As in :func:`~sktqwt.io.read_raw`.

    Returns
    -------
    mne.Annotations
        Onsets are in seconds from the start of the recording. Set them on the ``Raw`` before
        cropping it. A detector's events are labelled ``seizure/detected``.

    See Also
    --------
    inspect_seizure_list : What became of each row and column.
    """
    meaning = {"columns": columns, "rows": rows, "times": times, "dates": dates}
    reading = meaning | {"seizure_labels": seizure_labels, "time_unit": time_unit}
    listed = read_listed(path, record, reading)
    if any(event.label in UNREVIEWED for event in listed.review):
        warn(
            f"{path} is a review of a part of the recording, and its seizures alone do not say "
            "which. To train or score on it, give it to read_raw with annotations=."
        )
    if is_detections(Path(path).expanduser()):
        return to_annotations(as_spans(listed.seizures), None)
    return as_annotations(listed.seizures + listed.detected())


def read_listed(path: PathLike, record: PathLike | None, reading: dict[str, Any]) -> Listed:
    if is_review_folder(path):
        path = ReviewFolder(Path(path).expanduser()).named(record)
    options, file = ListOptions.split(reading)[0], existing_file(path)
    if is_recording(file) and not holds_only_marks(file):
        with warnings.catch_warnings(action="ignore"):  # about its signals, which are not wanted
            recording = open_signals(file, Options())
        aligned, timeline = align_marks(recording, options), Timeline(recording)
    else:
        seizure_list = read_list(file, options)
        listing = seizure_list.find(record)
        found = _recording_for(listing, file, record or next(iter(seizure_list.listings)))
        timeline = Timeline(found, listing, file)
        aligned = align_seizures(listing, timeline, options, file)
    for account in aligned.accounts:
        account.warn()
    return Listed(aligned.seizures, timeline.length, aligned.accounts, aligned.review)


def account_of_list(path: PathLike, reading: dict[str, Any]) -> tuple[list[str], list[Account]]:
    """The recordings that it names, and the accounts of all their rows and of its columns."""
    options, file = ListOptions.split(reading)[0], existing_file(path)
    listings = read_list(file, options).listings
    each = [account_as_written(listing, options, file) for listing in listings.values()]
    rows = each[0][0]
    rows.entries = [entry for accounts in each for entry in accounts[0].entries]
    rows.doubts = [text for accounts in each for text in accounts[0].doubts]
    # A column is in doubt if it is for any recording.
    columns = [
        max(column, key=lambda a: len(a.warnings()))
        for column in zip(*(a[1:] for a in each), strict=False)
    ]
    return list(filter(None, listings)), [rows, *columns]


def _recording_for(listing: Listing, file: Path, record: PathLike) -> Recording | None:
    """The recording, if it can be found and the list's times depend on it."""
    forms = {row.start.form for row in listing.rows if row.start}
    if listing.is_from_mne or forms - {Form.NUMBER, Form.STORED}:
        beside = file.parent / Path(record or file.stem).name
        for path in (Path(record), beside, beside.with_name(f"{beside.name}.edf")):
            with contextlib.suppress(ValueError, OSError), warnings.catch_warnings(action="ignore"):
                if is_recording(path):
                    return open_signals(path, Options())
    return None
