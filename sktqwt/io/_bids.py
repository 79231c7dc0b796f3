"""The files that BIDS keeps with a recording."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from .._core import MAX_ANNOTATION_BYTES, read_text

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
    return file.with_name(f"{base_name(file)}_events.tsv")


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
    lines = read_text(file, MAX_ANNOTATION_BYTES, "It cannot be a table of channels.").split("\n")
    first = next((k for k, line in enumerate(lines) if re.match(r"\W*name\b", line, re.I)), 0)
    delimiter = next((mark for mark in "\t;," if mark in lines[first]), "\t")
    try:
        header, *rows = (
            [c.strip() for c in r] for r in csv.reader(lines[first:], delimiter=delimiter)
        )
    except csv.Error as error:
        raise ValueError(f"{file} is not a valid table ({error}); check its quotes.") from error
    columns = [name.lower() for name in header]
    if "name" not in columns:
        raise ValueError(f"{file} has no column 'name'; repair it, or move it away.")
    channels = {}
    for row in (dict(zip(columns, cells, strict=False)) for cells in rows if any(cells)):
        word = row.get("type", "").upper()
        kind = None if word in _UNKNOWN or word.startswith("MEG") else _MNE_TYPES.get(word, "misc")
        channels[row.get("name", "")] = ChannelRow(kind, row.get("status", "").lower() == "bad")
    return channels
