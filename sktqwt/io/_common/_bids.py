"""The files that BIDS keeps with a recording."""

import os
import re
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from ..._core import word_set
from ._named_table import read_named_table

EVENTS_SUFFIX = "_events.tsv"
DESCRIPTION_FILE = "dataset_description.json"
_MOST_ENTITIES = 8
_NO_EEG = word_set("anat func dwi fmap perf pet beh micr motion nirs ecg emg eog mov physio stim")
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


def is_other_data_type(file: Path) -> bool:
    """Whether BIDS says that it holds no EEG: by its suffix, or by the folder that it is in."""
    if not file.name.startswith("sub-") or "_" not in file.name:
        return False
    suffix, folder = file.name.partition(".")[0].rpartition("_")[2], file.absolute().parent
    is_data_folder = folder.parent.name.startswith(("sub-", "ses-"))
    is_other = suffix in _NO_EEG or (is_data_folder and folder.name in {*_NO_EEG, suffix})
    return is_other and not _DATA_SUFFIX.match(f"_{suffix}")


def is_intracranial(file: Path) -> bool:
    return file.name.partition(".")[0].endswith("_ieeg")


def inherited_files(file: Path, suffix: str) -> Iterator[Path]:
    """The files that apply to it by BIDS's inheritance principle, the nearest first.

    They end in `suffix`, have only entities that it has too, and lie in its folder or above it.
    """
    if not file.name.startswith("sub-"):
        return
    entities = [part for part in base_name(file).split("_") if "-" in part][:_MOST_ENTITIES]
    subsets = (each for n in range(len(entities), -1, -1) for each in combinations(entities, n))
    names = ["_".join((*each, suffix)) for each in subsets]
    # Looking for each name takes no longer in a folder of thousands, as a listing would.
    for folder in file.absolute().parents[:4]:
        yield from (folder / name for name in names if os.path.isfile(f"{folder}/{name}"))  # noqa: PTH113
        if (folder / DESCRIPTION_FILE).exists():
            return


def find_channels_file(file: Path) -> Path | None:
    """Its own, or one that it inherits."""
    own = file.with_name(f"{base_name(file)}_channels.tsv")
    return own if own.is_file() else next(inherited_files(file, "channels.tsv"), None)


def read_channels_file(file: Path) -> dict[str, ChannelRow]:
    channels = {}
    for row in read_named_table(file, ["name"]):
        word = row.get("type", "").upper()
        kind = None if word in _UNKNOWN or word.startswith("MEG") else _MNE_TYPES.get(word, "misc")
        channels[row["name"]] = ChannelRow(kind, row.get("status", "").lower() == "bad")
    return channels
