"""What the lines above a table say: its columns' names and units, and its sampling rate."""

import re
from typing import NamedTuple

from .._core import is_comment, is_unit
from .._recordings import is_other_quantity, voltage_unit
from ._numbers import is_numeric

_NUMBER = r"(\d{1,7}(?:[.,]\d+)?(?:e[+-]?\d)?)"
_AFTER_KEY = r"""[\s"']*(?:[(\[]hz[)\]])?[\s"':=,;]*"""
_RATES = [
    re.compile(pattern, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        rf"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling|s_?rate|sfreq|fs){_AFTER_KEY}"
        rf"(?:eeg_)?{_NUMBER} *(k(?=hz))?",
        rf"^\W*(?:rate|time:){_AFTER_KEY}{_NUMBER} *(k(?=hz))?",
        rf"^\W*{_NUMBER} *(k?)(?:hz|samples/s\w*)\W*$",
    )
]
_INTERVAL = re.compile(
    rf"\binterval{_AFTER_KEY}{_NUMBER} *(m?)s|{_NUMBER} *(m?)s(?:ec)?/sample", re.IGNORECASE
)
_N_CHANNELS = re.compile(r"number of channels\W*(\d{1,4})|^(\d{1,4}) channels?\W*$", re.I | re.M)
_NAMES_KEY = re.compile(r"title|label|name|channel|electrode", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*?) *[(\[]([^()\[\]]*)[)\]]|(.+)[ _/]([mnuµμ]V)", re.IGNORECASE)
_LONGEST_LINE = 2**16


class Heading(NamedTuple):
    """One name and one unit for each column, numeric or not; blank if none was found."""

    names: list[str]
    units: list[str]


def find_rate(lines: list[str]) -> float | None:
    text = "\n".join(line[:_LONGEST_LINE].strip() for line in lines)
    for pattern in _RATES:
        if (match := pattern.search(text)) and (rate := _value(match[1])):
            return rate * (1000 if match[2] else 1)
    if (match := _INTERVAL.search(text)) and (interval := _value(match[1] or match[3])):
        return round((1000 if match[2] or match[4] else 1) / interval, 6)
    return None


def find_channel_count(lines: list[str]) -> int | None:
    match = _N_CHANNELS.search("\n".join(line.strip() for line in lines))
    return int(match[1] or match[2]) if match else None


def find_heading(
    lines: list[str], rows: list[list[str]], width: int, numeric: list[int]
) -> Heading:
    """`rows` are the cells of `lines`. The names may go on past `width`, over empty columns."""
    names: list[str] = []
    units = [""] * width
    for index in reversed(range(len(rows))):
        cells, is_last = _uncommented(rows[index], width), index == len(rows) - 1
        if cells and cells[0].endswith(("=", ":")):
            # LabChart gives each property a row, whose first cell names it.
            row = [""] * (width + 1 - len(cells)) + cells[1:]
            if len(row) == width and "unit" in cells[0].lower():
                units = row
            elif len(row) == width and _NAMES_KEY.search(cells[0]) and not is_numeric(row[-1]):
                names = names or row
        elif names:
            continue
        elif index and _is_unit_row(cells, numeric):
            units = [*cells, *[""] * width][:width]
        elif len(cells) == width:
            names = cells
        elif is_last or (index == len(rows) - 2 and any(units)):
            names = _fitted(cells, lines[index], width, numeric)
    if listed := _listed_channels(lines, width):
        n_clocks = width - len(listed.names)
        names = [*names, ""][:n_clocks] + listed.names
        units = [""] * n_clocks + listed.units
    names = names or _listed_labels(lines, width)
    names = [*names, *[""] * (width - len(names))]
    pairs = map(split_unit, names, [*units, *[""] * (len(names) - width)])
    return Heading(*map(list, zip(*pairs, strict=True)))


def split_unit(name: str, unit: str) -> tuple[str, str]:
    """ "C3 (mV)" is C3 in mV. Other brackets are part of the name."""
    if match := _NAME_AND_UNIT.fullmatch(name):
        own = match[2] or match[4] or ""
        if voltage_unit(own) or is_other_quantity(own):
            return match[1] or match[3] or "", own
    return name, unit.strip("()[]-")


def _value(text: str) -> float:
    return float(text.replace(",", "" if re.fullmatch(r"\d,000", text) else "."))


def _uncommented(cells: list[str], width: int) -> list[str]:
    if cells and is_comment(cells[0]):
        cells = [cells[0].lstrip("#%/ "), *cells[1:]]
        return cells[1:] if len(cells) > width and not cells[0] else cells
    return cells


def _is_unit_row(cells: list[str], numeric: list[int]) -> bool:
    own = [cells[column] for column in numeric if column < len(cells)]
    known = [is_unit(cell) or voltage_unit(cell) or is_other_quantity(cell) for cell in own]
    return any(own) and (all(known) or 2 * sum(bool(voltage_unit(c)) for c in own) > len(own))


def _fitted(cells: list[str], line: str, width: int, numeric: list[int]) -> list[str]:
    """Names from a header that has another number of cells than the data."""
    if len(cells) == width - 1 > 1 and numeric[0] == 0 and not re.search(r"[,;\t|] *$", line):
        return ["", *cells]  # R leaves row numbers bare
    if not any(mark in line for mark in ",;|\t"):
        for pattern in (r"\S+(?: \S+)*", r"(?:EEG )?\S+(?: [(\[]\S+[)\]])?"):
            if len(glued := re.findall(pattern, line.lstrip("#%/ "))) == width > 1:
                return glued
        return []
    is_header = all(cells[1:width]) and not any(re.search("[:=]", cell) for cell in cells[1:])
    return cells if is_header and len(cells) >= max(2, width - 1) else []


def _listed_channels(lines: list[str], width: int) -> Heading | None:
    """BIOPAC follows "2 channels" with a line for each one's name and one for its unit."""
    texts = [line.strip(' \t,;"') for line in lines]
    for index, text in enumerate(texts):
        if match := re.fullmatch(r"(\d{1,4}) channels?", text, re.IGNORECASE):
            n_listed = int(match[1])
            listed = texts[index + 1 :][: 2 * n_listed]
            if len(listed) == 2 * n_listed and 0 <= width - n_listed <= 1:
                return Heading(listed[::2], listed[1::2])
    return None


def _listed_labels(lines: list[str], width: int) -> list[str]:
    """A setting like Emotiv's "labels:COUNTER AF3 F7"."""
    for match in re.finditer(r"\b(?:labels|channels) ?[:=]([^,;:=\n]+)", "\n".join(lines), re.I):
        if len(names := match[1].split()) == width and not is_numeric(names[0]):
            return names
    return []
