"""PhysioNet's binary annotation files, such as CHB-MIT's ``NAME.edf.seizures``."""

import re

from ..._recordings import Event
from ._listing import Listing
from ._times import Form

# Each 16-bit word has a code in its top six bits, and mostly a count of samples in the rest.
_LABELS = {32: "seizure onset", 33: "seizure end"}  # "[" and "]"
_SKIP, _TEXT = 59, 63
_WITHOUT_TIME = (60, 61, 62)


def parse_wfdb(content: bytes, source: str) -> Listing:
    rate = None
    marks: list[tuple[int, str]] = []
    sample = place = 0
    while (word := _word(content, place, source)) != 0:
        code, count = divmod(word, 1024)
        place += 2
        if code == _SKIP:
            jump = _word(content, place, source) << 16 | _word(content, place + 2, source)
            sample += jump - (jump >> 31 << 32)
            place += 4
        elif code == _TEXT:
            text = content[place : place + count].decode("latin1").strip("\0")
            place += count + count % 2
            if match := re.match(r"## time resolution: (\d{1,7}\.?\d*)", text):
                rate = float(match[1])
            elif marks and not marks[-1][1]:
                marks[-1] = marks[-1][0], text
        elif code not in _WITHOUT_TIME:
            sample += count
            marks.append((sample, _LABELS.get(code, "")))
    events = [Event(k / (rate or 1), k / (rate or 1), text) for k, text in marks if text]
    listing = Listing.of_marks(events, Form.STORED if rate else Form.SAMPLES)
    listing.lists_seizures = True
    return listing


def _word(content: bytes, place: int, source: str) -> int:
    if place + 2 > len(content):
        raise ValueError(f"{source} ends before its last annotation; download it again.")
    return int.from_bytes(content[place : place + 2], "little")
