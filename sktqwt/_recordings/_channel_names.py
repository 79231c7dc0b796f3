"""What a channel's name says, taken alone."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

_ELECTRODE = re.compile(
    r"(FP|AF|FT|FC|TP|CP|PO|[FTCPOIN])(Z|[1-9]|10)|[AMT][12]|(SP|CB)[12]|(FT?|TP?|P)1[12]"
    r"|(AF[PF]|F[FCT][CT]|CCP|TTP|[CT]PP|P[PO]O|OI)(Z|[1-9]|10)H?|"
    r"(AF|F[PTC]|[TC]P|PO|[FTCPOIN])([1-9]|10)H"
)
_MOST_NAMES = 4096  # remembered, since every recording of a study asks about the same ones
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}
_COMMON_REFERENCES = {"", "REF", "LE", "AR", "AV", "AVG", "CAR", "G2", "ORG"}
_PREFIX = re.compile(r"^(S?EEG|ECOG|POL(?!\d)|RAW(?=[ _.]))[ _:.-]*")
_SUFFIX = re.compile(r"(?<=[\dZ])[ _](REF|AVG|LE)$")
# Matched against the name in capitals, with a space between its words and numbers.
_OTHER_SIGNALS = {
    "ecg": r"E[CK]G|\bHEART",
    "eog": r"EOG|\bEYES?\b|^E [12] ?[MA] [12]$",
    "emg": r"EMG|\b(CHIN|[LR]?LEGS?|MENTON|SUBMENTAL|DELTOID|TIBIAL\w*)\b",
    "stim": r"TRIG|EVENT|MARK|STATUS|ANNOT|^DIN \d|\bSTI(M\w*)?\b",
    "misc": r"\bS[PA] ?O 2|OSAT|PLETH|PULSE|RESP|AIRFLOW|SNOR|THORA|ABDO|PHOTIC|ERGO|BURST|SUPPR"
    r"|^REF EEG|\b(ET|TC) ?CO 2|^CO 2$|ACCEL|GYRO|MAGNETO|BATTERY|COUNTER|INTERPOLATED|IMPEDANCE"
    r"|QUALITY|TIME ?STAMP|HEAD ?BAND|TEMPERATURE|NASAL|THERMIST|CANNULA|POSITION|PRESSURE"
    r"|^(DELTA|THETA|ALPHA|BETA|GAMMA)\b|\b(DC|AUX|ANALOG|DIGITAL|OTHER|CQ|HSI|POW|PPG|GSR|EDA"
    r"|LIGHT|SOUND|FLOW|CHEST|BODY|OXY|IBI|VNS|DIG|MKR?|CPAP|RSSI|PACKET|VALIDATION)\b"
    r"|\d OFF(SET)?$|^(SUBJECT|PATIENT|SESSION|TRIAL|RUN)( ID)?$",
}
# Shafts and grids are given such names too.
_PERHAPS_OTHER = {
    "eog": r"\b(LOC|ROC|LUE|RAE)\b",
    "emg": r"^[LR]AT\b",  # the anterior tibial muscles
    "misc": r"^(HR|PR|ACC [XYZ]|ACC[XYZ]?|MOT|EQ|TEMP|THOR|ABD|POS|MIC|SUM)\b",
}


class Label(NamedTuple):
    """What a channel measures. `reference` is empty for a common one."""

    electrode: str
    reference: str = ""

    def __str__(self) -> str:
        return "-".join(filter(None, self))


@lru_cache(_MOST_NAMES)
def parse_label(name: str) -> Label:
    """``EEG Fp1-Ref`` is FP1; ``T3-T5`` is T7-P7; MNE's ``T8-P8-1`` for a repeat is T8-P8."""
    electrode, *rest = (_OLD_NAMES.get(part, part) for part in name_parts(name))
    return Label(electrode, "-".join(rest))


def has_old_name(name: str) -> bool:
    return name_parts(name)[0] in _OLD_NAMES


def name_parts(name: str) -> list[str]:
    """The electrode and any reference of its own, as written, in capitals."""
    text = _PREFIX.sub("", name.strip().upper()).strip(" .") or name.upper()
    parts = [part.strip(" .") for part in re.split("[-:]", _SUFFIX.sub("", text))]
    # MNE calls the difference of two channels by both their names, in which a reference cancels.
    if len(parts) == 4 and parts[1] == parts[3] and not parts[1].isdecimal():
        parts = parts[::2]
    parts[1:] = [_PREFIX.sub("", part) or part for part in parts[1:]]
    if len(parts) > 1 and re.fullmatch(r"\d", parts[-1]) and re.search(r"\d|Z$", parts[0]):
        parts.pop()
    if len(parts) > 1 and parts[-1] in _COMMON_REFERENCES:
        parts.pop()
    return parts


@lru_cache(_MOST_NAMES)
def is_electrode(name: str) -> bool:
    """Whether it could be a scalp position of the 10-20 system or its extensions."""
    return _ELECTRODE.fullmatch(parse_label(name).electrode) is not None


@lru_cache(_MOST_NAMES)
def numbered(name: str) -> tuple[str, int] | None:
    """The stem and number of a name like ``LH 12``, ``G-3`` or ``LA1-LA2``."""
    electrode, *rest = name_parts(name)
    if rest and rest[0].isdecimal() and not electrode[-1:].isdecimal():
        electrode += rest[0]
    match = re.fullmatch(r"(|.*?[^\d _])[ _]*(\d{1,4})", electrode)
    return (match[1], int(match[2])) if match else None


def stems_of(names: Iterable[str]) -> dict[str, str]:
    """Of those that are `numbered`."""
    return {name: parts[0] for name in names if (parts := numbered(name))}


@lru_cache(_MOST_NAMES)
def other_signal(name: str, *, may_be_shaft: bool = False) -> str | None:
    """MNE's type for a name like that of ECG, oximetry, a trigger or an unused input."""
    if not re.search(r"[^\W_]", re.sub(r"-\d+$", "", name)):
        return "misc"
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\D)(?=\d)", " ", name).upper()
    words = " ".join(re.findall(r"[^\W_]+", spaced)).removeprefix("EEG ").removeprefix("POL ")
    patterns = [*_OTHER_SIGNALS.items(), *(() if may_be_shaft else _PERHAPS_OTHER.items())]
    return next((kind for kind, pattern in patterns if re.search(pattern, words)), None)
