"""What a review remembers besides its decisions, such as where the reviewer left off.

These files hold no decision, so one that is damaged or cannot be written is passed over.
"""

import contextlib
import json
from pathlib import Path
from typing import Any

from .._core import JsonObject, check_choice, write_text

STATE_FOLDER = ".review"
# These carry over to a recording that has not been opened before.
_PREFERENCES = ("montage", "seconds", "highPass", "lowPass", "notch")
_MOST_VIEW_CHARACTERS = 1000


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
