"""Where the reviewer left off, and how they were looking at the EEG."""

import contextlib
import json
import math
import threading
from pathlib import Path
from typing import Any

from ._state import keep_state

ORDERS = ("time", "uncertain")
# These carry over to a recording that has not been opened before.
_PREFERENCES = ("montage", "seconds", "highPass", "lowPass", "notch")
_MOST_VIEW_CHARACTERS = 1000


class LastPlace:
    """It holds no decision, so a file that is damaged is passed over."""

    def __init__(self, file: Path):
        self._file, self._lock = file, threading.Lock()
        self.order, self.recording = ORDERS[0], ""
        self._views: dict[str, dict[str, Any]] = {}
        with contextlib.suppress(OSError, ValueError, KeyError, AttributeError, TypeError):
            stored = json.loads(file.read_bytes())
            self._views = {key: _checked(view) for key, view in stored["views"].items()}
            self.order, self.recording = ORDERS[ORDERS.index(stored["order"])], stored["recording"]

    def view(self, recording: str) -> dict[str, Any]:
        last = self._views.get(self.recording, {})
        return self._views.get(recording) or {k: last[k] for k in _PREFERENCES if k in last}

    def keep_view(self, recording: str, view: Any) -> None:
        with self._lock:
            self._views[recording], self.recording = _checked(view), recording
            self._write()

    def keep_order(self, order: Any) -> None:
        if order not in ORDERS:
            raise ValueError(f"The order must be one of {', '.join(ORDERS)}.")
        with self._lock:
            self.order = order
            self._write()

    def _write(self) -> None:
        stored = {"order": self.order, "recording": self.recording, "views": self._views}
        keep_state(self._file, stored)


def _checked(view: Any) -> dict[str, Any]:
    is_flat = isinstance(view, dict) and all(
        value is None
        or isinstance(value, str | int)
        or (isinstance(value, float) and math.isfinite(value))
        for value in view.values()
    )
    if not is_flat or len(json.dumps(view)) > _MOST_VIEW_CHARACTERS:
        raise ValueError("A view is a few names with a number or a word each.")
    return dict(view)
