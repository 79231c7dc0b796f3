"""The header of an EDF or BDF file."""

import datetime
import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._common._recording import unique_names

_BLOCK = 256
_VERSIONS = {b"0       ": 2, b"\xffBIOSEMI": 3}  # and the bytes in a sample
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
_FIRST_TWO_DIGIT_YEAR = 1985


class Signal(NamedTuple):
    """A value is `gain * digital + offset`. `place` is its first byte within a record."""

    name: str
    unit: str
    gain: float
    offset: float
    n_samples: int
    place: int
    filters: str

    def divided_by(self, factor: float) -> "Signal":
        return self._replace(gain=self.gain / factor, offset=self.offset / factor)


class Header(NamedTuple):
    """`n_records` is what the file holds, and `n_declared` what it says."""

    signals: list[Signal]
    annotation_signals: list[Signal]
    sample_bytes: int
    header_bytes: int
    record_bytes: int
    record_seconds: float
    n_records: int
    n_declared: int
    start: datetime.datetime | None
    is_discontinuous: bool


def read_header(file: Path) -> Header:
    try:
        return _parse(file)
    except (ValueError, OverflowError) as error:
        raise ValueError(
            f"{file} cannot be read as EDF: its header is damaged ({error}). Copy or export it "
            "again; if it is in another format, give it that format's extension."
        ) from error


def _parse(file: Path) -> Header:
    with file.open("rb") as stream:
        main = stream.read(_BLOCK)
        if (n_signals := int(_number(main[252:256]))) < 1:
            raise ValueError("it has no signals")
        rest = stream.read(_BLOCK * n_signals)
    if len(rest) < _BLOCK * n_signals:
        raise ValueError("the file ends within it")
    sample_bytes = _VERSIONS.get(main[:8], 3 if file.suffix.lower() == ".bdf" else 2)
    fields = np.frombuffer(rest, [("", f"S{width}", (n_signals,)) for width in _FIELD_WIDTHS], 1)[0]
    signals, place = [], 0
    for label, _, unit, *limits, filters, count in zip(*fields, strict=True):
        if (n_samples := int(_number(count))) < 0:
            raise ValueError("a signal has a negative length")
        is_text = _text(label) in _ANNOTATION_LABELS
        low, high, least, most = (0, 1, 0, 1) if is_text else map(_number, limits)
        gain = ((high - low) or 1) / ((most - least) or 1)
        offset = low - gain * least
        signals.append(
            Signal(_text(label), _text(unit), gain, offset, n_samples, place, _text(filters))
        )
        place += sample_bytes * n_samples
    ordinary = [s for s in signals if s.name not in _ANNOTATION_LABELS and s.n_samples]
    names = unique_names([signal.name or "-" for signal in ordinary])
    seconds = _number(main[244:252])
    if not place or (ordinary and not 1e-6 <= seconds <= 1e6):
        raise ValueError("its records have no length")
    header_bytes = _BLOCK * (n_signals + 1)
    return Header(
        [signal._replace(name=name) for signal, name in zip(ordinary, names, strict=True)],
        [signal for signal in signals if signal.name in _ANNOTATION_LABELS],
        sample_bytes,
        header_bytes,
        place,
        seconds,
        (file.stat().st_size - header_bytes) // place,
        int(_number(main[236:244])),
        _start(_text(main[168:176]), _text(main[176:184]), _text(main[88:168])),
        main[192:197] in (b"EDF+D", b"BDF+D"),
    )


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].strip().decode("latin1")


def _number(field: bytes) -> float:
    if not math.isfinite(value := float(_text(field).replace(",", "."))):
        raise ValueError(f"{_text(field)!r} is no number")
    return value


def _start(date: str, time: str, recording: str) -> datetime.datetime | None:
    """Some machines round 59.6 s up to second 60."""
    try:
        day, month, year = map(int, re.findall(r"\d+", date))
        hours, minutes, seconds = map(int, re.findall(r"\d+", time))
        year = _FIRST_TWO_DIGIT_YEAR + (year - _FIRST_TWO_DIGIT_YEAR) % 100
        if full := re.match(r"Startdate \d\d-[A-Za-z]{3}-(\d{4})", recording):
            year = int(full[1])
        if hours > 24 or minutes > 60 or seconds > 60:
            return None
        midnight = datetime.datetime(year, month, day, tzinfo=datetime.UTC)
        return midnight + datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    except (ValueError, OverflowError):
        return None
