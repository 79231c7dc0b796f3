"""What was settled when a file was read, kept in MNE's slot for users' objects."""

from __future__ import annotations

from typing import Any

import mne

_KEY = "sktqwt"


def read_note(info: mne.Info, topic: str) -> Any:
    slot = info.get("temp")
    return slot.get(_KEY, {}).get(topic) if isinstance(slot, dict) else None


def write_note(info: mne.Info, topic: str, value: Any) -> None:
    info["temp"] = info.get("temp") or {}
    info["temp"].setdefault(_KEY, {})[topic] = value
