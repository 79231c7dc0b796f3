"""Detecting on one file of a study, perhaps in another process."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from .._core import collect_warnings
from .._detection import make_windower
from .._recordings import left_out
from ..io._common._recording import ReadingOptions
from ..io._readers import open_recording
from ..io._seizure_lists._events_file import events_text
from ._detector import SeizureDetector
from ._findings import Findings

Summary = dict[str, Any]


@dataclass
class Job:
    """`make_page` is None if no page is wanted. `owner` is the process that started the run.

    `as_text` words its errors and warnings: with Python's arguments, or the command line's flags.
    """

    detector: SeizureDetector
    reading: ReadingOptions
    make_page: Callable[..., str] | None = None
    as_text: Callable[[object], str] = str
    overwrite: bool = False
    owner: int = field(default_factory=os.getpid)


class Outcome(NamedTuple):
    """`summary` is the recording's row of `detect_study`. `events` and `page` are files' texts."""

    summary: Summary
    events: str = ""
    page: str = ""
    findings: Findings = Findings([])


def detect_in_worker(
    job: Job, index: int, file: Path, given: Path, name: str, patient: Any
) -> tuple[int, Outcome]:
    """Workers write nothing, so that none can go on writing after its run was killed.

    A worker elsewhere needs the whole path of its `file`. Messages name it as it was `given`.
    """
    if os.getppid() == job.owner:
        _exit_with(job.owner)
    added = str(file).removesuffix(str(given))

    def as_text(problem: object) -> str:
        text = job.as_text(problem)
        return text.replace(added, "") if added[1:] else text

    with collect_warnings() as said:
        try:
            outcome = detect(job, file, name, patient)
        except (ValueError, OSError, MemoryError) as error:
            outcome = Outcome({"error": as_text(error) or type(error).__name__})
    outcome.summary["warnings"] = list(dict.fromkeys(map(as_text, said)))
    return index, outcome


def detect(job: Job, file: Path, name: str, patient: Any = None) -> Outcome:
    detector = job.detector
    recording = open_recording(file, "optional" if job.make_page else "ignored", **job.reading)
    raw = recording.raw
    not_read = recording.not_read
    if job.make_page:  # a list's bad time is shown on the page, and must not change the events
        with collect_warnings():
            raw = open_recording(file, "ignored", **job.reading).raw
    scores = detector.score_windows(raw)
    events = detector.predict(raw, scores)
    summary = {
        "events": len(events),
        "hours": raw.duration / 3600,
        "unusable": float((scores["probability"] == 0).mean()),
        "left_out": left_out(raw.info, make_windower(detector, raw.info).montage, not_read),
    }
    page = ""
    if job.make_page:
        accounts = {kind: account.as_dict() for kind, account in recording.accounts.items()}
        page = job.make_page(
            recording.raw, detector, scores, events, name=name, not_read=not_read, accounts=accounts
        )
    text = events_text(events, raw, scores, was_trained_on=detector.was_trained_on(raw, patient))
    return Outcome(summary, text, page, Findings.of(detector, raw, scores, events))


@cache
def _exit_with(parent: int) -> None:
    """joblib's idle workers would otherwise outlive a killed run by minutes."""

    def watch() -> None:
        psutil.Process(parent).wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
