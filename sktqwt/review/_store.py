"""One recording's review on the disk: opening it, and saving without losing anyone's work."""

from __future__ import annotations

import errno
import json
import os
import threading
import warnings
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from .._core import abridge, make_folder, write_text
from .._recordings import Decisions, Identity, find_seizures, set_seizures, to_events
from ..exceptions import ReadingWarning
from ..io import (
    _check_fit,
    _decisions_as_dict,
    _export_of,
    _Options,
    _parse_decisions,
    _read_review,
    _Recording,
    _review_text,
    _ReviewFile,
    _ReviewFolder,
    _source_files,
)

_SAVING = threading.RLock()


class ConflictError(ValueError):
    """The review has changed since it was loaded."""


def revision_of(decisions: Decisions) -> str:
    """A digest of what the reviewer decided. A save names the one that it builds on."""
    own = _decisions_as_dict(decisions.with_references([]))
    return xxhash.xxh3_64_hexdigest(json.dumps(own).encode())


def check_output(output: Path, files: list[Path]) -> None:
    if output.exists() and not output.is_dir():
        raise NotADirectoryError(f"{output} is a file; name a folder for the review.")
    for file in files:
        if output.resolve() in (file.parent.resolve() / file.name).parents:
            raise ValueError(
                f"{output} holds {file.name}. Choose a folder of its own for the review, so that "
                "nothing is written among the recordings and their references."
            )


def move_reviews(targets: dict[Path, Path], folder: _ReviewFolder) -> dict[Path, Path]:
    """Where each is afterwards. Two may swap places, so each first gets a numbered name.

    Opening a review writes its events file again.
    """
    places = {path: path for path in targets}
    for path, target in targets.items():
        if path != target:
            review, export = folder.reviews[path], _export_of(path)
            text = _review_text(review.decisions, review.identity.duration)
            if export.is_file() and export.read_bytes() == text.encode():
                export.unlink()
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


def signal_options(reading: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in reading.items() if k in _Options._fields and v is not None}


class StoredReview:
    """The review at `path`, which is not written until there is a decision."""

    def __init__(
        self,
        path: Path,
        recording: _Recording,
        name: str,
        patient: str | None,
        reading: Mapping[str, Any],
    ):
        self.path, raw, file = path, recording.raw, absolute(recording.file)
        self._sources = _source_files(recording.file, dict(reading), with_seizures=False)
        self._references = find_seizures(to_events(raw.annotations, raw)).seizures
        options = json.loads(json.dumps(signal_options(reading), default=_as_plain))
        is_given = any(value is not None and key not in options for key, value in reading.items())
        self._about = _ReviewFile(
            name, Identity.of(raw), Decisions(), (file,), patient, options, is_given
        )
        if path.exists():
            with _SAVING:
                self._take_over(_read_review(path), file)
            if self._about.has_given_reference:
                set_seizures(raw, self._references, is_listed=True)

    @property
    def duration(self) -> float:
        return self._about.identity.duration

    def load(self) -> Decisions:
        """If the file has vanished, the last decisions hold, and the next save restores it."""
        with _SAVING:
            if self.path.exists():
                self._about = self._about._replace(decisions=_read_review(self.path).decisions)
            return self._about.decisions.with_references(self._references)

    def save(self, decisions: Decisions, revision: str) -> tuple[Decisions, str]:
        """What is now stored, and a remark if the events file beside it could not simply follow."""
        content = _decisions_as_dict(decisions.with_references(self._references))
        checked = _parse_decisions(content, self.duration)
        with _SAVING:
            if revision_of(self.load()) != revision and self.path.exists():
                raise ConflictError(
                    f"{self.path} was changed in another tab or program in the meantime, so this "
                    "change is not saved. Open the review again, and repeat it."
                )
            return checked, self._write(checked)

    def _take_over(self, stored: _ReviewFile, file: Path) -> None:
        """Keep its decisions, and bring what it says of the recording up to date."""
        earlier, identity = stored.recording(), self._about.identity
        is_same_file = earlier is not None and earlier.samefile(file)
        if not (is_same_file or stored.identity.has_same_signal(identity)):
            raise ValueError(
                f"{self.path} is the review of another recording than {file}. Review a folder that "
                "has both, or choose another folder for the output."
            )
        _check_fit(stored, self.path, identity, file)
        if stored.has_given_reference and not self._about.has_given_reference:
            # The list is not at hand this time, which is no reason to lose its seizures.
            self._about = self._about._replace(has_given_reference=True)
            self._references = stored.decisions.references()
        patient = self._about.patient or stored.patient
        self._about = self._about._replace(
            identity=stored.identity, decisions=stored.decisions, patient=patient
        )
        decisions = stored.decisions.with_references(self._references)
        for change in self._reference_changes(stored.decisions, decisions):
            warnings.warn(f"The reference of {file} {change}", ReadingWarning, stacklevel=2)
        now, then = (
            each.as_dict(self.path) for each in (self._about._replace(decisions=decisions), stored)
        )
        is_current = now == then and stored.places[0] == file
        if not (is_current and _export_of(self.path).exists()) and (said := self._write(decisions)):
            warnings.warn(said, ReadingWarning, stacklevel=2)

    def _reference_changes(self, stored: Decisions, current: Decisions) -> Iterator[str]:
        if lost := [mark for mark in stored.marks if mark not in current.marks]:
            yield (
                f"no longer has a seizure at {abridge(f'{mark.start:g} s' for mark in lost)}, so "
                "the review drops that too."
            )
        judged = [mark.replaces for mark in current.marks if mark.replaces]
        references = Decisions().with_references(self._references).marks
        if moved := [m for m in references if m[:2] not in judged and any(map(m.overlaps, judged))]:
            yield (
                f"has changed at {abridge(f'{mark.start:g} s' for mark in moved)} since you judged "
                "that seizure, and your ends still hold. To take the new ones, clear your verdict."
            )

    def _write(self, decisions: Decisions) -> str:
        earlier, review = self._about.decisions, self._about._replace(decisions=decisions)
        try:
            make_folder(self.path.parent, self._sources)
            text = json.dumps(review.as_dict(self.path), indent=1)
            write_text(self.path, text, self._sources, durable=True)
        except OSError as error:
            raise OSError(f"Cannot save {self.path}: {_cause_and_cure(error)}") from error
        self._about = review
        try:
            return self._export(earlier)
        except OSError as error:
            export = _export_of(self.path)
            return f"The decision is saved, but {export} is out of date: {_cause_and_cure(error)}"

    def _export(self, earlier: Decisions) -> str:
        export, remark = _export_of(self.path), ""
        text = _review_text(self._about.decisions, self.duration)
        expected = text.encode(), _review_text(earlier, self.duration).encode()
        if export.exists() and (content := export.read_bytes()) not in expected:
            copy = export.with_name(f"{export.name}.{xxhash.xxh32_hexdigest(content)}.bak")
            export.replace(copy)
            remark = f"{export} did not match the review, and is kept as {copy.name}."
        write_text(export, text, self._sources)
        return remark


def _cause_and_cure(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full. Free some space, and try again."
    return f"{error.strerror}. Check the folder, and try again." if error.strerror else str(error)


def _as_plain(value: Any) -> Any:
    if isinstance(value, slice):
        raise ValueError("A review stores its picks, and cannot store a slice; list the channels.")
    return np.asarray(value).tolist() if isinstance(value, np.generic) else list(value)
