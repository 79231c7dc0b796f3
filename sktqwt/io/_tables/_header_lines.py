"""What the lines above a table say: its columns' names and units, and its sampling rate."""

import re

from ..._recordings import is_other_quantity, voltage_unit
from .._common._cells import is_comment, is_unit

# No EEG is sampled at 1.024 Hz, so three digits after a comma are thousands.
_NUMBER = r"(?P<value>\d{1,7}(?:[.,]\d+)?(?:e[+-]?\d)?)"
_AFTER_KEY = r"""[\s"']*(?:[(\[_]hz[)\]]?)?[\s"':=,;|]*"""
_RATES = (
    rf"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling|s_?rate|sfreq|fs|^\W*rate){_AFTER_KEY}"
    rf"(?:eeg_)?{_NUMBER} *(?P<kilo>k(?=hz))?",
    rf"^\W*(?:time:)?{_NUMBER} *(?P<kilo>k)?(?:hz|samples/s\w*)\W*(?:$|,)",
)
_INTERVALS = (
    rf"interval{_AFTER_KEY}{_NUMBER} *(?P<kilo>m)?s",
    rf"interval ?[(\[](?P<kilo>m)?s[)\]]{_AFTER_KEY}{_NUMBER}",
    rf"{_NUMBER} *(?P<kilo>m)?s(?:ec)?/sample",
)
_OF_SOMETHING_ELSE = re.compile(r"(accel|gyro|motion|aux|ppg|orig|video)[\w ]{,30}[:=]", re.I)
_UNIT_OF_ALL = re.compile(r"\bunits?\b[\s\"':=,;|]+([^\s,;|\"']+)", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*?) *[(\[]([^()\[\]]*)[)\]]|(.+)[ _/-]([mnuµμ]V)", re.IGNORECASE)
_SPACED_NAME = re.compile(r"""(?:EEG )?[^\s,"#%]+(?: [(\[]\S+[)\]])?""")


def find_rate(above: str) -> float | None:
    """None also if the lines disagree."""
    text, rates = _OF_SOMETHING_ELSE.sub("other", above), set()
    for pattern in (*_RATES, *_INTERVALS):
        for match in re.finditer(pattern, text, re.IGNORECASE | re.MULTILINE):
            is_rate = pattern in _RATES
            digits = (
                re.sub(r"^(\d\d?),(\d{3})$", r"\1\2", match["value"]) if is_rate else match["value"]
            )
            if value := float(digits.replace(",", ".")):
                rates.add(
                    round((value if is_rate else 1 / value) * (1000 if match["kilo"] else 1), 6)
                )
    return rates.pop() if len(rates) == 1 else None


def find_heading(
    text: str, rows: list[list[str]], sample: list[str], numeric: list[int], is_spaced: bool
) -> tuple[list[str], list[str]]:
    """A name and a unit for each column, or none. `rows` are the cells of the `text`."""
    width, names, units = len(_trimmed(sample)), [], []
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
        else:
            own = _SPACED_NAME.findall(" ".join(row)) if is_spaced or len(row) == 1 else row
            # R leaves its column of row numbers without a name.
            own = [""] * (sample[0] == "1" and len(own) == width - 1) + own
            fits = len(own) == width if is_spaced else len(own) > numeric[-1]
            names = own if fits else names * is_comment(row[0])
    # BIOPAC follows "2 channels" with a line for each one's name and one for its unit.
    if match := re.search(r"(?ms)^(\d{1,3}) channels?\W*?\n(.*)", text):
        listed = [line.strip(' \t,;"') for line in match[2].split("\n")][: 2 * int(match[1])]
        if len(listed) == 2 * int(match[1]):
            names, units = [*names[:1], *listed[::2]][-width:], ["", *listed[1::2]][-width:]
    if match := re.search(r"\blabels:([^,]+)", text):  # Emotiv's
        names = match[1].split()
    if not any(map(voltage_unit, units)) and (match := _UNIT_OF_ALL.search(text)):
        units = [match[1]] * width
    return names, units


def split_unit(name: str, unit: str) -> tuple[str, str]:
    """ "C3 (mV)" is C3 in mV. Other brackets are part of the name."""
    if match := _NAME_AND_UNIT.fullmatch(name):
        own = match[2] or match[4] or ""
        if voltage_unit(own) or is_other_quantity(own):
            return match[1] or match[3] or "", own
    return name.lstrip("#%"), unit.strip("()[]-")


def _trimmed(row: list[str]) -> list[str]:
    return row[: max(k for k, cell in enumerate(row) if cell) + 1]
