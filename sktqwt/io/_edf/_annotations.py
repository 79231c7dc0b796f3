"""The annotations of an EDF+ file, and the time at which each of its records starts."""

import re

import numpy as np

from ..._recordings import Event, Pause
from .._common._recording import pause_at
from ._header import Header

# A list follows a zero. Where that was left out, a number is an onset only if more follows it.
_LIST = re.compile(
    rb"(?:(?<![^\0])|(?<=\x14)(?=\+[\d.\x15]{1,40}\x14[^\0]))"
    rb"([+-]\d{1,12}\.?\d*)(?:\x15(\d{1,12}\.?\d*))?\x14"
)
_CLOCK_SLACK = 0.01  # seconds by which a record's rounded time may be off


def find_pauses(header: Header) -> list[Pause]:
    """Going by the records' times: EDF+D need not have pauses, and mislabelled EDF+C may."""
    matches = map(_LIST.match, header.annotations)
    starts = [float(match[1]) if match else np.nan for match in matches]
    gaps = np.diff(starts) - header.record_seconds
    if abs(gaps.sum()) <= _CLOCK_SLACK:
        return []
    is_pause = (abs(gaps) if header.is_discontinuous else gaps) > _CLOCK_SLACK
    return [
        pause_at((index + 1) * header.record_seconds, gaps[index])
        for index in np.flatnonzero(is_pause).tolist()
    ]


def read_events(header: Header) -> list[Event]:
    """In seconds on the clock since the first sample."""
    channels: dict[tuple[float, float, str], list[str]] = {}
    origin = None
    parts = _LIST.split(b"\0".join(header.annotations))
    for onset, duration, rest in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        texts = rest.partition(b"\0")[0]
        if origin is None:
            origin = float(onset) if texts[:1] in b"\x14" else 0.0
        for text in filter(None, texts.split(b"\x14")):
            start = float(onset) - origin
            # MNE writes an annotation of some channels once for each.
            label, _, channel = _decode(text).partition("@@")
            names = channels.setdefault((start, start + float(duration or 0), label), [])
            if channel:
                names.append(channel)
    return [Event(*event, tuple(names)) for event, names in channels.items()]


def _decode(text: bytes) -> str:
    """Older writers use Latin-1, where the standard asks for UTF-8."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin1")
