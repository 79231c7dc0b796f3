"""The review of a study: its recordings, their detections and their decisions."""

from __future__ import annotations

import contextlib
import os
import threading
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import xxhash

from .._core import PathLike, abridge, collect_warnings, remove_scratch
from .._recordings import Identity
from ..exceptions import ReadingWarning
from ..io import (
    _REVIEWS_FOLDER,
    _check_shared_lists,
    _detections_folder,
    _fingerprint,
    _is_review,
    _open_recording,
    _review_path,
    _ReviewFile,
    _ReviewFolder,
    _search_study,
)
from ._detections import Detections
from ._opened import WARNINGS_LOCK, Entry, Opened, check_present
from ._options import STATE_FOLDER
from ._place import LastPlace
from ._queue import Queue
from ._store import StoredReview, check_output, move_review

_MOST_OPEN = 4


class Session:
    """Call `start` once the `detections` are there."""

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
        study = _search_study(paths, patients, self.output).reported()
        if any(map(_is_review, study["file"])):
            raise ValueError("That is a review. Name its recordings, and give it as the output.")
        check_output(self.output, list(study["file"]))
        _check_shared_lists(study["patient"], reading)
        source = Path(detections).expanduser() if detections else _detections_folder(self.output)
        if detections and not (source.is_dir() or (source.is_file() and len(study) == 1)):
            raise ValueError(
                f"{source} must be a folder of events files or, for one recording, such a file."
            )
        (self.output / _REVIEWS_FOLDER).mkdir(parents=True, exist_ok=True)
        remove_scratch(self.output / _REVIEWS_FOLDER)
        self.state_folder = self.output / STATE_FOLDER
        self.detections, self.queue = Detections(source), Queue()
        self.place = LastPlace(self.state_folder / "place.json")
        self._open: dict[str, Opened] = {}
        self._reviews: dict[str, StoredReview] = {}
        self._lock = threading.Lock()
        self.entries = {entry.id: entry for entry in self._find_reviews(study)}

    @property
    def study(self) -> pd.DataFrame:
        return pd.DataFrame(self.entries.values(), dtype=object)[["file", "name", "patient"]]

    def start(self) -> None:
        for entry in self.entries.values():
            self.queue.add(entry, self.detections.of(entry.name))

    def opened(self, entry: Entry, *, check_for_changes: bool = False) -> Opened:
        with self._lock:
            opened = self._open.get(entry.id)
            if opened is None or check_for_changes:
                check_present(entry.file)
                source = _fingerprint(entry.file, self.reading, with_seizures=True)
                if opened is None or opened.source != source:
                    opened = Opened(entry, self.reading)
            others = [each for each in self._open.items() if each[0] != entry.id]
            self._open = dict([*others[1 - _MOST_OPEN :], (entry.id, opened)])
            self._reviews[entry.id] = opened.review
            return opened

    def review(self, entry: Entry) -> StoredReview:
        """Once it has been open, decisions can be saved even if the recording is gone."""
        return self._reviews.get(entry.id) or self.opened(entry).review

    def _find_reviews(self, study: pd.DataFrame) -> list[Entry]:
        """A review follows its recording when that is moved or renamed."""
        folder, entries = _ReviewFolder(self.output / _REVIEWS_FOLDER), list[Entry]()
        used: set[Path] = set()
        files = frozenset(file.resolve() for file in study["file"])
        for file, name, patient in study.itertuples(index=False):
            key = xxhash.xxh3_64_hexdigest(ascii(name).encode())
            entry = Entry(key, name, patient, file, _review_path(self.output, name))
            path = folder.find(file, partial(self._identify, file), files)
            if path and path not in used:
                used.add(path)
                entry = self._with_review(entry, path, folder.reviews[path])
            entries.append(entry)
        lost = [p for p, each in folder.reviews.items() if p not in used and not each.recording()]
        problems = list(map(str, folder.damaged.values()))
        if lost:
            problems.append(
                f"{abridge(lost, 3)} is kept but not shown: its recording is not among these, or "
                "has another review."
            )
        for problem in problems:
            warnings.warn(problem, ReadingWarning, stacklevel=2)
        return entries

    def _with_review(self, entry: Entry, path: Path, stored: _ReviewFile) -> Entry:
        # One file of a study, given alone, keeps the folders in its name.
        name = stored.name if stored.name.endswith(f"/{entry.name}") else entry.name
        entry = entry._replace(name=name, review=move_review(path, _review_path(self.output, name)))
        is_same = (stored.name, stored.recording()) == (name, Path(os.path.abspath(entry.file)))  # noqa: PTH100
        if not (is_same and entry.review == path and entry.patient in (None, stored.patient)):
            with contextlib.suppress(ValueError, OSError):  # its page will say why
                self.opened(entry)  # which brings the review's file up to date
        return entry

    def _identify(self, file: Path) -> Identity:
        with WARNINGS_LOCK, collect_warnings(), contextlib.suppress(ValueError, OSError):
            return Identity.of(_open_recording(file, "ignored", **self.reading).raw)
        return Identity(0.0, ())
