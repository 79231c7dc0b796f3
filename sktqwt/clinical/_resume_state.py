"""What a run has written into a folder of detections, so that another can resume it."""

import json
import re
from pathlib import Path
from typing import Any

import xxhash

from .._core import Message, write_text
from .._version import __version__
from ..io import _DESCRIPTION_FILE, _RESUME_FOLDER
from ._one_recording import Outcome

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


class ResumeState:
    """One JSON entry for each events file: what it was computed from, its digest and a summary.

    The entry is written first. So an events file that does not match its entry's digest was
    written or edited by someone else, and is never replaced. The entry has its pages' digests too.
    """

    def __init__(self, output: Path):
        self._output = output

    def finished(self, name: Path, key: dict[str, Any]) -> dict[str, Any] | None:
        """The summary of a result that is still good. One of ours that is not is deleted."""
        target, entry = self._output / name, self._read(self._entry(name))
        if not target.exists():
            return None
        if entry.get("digest") != xxhash.xxh3_128_hexdigest(target.read_bytes()):
            raise FileExistsError(
                f"{target} was not written by this command, or was changed since, and may be a "
                "reference. Move it away, or choose another folder."
            )
        if entry.get("key") == key:
            plain = entry["summary"]["warnings"]
            said = list(map(Message, plain, entry.get("warnings_with_flags", plain)))
            return entry["summary"] | {"warnings": said}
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
        digest = page.is_file() and xxhash.xxh3_128_hexdigest(page.read_bytes())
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
        summary, events, page = outcome
        digest = xxhash.xxh3_128_hexdigest(events.encode())
        pages = self._read(self._entry(name)).get("pages", {})
        pages |= {key["page"]: xxhash.xxh3_128_hexdigest(page.encode())} if key["page"] else {}
        flags = {"warnings_with_flags": [Message(text).with_flags for text in summary["warnings"]]}
        entry = {"key": key, "digest": digest, "pages": pages, "summary": summary, **flags}
        files = [(self._entry(name), json.dumps(entry, indent=1)), (self._output / name, events)]
        for path, text in [*files, (Path(key["page"]), page)] if key["page"] else files:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, text)

    def of_other_models(self, model: str) -> list[Path]:
        """Results that an earlier run over other files left in the folder."""
        folder = self._output / _RESUME_FOLDER
        keys = {path: self._read(path).get("key", {}) for path in folder.rglob("*.json")}
        entries = (path for path, key in keys.items() if key.get("model") != model)
        targets = (self._output / path.relative_to(folder).with_suffix("") for path in entries)
        return sorted(target for target in targets if target.exists())

    def _entry(self, name: Path) -> Path:
        return self._output / _RESUME_FOLDER / f"{name}.json"

    @staticmethod
    def _read(path: Path) -> dict[str, Any]:
        try:
            entry = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return {}
        return entry if isinstance(entry, dict) else {}
