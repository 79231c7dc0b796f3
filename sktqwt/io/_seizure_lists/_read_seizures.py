"""Reading a seizure list on its own, without the signals."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import mne

from ..._core import PathLike, existing_file
from ..._recordings import (
    UNREVIEWED,
    as_annotations,
    as_spans,
    to_annotations,
)
from .._common._recording import Options, warn
from .._formats import holds_only_marks, is_recording
from .._opening import open_signals
from ._alignment import Aligned, align, align_marks
from ._listing import ELAPSED, STORED
from ._matching import read_list
from ._options import ListOptions
from ._placement import open_quietly
from ._review_folder import ReviewFolder, is_review_folder
from ._sidecars import is_detections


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
    decimal: str | None = None,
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
    seizure_labels, columns, rows, times, dates, time_unit, decimal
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
    listed = read_listed(
        path,
        record,
        seizure_labels=seizure_labels,
        columns=columns,
        rows=rows,
        times=times,
        dates=dates,
        time_unit=time_unit,
        decimal=decimal,
    )
    if any(event.label in UNREVIEWED for event in listed.others):
        warn(
            f"{path} is a review of a part of the recording, and its seizures alone do not say "
            "which. To train or score on it, give it to read_raw with annotations=."
        )
    unscored = listed.unscored()
    if len(unscored) or is_detections(path):
        return to_annotations(as_spans(listed.seizures), None, unscored=unscored)
    return as_annotations(listed.seizures + listed.detected())


def read_listed(path: PathLike, record: PathLike | None, **reading: Any) -> Aligned:
    """The recording is looked for only if the list's times depend on it."""
    if is_review_folder(path):
        path = ReviewFolder(path).named(record)
    options = ListOptions.of(reading)
    file = existing_file(path)
    if is_recording(file) and not holds_only_marks(file):
        with warnings.catch_warnings(action="ignore"):  # about its signals, which are not wanted
            aligned = align_marks(open_signals(file, Options()), options)
    else:
        seizure_list = read_list(file, options)
        places = []
        listing = seizure_list.find(record)
        if listing.spans.keys() - {ELAPSED, STORED}:
            name = Path(record or next(iter(seizure_list.listings)) or file.stem)
            places = [name, file.parent / name.name, file.parent / f"{name.name}.edf"]
        found = map(open_quietly, filter(is_recording, places))
        aligned = align(listing, next(filter(None, found), None))
    aligned.accounts["rows"].warn()
    return aligned
