"""What the lines above a table say: its columns' names and units, and its sampling rate."""

import re

from ..._recordings import is_electrode, is_other_quantity, voltage_unit
from .._common._cells import is_comment, is_unit

_NUMBER = r"(?P<value>\d{1,7}+(?:[.,]\d++| \d{3}\b)?(?:e[+-]?\d\d?)?)(?! ?bit)"
_AFTER_KEY = r"""[\s"']*(?:[(\[_]hz[)\]]?)?[\s"':=,;|]*"""
_RATES = (
    rf"(?:\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling|s_?rate|sfreq|fs)|^\W*rate){_AFTER_KEY}"
    rf"(?:eeg_)?{_NUMBER} *(?P<kilo>k(?=hz|s/s))?",
    rf"^\W*(?:time:)?{_NUMBER} *(?P<kilo>k)?(?:hz|samples/s\w*)\W*(?:$|,)",
)
_INTERVALS = (
    rf"interval{_AFTER_KEY}{_NUMBER} *(?P<kilo>m)?s",
    rf"interval ?[(\[](?P<kilo>m)?s[)\]]{_AFTER_KEY}{_NUMBER}",
    rf"{_NUMBER} *(?P<kilo>m)?s(?:ec)?/sample",
)
_SLOWEST = 10  # Hz; a lower figure is about something else, or has a point for its thousands
_OF_SOMETHING_ELSE = re.compile(r"(accel|gyro|motion|aux|ppg|orig|video)[\w ]{,30}[:=]", re.I)
_UNIT_OF_ALL = re.compile(r"\bunits?\b[\s\"':=,;|]+([^\s,;|\"']+)", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*?) *[(\[]([^()\[\]]*)[)\]]|(.+)[ _/-]([mnuµμ]V)", re.IGNORECASE)
_SPACED_NAME = re.compile(r"""(?:EEG )?[^\s,"#%]+(?: [(\[]\S+[)\]])?""")


def find_rate(above: str) -> float | None:
    """None also if the lines disagree. In a rate, three digits after a comma are thousands."""
    text, rates = _OF_SOMETHING_ELSE.sub("other", above), set()
    for pattern in (*_RATES, *_INTERVALS):
        for match in re.finditer(pattern, text, re.IGNORECASE | re.MULTILINE):
            is_rate, digits = pattern in _RATES, match["value"].replace(" ", "")
            is_grouped = is_rate and not match["kilo"] and re.fullmatch(r"\d\d?,\d{3}", digits)
            value = float(digits.replace(",", "" if is_grouped else "."))
            rate = value if is_rate else value and 1 / value
            if (rate := round(rate * (1000 if match["kilo"] else 1), 6)) >= _SLOWEST:
                rates.add(rate)
    return rates.pop() if len(rates) == 1 else None


def find_heading(
    text: str, rows: list[list[str]], sample: list[str], numeric: list[int], is_spaced: bool
) -> tuple[list[str], list[str]]:
    """A name and a unit for each column, or none. `rows` are the cells of the `text`."""
    width, names, units = len(sample := _trimmed(sample)), [], []
    for row in map(_trimmed, rows):
        # LabChart gives each property a row. A range is in the channel's unit.
        if row[0] == "ChannelTitle=":
            names = ["", *row[1:]][-width:]
        elif row[0] in ("Range=", "UnitName="):
            units = [cell.split(" ")[-1] for cell in row[-width:]]
        elif re.search("[:=]( |$)", row[0]):
            continue
        elif names and all(is_unit(cell) or is_other_quantity(cell) for cell in row[1:] or row):
            units = row
        elif own := _names_in(row, sample, numeric, is_spaced):
            # A title lies above the header, and a row of types or references below it.
            names = max(
                own, names, key=lambda each: (len({*filter(is_electrode, each)}), len({*each}) > 1)
            )
    # BIOPAC follows "2 channels" with a line for each one's name and one for its unit.
    if match := re.search(r"(?ms)^(\d{1,3}) channels?\W*?\n(.*)", text):
        count = 2 * int(match[1])
        if len(listed := [line.strip(' \t,;"') for line in match[2].split("\n")[:count]]) == count:
            names, units = [*names[:1], *listed[::2]][-width:], ["", *listed[1::2]][-width:]
    if match := re.search(r"\blabels:([^,]+)", text):  # Emotiv's
        names = match[1].split()
    if not any(map(voltage_unit, units)):
        units = list(filter(voltage_unit, _UNIT_OF_ALL.findall(text)))[:1] * width or units
    return names, units


def _names_in(row: list[str], sample: list[str], numeric: list[int], is_spaced: bool) -> list[str]:
    """None unless there is one for each column. Spaces may separate them, or lie within them."""
    spaced = _SPACED_NAME.findall(" ".join(row)) if is_spaced or is_comment(row[0]) else []
    width = len(sample)
    for names in (spaced, row):
        # R and pandas may leave their column of row numbers without a name.
        names = [""] * (sample[0].isdecimal() and len(names) == width - 1 > 0) + names
        if len(names) == width or (not is_spaced and len(names) > numeric[-1]):
            return names
    return []


def split_unit(name: str, unit: str) -> tuple[str, str]:
    """ "C3 (mV)" is C3 in mV. Other brackets are part of the name."""
    if match := _NAME_AND_UNIT.fullmatch(name):
        own = match[2] or match[4] or ""
        if voltage_unit(own) or is_other_quantity(own):
            return match[1] or match[3] or "", own
    return name.lstrip("#%"), unit.strip("()[]-")


def _trimmed(row: list[str]) -> list[str]:
    return row[: max(k for k, cell in enumerate(row) if cell) + 1]
