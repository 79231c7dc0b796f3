"""A recording that is open for review."""

from __future__ import annotations

import contextlib
import json
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import mne

from .._core import collect_warnings, with_flags
from .._recordings import choose_montage, is_other_length, left_out, other_signal
from ..io._common._recording import Recording
from ..io._readers import open_recording
from ..io._study._references import fingerprint
from ..viz._review import render_review
from ..viz._review_eeg import OTHER_KINDS, PageSignals
from ..viz._review_overview import pack_bands
from ._detections import Detected
from ._state import keep_state
from ._store import StoredReview


class Entry(NamedTuple):
    """A recording of the study. The page knows it by `id` alone. `review` may not exist yet."""

    id: str
    name: str
    patient: str | None
    file: Path
    review: Path
    reading: dict[str, Any]


class Opened:
    """`source` changes whenever the recording's files do."""

    def __init__(self, entry: Entry):
        reading = entry.reading
        self.source = fingerprint(entry.file, reading, with_seizures=True)
        with collect_warnings() as self.warnings:
            self._recording = recording = open_recording(entry.file, "required", **reading)
            self.review = StoredReview(entry.review, recording, entry.name, entry.patient, reading)
            self._signals = PageSignals(recording.raw, _other_signals(recording, reading))
        self._entry, self._size = entry, entry.file.stat().st_size
        self._computing_bands = threading.Lock()

    def page(self, detected: Detected, server: dict[str, Any]) -> str:
        raw, (findings, summary, model) = self._recording.raw, detected
        alerts = [*map(with_flags, self.warnings), *summary["warnings"]]
        seconds, duration = detected.seconds, self.review.duration
        if is_other_length(seconds, duration) or any(
            event.start >= duration for event in findings.events
        ):
            raise ValueError(
                f"The detections for {self._entry.name} do not fit its length of {duration:g} s. "
                "Check that they belong to it."
            )
        events = [event._replace(stop=min(event.stop, duration)) for event in findings.events]
        return render_review(
            raw,
            findings._replace(events=events),
            self._signals,
            name=self._entry.name,
            model=model,
            left_out=summary.get(
                "left_out", left_out(raw.info, choose_montage(raw.info), self._recording.not_read)
            ),
            accounts={kind: each.as_dict() for kind, each in self._recording.accounts.items()},
            alerts=list(dict.fromkeys(alerts)),
            with_annotations=True,
            server=server,
        )

    def block(self, number: int) -> dict[str, Any]:
        with self._reading_file():
            return self._signals.block(number)

    def bands(self, folder: Path) -> dict[str, Any]:
        """They take a pass over the whole file, and so are kept in `folder`."""
        check_present(self._entry.file)
        source = fingerprint(self._entry.file, self._entry.reading, with_seizures=False)
        cached = folder / f"bands-{self._entry.id}-{source}.json"
        with self._computing_bands:
            with contextlib.suppress(OSError, ValueError):
                return dict(json.loads(cached.read_bytes()))
            with self._reading_file():
                bands = pack_bands(self._recording.raw)
            keep_state(cached, bands)
            return bands

    @contextlib.contextmanager
    def _reading_file(self) -> Iterator[None]:
        check_present(self._entry.file)
        try:
            # Some versions of MNE give zeros for what is missing, which would look like flat EEG.
            if self._entry.file.stat().st_size < self._size:
                raise OSError("it has become shorter")
            yield
        except (OSError, ValueError, RuntimeError, AssertionError) as error:
            raise OSError(
                f"{self._entry.file} cannot be read any more ({error}). Your decisions are safe. "
                "Check the file, and reload the page."
            ) from error


def check_present(file: Path) -> None:
    if not file.exists():
        raise FileNotFoundError(
            f"{file} is no longer there. Your decisions are safe. Put it back or connect its "
            "drive; or run 'sktqwt review' on its new place, with the same output."
        )


def _other_signals(
    recording: Recording, reading: dict[str, Any]
) -> list[tuple[str, mne.io.BaseRaw]]:
    """The EOG, EMG and ECG that were not read with the EEG, being faster or not picked."""
    others = []
    for name, role in recording.not_read.items():
        if (kind := role if role in OTHER_KINDS else other_signal(name) or "") in OTHER_KINDS:
            options = reading | {"picks": [name], "scalp": None, "depth": None}
            with collect_warnings():  # which would call it EEG
                others.append((kind, open_recording(recording.file, "ignored", **options).raw))
    return others
