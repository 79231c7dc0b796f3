"""The detector's results that a review shows: earlier ones, or new ones where there are none."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._core import abridge, with_flags
from .._recordings import Event
from ..clinical import SeizureDetector
from ..clinical._findings import Findings
from ..clinical._one_recording import Job
from ..clinical._resume_state import ResumeState
from ..clinical._study_detection import detect_in, model_key
from ..io._seizure_lists._read_seizures import read_listed
from ..io._study._references import events_name, fingerprint


class Detected(NamedTuple):
    """`summary` is that of `detect_study`, as far as it is known."""

    findings: Findings
    summary: dict[str, Any]
    model: str = "none"

    @property
    def seconds(self) -> float:
        """The recording's length by these results, or 0 if they do not give it."""
        return float(3600 * (self.summary.get("hours") or 0))


class Detections:
    """A folder as `detect_study` writes it, any tree of events files, or one such file."""

    def __init__(self, path: Path):
        self._path, self._state = path, ResumeState(path)
        self._errors: dict[str, str] = {}
        self._titles = {model_key(SeizureDetector.pretrained()): "the shipped detector"}

    def missing(self, study: pd.DataFrame, reading: dict[str, Any]) -> pd.DataFrame:
        """The rows that have no result of any model for the file as it is now read."""
        rows = zip(study["name"], study["file"], strict=True)
        return study[[not self._is_current(name, file, reading) for name, file in rows]]

    def run(
        self, detector: SeizureDetector, title: str, study: pd.DataFrame, reading: dict[str, Any]
    ) -> None:
        self._titles[model_key(detector)] = title
        job = Job(detector, reading, None, os.getpid(), with_flags)
        workers = detector.n_jobs, detector.verbose
        done = detect_in(study, job, self._path, None, *workers, may_mix_models=True)
        self._errors |= done.dropna(subset="error").set_index("name")["error"].to_dict()

    def of(self, name: str) -> Detected:
        """A recording can be read without any, so a failure is only one of its warnings."""
        try:
            return self._read(name)
        except (ValueError, OSError) as error:
            warning = f"There are no detections: {with_flags(error)}"
            return Detected(Findings([]), {"warnings": [warning], "error": warning})

    def names(self) -> dict[Path, Path]:
        """Each recording's events file within the folder."""
        return self._state.names() if self._path.is_dir() else {}

    def events_of(self, file: Path, name: str) -> list[Event]:
        """Those that were found in this very file under any name, or else those under `name`."""
        known = self.names().get(file.resolve())
        name = known.as_posix() if known else name
        is_there = self._path.is_file() or (self._path / events_name(name)).exists()
        return self._read(name).findings.events if is_there else []

    def _read(self, name: str) -> Detected:
        if name in self._errors:
            raise ValueError(self._errors[name])
        is_folder = self._path.is_dir()
        stored = self._state.stored(events_name(name)) if is_folder else None
        model = self._titles.get(stored.key["model"]) if stored else None
        if stored and stored.findings:
            return Detected(stored.findings, stored.summary, model or "that of an earlier run")
        file = self._path / events_name(name) if is_folder else self._path
        listed = read_listed(file, name)
        found = listed.detected() or listed.seizures
        events = [e._replace(start=round(e.start, 3), stop=round(e.stop, 3)) for e in found]
        gaps = [f"{start:.0f}-{stop:.0f} s" for start, stop in listed.unscored()]
        summary: dict[str, Any] = {
            "warnings": [f"The detector could not judge {abridge(gaps)}."] if gaps else [],
            "hours": listed.duration and listed.duration / 3600,
        }
        summary = stored.summary if stored else summary
        return Detected(Findings(events), summary, model or f"the one that wrote {file.name}")

    def _is_current(self, name: str, file: Path, reading: dict[str, Any]) -> bool:
        with contextlib.suppress(ValueError, OSError):
            if stored := self._state.stored(events_name(name)):
                sources = (fingerprint(file, reading, with_seizures=k) for k in (False, True))
                return stored.key["source"] in sources
        return False
