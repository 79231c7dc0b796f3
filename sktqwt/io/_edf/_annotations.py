"""The annotations of an EDF+ file, and the time at which each of its records starts."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._recordings import Event, Pause
from ._header import Header

# A list follows a zero. Where that was left out, a number is an onset only if more follows it.
_LIST = re.compile(
    rb"(?:(?<![^\0])|(?<=\x14)(?=\+[\d.\x15]{1,40}\x14[^\0]))"
    rb"([+-]\d{1,12}\.?\d*)(?:\x15(\d{1,12}\.?\d*))?\x14"
)
_BLOCK_BYTES = 2**18
_CLOCK_SLACK = 0.01  # seconds by which a record's rounded time may be off


def find_pauses(file: Path, header: Header) -> list[Pause]:
    """Going by the records' times: EDF+D need not have pauses, and mislabelled EDF+C may."""
    if not header.annotation_signals or header.n_records < 2:
        return []
    first, last = _record_starts(file, header, range(0, header.n_records, header.n_records - 1))
    if abs(last - first - (header.n_records - 1) * header.record_seconds) <= _CLOCK_SLACK:
        return []
    gaps = np.diff(_record_starts(file, header, range(header.n_records))) - header.record_seconds
    is_pause = (abs(gaps) if header.is_discontinuous else gaps) > _CLOCK_SLACK
    return [
        Pause((index + 1) * header.record_seconds, float(gaps[index]) if gaps[index] > 0 else None)
        for index in np.flatnonzero(is_pause).tolist()
    ]


def read_events(file: Path, header: Header) -> list[Event]:
    """In seconds on the clock since the first sample."""
    channels: dict[tuple[float, float, str], list[str]] = {}
    origin = None
    for content in _contents(file, header, range(header.n_records)):
        for onset, duration, texts in _lists_in(content):
            if origin is None:
                origin = float(onset) if texts[:1] in b"\x14" else 0.0
            start = float(onset) - origin
            for text in filter(None, texts.split(b"\x14")):
                # MNE writes an annotation of some channels once for each.
                label, _, channel = _decode(text).partition("@@")
                names = channels.setdefault((start, start + float(duration or 0), label), [])
                names += [channel] if channel else []
    return [Event(*event, tuple(names)) for event, names in channels.items()]


def _lists_in(content: bytes) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Each list's onset, duration and texts. Some writers leave out the zero that ends a list."""
    parts = _LIST.split(content.rstrip(b"\0"))
    return zip(
        parts[1::3], parts[2::3], (each.partition(b"\0")[0] for each in parts[3::3]), strict=True
    )


def _record_starts(file: Path, header: Header, records: range) -> list[float]:
    matches = map(_LIST.match, _contents(file, header, records))
    return [float(match[1]) if match else np.nan for match in matches]


def _contents(file: Path, header: Header, records: range) -> Iterator[bytes]:
    """Small records are read many at a time, which is quicker than a seek for each."""
    size, width = header.record_bytes, header.sample_bytes
    places = [
        (each.place, each.place + width * each.n_samples) for each in header.annotation_signals
    ]
    if not places:
        return
    per_read, skipped = max(1, _BLOCK_BYTES // size) if records.step == 1 else 1, places[0][0]
    with file.open("rb") as stream:
        for first in records[::per_read]:
            count = min(per_read, records.stop - first)
            stream.seek(header.header_bytes + first * size + skipped)
            block = stream.read((count - 1) * size + places[-1][1] - skipped)
            for origin in range(-skipped, count * size - skipped, size):
                yield b"\0".join([block[origin + start : origin + stop] for start, stop in places])


def _decode(text: bytes) -> str:
    """Older writers use Latin-1, where the standard asks for UTF-8."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin1")
