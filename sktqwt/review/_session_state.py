"""What a review remembers besides its decisions: its options, and where the reviewer left off.

These files hold no decision, so one that is damaged or cannot be written is passed over.
"""

import contextlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xxhash

from .._core import JsonObject, as_list, check_choice, write_text
from ..io._common._recording import ReadingOptions
from ..io._seizure_lists._sidecars import is_reviewers_list

STATE_FOLDER = ".review"
# These carry over to a recording that has not been opened before.
_PREFERENCES = ("montage", "seconds", "highPass", "lowPass", "notch")
_MOST_VIEW_CHARACTERS = 1000

_SAMPLE_BYTES = 2**14
_PATHS = ("annotations", "detections", "model", "patients")
# A new option drops the earlier ones that do not go with it. A threshold belongs to its model.
_REPLACED_BY = {
    "detections": ("model", "threshold"),
    "model": ("detections",),
    "threshold": ("detections", "model"),
}
NOT_FOR_READING = (*_REPLACED_BY, "patients")


def read_state(file: Path) -> JsonObject:
    with contextlib.suppress(OSError, ValueError, TypeError):
        return dict(json.loads(file.read_bytes()))
    return {}


def keep_state(file: Path, content: JsonObject) -> None:
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        write_text(file, json.dumps(content, indent=1))


class ViewState:
    """The queue's `order`, the `recording` that was open last, and how each was being shown."""

    def __init__(self, file: Path):
        self._file = file
        stored = read_state(file)
        self.order = stored.get("order", "time")
        self.recording = stored.get("recording", "")
        self._views = stored.get("views", {})

    def view(self, recording: str) -> JsonObject:
        last = self._views.get(self.recording, {})
        return self._views.get(recording) or {k: last[k] for k in _PREFERENCES if k in last}

    def keep_view(self, recording: str, view: Any) -> None:
        size = len(json.dumps(view, allow_nan=False))
        if not isinstance(view, dict) or size > _MOST_VIEW_CHARACTERS:
            raise ValueError("A view is a few names with a number or a word each.")
        # Another thread may be writing the earlier dictionary, so that one is not changed.
        self._views = self._views | {recording: view}
        self.recording = recording
        self._write()

    def keep_order(self, order: Any) -> None:
        self.order = check_choice("order", order, ("time", "uncertain"))
        self._write()

    def _write(self) -> None:
        keep_state(
            self._file, {"order": self.order, "recording": self.recording, "views": self._views}
        )


class EarlierOptions:
    """Those with which `files` were last reviewed. Paths are kept relative to `output`."""

    def __init__(self, output: Path, files: Iterable[Path]):
        self.file = output / STATE_FOLDER / "options.json"
        self._output = output.resolve()
        self._keys = list(map(_key_of, files))
        self._stored = {k: v for k, v in read_state(self.file).items() if isinstance(v, dict)}

    def besides(self, given: JsonObject) -> JsonObject:
        """Those that all the files had, and that are not `given` anew."""
        first, *others = [self._stored[key] for key in self._keys if key in self._stored] or [{}]
        earlier = {k: v for k, v in first.items() if all(each.get(k) == v for each in others)}
        if len(self._keys) == 1:  # a level of folders would name none
            earlier.pop("patients", None)
        kept = _with_paths(_not_replaced(earlier, given), self._absolute)
        # Release 0.3.0 took a review for a list, and the stored review keeps its seizures.
        if any(is_reviewers_list(Path(path)) for path in kept.get("annotations", ())):
            del kept["annotations"]
        return kept

    def keep(self, options: JsonObject) -> None:
        given = _with_paths(options, self._relative)
        for key in self._keys:
            self._stored[key] = _not_replaced(self._stored.get(key, {}), given) | given
        keep_state(self.file, self._stored)

    def _relative(self, path: Any) -> str:
        """Words like "shipped" name no file, and stay as they are."""
        if not (file := Path(path).expanduser()).exists():
            return str(path)
        try:
            return f"./{Path(os.path.relpath(file.parent.resolve(), self._output), file.name)}"
        except ValueError:  # on Windows, no relative path leads to another drive
            return str(file.absolute())

    def _absolute(self, text: str) -> str:
        return os.path.normpath(self._output / text) if text.startswith("./") else text


def _not_replaced(earlier: JsonObject, given: JsonObject) -> JsonObject:
    return {
        name: value
        for name, value in earlier.items()
        if all(given.get(other) is None for other in (name, *_REPLACED_BY.get(name, ())))
    }


def _key_of(file: Path) -> str:
    """From its content, so that it stays the same when the file is moved or renamed."""
    try:
        with file.expanduser().open("rb") as stream:
            head = stream.read(_SAMPLE_BYTES)
            stream.seek(stream.seek(0, os.SEEK_END) // 2)
            return xxhash.xxh3_64_hexdigest(head + stream.read(_SAMPLE_BYTES))
    except OSError:  # some recordings are folders
        return file.name


def _with_paths(options: JsonObject, convert: Any) -> JsonObject:
    """The options that are set, with each path converted."""
    changed = {name: value for name, value in options.items() if value is not None}
    for name in changed.keys() & _PATHS:
        paths = list(map(convert, as_list(changed[name])))
        changed[name] = paths if name == "annotations" else paths[0]
    return changed


def for_reading(options: JsonObject) -> ReadingOptions:
    return {name: value for name, value in options.items() if name not in NOT_FOR_READING}
