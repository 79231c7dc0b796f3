"""The review of a study: its recordings, their detections and their decisions."""

from __future__ import annotations

import contextlib
import threading
import warnings
from collections import deque
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

from .._core import PathLike, abridge, make_folder, remove_scratch
from ..io._common._recording import warn
from ..io._seizure_lists._review_file import ReviewFile, is_review
from ..io._seizure_lists._review_folder import (
    REVIEWS_FOLDER,
    ReviewFolder,
    identity_of,
    review_path,
)
from ..io._seizure_lists._sources import check_shared_lists
from ..io._study._references import detections_folder
from ..io._study._search import search_study
from ._detections import Detections
from ._queue import Queue
from ._served_recording import ServedRecording
from ._session_state import STATE_FOLDER, ViewState, for_reading
from ._store import (
    Entry,
    StoredReview,
    absolute,
    check_output,
    check_references,
    move_reviews,
    signal_options,
    write_export,
)

_MOST_OPEN = 4


class Session:
    """Call `start` once the `detections` are there. It keeps other processes out until `close`."""

    def __init__(
        self,
        paths: Any,
        output: PathLike,
        *,
        detections: PathLike | None = None,
        patients: PathLike | int | None = None,
        **options: Any,
    ):
        self.output = Path(output).expanduser()
        self.reading = for_reading(options)
        study = search_study(paths, patients, self.output).reported()
        files = list(study["file"])
        if any(map(is_review, files)):
            raise ValueError("That is a review. Name its recordings, and give it as the output.")
        check_output(self.output, files)
        check_references(options)
        check_shared_lists(study, options)
        source = Path(detections).expanduser() if detections else detections_folder(self.output)
        if detections and not (source.is_dir() or (source.is_file() and len(study) == 1)):
            raise ValueError(
                f"{source} must be a folder of events files or, for one recording, such a file."
            )
        reviews = self.output / REVIEWS_FOLDER
        self.state_folder = self.output / STATE_FOLDER
        make_folder(self.output, files)
        reviews.mkdir(exist_ok=True)
        self.state_folder.mkdir(exist_ok=True)
        # A second process would move reviews and replace detections under the first.
        self._folder_lock = filelock.FileLock(
            (self.state_folder / "lock").resolve(), is_singleton=True, thread_local=False
        )
        try:
            self._folder_lock.acquire(timeout=0)
        except filelock.Timeout:
            raise OSError(
                f"'sktqwt review' is running on {self.output} already. Use the address that it "
                "printed, or stop it first."
            ) from None
        remove_scratch(reviews)
        self.detections = Detections(source)
        self.place = ViewState(self.state_folder / "place.json")
        self._open: deque[ServedRecording] = deque(maxlen=_MOST_OPEN)
        self._reviews: dict[str, StoredReview] = {}
        self._lock = threading.Lock()
        self.entries = self._find_entries(study, ReviewFolder(reviews))

    def to_detect(self, *, anew: bool) -> pd.DataFrame:
        """The study or, unless `anew`, the recordings that have no result of any model."""
        entries = self.entries.values()
        rows = [e for e in entries if anew or not self.detections.has_result(e, self.reading)]
        return pd.DataFrame(rows, columns=Entry._fields, dtype=object)

    def start(self) -> None:
        self.queue = Queue(self.entries.values(), self.detections)

    def close(self) -> None:
        self._folder_lock.release()

    def opened(self, entry: Entry, *, check_for_changes: bool = False) -> ServedRecording:
        with self._lock:
            opened = next((each for each in self._open if each.entry.id == entry.id), None)
            if not opened or (check_for_changes and opened.has_changed()):
                self._open.appendleft(opened := ServedRecording(entry))
                self._reviews[entry.id] = opened.review
            return opened

    def review(self, entry: Entry) -> StoredReview:
        """Once it has been open, decisions can be saved even if the recording is gone."""
        return self._reviews.get(entry.id) or self.opened(entry).review

    def report(self, entry: Entry) -> None:
        """Open a recording, which brings its review up to date, and warn of what that says."""
        for message in self.opened(entry).warnings:
            warnings.warn(message, stacklevel=2)

    def _find_entries(self, study: pd.DataFrame, folder: ReviewFolder) -> dict[str, Entry]:
        """A review follows its recording when that is moved or renamed."""
        options = signal_options(self.reading)
        paths = folder.match(list(study["file"]), lambda file: identity_of(file, options))
        entries = {}
        names = self.detections.state.names()
        for file, name, patient in study.itertuples(index=False):
            stored = folder.reviews[paths[file]] if file in paths else None
            detected_as = names.get(file.resolve(), Path(name)).with_name(file.name).as_posix()
            earlier = stored.name if stored else detected_as
            # A part of a study, given alone, keeps the folders in its names.
            if earlier.endswith(f"/{name}"):
                name = earlier
                patient = None
            target = review_path(self.output, name)
            # A review keeps the options that opened its recording, unless they are given anew.
            reading = {**self.reading, **stored.reading, **options} if stored else self.reading
            entries[file] = Entry(name, patient, file, target, reading)
        places = move_reviews(
            {paths[f]: e.review for f, e in entries.items() if f in paths}, folder
        )
        for file, entry in entries.items():
            if path := paths.get(file):
                entries[file] = entry = entry._replace(review=places[path])
            if stored := folder.reviews.get(path or entry.review):
                with contextlib.suppress(ValueError, OSError):  # its page will say why
                    if not (path and _is_current(stored, entry)):
                        self.report(entry)
                    elif remark := write_export(entry.review, stored, stored):
                        warn(remark)
        for error in folder.damaged.values():
            warn(str(error))
        if lost := [
            p for p, each in folder.reviews.items() if p not in places and not each.recording()
        ]:
            warn(
                f"{abridge(lost, 3)} is kept but not shown: its recording is not among these, or "
                "has another review. Take in a colleague's review with 'sktqwt merge'."
            )
        return {entry.id: entry for entry in entries.values()}


def _is_current(stored: ReviewFile, entry: Entry) -> bool:
    """Whether a review has its recording's name, place and patient."""
    return (
        stored.name == entry.name
        and stored.recording() == absolute(entry.file)
        and entry.patient in (None, stored.patient)
    )
