"""The files that BIDS keeps with a recording."""

import re
from pathlib import Path
from typing import NamedTuple

from ._named_table import read_named_table

EVENTS_SUFFIX = "_events.tsv"
_DATA_SUFFIX = re.compile(r"_(i?eeg|meg)$")
_MNE_TYPES = {
    **{name.upper(): name for name in ("eeg", "seeg", "ecog", "dbs", "ecg", "emg", "eog")},
    **{"EKG": "ecg", "VEOG": "eog", "HEOG": "eog", "TRIG": "stim"},
}
_UNKNOWN = ("", "N/A")


class ChannelRow(NamedTuple):
    """`kind` is MNE's name for the type, or None if the row leaves it open."""

    kind: str | None
    is_bad: bool


def base_name(file: Path) -> str:
    """The name without its extension, and without BIDS's ``_eeg``."""
    return _DATA_SUFFIX.sub("", Path(file.name.removesuffix(".gz")).stem)


def events_beside(file: Path) -> Path:
    return file.with_name(base_name(file) + EVENTS_SUFFIX)


def find_channels_file(file: Path) -> Path | None:
    """Its own, or one that it inherits: the nearest whose entities it all has."""
    if (own := file.with_name(f"{base_name(file)}_channels.tsv")).is_file():
        return own
    entities = set(base_name(file).split("_"))
    if not file.name.startswith("sub-"):
        return None
    for folder in file.absolute().parents[:4]:
        tables = sorted(folder.glob("*channels.tsv"), key=lambda table: -len(table.name))
        for table in tables:
            if entities.issuperset(table.name.split("_")[:-1]):
                return table
        if (folder / "dataset_description.json").exists():
            break
    return None


def read_channels_file(file: Path) -> dict[str, ChannelRow]:
    channels = {}
    for row in read_named_table(file, ["name"]):
        word = row.get("type", "").upper()
        kind = None if word in _UNKNOWN or word.startswith("MEG") else _MNE_TYPES.get(word, "misc")
        channels[row["name"]] = ChannelRow(kind, row.get("status", "").lower() == "bad")
    return channels
