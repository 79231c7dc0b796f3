"""Facts that MNE has no field for, kept in a recording's description: copies and FIF keep it."""

from __future__ import annotations

import re
from collections.abc import Iterable

import mne

# MNE has no type for "not looked at": its EDF reader calls everything EEG.
TYPES_ARE_CHECKED = "Channel types checked by sktqwt."
# A list that holds no seizure leaves no annotation, just as no list does.
LISTED_WITHOUT_SEIZURES = "Its seizure list is empty."
# Contacts that were told by their names alone are judged again once they are renamed.
_SHAFTS = "Shafts told by name: "


def is_described(info: mne.Info, fact: str) -> bool:
    return fact in (info["description"] or "")


def describe_as(info: mne.Info, fact: str) -> None:
    if not is_described(info, fact):
        info["description"] = f"{info['description'] or ''} {fact}".lstrip()


def describe_shafts(info: mne.Info, stems: Iterable[str]) -> None:
    if listed := ", ".join(sorted(set(stems))):
        describe_as(info, f"{_SHAFTS}{listed}.")


def described_shafts(info: mne.Info) -> set[str]:
    match = re.search(rf"{_SHAFTS}(.*?)\.( |$)", info["description"] or "")
    return set(match[1].split(", ")) if match else set()
