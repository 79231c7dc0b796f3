"""The review of a study: its recordings, their detections and their decisions."""

from __future__ import annotations

import contextlib
import threading
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import filelock
import pandas as pd
import xxhash

from .._core import PathLike, abridge, collect_warnings, make_folder, remove_scratch
from .._recordings import Identity
from ..exceptions import ReadingWarning
from ..io._readers import open_recording
from ..io._seizure_lists._review_file import ReviewFile, is_review
from ..io._seizure_lists._review_folder import REVIEWS_FOLDER, ReviewFolder, review_path
from ..io._seizure_lists._shared_lists import check_shared_lists
from ..io._study._references import detections_folder, fingerprint
from ..io._study._search import search_study
from ._detections import Detections
from ._opened import Entry, Opened, check_present
from ._place import LastPlace
from ._queue import Queue
from ._state import STATE_FOLDER
from ._store import (
    StoredReview,
    absolute,
    check_output,
    check_references,
    has_export,
    move_reviews,
    signal_options,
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
        **reading: Any,
    ):
        self.output, self.reading = Path(output).expanduser(), reading
        study = search_study(paths, patients, self.output).reported()
        if any(map(is_review, study["file"])):
            raise ValueError("That is a review. Name its recordings, and give it as the output.")
        check_output(self.output, list(study["file"]))
        check_references(reading.get("annotations"))
        check_shared_lists(study, reading)
        source = Path(detections).expanduser() if detections else detections_folder(self.output)
        if detections and not (source.is_dir() or (source.is_file() and len(study) == 1)):
            raise ValueError(
                f"{source} must be a folder of events files or, for one recording, such a file."
            )
        try:
            make_folder(self.output, list(study["file"]))
            for name in (REVIEWS_FOLDER, STATE_FOLDER):
                (self.output / name).mkdir(exist_ok=True)
        except OSError as error:
            raise OSError(f"Cannot create {output}: {error.strerror}. Choose another.") from error
        self.state_folder = self.output / STATE_FOLDER
        self._folder_lock = _lock(self.state_folder)
        remove_scratch(self.output / REVIEWS_FOLDER)
        self.detections, self.queue = Detections(source), Queue()
        self.place = LastPlace(self.state_folder / "place.json")
        self._open: dict[str, Opened] = {}
        self._reviews: dict[str, StoredReview] = {}
        self._lock = threading.Lock()
        self.entries = self._find_entries(study)

    @property
    def study(self) -> pd.DataFrame:
        return pd.DataFrame(self.entries.values(), dtype=object)[["file", "name", "patient"]]

    def start(self) -> None:
        for entry in self.entries.values():
            self.queue.add(entry, self.detections.of(entry.name))

    def close(self) -> None:
        self._folder_lock.release()

    def opened(self, entry: Entry, *, check_for_changes: bool = False) -> Opened:
        with self._lock:
            opened = self._open.get(entry.id)
            if opened is None or check_for_changes:
                check_present(entry.file)
                source = fingerprint(entry.file, entry.reading, with_seizures=True)
                if opened is None or opened.source != source:
                    opened = Opened(entry)
            others = [each for each in self._open.items() if each[0] != entry.id]
            self._open = dict([*others[1 - _MOST_OPEN :], (entry.id, opened)])
            self._reviews[entry.id] = opened.review
            return opened

    def review(self, entry: Entry) -> StoredReview:
        """Once it has been open, decisions can be saved even if the recording is gone."""
        return self._reviews.get(entry.id) or self.opened(entry).review

    def report(self, entry: Entry) -> None:
        """Open a recording, which brings its review up to date, and warn of what that says."""
        for message in self.opened(entry).warnings:
            warnings.warn(message, stacklevel=2)

    def _find_entries(self, study: pd.DataFrame) -> dict[str, Entry]:
        """A review follows its recording when that is moved or renamed."""
        folder, names = ReviewFolder(self.output / REVIEWS_FOLDER), self.detections.names()
        own = {each.recording(): each.reading for each in folder.reviews.values()}
        paths = folder.match(
            list(study["file"]),
            lambda file: identity_of(file, self._reading_with(own.get(absolute(file), {}))),
        )
        entries = []
        for file, name, patient in study.itertuples(index=False):
            stored = folder.reviews[paths[file]] if file in paths else None
            # A part of a study, given alone, keeps the folders in its names.
            earlier = (
                stored.name
                if stored
                else names.get(file.resolve(), Path(name)).with_name(file.name).as_posix()
            )
            if earlier.endswith(f"/{name}"):
                name, patient = earlier, None
            reading = self._reading_with(stored.reading if stored else {})
            key = xxhash.xxh3_64_hexdigest(ascii(name).encode())
            entries.append(Entry(key, name, patient, file, review_path(self.output, name), reading))
        places = move_reviews({paths[e.file]: e.review for e in entries if e.file in paths}, folder)
        for index, entry in enumerate(entries):
            if path := paths.get(entry.file):
                entries[index] = entry = entry._replace(review=places[path])
            stored = folder.reviews.get(path or entry.review)
            with contextlib.suppress(ValueError, OSError):  # its page will say why
                if stored and not (entry.review == path and _is_current(stored, entry)):
                    self.report(entry)
        _warn_about_the_rest(folder, set(paths.values()))
        return {entry.id: entry for entry in entries}

    def _reading_with(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {**self.reading, **stored, **signal_options(self.reading)}


def identity_of(file: Path, reading: Mapping[str, Any]) -> Identity:
    """A file that cannot be read gets one that no review matches."""
    with collect_warnings(), contextlib.suppress(ValueError, OSError):
        return Identity.of(open_recording(file, "ignored", **reading).raw)
    return Identity(0.0, ())


def _is_current(stored: ReviewFile, entry: Entry) -> bool:
    is_in_place = (stored.name, stored.recording()) == (entry.name, absolute(entry.file))
    is_same = is_in_place and entry.patient in (None, stored.patient)
    return is_same and has_export(entry.review, stored)


def _lock(folder: Path) -> filelock.BaseFileLock:
    """A second process would move reviews and replace detections under the first."""
    lock = filelock.FileLock((folder / "lock").resolve(), is_singleton=True, thread_local=False)
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise OSError(
            f"'sktqwt review' is running on {folder.parent} already. Use the address that it "
            "printed, or stop it first."
        ) from None
    return lock


def _warn_about_the_rest(folder: ReviewFolder, used: set[Path]) -> None:
    problems = list(map(str, folder.damaged.values()))
    if lost := [p for p, each in folder.reviews.items() if p not in used and not each.recording()]:
        problems.append(
            f"{abridge(lost, 3)} is kept but not shown: its recording is not among these, or has "
            "another review. Take in a colleague's review with 'sktqwt merge'."
        )
    for problem in problems:
        warnings.warn(problem, ReadingWarning, stacklevel=2)
