"""What the lines above a table say: its columns' names and units, and its sampling rate."""

import re
from typing import NamedTuple

from ..._core import is_comment, is_unit
from ..._recordings import is_other_quantity, voltage_unit
from ._numbers import is_numeric

_NUMBER = r"([1-9]\d{0,2}[, ]\d{3}(?![\d,.])|\d{1,7}(?:[.,]\d+)?(?:e[+-]?\d)?)"
_AFTER_KEY = r"""[\s"']*(?:[(\[_]hz[)\]]?)?[\s"':=,;]*"""
_RATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling|s_?rate|sfreq|fs){_AFTER_KEY}"
        rf"(?:eeg_)?{_NUMBER} *(k(?=hz))?",
        rf"^\W*rate{_AFTER_KEY}{_NUMBER} *(k(?=hz))?",
        rf"^\W*(?:time:)?{_NUMBER} *(k?)(?:hz|samples/s\w*)\W*(?:$|,)",
    )
]
_INTERVALS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"interval{_AFTER_KEY}(?P<value>{_NUMBER}) *(?P<milli>m?)s",
        rf"interval ?[(\[](?P<milli>m?)s[)\]]{_AFTER_KEY}(?P<value>{_NUMBER})",
        rf"(?P<value>{_NUMBER}) *(?P<milli>m?)s(?:ec)?/sample",
    )
]
_OF_SOMETHING_ELSE = re.compile(r"(accel|gyro|motion|aux|ppg|orig|video)[\w ]*$", re.IGNORECASE)
_UNIT_OF_ALL = re.compile(r"\bunits?\b[\s\"':=,;]+([^\s,;\"']+)", re.IGNORECASE)
_N_CHANNELS = re.compile(r"number of channels\W*(\d{1,4})|^(\d{1,4}) channels?\W*$", re.I | re.M)
_NAMES_KEY = re.compile(r"title|label|name|channel|electrode", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*?) *[(\[]([^()\[\]]*)[)\]]|(.+)[ _/-]([mnuµμ]V)", re.IGNORECASE)
_LONGEST_LINE = 2**16


class Heading(NamedTuple):
    """One name and one unit for each column, numeric or not; blank if none was found."""

    names: list[str]
    units: list[str]


def find_rate(lines: list[str]) -> float | None:
    """None also if the lines disagree."""
    rates = set()
    for line in (line[:_LONGEST_LINE].strip() for line in lines):
        for match in (match for pattern in _RATES for match in pattern.finditer(line)):
            if not _OF_SOMETHING_ELSE.search(line[max(0, match.start() - 30) : match.start()]):
                rates.add(_value(match[1]) * (1000 if match[2] else 1))
        for match in (match for pattern in _INTERVALS for match in pattern.finditer(line)):
            if interval := float(re.sub("[, ]", ".", match["value"])):
                rates.add(round((1000 if match["milli"] else 1) / interval, 6))
    return (rates.pop() or None) if len(rates) == 1 else None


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
                units = row if len(cells) > 2 else cells[1:] * width or units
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
    if not any(map(voltage_unit, units)):
        units = _units_in_settings(lines, rows, width) or units
    pairs = map(split_unit, names, [*units, *[""] * (len(names) - width)])
    return Heading(*map(list, zip(*pairs, strict=True)))


def _units_in_settings(lines: list[str], rows: list[list[str]], width: int) -> list[str]:
    """One unit for all, as in "Units: mV", or those of LabChart's ranges."""
    for line, cells in zip(lines, rows, strict=True):
        if (match := _UNIT_OF_ALL.search(line[:_LONGEST_LINE])) and voltage_unit(match[1]):
            return [match[1]] * width
        if cells and cells[0].lower() == "range=" and 0 <= width + 1 - len(cells) <= 1:
            return [cell.rpartition(" ")[2] for cell in ["", *cells[1:]]][-width:]
    return []


def split_unit(name: str, unit: str) -> tuple[str, str]:
    """ "C3 (mV)" is C3 in mV. Other brackets are part of the name."""
    if match := _NAME_AND_UNIT.fullmatch(name):
        own = match[2] or match[4] or ""
        if voltage_unit(own) or is_other_quantity(own):
            return match[1] or match[3] or "", own
    return name, unit.strip("()[]-")


def _value(text: str) -> float:
    """No EEG is sampled at 1.024 Hz, so three digits after a comma are thousands."""
    return float(re.sub("[, ]", "" if re.fullmatch(r"\d\d?[, ]\d{3}", text) else ".", text))


def _uncommented(cells: list[str], width: int) -> list[str]:
    # A header can have commas where the data has only spaces.
    cells = [cell.rstrip(",") for cell in cells if cell != ","]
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
