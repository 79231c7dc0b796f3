"""The annotations of an EDF+ file, and the time at which each of its records starts."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ..._recordings import Event, Pause
from ._header import Header

# A list follows a zero. Where that was left out, a number is an onset only if more follows it.
_LIST = re.compile(
    rb"(?:(?<![^\0])|(?<=\x14)(?=\+[\d.\x15]{1,40}\x14[^\0]))"
    rb"([+-]\d{1,12}\.?\d*)(?:\x15(\d{1,12}\.?\d*))?\x14"
)
_CLOCK_SLACK = 0.01  # seconds by which a record's rounded time may be off


def find_pauses(header: Header) -> list[Pause]:
    """Going by the records' times: EDF+D need not have pauses, and mislabelled EDF+C may."""
    if not header.annotation_signals:
        return []
    first, last = _record_starts(header, (0, header.n_records - 1))
    if abs(last - first - (header.n_records - 1) * header.record_seconds) <= _CLOCK_SLACK:
        return []
    gaps = np.diff(_record_starts(header, range(header.n_records))) - header.record_seconds
    is_pause = (abs(gaps) if header.is_discontinuous else gaps) > _CLOCK_SLACK
    return [
        Pause((index + 1) * header.record_seconds, float(gaps[index]) if gaps[index] > 0 else None)
        for index in np.flatnonzero(is_pause).tolist()
    ]


def read_events(header: Header) -> list[Event]:
    """In seconds on the clock since the first sample."""
    channels: dict[tuple[float, float, str], list[str]] = {}
    origin = None
    for content in _contents(header, range(header.n_records)):
        parts = _LIST.split(content.rstrip(b"\0"))
        for onset, duration, rest in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            texts = rest.partition(b"\0")[0]
            if origin is None:
                origin = float(onset) if texts[:1] in b"\x14" else 0.0
            start = float(onset) - origin
            for text in filter(None, texts.split(b"\x14")):
                # MNE writes an annotation of some channels once for each.
                label, _, channel = _decode(text).partition("@@")
                names = channels.setdefault((start, start + float(duration or 0), label), [])
                names += [channel] if channel else []
    return [Event(*event, tuple(names)) for event, names in channels.items()]


def _record_starts(header: Header, records: Iterable[int]) -> list[float]:
    matches = map(_LIST.match, _contents(header, records))
    return [float(match[1]) if match else np.nan for match in matches]


def _contents(header: Header, records: Iterable[int]) -> Iterator[bytes]:
    """The bytes of each record's annotation signals."""
    # A large buffer holds many small records, but would be filled in vain for each large one.
    with header.file.open("rb", buffering=2**18 if header.record_bytes < 2**16 else -1) as stream:
        for record in records if header.annotation_signals else ():
            parts = []
            for signal in header.annotation_signals:
                stream.seek(header.header_bytes + record * header.record_bytes + signal.place)
                parts.append(stream.read(header.sample_bytes * signal.n_samples))
            yield b"\0".join(parts)


def _decode(text: bytes) -> str:
    """Older writers use Latin-1, where the standard asks for UTF-8."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin1")
