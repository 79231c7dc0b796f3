"""What a run has written into a folder of detections, so that another can resume it."""

import json
from pathlib import Path
from typing import Any

import xxhash

from .._core import Message, write_text
from ..io import _RESUME_FOLDER


class ResumeState:
    """One JSON entry for each events file: what it was computed from, its digest and a summary.

    The entry is written first. So an events file that does not match its entry's digest was
    written or edited by someone else, and is never replaced.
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

    def store(self, name: Path, key: dict[str, Any], events: str, summary: dict[str, Any]) -> None:
        digest = xxhash.xxh3_128_hexdigest(events.encode())
        flags = {"warnings_with_flags": [Message(text).with_flags for text in summary["warnings"]]}
        entry = json.dumps({"key": key, "digest": digest, "summary": summary, **flags}, indent=1)
        for path, text in ((self._entry(name), entry), (self._output / name, events)):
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
