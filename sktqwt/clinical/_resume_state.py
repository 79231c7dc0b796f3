"""What a run has written into a folder of detections, so that another can resume it."""

import contextlib
import json
import shutil
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import pandas as pd
from xxhash import xxh3_128_hexdigest

from .._core import JsonObject, atomic_path, check_replaceable, remember_output, write_text
from .._detection import EventRule
from .._recordings import Event
from ..io._study._references import RESUME_FOLDER
from ._findings import Findings
from ._one_recording import Outcome

_SCORE_COLUMNS = ["onset", "duration", "probability"]

Key = dict[str, Any]  # what a result is computed from: its model, source, file and page


class Result:
    """An events file, and the JSON entry that has its key, its digest and a summary.

    The entry is written first. So an events file that does not match its entry's digest was
    written or edited by someone else, and is replaced only under `overwrite`. Beside the entry lie
    the windows' scores, so that a review need not run the detector again.
    """

    def __init__(self, output: Path, name: Path):
        self.name = name
        self.file = output / name
        self._entry_file = output / RESUME_FOLDER / f"{name}.json"
        self._scores_file = self._entry_file.with_suffix(".npy")
        self._entry: JsonObject = {"key": {}, "digest": None, "summary": {}}
        with contextlib.suppress(OSError, ValueError, TypeError):
            self._entry |= json.loads(self._entry_file.read_bytes())
        self.key = self._entry["key"]
        self.summary = self._entry["summary"]

    def is_unedited(self) -> bool:
        digest = self._entry["digest"]
        return self.file.is_file() and xxh3_128_hexdigest(self.file.read_bytes()) == digest

    @cached_property
    def findings(self) -> Findings | None:
        """None if the scores are missing or damaged."""
        entry = self._entry
        with contextlib.suppress(OSError, ValueError, EOFError, KeyError):
            scores = pd.DataFrame(np.load(self._scores_file), columns=_SCORE_COLUMNS)
            events = [Event(a, b, text, tuple(names)) for a, b, text, names in entry["events"]]
            return Findings(events, scores, EventRule(*entry["rule"]))
        return None

    def resume(self, key: Key, page: Path | None, overwrite: bool) -> bool:
        """Whether it is still good, and has its `page`. What is outdated is deleted."""
        earlier = Path(self.key.get("file", key["file"]))
        if not self.is_unedited():
            check_replaceable(self.file, "file of detections", overwrite)
        elif self.key == key and (not page or page.exists()):
            return True
        elif earlier.exists() and not earlier.samefile(key["file"]) and not overwrite:
            raise FileExistsError(
                f"{self.file} holds the events of {earlier}. Detect on a folder that has both "
                "recordings, or choose another folder for the output."
            )
        if page:
            check_replaceable(page, "page", overwrite)
            page.unlink(missing_ok=True)
        self.file.unlink(missing_ok=True)
        return False

    def store(self, key: Key, page: Path | None, sources: list[Path], outcome: Outcome) -> None:
        def write(file: Path, text: str) -> None:
            file.parent.mkdir(parents=True, exist_ok=True)
            write_text(file, text, sources)

        events, scores, rule = outcome.findings
        entry = {
            "key": key,
            "digest": xxh3_128_hexdigest(outcome.events.encode()),
            "summary": outcome.summary,
            "events": events,
            "rule": rule,
        }
        write(self._entry_file, json.dumps(entry, indent=1))
        with atomic_path(self._scores_file, sources) as scratch:
            np.save(scratch, np.asarray(scores))
        write(self.file, outcome.events)
        if page:
            write(page, outcome.page)
            remember_output(page, "page")


class ResumeState:
    """The results in a folder of detections."""

    def __init__(self, output: Path):
        self._output = output
        self._folder = output / RESUME_FOLDER

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out. The system lets go of the lock of a run that was killed."""
        self._folder.mkdir(exist_ok=True)
        file = self._folder / "lock"
        try:
            lock = filelock.FileLock(file).acquire(timeout=0)
        except filelock.Timeout:
            raise OSError(
                f"Another run is writing to {self._output}. Wait for it, or choose another folder."
            ) from None
        try:
            with lock:
                yield
        finally:
            # A run that wrote nothing must not leave the mark of a folder of detections.
            with contextlib.suppress(OSError):
                if list(self._folder.iterdir()) == [file]:
                    shutil.rmtree(self._folder)

    def results(self) -> Iterator[Result]:
        """Those that have both an entry and an events file."""
        for entry in sorted(self._folder.rglob("*.json")):
            result = Result(self._output, entry.relative_to(self._folder).with_suffix(""))
            if result.file.exists():
                yield result

    def stored(self, name: Path) -> Result | None:
        """What is known of an events file, if it is still as it was written."""
        result = Result(self._output, name)
        return result if result.is_unedited() else None

    def names(self) -> dict[Path, Path]:
        """Each recording's events file."""
        return {Path(each.key["file"]): each.name for each in self.results() if "file" in each.key}
