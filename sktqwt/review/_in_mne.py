"""A review as MNE's annotations, to be edited in ``raw.plot()``."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import mne

from .._core import PathLike, abridge
from .._recordings import (
    OF_A_SEIZURE,
    SEIZURE_VERDICTS,
    UNREVIEWED,
    Decisions,
    Event,
    Identity,
    detected_events,
    edited_decisions,
    events_of,
    has_review_meaning,
    meaning_of,
    review_events,
    set_seizures,
)
from ..exceptions import LabelWarning
from ..io._readers import open_recording
from ..io._seizure_lists._review_folder import REVIEWS_FOLDER, ReviewFolder, review_path
from ..io._study._search import search_study
from ._detections import Detections
from ._options import ReviewOptions
from ._store import Entry, StoredReview, revision_of, times_of

_SLACK = 0.1  # seconds by which resampling may change a length


class Review:
    """One recording's review as annotations, to edit in ``raw.plot()``; see :doc:`/guides/review`.

    It reads and writes the same folder as ``sktqwt review``, so the two can take turns.

    Parameters
    ----------
    recording : path-like
        The recording, which is never written to.
    output : path-like
        The review's folder. It need not exist yet.
    events : mne.Annotations, optional
        Detections to judge, from :meth:`~sktqwt.SeizureDetector.predict`. By default they are
        those that ``sktqwt review`` or ``sktqwt detect`` left in `output`, if any.
    study : path-like, optional
        The study's folder, so that the review gets the name and the patient that
        ``sktqwt review`` would give it. It is needed if patients' files have the same names.
    reading
        Other arguments of :func:`sktqwt.io.read_raw`. Those that ``sktqwt review`` was last given
        for this recording need not be repeated.

    Attributes
    ----------
    raw : mne.io.Raw
        The recording with its own annotations and those of the review: the seizures, ``rejected``,
        ``artefact``, ``BAD_unsure``, ``BAD_unjudged`` for each detection that nobody has judged,
        and ``BAD_not_reviewed`` for the time that nobody has read. It may be filtered, but not
        cropped.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from sktqwt.datasets import make_raw
    >>> from sktqwt.io import read_raw
    >>> from sktqwt.review import Review
    >>> with TemporaryDirectory() as folder:
    ...     _ = make_raw(60, []).save(file := f"{folder}/night_raw.fif")
    ...     review = Review(file, f"{folder}/review")
    ...     _ = review.raw.annotations.append(0, 20, "seizure")  # as if drawn in review.raw.plot()
    ...     review.save()
    ...     read_raw(file, annotations=f"{folder}/review").annotations
    <Annotations | 2 segments: BAD_not_reviewed (1), seizure (1)>
    """

    def __init__(
        self,
        recording: PathLike,
        output: PathLike,
        events: mne.Annotations | None = None,
        *,
        study: PathLike | None = None,
        **reading: Any,
    ):
        options = ReviewOptions(recording, output, reading)
        folder = options.output
        reading |= options.reading
        opened = open_recording(recording, "required", **reading)
        self.raw = opened.raw
        file = opened.file
        name, patient = _name_and_patient(study, file, folder) if study else (file.name, None)
        path = review_path(folder, name)
        matched = ReviewFolder(folder / REVIEWS_FOLDER).match(
            [file], lambda _: Identity.of(self.raw)
        )
        if stored := matched.get(file):
            name = stored.name
            path = stored.path
        self._stored = StoredReview(Entry(name, patient, file, path, reading), opened)
        if events is None:
            self._detected = Detections(options.detections).found_in(file, name)
        else:
            self._detected = detected_events(events, self.raw)
        self._first_time = self.raw.first_time
        self._seconds = self.raw.duration
        self._own = {
            _rounded(event)
            for event in events_of(self.raw)
            if meaning_of(event.label) not in OF_A_SEIZURE and event.label not in UNREVIEWED
        }
        self._decisions = self._stored.load()
        self._annotate()

    def save(self) -> None:
        """Store the decisions that the annotations of `raw` now stand for.

        A seizure or a detection that was deleted counts as rejected. Time counts as read where
        ``BAD_not_reviewed`` was deleted, or where ``bckg`` was drawn over it. If the review was
        changed elsewhere in the meantime, this raises an error and stores nothing.
        """
        raw = self.raw
        if raw.first_time != self._first_time or abs(raw.duration - self._seconds) > _SLACK:
            raise ValueError(
                "The recording was cropped or extended, so its annotations no longer say what was "
                "reviewed. Open the Review again, and leave its length as it is."
            )
        events = [event for event in events_of(raw) if _rounded(event) not in self._own]
        # MNE's browser edits the annotations in place, where set_annotations replaces them.
        is_replaced = raw.annotations is not self._annotations
        if is_replaced and self._shown and self._shown.isdisjoint(map(_rounded, events)):
            raise ValueError(
                "The review's annotations were all replaced, and saving would reject them all. "
                "Open the Review again, and add to them with raw.annotations.append."
            )
        if unknown := sorted({e.label for e in events if not has_review_meaning(e.label)}):
            warnings.warn(
                f"The annotations {abridge(map(repr, unknown))} are not saved. A review holds "
                "seizure, rejected, artefact, unsure and bckg.",
                LabelWarning,
                stacklevel=2,
            )
        before = self._decisions
        edited = edited_decisions(events, self._stored.duration, before, self._detected)
        self._decisions = self._stored.save(edited, revision_of(before))
        for message in _surprises(before, self._decisions):
            warnings.warn(message, LabelWarning, stacklevel=2)
        self._annotate()

    def _annotate(self) -> None:
        outdated = [
            index
            for index, event in enumerate(events_of(self.raw))
            if _rounded(event) not in self._own and has_review_meaning(event.label)
        ]
        self.raw.annotations.delete(outdated)
        events = review_events(self._decisions, self._stored.duration, self._detected)
        set_seizures(self.raw, events, is_listed=True)
        self._annotations = self.raw.annotations
        self._shown = set(map(_rounded, events))


def _surprises(before: Decisions, after: Decisions) -> Iterator[str]:
    """A slip of the mouse is easy in MNE's browser, and it has no undo."""
    seizures = after.with_verdict(*SEIZURE_VERDICTS)
    if lost := [m for m in before.with_verdict(*SEIZURE_VERDICTS) if not m.overlaps_any(seizures)]:
        yield (
            f"The seizure at {times_of(lost)} is removed. If that was a slip, draw it and save "
            "again."
        )
    doubts = after.with_verdict("rejected", "unsure")
    if void := [m for m in doubts if m not in before.marks and m.overlaps_any(seizures)]:
        yield (
            f"The seizure under your mark at {times_of(void)} stays one. To change that, delete it."
        )


def _name_and_patient(study: PathLike, file: Path, output: Path) -> tuple[str, str | None]:
    for row in search_study(study, None, output).reported().itertuples():
        if row.file.samefile(file):
            return row.name, row.patient
    raise ValueError(f"{file} is not one of the recordings in {study}; check both paths.")


def _rounded(event: Event) -> tuple[float, float, str]:
    return event.rounded()[:3]
