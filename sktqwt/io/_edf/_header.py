"""The header of an EDF or BDF file."""

import math
import re
import struct
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path

from ..._recordings import is_other_quantity, voltage_unit

_BLOCK = 256
_VERSIONS = {b"0       ": 2, b"\xffBIOSEMI": 3}  # and the bytes in a sample
# The recording's description, date, time and variant; its records, their length; its signals.
_MAIN_FIELDS = "88x 80s 8s 8s 8x 5s39x 8s 8s 4s"
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
_TRIGGER_NAMES = ("status", "trigger")
_FIRST_TWO_DIGIT_YEAR = 1985


@dataclass
class Signal:
    """A value is `gain * digital + offset`. `place` is its first byte within a record.

    `kind` is its MNE type. A `unit` of voltage is spelt as in `PER_VOLT`.
    """

    name: str
    kind: str
    unit: str
    gain: float
    offset: float
    n_samples: int
    place: int
    filters: str


@dataclass
class Header:
    """`n_records` is what the file holds, and `n_declared` what it says.

    `annotation_places` are the first byte and the size of each annotation signal within a record.
    """

    file: Path
    signals: list[Signal]
    annotation_places: list[tuple[int, int]]
    sample_bytes: int
    header_bytes: int
    record_bytes: int
    record_seconds: float
    n_records: int
    n_declared: int
    start: datetime | None
    is_discontinuous: bool

    @cached_property
    def annotations(self) -> list[bytes]:
        """For each record, the content of its annotation signals."""
        contents = []
        with self.file.open("rb", buffering=0) as stream:
            for record in range(self.n_records) if self.annotation_places else ():
                parts = []
                for place, size in self.annotation_places:
                    stream.seek(self.header_bytes + record * self.record_bytes + place)
                    parts.append(stream.read(size))
                contents.append(b"\0".join(parts).rstrip(b"\0"))
        return contents


def read_header(file: Path) -> Header:
    try:
        return _parse(file)
    except ValueError as error:
        raise ValueError(
            f"{file} cannot be read as EDF: its header is damaged ({error}). Copy or export it "
            "again; if it is in another format, give it that format's extension."
        ) from error


def _parse(file: Path) -> Header:
    with file.open("rb") as stream:
        main = stream.read(_BLOCK).ljust(_BLOCK)
        recording, date, time, variant, *numbers = map(_text, struct.unpack(_MAIN_FIELDS, main))
        n_declared, seconds, n_signals = map(_number, numbers)
        header_bytes = _BLOCK * (1 + int(n_signals))
        if not _BLOCK < header_bytes <= (file_bytes := file.stat().st_size):
            raise ValueError("it lists no signals, or the file ends within it")
        # Each field is given for all signals in turn.
        fields = [[_text(stream.read(n)) for _ in range(int(n_signals))] for n in _FIELD_WIDTHS]
    sample_bytes = _VERSIONS.get(main[:8], 3 if file.suffix.lower() == ".bdf" else 2)
    signals, annotation_places, place = [], [], 0
    for label, _, unit, *limits, filters, count in zip(*fields, strict=True):
        if (n_samples := int(_number(count))) < 0:
            raise ValueError("a signal has a negative length")
        if label in _ANNOTATION_LABELS:
            annotation_places.append((place, sample_bytes * n_samples))
        elif n_samples:
            low, high, least, most = map(_number, limits)
            gain = ((high - low) or 1) / ((most - least) or 1)
            kind = "stim" if label.lower() in _TRIGGER_NAMES else "eeg"
            signals.append(
                Signal(
                    name=label or "-",
                    kind="misc" if is_other_quantity(unit) else kind,
                    unit=voltage_unit(unit) or unit,
                    gain=gain,
                    offset=low - gain * least,
                    n_samples=n_samples,
                    place=place,
                    filters=filters,
                )
            )
        place += sample_bytes * n_samples
    if not place or (signals and not 1e-6 <= seconds <= 1e6):
        raise ValueError("its records have no length")
    return Header(
        file.absolute(),
        signals,
        annotation_places,
        sample_bytes,
        header_bytes,
        record_bytes=place,
        record_seconds=seconds,
        n_records=(file_bytes - header_bytes) // place,
        n_declared=int(n_declared),
        start=_start(date, time, recording),
        is_discontinuous=variant in ("EDF+D", "BDF+D"),
    )


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].strip().decode("latin1")


def _number(text: str) -> float:
    if not math.isfinite(value := float(text.replace(",", "."))):
        raise ValueError(f"{text!r} is no number")
    return value


def _start(date: str, time: str, recording: str) -> datetime | None:
    """Some machines round 59.6 s up to second 60."""
    try:
        day, month, year = map(int, re.findall(r"\d+", date))
        hours, minutes, seconds = map(int, re.findall(r"\d+", time))
        year = _FIRST_TWO_DIGIT_YEAR + (year - _FIRST_TWO_DIGIT_YEAR) % 100
        if full := re.match(r"Startdate \d\d-[A-Za-z]{3}-(\d{4})", recording):
            year = int(full[1])
        if hours > 24 or minutes > 60 or seconds > 60:
            return None
        midnight = datetime(year, month, day, tzinfo=UTC)
        return midnight + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    except (ValueError, OverflowError):
        return None
