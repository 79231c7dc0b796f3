"""One recording's review on the disk: opening it, and saving without losing anyone's work."""

from __future__ import annotations

import json
import os
import threading
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xxhash

from .._core import abridge, as_list, make_folder, write_text
from .._recordings import (
    Decisions,
    Identity,
    events_of,
    find_seizures,
    merge_decisions,
    set_seizures,
)
from .._recordings._spans import Spans
from ..io._common._recording import Options, ReadingOptions, Recording, warn
from ..io._seizure_lists._events_file import review_text
from ..io._seizure_lists._review_file import (
    ReviewFile,
    decisions_as_dict,
    parse_decisions,
    read_review,
)
from ..io._seizure_lists._review_folder import ReviewFolder, check_fit, exports_of, is_replaced
from ..io._seizure_lists._sidecars import is_reviewers_list
from ..io._study._references import fingerprint, source_files

_SAVING = threading.RLock()
_CURE = "Check whether the disk is full, or the file protected or in use, and try again."


class ConflictError(ValueError):
    """The review has changed since it was loaded."""


class Entry(NamedTuple):
    """A recording of the study, and the place of its `review`, which may not exist yet."""

    name: str
    patient: str | None
    file: Path
    review: Path
    reading: ReadingOptions

    @property
    def id(self) -> str:
        """All by which a page knows the recording."""
        return xxhash.xxh3_64_hexdigest(ascii(self.name).encode())

    def present_file(self) -> Path:
        if not self.file.exists():
            raise FileNotFoundError(
                f"{self.file} is no longer there. Your decisions are safe. Put it back or connect "
                "its drive; or run 'sktqwt review' on its new place, with the same output."
            )
        return self.file

    def fingerprint(self, *, with_seizures: bool) -> str:
        return fingerprint(self.present_file(), self.reading, with_seizures=with_seizures)


def revision_of(decisions: Decisions) -> str:
    """A digest of what the reviewer decided. A save names the one that it builds on."""
    own = decisions_as_dict(decisions.with_references([]))
    return xxhash.xxh3_64_hexdigest(json.dumps(own).encode())


def check_output(output: Path, files: Iterable[Path]) -> None:
    if output.exists() and not output.is_dir():
        raise NotADirectoryError(f"{output} is a file; name a folder for the review.")
    for file in files:
        if file.parent.resolve().is_relative_to(output.resolve()):
            raise ValueError(
                f"{output} holds {file.name}. Choose a folder of its own for the review, so that "
                "nothing is written among the recordings and their references."
            )


def check_references(reading: ReadingOptions) -> None:
    """As a reference, a colleague's review would keep its seizures and lose all else."""
    for path in as_list(reading.get("annotations")):
        if isinstance(path, str | os.PathLike) and is_reviewers_list(Path(path).expanduser()):
            raise ValueError(
                f"{path} is a review, and not a list of reference seizures. Take in a colleague's "
                "review file with 'sktqwt merge'."
            )


def move_reviews(targets: dict[Path, Path], folder: ReviewFolder) -> dict[Path, Path]:
    """Where each is afterwards. Two may swap places, so each first gets a numbered name."""
    places = {path: path for path in targets}
    for path, target in targets.items():
        if path != target:
            _remove_exports(path, folder.reviews[path])
            target.parent.mkdir(parents=True, exist_ok=True)
            numbered = (target.with_stem(f"{target.stem} ({number})") for number in count(1))
            places[path] = path.rename(next(each for each in numbered if not each.exists()))
    return {
        path: place if targets[path].exists() else place.rename(targets[path])
        for path, place in places.items()
    }


def absolute(file: Path) -> Path:
    """As a review stores it. A link is not followed, since its target may have no suffix."""
    return Path(os.path.abspath(file))  # noqa: PTH100


def signal_options(reading: Mapping[str, Any]) -> ReadingOptions:
    return {k: v for k, v in reading.items() if k in Options._fields and v is not None}


class StoredReview:
    """A recording's review, whose file is not written until there is a decision."""

    def __init__(self, entry: Entry, recording: Recording):
        name, patient, _, self._path, reading = entry
        raw = recording.raw
        file = absolute(recording.file)
        self._sources = source_files(recording.file, reading, with_seizures=False)
        self._references = find_seizures(events_of(raw)).seizures
        options = json.loads(json.dumps(signal_options(reading), default=_as_plain))
        is_given = any(value is not None and key not in options for key, value in reading.items())
        identity = Identity.of(raw)
        self.duration = identity.duration
        self._review = ReviewFile(name, identity, Decisions(), (file,), patient, options, is_given)
        with _SAVING:
            if self._path.exists() and self._belongs_to(file, stored := read_review(self._path)):
                self._take_over(stored, file)
                if self._review.has_given_reference:
                    set_seizures(raw, self._references, is_listed=True)

    def load(self) -> Decisions:
        """If the file has vanished, the last decisions hold, and the next save restores it."""
        with _SAVING:
            if self._path.exists():
                self._review = read_review(self._path)
            return self._review.decisions.with_references(self._references)

    def save(self, decisions: Decisions, revision: str) -> tuple[Decisions, str]:
        """What is now stored, and a remark if the events file beside it could not simply follow."""
        checked = self._checked(decisions)
        with _SAVING:
            # A save whose answer was lost may come again, and is no conflict.
            expected = revision, revision_of(checked)
            if revision_of(self.load()) not in expected and self._path.exists():
                raise ConflictError(
                    f"{self._path} was changed in another tab or program in the meantime, so this "
                    "change is not saved. Open the review again, and repeat it."
                )
            return checked, self._write(decisions=checked)

    def merge(self, theirs: Decisions, name: str) -> str:
        """Take in a colleague's decisions. The result is a remark, as from `save`."""
        with _SAVING:
            own = self.load()
            merged, raters = merge_decisions(own, self._review.raters, name, theirs)
            return self._write(decisions=self._checked(merged), raters=raters)

    def _checked(self, decisions: Decisions) -> Decisions:
        """As they will be read from the file, so that none is written that cannot be."""
        content = decisions_as_dict(decisions.with_references(self._references))
        return parse_decisions(content, self.duration)

    def _belongs_to(self, file: Path, stored: ReviewFile) -> bool:
        """If another recording has taken the place of the stored review's, that is set aside."""
        if not stored.identity.has_same_signal(self._review.identity):
            if not ((earlier := stored.recording()) and earlier.samefile(file)):
                raise ValueError(
                    f"{self._path} is the review of another recording than {file}. Review a folder "
                    "that has both, or choose another folder for the output."
                )
            if is_replaced(stored):
                _remove_exports(self._path, stored)
                warn(
                    f"{file} is another recording than the one that was reviewed under that name, "
                    "so its review begins anew. The earlier one is kept as "
                    f"{_set_aside(self._path)}."
                )
                return False
            check_fit(stored, self._path, self._review.identity, file)
        return True

    def _take_over(self, stored: ReviewFile, file: Path) -> None:
        """Keep its decisions, and bring what it says of the recording up to date."""
        new = self._review
        self.duration = stored.identity.duration
        if stored.has_given_reference and not new.has_given_reference:
            # The list is not at hand this time, which is no reason to lose its seizures.
            self._references = stored.decisions.references()
        self._review = stored._replace(
            name=new.name,
            places=new.places,
            patient=new.patient or stored.patient,
            reading=new.reading,
            has_given_reference=new.has_given_reference or stored.has_given_reference,
        )
        present = {event.rounded()[:2] for event in self._references}
        standing = {mark[:2] for mark in stored.decisions.with_verdict("reference")}
        known = {mark.reference for mark in stored.decisions.marks}
        if changed := (standing - present) | (present - known):
            warn(
                f"The reference of {file} has changed at {times_of(sorted(changed))}, and the "
                "review follows it. Where you have judged a seizure, your ends still hold; to take "
                "the new ones, clear your verdict."
            )
        decisions = stored.decisions.with_references(self._references)
        is_same = self._review._replace(decisions=decisions).as_dict() == stored.as_dict()
        is_current = is_same and stored.recording() == file
        if not is_current and (remark := self._write(decisions=decisions)):
            warn(remark)

    def _write(self, **changes: Any) -> str:
        path = self._path
        review = self._review._replace(**changes)
        try:
            make_folder(path.parent, self._sources)
            write_text(
                path, json.dumps(review.as_dict(path), indent=1), self._sources, durable=True
            )
        except OSError as error:
            raise OSError(f"Cannot save {path}: {error}. {_CURE}") from error
        earlier, self._review = self._review, review
        return write_export(path, review, earlier)


def times_of(spans: Spans) -> str:
    return abridge(f"{span[0]:g}-{span[1]:g} s" for span in spans)


def write_export(path: Path, review: ReviewFile, earlier: ReviewFile) -> str:
    """Replace the events file of the `earlier` review at `path`. The result is any remark."""
    whole, partial = exports_of(path)
    export = whole if review.decisions.is_whole(review.identity.duration) else partial
    try:
        remark = _remove_exports(path, earlier)
        if not review.decisions.is_empty:
            write_text(export, _events_text(review), [path])
    except OSError as error:
        return f"The decisions are saved, but {export} is not: {error}. {_CURE}"
    return remark


def _events_text(review: ReviewFile) -> str:
    return review_text(review.decisions, review.identity.duration)


def _remove_exports(path: Path, review: ReviewFile) -> str:
    """One that this review did not write was edited, and is kept with a remark."""
    remark = ""
    for export in filter(Path.is_file, exports_of(path)):
        if export.read_bytes() == _events_text(review).encode():
            export.unlink()
        else:
            remark = f"{export} did not match the review, and is kept as {_set_aside(export).name}."
    return remark


def _set_aside(file: Path) -> Path:
    digest = xxhash.xxh32_hexdigest(file.read_bytes())
    return file.replace(file.with_name(f"{file.name}.{digest}.bak"))


def _as_plain(value: Any) -> Any:
    if isinstance(value, slice):
        raise ValueError("A review stores its picks, and cannot store a slice; list the channels.")
    return value.item() if isinstance(value, np.generic) else list(value)
