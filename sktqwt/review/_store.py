"""One recording's review on the disk: opening it, and saving without losing anyone's work."""

import json
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xxhash

from .._core import abridge, make_folder, write_text
from .._recordings import (
    Decisions,
    Event,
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
    places_of,
    read_review,
)
from ..io._seizure_lists._review_folder import check_fit, exports_of, is_replaced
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

    def fingerprint(self) -> str:
        return fingerprint(self.present_file(), self.reading, with_seizures=True)


def revision_of(decisions: Decisions) -> str:
    """A digest of what the reviewer decided. A save names the one that it builds on."""
    return xxhash.xxh3_64_hexdigest(ascii(decisions.with_references([])).encode())


def signal_options(reading: Mapping[str, Any]) -> ReadingOptions:
    return {k: v for k, v in reading.items() if k in Options._fields and v is not None}


class StoredReview:
    """A recording's review, whose file is not written until there is a decision."""

    def __init__(self, entry: Entry, recording: Recording):
        name, patient, _, path, reading = entry
        raw = recording.raw
        file = recording.file
        self._sources = source_files(file, reading, with_seizures=False)
        self._references = find_seizures(events_of(raw)).seizures
        options = json.loads(json.dumps(signal_options(reading), default=_as_plain))
        is_given = any(value is not None and key not in options for key, value in reading.items())
        identity = Identity.of(raw)
        with _SAVING:
            stored = _stored_review(path, file, identity)
            earlier = stored or ReviewFile(name, identity, path=path)
            self.duration = earlier.identity.duration
            if earlier.has_given_reference and not is_given:
                # The list is not at hand this time, which is no reason to lose its seizures.
                self._references = earlier.decisions.references()
                set_seizures(raw, self._references, is_listed=True)
            self._review = earlier._replace(
                name=name,
                places=places_of(file, path),
                patient=patient or earlier.patient,
                reading=options,
                has_given_reference=is_given or earlier.has_given_reference,
            )
            if stored:
                _warn_of_changes(stored.decisions, self._references, file)
                decisions = stored.decisions.with_references(self._references)
                if self._review != stored or decisions != stored.decisions:
                    self._write(decisions=decisions)

    def load(self) -> Decisions:
        """If the file has vanished, the last decisions hold, and the next save restores it."""
        with _SAVING:
            if self._review.path.exists():
                self._review = read_review(self._review.path)
            return self._review.decisions.with_references(self._references)

    def save(self, decisions: Decisions, revision: str) -> Decisions:
        """The result is what is then stored."""
        checked = self._checked(decisions)
        path = self._review.path
        with _SAVING:
            # A save whose answer was lost may come again, and is no conflict.
            if revision_of(self.load()) not in (revision, revision_of(checked)) and path.exists():
                raise ConflictError(
                    f"{path} was changed in another tab or program in the meantime, so this "
                    "change is not saved. Open the review again, and repeat it."
                )
            self._write(decisions=checked)
        return checked

    def merge(self, theirs: Decisions, name: str) -> None:
        """Take in a colleague's decisions."""
        with _SAVING:
            own = self.load()
            merged, raters = merge_decisions(own, self._review.raters, name, theirs)
            self._write(decisions=self._checked(merged), raters=raters)

    def _checked(self, decisions: Decisions) -> Decisions:
        """As they will be read from the file, so that none is written that cannot be."""
        content = decisions_as_dict(decisions.with_references(self._references))
        return parse_decisions(content, self.duration)

    def _write(self, **changes: Any) -> None:
        review = self._review._replace(**changes)
        path = review.path
        text = json.dumps(review.as_dict(), indent=1)
        try:
            make_folder(path.parent, self._sources)
            write_text(path, text, self._sources, durable=True)
        except OSError as error:
            raise OSError(f"Cannot save {path}: {error}. {_CURE}") from error
        earlier = self._review
        self._review = review
        write_export(review, earlier)


def _stored_review(path: Path, file: Path, identity: Identity) -> ReviewFile | None:
    """If another recording has taken the place of the one reviewed, its review is set aside."""
    if not path.exists():
        return None
    stored = read_review(path)
    if not stored.identity.has_same_signal(identity):
        if not stored.is_at(file):
            raise ValueError(
                f"{path} is the review of another recording than {file}. Review a folder that has "
                "both, or choose another folder for the output."
            )
        if is_replaced(stored):
            remove_exports(stored)
            warn(
                f"{file} is another recording than the one that was reviewed under that name, so "
                f"its review begins anew. The earlier one is kept as {_set_aside(path)}."
            )
            return None
        check_fit(stored, identity, file)
    return stored


def _warn_of_changes(decisions: Decisions, references: list[Event], file: Path) -> None:
    present = {event.rounded()[:2] for event in references}
    standing = {mark[:2] for mark in decisions.with_verdict("reference")}
    known = {mark.reference for mark in decisions.marks}
    if changed := (standing - present) | (present - known):
        warn(
            f"The reference of {file} has changed at {times_of(sorted(changed))}, and the review "
            "follows it. Where you have judged a seizure, your ends still hold; to take the new "
            "ones, clear your verdict."
        )


def times_of(spans: Spans) -> str:
    return abridge(f"{span[0]:g}-{span[1]:g} s" for span in spans)


def write_export(review: ReviewFile, earlier: ReviewFile) -> None:
    """Replace the events file of the `earlier` review."""
    whole, partial = exports_of(review.path)
    export = whole if review.decisions.is_whole(review.identity.duration) else partial
    try:
        remove_exports(earlier)
        if not review.decisions.is_empty:
            write_text(export, _events_text(review), [review.path])
    except OSError as error:
        warn(f"The decisions are saved, but {export} is not: {error}. {_CURE}")


def remove_exports(review: ReviewFile) -> None:
    """One that this review did not write was edited, and is kept."""
    for export in filter(Path.is_file, exports_of(review.path)):
        if export.read_bytes() == _events_text(review).encode():
            export.unlink()
        else:
            warn(f"{export} did not match the review, and is kept as {_set_aside(export).name}.")


def _events_text(review: ReviewFile) -> str:
    return review_text(review.decisions, review.identity.duration)


def _set_aside(file: Path) -> Path:
    digest = xxhash.xxh32_hexdigest(file.read_bytes())
    return file.replace(file.with_name(f"{file.name}.{digest}.bak"))


def _as_plain(value: Any) -> Any:
    if isinstance(value, slice):
        raise ValueError("A review stores its picks, and cannot store a slice; list the channels.")
    return value.item() if isinstance(value, np.generic) else list(value)
