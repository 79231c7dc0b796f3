"""What a run has written into a folder of detections, so that another can resume it."""

import contextlib
import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import filelock
import numpy as np
import pandas as pd
import xxhash

from .._core import (
    FloatArray,
    atomic_path,
    check_replaceable,
    make_folder,
    remember_output,
    write_text,
)
from .._detection import EventRule
from .._recordings import Event
from .._version import __version__
from ..io._common._bids import DESCRIPTION_FILE
from ..io._study._references import RESUME_FOLDER
from ._findings import Findings
from ._one_recording import Outcome

_SCORE_COLUMNS = ["onset", "duration", "probability"]


class Stored(NamedTuple):
    """`key` says what a result was computed from."""

    key: dict[str, Any]
    summary: dict[str, Any]
    findings: Findings | None


class ResumeState:
    """One JSON entry for each events file: what it was computed from, its digest and a summary.

    The entry is written first. So an events file that does not match its entry's digest was
    written or edited by someone else, and is replaced only under `overwrite`. The entry has its
    pages' digests too. Beside it lie the windows' scores, so that a review need not run the
    detector again.
    """

    def __init__(self, output: Path, overwrite: bool = False):
        self._output, self._overwrite = output, overwrite

    @contextlib.contextmanager
    def locked(self, sources: list[Path]) -> Iterator[None]:
        """Keep other runs out. The system lets go of the lock of a run that was killed."""
        make_folder(self._output, sources)
        (state := self._output / RESUME_FOLDER).mkdir(exist_ok=True)
        try:
            lock = filelock.FileLock(state / "lock").acquire(timeout=0)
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
                if list(state.iterdir()) == [state / "lock"]:
                    shutil.rmtree(state)

    def finished(self, name: Path, key: dict[str, Any]) -> dict[str, Any] | None:
        """The summary of a result that is still good. One of ours that is not is deleted."""
        target, entry = self._output / name, self._read(self._entry(name))
        if not target.exists():
            return None
        earlier = Path(entry.get("key", {}).get("file", key["file"]))
        if entry.get("digest") != _digest(target.read_bytes()):
            check_replaceable(target, "file of detections", self._overwrite)
        elif entry.get("key") == key:
            return entry["summary"]
        elif earlier.exists() and not earlier.samefile(key["file"]) and not self._overwrite:
            raise FileExistsError(
                f"{target} holds the events of {earlier}. Detect on a folder that has both "
                "recordings, or choose another folder for the output."
            )
        target.unlink()
        return None

    def check_page(self, name: Path, page: Path) -> None:
        entry, place = self._read(self._entry(name)), str(page.resolve())
        digest = page.is_file() and _digest(page.read_bytes())
        if digest != entry.get("pages", {}).get(place):
            check_replaceable(page, "page", self._overwrite)

    def describe(self) -> None:
        """Make the folder a BIDS derivative, unless it has a description already."""
        if not (file := self._output / DESCRIPTION_FILE).exists():
            about = {"Name": "Seizures detected by sktqwt, not reviewed", "BIDSVersion": "1.9.0"}
            origin = {
                "DatasetType": "derivative",
                "GeneratedBy": [{"Name": "sktqwt", "Version": __version__}],
            }
            write_text(file, json.dumps(about | origin, indent=2) + "\n")

    def store(self, name: Path, key: dict[str, Any], outcome: Outcome, sources: list[Path]) -> None:
        summary, events, page, findings = outcome
        digest = _digest(events.encode())
        pages = self._read(self._entry(name)).get("pages", {})
        pages |= {key["page"]: _digest(page.encode())} if key["page"] else {}
        entry = {"key": key, "digest": digest, "pages": pages, "summary": summary}
        if findings and findings.scores is not None:
            self._entry(name).parent.mkdir(parents=True, exist_ok=True)
            table = findings.scores[_SCORE_COLUMNS].to_numpy(float)
            with atomic_path(self._scores(name), sources) as scratch:
                np.save(scratch, table)
            entry |= {"events": findings.events, "rule": findings.rule, "scores": _digest(table)}
        files = [(self._entry(name), json.dumps(entry, indent=1)), (self._output / name, events)]
        for path, text in [*files, (Path(key["page"]), page)] if key["page"] else files:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, text, sources)
        if key["page"]:
            remember_output(Path(key["page"]), "page")  # a run into another folder may replace it

    def stored(self, name: Path) -> Stored | None:
        """What is known of an events file, if it is still as it was written."""
        target, entry = self._output / name, self._read(self._entry(name))
        if not target.is_file() or entry.get("digest") != _digest(target.read_bytes()):
            return None
        findings = None
        with contextlib.suppress(OSError, ValueError, EOFError, KeyError):
            if _digest(table := np.load(self._scores(name))) == entry["scores"]:
                events = [Event(a, b, text, tuple(names)) for a, b, text, names in entry["events"]]
                scores = pd.DataFrame(table, columns=_SCORE_COLUMNS)
                findings = Findings(events, scores, EventRule(*entry["rule"]))
        return Stored(entry["key"], entry["summary"], findings)

    def of_other_models(self, model: str) -> list[Path]:
        """The events files that another model or threshold made, and that nobody has edited."""
        names = (name for name, key in self._keys().items() if key.get("model") != model)
        return [self._output / name for name in names if self.stored(name)]

    def names(self) -> dict[Path, Path]:
        """Each recording's events file."""
        return {Path(key["file"]): name for name, key in self._keys().items() if "file" in key}

    def _keys(self) -> dict[Path, dict[str, Any]]:
        folder = self._output / RESUME_FOLDER
        names = sorted(path.relative_to(folder).with_suffix("") for path in folder.rglob("*.json"))
        present = (name for name in names if (self._output / name).exists())
        return {name: self._read(self._entry(name)).get("key", {}) for name in present}

    def _entry(self, name: Path) -> Path:
        return self._output / RESUME_FOLDER / f"{name}.json"

    def _scores(self, name: Path) -> Path:
        return self._entry(name).with_suffix(".npy")

    @staticmethod
    def _read(path: Path) -> dict[str, Any]:
        try:
            entry = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return {}
        return entry if isinstance(entry, dict) else {}


def _digest(content: bytes | FloatArray) -> str:
    return xxhash.xxh3_128_hexdigest(content if isinstance(content, bytes) else content.tobytes())
