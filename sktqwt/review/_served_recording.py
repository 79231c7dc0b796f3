"""What the server sends of one recording: its page, its EEG and its bands."""

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

from .._core import JsonObject, collect_warnings, with_flags
from .._recordings import is_other_length, other_signal
from ..io._readers import open_recording
from ..viz._review import render_review
from ..viz._review_eeg import OTHER_KINDS, PageSignals, pack_bands
from ._detections import Detected
from ._session_state import keep_state, read_state
from ._store import Entry, StoredReview


class ServedRecording:
    """An open recording with its `review`, and the `warnings` that opening them gave."""

    def __init__(self, entry: Entry):
        self.entry = entry
        self._source = entry.fingerprint()
        with collect_warnings() as self.warnings:
            self._recording = recording = open_recording(entry.file, "required", **entry.reading)
            self.review = StoredReview(entry, recording)
            # The EOG, EMG and ECG that were not read with the EEG, being faster or not picked.
            others = []
            for name, role in recording.not_read.items():
                if (kind := role if role in OTHER_KINDS else other_signal(name)) in OTHER_KINDS:
                    options = entry.reading | {"picks": [name], "scalp": None, "depth": None}
                    with collect_warnings():  # which would call it EEG
                        others.append(
                            (kind, open_recording(recording.file, "ignored", **options).raw)
                        )
            self._signals = PageSignals(recording.raw, others)
        self._size = entry.file.stat().st_size
        self._computing_bands = threading.Lock()

    def has_changed(self) -> bool:
        """Whether any of its files differs from when it was opened."""
        return self._source != self.entry.fingerprint()

    def page(self, detected: Detected, server: JsonObject) -> str:
        recording = self._recording
        duration = self.review.duration
        findings, summary, model, _ = detected
        is_past_end = any(event.start >= duration for event in findings.events)
        if is_past_end or is_other_length(detected.seconds, duration):
            raise ValueError(
                f"The detections for {self.entry.name} do not fit its length of {duration:g} s. "
                "Check that they belong to it."
            )
        events = [event._replace(stop=min(event.stop, duration)) for event in findings.events]
        return render_review(
            recording.raw,
            findings._replace(events=events),
            self._signals,
            name=self.entry.name,
            model=model,
            left_out=summary.get("left_out", recording.not_read),
            accounts={kind: each.as_dict() for kind, each in recording.accounts.items()},
            alerts=dict.fromkeys([*map(with_flags, self.warnings), *summary["warnings"]]),
            with_annotations=True,
            server=server,
        )

    def block(self, number: int) -> JsonObject:
        with self._reading_file():
            return self._signals.block(number)

    def bands(self, folder: Path) -> JsonObject:
        """They take a pass over the whole file, and so are kept in `folder`."""
        cached = folder / f"bands-{self.entry.id}-{self._source}.json"
        with self._computing_bands:
            if not (bands := read_state(cached)):
                with self._reading_file():
                    keep_state(cached, bands := pack_bands(self._recording.raw))
        return bands

    @contextlib.contextmanager
    def _reading_file(self) -> Iterator[None]:
        file = self.entry.present_file()
        try:
            # Some versions of MNE give zeros for what is missing, which would look like flat EEG.
            if file.stat().st_size < self._size:
                raise OSError("it has become shorter")
            yield
        except (OSError, ValueError, RuntimeError, AssertionError) as error:
            raise OSError(
                f"{file} cannot be read any more ({error}). Your decisions are safe. Check the "
                "file, and reload the page."
            ) from error
