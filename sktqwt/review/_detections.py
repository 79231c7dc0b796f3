"""The detector's results that a review shows: earlier ones, or new ones where there are none."""

import contextlib
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from .._core import abridge, with_flags
from .._recordings import Event
from ..clinical import SeizureDetector
from ..clinical._findings import Findings
from ..clinical._one_recording import Job, Summary
from ..clinical._resume_state import ResumeState
from ..clinical._study_detection import detect_in, model_key
from ..io._common._recording import ReadingOptions
from ..io._seizure_lists._read_seizures import read_listed
from ..io._study._references import events_name, fingerprint
from ._store import Entry


class Detected(NamedTuple):
    """`summary` is that of `detect_study`, as far as it is known."""

    findings: Findings
    summary: Summary
    model: str = "none"
    problem: str = ""

    @property
    def seconds(self) -> float:
        """The recording's length by these results, or 0 if they do not give it."""
        return 3600 * self.summary.get("hours", 0)


class Detections:
    """A folder as `detect_study` writes it, any tree of events files, or one such file."""

    def __init__(self, path: Path):
        self._path = path
        self.state = ResumeState(path)
        self._errors: dict[str, str] = {}
        self._titles = {model_key(SeizureDetector.pretrained()): "the shipped detector"}

    def has_result(self, entry: Entry, reading: ReadingOptions) -> bool:
        """Of any model, for the file as it is now read."""
        with contextlib.suppress(ValueError, OSError):
            if stored := self.state.stored(events_name(entry.name)):
                sources = (fingerprint(entry.file, reading, with_seizures=k) for k in (False, True))
                return stored.key["source"] in sources
        return False

    def run(
        self, detector: SeizureDetector, title: str, study: pd.DataFrame, reading: ReadingOptions
    ) -> None:
        self._titles[model_key(detector)] = title
        job = Job(detector, reading, as_text=with_flags)
        done = detect_in(study, job, self._path, may_mix_models=True)
        self._errors |= done.set_index("name")["error"].dropna().to_dict()

    def of(self, name: str) -> Detected:
        """A recording can be read without any, so a failure is only one of its warnings."""
        try:
            return self._read(name)
        except (ValueError, OSError) as error:
            problem = f"There are no detections: {with_flags(error)}"
            return Detected(Findings([]), {"warnings": [problem]}, problem=problem)

    def found_in(self, file: Path, name: str) -> list[Event]:
        """Those that were found in this very file under any name, or else those under `name`."""
        if known := self.state.names().get(file.resolve()):
            name = known.as_posix()
        return self._read(name).findings.events if self._file_of(name).exists() else []

    def _file_of(self, name: str) -> Path:
        return self._path if self._path.is_file() else self._path / events_name(name)

    def _read(self, name: str) -> Detected:
        if name in self._errors:
            raise ValueError(self._errors[name])
        stored = self.state.stored(events_name(name))
        if stored and stored.findings:
            model = self._titles.get(stored.key["model"], "that of an earlier run")
            return Detected(stored.findings, stored.summary, model)
        listed = read_listed(file := self._file_of(name), name)
        events = [event.rounded() for event in listed.detected() or listed.seizures]
        gaps = abridge(f"{start:.0f}-{stop:.0f} s" for start, stop in listed.unscored())
        summary = {
            "warnings": [f"The detector could not judge {gaps}."] if gaps else [],
            "hours": (listed.duration or 0) / 3600,
        }
        return Detected(Findings(events), summary, f"the one that wrote {file.name}")
