"""What a run has written into a folder of detections, so that another can resume it."""

import contextlib
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xxhash

from .._core import FloatArray, Message, atomic_path, write_text
from .._detection import EventRule
from .._recordings import Event
from .._version import __version__
from ..io import _DESCRIPTION_FILE, _RESUME_FOLDER
from ._findings import Findings
from ._one_recording import Outcome

_SCORE_COLUMNS = ["onset", "duration", "probability"]
_PAGE = re.compile(
    rb"\Z|<!doctype html>.*<footer>Research software, not a medical device\.", re.DOTALL
)


def check_own_page(page: Path) -> None:
    """Raise an error if what lies where a page goes is neither empty nor a page of ours."""
    if page.exists() and not (page.is_file() and _PAGE.match(page.read_bytes())):
        raise FileExistsError(
            f"{page} lies where a page goes, and was not written by this command. Move it away, or "
            "choose another place for the pages."
        )


class Stored(NamedTuple):
    """`key` says what a result was computed from."""

    key: dict[str, Any]
    summary: dict[str, Any]
    findings: Findings | None


class ResumeState:
    """One JSON entry for each events file: what it was computed from, its digest and a summary.

    The entry is written first. So an events file that does not match its entry's digest was
    written or edited by someone else, and is never replaced. The entry has its pages' digests too.
    Beside it lie the windows' scores, so that a review need not run the detector again.
    """

    def __init__(self, output: Path):
        self._output = output

    def finished(self, name: Path, key: dict[str, Any]) -> dict[str, Any] | None:
        """The summary of a result that is still good. One of ours that is not is deleted."""
        target, entry = self._output / name, self._read(self._entry(name))
        if not target.exists():
            return None
        if entry.get("digest") != _digest(target.read_bytes()):
            raise FileExistsError(
                f"{target} was not written by this command, or was changed since, and may be a "
                "reference. Move it away, or choose another folder."
            )
        if entry.get("key") == key:
            return _summary(entry)
        earlier = Path(entry.get("key", {}).get("file", key["file"]))
        if earlier.exists() and not earlier.samefile(key["file"]):
            raise FileExistsError(
                f"{target} holds the events of {earlier}. Detect on a folder that has both "
                "recordings, or choose another folder for the output."
            )
        target.unlink()
        return None

    def check_page(self, name: Path, page: Path) -> None:
        """A page of a user's own function can be recognised only by its digest."""
        entry, place = self._read(self._entry(name)), str(page.resolve())
        digest = page.is_file() and _digest(page.read_bytes())
        if digest != entry.get("pages", {}).get(place):
            check_own_page(page)

    def describe(self) -> None:
        """Make the folder a BIDS derivative, unless it has a description already."""
        if not (file := self._output / _DESCRIPTION_FILE).exists():
            about = {"Name": "Seizures detected by sktqwt, not reviewed", "BIDSVersion": "1.9.0"}
            origin = {
                "DatasetType": "derivative",
                "GeneratedBy": [{"Name": "sktqwt", "Version": __version__}],
            }
            write_text(file, json.dumps(about | origin, indent=2) + "\n")

    def store(self, name: Path, key: dict[str, Any], outcome: Outcome) -> None:
        summary, events, page, findings = outcome
        digest = _digest(events.encode())
        pages = self._read(self._entry(name)).get("pages", {})
        pages |= {key["page"]: _digest(page.encode())} if key["page"] else {}
        flags = {"warnings_with_flags": [Message(text).with_flags for text in summary["warnings"]]}
        entry = {"key": key, "digest": digest, "pages": pages, "summary": summary, **flags}
        if findings and findings.scores is not None:
            self._entry(name).parent.mkdir(parents=True, exist_ok=True)
            table = findings.scores[_SCORE_COLUMNS].to_numpy(float)
            with atomic_path(self._scores(name)) as scratch:
                np.save(scratch, table)
            entry |= {"events": findings.events, "rule": findings.rule, "scores": _digest(table)}
        files = [(self._entry(name), json.dumps(entry, indent=1)), (self._output / name, events)]
        for path, text in [*files, (Path(key["page"]), page)] if key["page"] else files:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, text)

    def stored(self, name: Path) -> Stored | None:
        """What is known of an events file, if it is still as it was written."""
        target, entry = self._output / name, self._read(self._entry(name))
        if not target.is_file() or entry.get("digest") != _digest(target.read_bytes()):
            return None
        findings = None
        # Release 0.2.0 kept no scores.
        with contextlib.suppress(OSError, ValueError, EOFError, KeyError):
            if _digest(table := np.load(self._scores(name))) == entry["scores"]:
                events = [Event(a, b, text, tuple(names)) for a, b, text, names in entry["events"]]
                scores = pd.DataFrame(table, columns=_SCORE_COLUMNS)
                findings = Findings(events, scores, EventRule(*entry["rule"]))
        return Stored(entry["key"], _summary(entry), findings)

    def of_other_models(self, model: str) -> list[Path]:
        """Results that an earlier run over other files left in the folder."""
        return [self._output / n for n, key in self._keys().items() if key.get("model") != model]

    def names(self) -> dict[Path, Path]:
        """Each recording's events file."""
        return {Path(key["file"]): name for name, key in self._keys().items() if "file" in key}

    def _keys(self) -> dict[Path, dict[str, Any]]:
        folder = self._output / _RESUME_FOLDER
        names = sorted(path.relative_to(folder).with_suffix("") for path in folder.rglob("*.json"))
        present = (name for name in names if (self._output / name).exists())
        return {name: self._read(self._entry(name)).get("key", {}) for name in present}

    def _entry(self, name: Path) -> Path:
        return self._output / _RESUME_FOLDER / f"{name}.json"

    def _scores(self, name: Path) -> Path:
        return self._entry(name).with_suffix(".npy")

    @staticmethod
    def _read(path: Path) -> dict[str, Any]:
        try:
            entry = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return {}
        return entry if isinstance(entry, dict) else {}


def _summary(entry: dict[str, Any]) -> dict[str, Any]:
    plain = entry["summary"]["warnings"]
    said = list(map(Message, plain, entry.get("warnings_with_flags", plain)))
    return entry["summary"] | {"warnings": said}


def _digest(content: bytes | FloatArray) -> str:
    return xxhash.xxh3_128_hexdigest(content if isinstance(content, bytes) else content.tobytes())
