"""Channel labels as EEG machines write them."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import NamedTuple

import mne

from .._core import abridge

_ELECTRODE = re.compile(r"(FP|AF|FT|FC|TP|CP|PO|[FTCPOIN])(Z|[1-9]|10)|[AMT][12]|SP[12]")
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}
_COMMON_REFERENCES = {"", "REF", "LE", "AR", "AV", "AVG", "CAR", "G2", "ORG"}
_NOT_EEG = re.compile(
    r"E[CK]G|EOG|EMG|S[PA]O2|OSAT|CO2|PLETH|PULSE|RESP|AIRFLOW|SNORE|THORA|ABDO|PHOTIC|TRIG|EVENT"
    r"|MARK|STATUS|ANNOT|ERGO|BURST|SUPPR|REF_EEG|\bEXG|\b(DC|STI|AUX) ?\d*\b"
    r"|\b(HR|PR|MK|MKR|IBI|VNS|LOC|ROC|DIG|STIM|TEMP|FLOW|CHIN|CHEST|THOR|ABD|BODY|OXY)\b"
)
# Numbered, but no shaft: rows of the 10-5 system, unnamed or spare inputs, contact quality.
_NO_SHAFT = re.compile(
    r"AF[PF]|F[FCT][CT]|CCP|TTP|[CT]PP|P[PO]O|OI|CB|PG|CH(AN(NEL)?)?|E|X|BP|\$A|CQ_.*"
)
_DEPTH_TYPES = ("seeg", "ecog", "dbs")
_BRAIN_TYPES = ("eeg", "csd", *_DEPTH_TYPES)


class Label(NamedTuple):
    """What a channel measures. `reference` is empty for a common one."""

    electrode: str
    reference: str = ""

    def __str__(self) -> str:
        return "-".join(filter(None, self))


def parse_label(name: str) -> Label:
    """``EEG Fp1-Ref`` is FP1; ``T3-T5`` is T7-P7; MNE's ``T8-P8-1`` for a repeat is T8-P8."""
    electrode, *rest = (_OLD_NAMES.get(part, part) for part in _parts(name))
    return Label(electrode, "-".join(rest))


def _parts(name: str) -> list[str]:
    text = re.sub(r"^(S?EEG|ECOG|POL)[ _:]*", "", name.strip().upper()).strip(" .") or name.upper()
    parts = [part.strip(" .") for part in re.split("[-:]", text)]
    if len(parts) > 1 and re.fullmatch(r"\d", parts[-1]) and re.search(r"\d|Z$", parts[0]):
        parts.pop()
    if len(parts) > 1 and parts[-1] in _COMMON_REFERENCES:
        parts.pop()
    return parts


def is_other_signal(name: str) -> bool:
    """Whether the name is that of ECG, oximetry, a trigger, an unused input or the like."""
    return bool(_NOT_EEG.search(name.upper())) or not re.search(
        r"[^\W_]", re.sub(r"-\d+$", "", name)
    )


def depth_contacts(info: mne.Info) -> list[str]:
    """The good channels that are typed as intracranial, or numbered along a shaft or a grid.

    Shafts can be called F or T too. So where the recording has other shafts and nothing on the
    midline, a run of consecutive numbers is one, even if each name is a scalp electrode's.
    """
    rows: dict[str, dict[str, int]] = defaultdict(dict)
    electrodes = {name: _parts(name)[0] for name in info["ch_names"]}
    for name, electrode in electrodes.items():
        match = re.fullmatch(r"(\D+?)[ _]?(\d+)", electrode)
        if match and not _NO_SHAFT.fullmatch(match[1]) and not is_other_signal(name):
            rows[match[1]][name] = int(match[2])
    on_scalp = {name for name, electrode in electrodes.items() if _ELECTRODE.fullmatch(electrode)}
    contacts = {
        name for row in rows.values() if len(row) > 1 and set(row) - on_scalp for name in row
    }
    if contacts and not any(electrodes[name].endswith("Z") for name in on_scalp):
        contacts |= {name for row in rows.values() if {1, 2} < set(row.values()) for name in row}
    return [
        name
        for name, kind in zip(info["ch_names"], info.get_channel_types(), strict=True)
        if name not in info["bads"]
        and (kind in _DEPTH_TYPES or (kind == "eeg" and name in contacts))
    ]


def eeg_channels(info: mne.Info, *, may_be_scalp: bool = True) -> list[str]:
    """The good channels that hold EEG, going by their names as well as their types.

    MNE's EDF reader types nearly everything as EEG. Known names of other signals are left
    out; and where most of the rest are scalp electrodes, so is whatever is not one.
    """
    names = [
        name
        for name, kind in zip(info["ch_names"], info.get_channel_types(), strict=True)
        if kind in _BRAIN_TYPES and not is_other_signal(name)
    ]
    on_scalp = [name for name in names if _ELECTRODE.fullmatch(parse_label(name).electrode)]
    # Depth electrodes can be called T or F too, but their contacts count past 10.
    has_shafts = any(re.fullmatch(r"[A-Z']+1[1-9]", parse_label(name).electrode) for name in names)
    is_scalp = may_be_scalp and not has_shafts and 2 * len(on_scalp) > len(names)
    is_scalp = is_scalp and set(info.get_channel_types(names)) == {"eeg"}
    good = [name for name in (on_scalp if is_scalp else names) if name not in info["bads"]]
    if not good:
        raise ValueError(
            f"There is no good EEG channel among {abridge(info['ch_names'])}. "
            "Check the channel names, their types and info['bads']."
        )
    return good
