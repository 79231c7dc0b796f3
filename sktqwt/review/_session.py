"""The review of a study: its recordings, their detections and their decisions."""

import contextlib
import threading
import warnings
from collections import deque
from collections.abc import Iterator
from itertools import count, filterfalse
from pathlib import Path

import filelock
import pandas as pd

from .._core import abridge, make_folder, remove_scratch
from ..io._common._recording import warn
from ..io._seizure_lists._review_file import ReviewFile
from ..io._seizure_lists._review_folder import (
    REVIEWS_FOLDER,
    ReviewFolder,
    identity_of,
    review_path,
)
from ..io._seizure_lists._sources import check_shared_lists
from ..io._study._search import search_study
from ._detections import Detections
from ._options import ReviewOptions
from ._queue import Progress
from ._served_recording import ServedRecording
from ._session_state import STATE_FOLDER, ViewState
from ._store import Entry, remove_exports, signal_options, write_export

_MOST_OPEN = 4


class Session:
    """Call `start` once the `detections` are there. It keeps other processes out until `close`."""

    def __init__(self, options: ReviewOptions):
        self.output = options.output
        self.reading = options.reading
        study = search_study(options.paths, options.values.get("patients"), self.output).reported()
        check_shared_lists(study, self.reading)
        source = options.detections
        is_usable = source.is_dir() or (source.is_file() and len(study) == 1)
        if options.values.get("detections") and not is_usable:
            raise ValueError(
                f"{source} must be a folder of events files or, for one recording, such a file."
            )
        make_folder(self.output, list(study["file"]))
        self.state_folder = self.output / STATE_FOLDER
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
        self.detections = Detections(source)
        self.place = ViewState(self.state_folder / "place.json")
        self._open: deque[ServedRecording] = deque(maxlen=_MOST_OPEN)
        self._lock = threading.Lock()
        self.entries = {entry.id: entry for entry in self._find_entries(study)}

    def to_detect(self, *, anew: bool) -> pd.DataFrame:
        """The study or, unless `anew`, the recordings that have no result of any model."""
        entries = self.entries.values()
        rows = [e for e in entries if anew or not self.detections.has_result(e, self.reading)]
        return pd.DataFrame(rows, columns=Entry._fields, dtype=object)

    def start(self) -> None:
        self._queued = []  # each event's peak but not the scores, so that a large study fits
        for entry in self.entries.values():
            found = self.detections.of(entry.name)
            peaks = {e: found.findings.peak(*e[:2]) or 0 for e in found.findings.events}
            self._queued.append((entry, peaks, found.seconds, found.problem))

    def progress(self) -> list[Progress]:
        return [Progress(*row) for row in self._queued]

    def close(self) -> None:
        self._folder_lock.release()

    def opened(self, entry: Entry, *, check_for_changes: bool = False) -> ServedRecording:
        """While it stays open, decisions can be saved even if the recording is gone."""
        with self._lock:
            opened = next((each for each in self._open if each.entry is entry), None)
            if not opened or (check_for_changes and opened.has_changed()):
                self._open.appendleft(opened := ServedRecording(entry))
            return opened

    def report(self, entry: Entry) -> None:
        """Open a recording, which brings its review up to date, and warn of what that says."""
        for message in self.opened(entry).warnings:
            warnings.warn(message, stacklevel=2)

    def _find_entries(self, study: pd.DataFrame) -> Iterator[Entry]:
        """A review follows its recording when that is moved or renamed."""
        (reviews := self.output / REVIEWS_FOLDER).mkdir(exist_ok=True)
        remove_scratch(reviews)
        folder = ReviewFolder(reviews)
        options = signal_options(self.reading)
        matched = folder.match(list(study["file"]), lambda file: identity_of(file, options))
        names = self.detections.state.names()
        entries = []
        for file, name, patient in study.itertuples(index=False):
            stored = matched.get(file)
            detected_as = names.get(file.resolve(), Path(name)).with_name(file.name).as_posix()
            earlier = stored.name if stored else detected_as
            # A part of a study, given alone, keeps the folders in its names.
            if earlier.endswith(f"/{name}"):
                name = earlier
                patient = None
            path = review_path(self.output, name)
            reading = self.reading
            if stored:
                # A review keeps the options that opened its recording, unless they are given anew.
                reading = {**reading, **stored.reading, **options}
                if path != stored.path:
                    path = _move_beside(stored, path)
            entries.append(Entry(name, patient, file, path, reading))
        for entry in entries:
            stored = matched.get(entry.file)
            if stored and not (path := review_path(self.output, entry.name)).exists():
                entry = entry._replace(review=entry.review.rename(path))
            with contextlib.suppress(ValueError, OSError):  # its page will say why
                if stored and _is_current(stored, entry):
                    write_export(stored, stored)
                elif entry.review.exists():
                    self.report(entry)
            yield entry
        for error in folder.damaged:
            warn(str(error))
        unmatched = (each for each in folder.reviews.values() if each not in matched.values())
        if lost := [each.path for each in unmatched if not each.recording()]:
            warn(
                f"{abridge(lost, 3)} is kept but not shown: its recording is not among these, or "
                "has another review. Take in a colleague's review with 'sktqwt merge'."
            )


def _move_beside(review: ReviewFile, target: Path) -> Path:
    """Two reviews may swap places, so each first gets its new name with a number."""
    remove_exports(review)
    target.parent.mkdir(parents=True, exist_ok=True)
    numbered = (target.with_stem(f"{target.stem} ({number})") for number in count(1))
    return review.path.rename(next(filterfalse(Path.exists, numbered)))


def _is_current(stored: ReviewFile, entry: Entry) -> bool:
    """Whether a review has its recording's name, place and patient."""
    return (
        stored.name == entry.name
        and stored.path == entry.review
        and stored.is_at(entry.file)
        and entry.patient in (None, stored.patient)
    )
