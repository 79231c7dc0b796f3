"""The files that BIDS keeps with a recording."""

import json
import os
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from ..._core import MAX_ANNOTATION_BYTES, JsonObject, read_text, word_set

EVENTS_SUFFIX = "_events.tsv"
DESCRIPTION_FILE = "dataset_description.json"
_MOST_ENTITIES = 8
_NO_EEG = word_set(
    "anat func dwi fmap perf pet beh micr motion nirs ecg emg eog mov acc eda ppg resp physio stim"
)


def base_name(file: Path) -> str:
    """The name without its extension, and without BIDS's ``_eeg``."""
    return re.sub("_(i?eeg|meg)$", "", Path(file.name.removesuffix(".gz")).stem)


def events_beside(file: Path) -> Path:
    return file.with_name(base_name(file) + EVENTS_SUFFIX)


def is_other_data_type(file: Path) -> bool:
    """Whether it is one of a BIDS subject's files of ECG, movement, images and so on."""
    name, _, suffix = file.name.partition(".")[0].lower().rpartition("_")
    if not name.startswith("sub-") or suffix in ("eeg", "ieeg", "meg"):
        return False
    folder = file.absolute().parent.name
    eeg = file.with_name(f"{file.name[: len(name)]}_eeg{file.suffix}")
    is_named_so = suffix in _NO_EEG and "eeg" not in name.split("_")
    return folder.lower() in _NO_EEG or (
        is_named_so and (folder in ("eeg", "ieeg") or eeg.exists())
    )


def inherited_files(file: Path, suffix: str) -> Iterator[Path]:
    """The files that apply to it by BIDS's inheritance principle, the nearest first.

    They end in `suffix`, have only entities that it has too, and lie in its folder or above it.
    """
    if not file.name.startswith("sub-"):
        return
    entities = [part for part in base_name(file).split("_") if "-" in part][:_MOST_ENTITIES]
    subsets = sorted(product(*map(_spellings, entities)), key=lambda each: each.count(""))
    names = ["_".join(filter(None, (*each, suffix))) for each in subsets]
    # Looking for each name takes no longer in a folder of thousands, as a listing would.
    for folder in folders_above(file):
        yield from (folder / name for name in names if os.path.isfile(f"{folder}/{name}"))  # noqa: PTH113


def folders_above(file: Path) -> Iterator[Path]:
    """From its own to the top of its BIDS tree."""
    for folder in file.absolute().parents[:4]:
        yield folder
        if (folder / DESCRIPTION_FILE).exists():
            return


def _spellings(entity: str) -> dict[str, None]:
    """A run is an index, so run-1 is run-01. The blank stands for a name that lacks the entity."""
    run = re.fullmatch(r"run-(\d{1,9})", entity)
    padded = (f"run-{int(run[1]):0{width}}" for width in (1, 2, 3)) if run else ()
    return dict.fromkeys((entity, *padded, ""))


def find_channels_file(file: Path) -> Path | None:
    """Its own, or one that it inherits."""
    own = file.with_name(f"{base_name(file)}_channels.tsv")
    return own if own.is_file() else next(inherited_files(file, "channels.tsv"), None)


def read_sidecar(file: Path) -> JsonObject:
    text = read_text(file, MAX_ANNOTATION_BYTES, "It cannot be a sidecar; check it.")
    try:
        return dict(json.loads(text))
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{file} is not valid JSON ({error}); repair or remove it.") from error
