"""The account of a folder: which of its files are recordings, and what the others are."""

import contextlib
import re
from pathlib import Path

from ..._core import word_set
from ..._recordings import Outcome
from .._common._bids import DESCRIPTION_FILE, is_other_data_type
from .._formats import (
    FORMATS,
    companions_of,
    format_of,
    further_parts,
    header_beside,
    holds_only_marks,
    is_folder,
    is_recording,
    is_table,
    way_to_convert,
)
from .._seizure_lists._review_file import is_review
from .._seizure_lists._review_folder import REVIEWS_FOLDER
from .._seizure_lists._sidecars import seizure_list_in

Outcomes = dict[Path, Outcome]

RECORDING = Outcome("recording{s}", is_used=True)
LIST = Outcome("list{s} of events")
_PART = Outcome("part{s} of a recording", is_used=True)
_HIDDEN = Outcome("hidden")
_NOT_RAW = Outcome("folder{s} outside the raw data")
_OTHER_DATA = Outcome("of another data type")
_OTHER = Outcome("other file{s}")
_TABLE = Outcome("other table{s}")
_SIGNALS = Outcome(
    "table{s} of numbers",
    advice="{places} is passed over. If it is a recording, name the file itself.",
)
_UNKNOWN = Outcome(
    "of an unknown format", advice="{places} is not read. If it holds EEG, export that as EDF."
)
REVIEW = Outcome(
    "review{s}", advice="{places} is a review, and is not used. To use it, name its own folder."
)
_ARCHIVE = Outcome("archive{s}", advice="{places} is not opened. If it holds EEG, unpack it.")

_NOT_RAW_IN_BIDS = word_set("derivatives sourcedata code stimuli")
_NOT_RAW_FIF = word_set("epo ave ica eve cov trans fwd inv proj src bem")
_ABOUT_A_STUDY = word_set(
    "readme license licence changes index participants patients subjects channels electrodes scans "
    "sessions events labels notes records sha256sums bands"
)
_ARCHIVES = re.compile(r"\.(zip|7z|rar|tar|tgz|tar\.\w+|mfz|gz|bz2|xz)$")
_NO_SIGNALS = re.compile(
    r"\.(json|xml|ya?ml|html?|pdf|docx?|pptx?|od[tp]|rtf|md|rst|log|py|ipynb|m|r|png|jpe?g|gif|svg|"
    r"tiff?|bmp|mp4|avi|mov|mkv|mpe?g|wmv|wav|mp3|nii|mgz|gii|dcm|sktqwt|parquet|db)(\.gz)?$"
)
_LARGE = 2**17  # bytes; beside proper recordings, a smaller file is hardly one
_SNIFFED = 2**12


def account_for(folder: Path) -> Outcomes:
    """Every file under it, in order. A folder that is not searched counts as one."""
    found = _walk(folder)
    reviews = files_of(found, REVIEW)
    tables = files_of(found, _TABLE)
    if not files_of(found, RECORDING):
        # A review stands for its recording, unless it lies among the recordings of a study.
        is_output = any(folder / REVIEWS_FOLDER in file.parents for file in reviews)
        found |= dict.fromkeys(reviews if is_output or not tables else tables, RECORDING)
    for file in files_of(found, _TABLE):
        if _is_numeric(file) or _is_large(file):
            found[file] = _SIGNALS
    return found


def files_of(found: Outcomes, *outcomes: Outcome) -> list[Path]:
    return [file for file, outcome in found.items() if outcome in outcomes]


def mark_parts(found: Outcomes) -> None:
    """The files that a recording is read with are no recordings themselves."""
    for file in found:
        if found[file] is RECORDING:
            parts = [*companions_of(file), *further_parts(file)]
            found.update((part, _PART) for part in parts if part in found)


def _walk(folder: Path, *above: Path) -> Outcomes:
    """Through links too, unless they lead to a folder `above` this one."""
    if (place := folder.resolve()) in above:
        return {}
    found = {}
    is_bids = (folder / DESCRIPTION_FILE).exists() or any(map(Path.is_dir, folder.glob("sub-*")))
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$", "__MACOSX")):
            found[path] = _HIDDEN
        elif is_bids and path.name in _NOT_RAW_IN_BIDS:
            found[path] = _NOT_RAW
        elif is_folder(path):
            found |= _walk(path, place, *above)
        else:
            found[path] = _kind(path)
    return found


def _kind(file: Path) -> Outcome:
    name = file.name.lower()
    last_word = re.split(r"[-_ ]", name.partition(".")[0])[-1]
    if is_other_data_type(file):
        return _OTHER_DATA
    if is_review(file):
        return REVIEW
    if name.endswith("events.tsv"):
        return LIST
    if header_beside(file):
        return _PART
    if _NO_SIGNALS.search(name) or (".fif" in name and last_word in _NOT_RAW_FIF):
        return _OTHER
    try:
        if is_recording(file) or format_of(file) is FORMATS["EDF"]:
            if way := way_to_convert(file):
                return Outcome("not readable", advice=f"{{places}} cannot be read: {way}.")
            return LIST if holds_only_marks(file) else RECORDING
        if seizure_list_in(file):
            return LIST
        if last_word in _ABOUT_A_STUDY and (name.endswith(".tsv") or not _is_numeric(file)):
            return _OTHER
        if is_table(file):
            return _TABLE
        if _ARCHIVES.search(name):
            return _ARCHIVE
        return _UNKNOWN if _is_large(file) else _OTHER
    except OSError:  # reading it will say why
        return RECORDING if is_recording(file) else _OTHER


def _is_large(file: Path) -> bool:
    return file.is_file() and file.stat().st_size > _LARGE


def _is_numeric(file: Path) -> bool:
    """Whether it goes on for a while, and is mostly digits below its first lines."""
    with contextlib.suppress(OSError), file.open("rb") as stream:
        head = stream.read(_SNIFFED)
        return (
            len(head) == _SNIFFED
            and len(re.findall(rb"[\d.-]", head[_SNIFFED // 2 :])) > _SNIFFED / 4
        )
    return False
