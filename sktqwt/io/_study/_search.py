"""The recordings in files, folders and BIDS trees, whose they are, and what the other files are."""

import contextlib
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..._core import PathLike, as_list, word_set
from ..._recordings import Account, Entry, Outcome
from .._common._bids import DESCRIPTION_FILE, is_other_data_type
from .._formats import (
    FORMATS,
    format_of,
    header_beside,
    holds_only_marks,
    is_folder,
    is_recording,
    is_table,
    parts_of,
    way_to_convert,
)
from .._seizure_lists._review_file import ReviewFile, is_review, read_review
from .._seizure_lists._review_folder import REPLACED_ADVICE, REVIEWS_FOLDER, is_replaced
from .._seizure_lists._sidecars import seizure_list_in, without_recording
from ._patients import PatientsOption, find_patients

PATIENTS_ADVICE = (
    "Put each patient in a folder, or name a CSV file that has the columns file and patient with"
)
_REPEAT = Outcome("the same file again")
_SECOND_REVIEW = Outcome(
    "second review{s}",
    advice="{places} is left out, because its recording is in the study already. To use two "
    "reviews of a recording, combine them with 'sktqwt merge'.",
)
_ORPHAN = Outcome(
    "list{s} of no recording",
    advice="{places} matches no recording, and is not read. Name it after its recording.",
)
_UNDECIDED = Outcome("review{s} without a decision")
_REPLACED = Outcome("review{s} of a replaced recording", advice="{places} " + REPLACED_ADVICE)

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


class Study(NamedTuple):
    """The table of `find_recordings`, the account of all files, and doubts about the patients."""

    table: pd.DataFrame
    files: Account
    patients: Account

    def reported(self, *, needs_patients: bool = True) -> pd.DataFrame:
        """The table, after the warnings."""
        self.files.warn()
        if needs_patients:
            self.patients.warn()
        return self.table


def find_recordings(paths: Any, patients: PathLike | int | None = None) -> pd.DataFrame:
    """List the recordings of a study, and whose they are; see :doc:`/reference/studies`.

    A file that looks like a recording and is left out gets a
    :class:`~sktqwt.exceptions.ReadingWarning`.

    Parameters
    ----------
    paths : path-like or list of path-like
        Files, and folders to search. In a folder, tables such as ``.csv`` count as recordings
        only if there is no other kind. In the output of ``sktqwt review``, each review stands for
        its recording.
    patients : path-like or int, optional
        A CSV file with the columns ``file`` and ``patient``; or the level of the folders that are
        the patients, where 1 is the first within the study and -1 the one that holds the file. By
        default a patient is BIDS's ``sub-`` label or else the first folder in which the paths
        differ, apart from those like ``train`` or ``day1``.

    Returns
    -------
    pandas.DataFrame
        One row for each: ``file``; ``name``, its path within the study; and ``patient``, which
        is None if nothing tells.

    See Also
    --------
    inspect_study : What became of every file.
    """
    return search_study(paths, patients).reported()


def search_study(paths: Any, patients: PatientsOption = None, apart: Path | None = None) -> Study:
    """`apart` is a review's own folder, which may lie within its study."""
    given = [Path(path).expanduser() for path in as_list(paths)]
    if not given:
        raise ValueError("There are no paths; give at least one file or folder.")
    found: Outcomes = {}
    for path in given:
        inside = account_for(path) if is_folder(path) else {path: RECORDING}
        for file in files_of(inside, REVIEW):
            if apart and apart.resolve() in file.resolve().parents:
                del inside[file]
        _checked_account([path], inside)
        # A file that is named counts, whatever the search of its folder makes of it.
        found |= {file: kind for file, kind in inside.items() if found.get(file) is not RECORDING}
    if not any(map(is_review, found)):  # whose events files lie beside them
        orphans = without_recording(files_of(found, LIST, RECORDING), files_of(found, RECORDING))
        found |= dict.fromkeys(orphans, _ORPHAN)
    mark_parts(found)
    return assemble_study(given, found, patients)


def assemble_study(given: list[Path], found: Outcomes, patients: PatientsOption) -> Study:
    reviews = _usable_reviews(found)
    root = _root_of(given)
    rows = {}
    for file in files_of(found, RECORDING):
        review = reviews.get(file)
        source = (review and review.recording()) or file
        # A file that is reached twice would count twice, and perhaps as two patients.
        if (place := os.path.realpath(source)) in rows:
            found[file] = _SECOND_REVIEW if review else _REPEAT
        else:
            name, patient = (review.name, review.patient) if review else (_name(file, root), None)
            rows[place] = file, source, name, patient
    account = _checked_account(given, found)
    files, sources, names, known = zip(*rows.values(), strict=True)
    owners, doubts = find_patients(patients, sources, names, root)
    if patients is None:
        # The few recordings that were reviewed would tell less than their whole study did.
        owners = [own or owner for own, owner in zip(known, owners, strict=True)]
        doubts = [] if all(known) else doubts
    table = pd.DataFrame({"file": files, "name": names, "patient": owners}, dtype=object)
    return Study(table, account, Account(account.source, "patient", doubts=doubts))


def _usable_reviews(found: Outcomes) -> dict[Path, ReviewFile]:
    """Of those that stand for recordings. The others get their outcomes in `found`."""
    reviews = []
    used = dict[Path, ReviewFile]()
    for file in filter(is_review, files_of(found, RECORDING)):
        with contextlib.suppress(ValueError, OSError):  # opening it will say why
            reviews.append(read_review(file))
    # A download names no file, so only its signal shows that it repeats another review.
    for review in sorted(reviews, key=lambda each: not each.places):
        repeats = (each.identity.has_same_signal(review.identity) for each in used.values())
        if review.decisions.is_empty:
            found[review.path] = _UNDECIDED
        elif is_replaced(review):
            found[review.path] = _REPLACED
        elif not review.places and any(repeats):
            found[review.path] = _SECOND_REVIEW
        else:
            used[review.path] = review
    return used


def _checked_account(given: list[Path], found: Outcomes) -> Account:
    """Refuses files among which there is no recording to use."""
    root = _root_of(given)
    entries = [Entry(_name(file, root), outcome) for file, outcome in found.items()]
    account = Account(root if given[1:] else given[0], "file", entries)
    if not files_of(found, RECORDING):
        said = " ".join(map(str, account.warnings()))
        raise ValueError(
            f"{account.source} holds no recording or review to use, but {account.summary()}. "
            f"Check the path, or name the files. {said}"
        )
    return account


def _name(file: Path, root: Path) -> str:
    return Path(os.path.relpath(file, root)).as_posix()


def _root_of(given: list[Path]) -> Path:
    """The folder that they share; within a BIDS subject's folder, the top of its tree."""
    folders = [os.path.abspath(p if is_folder(p) else p.parent) for p in given]  # noqa: PTH100
    try:
        root = Path(os.path.commonpath(folders))
    except ValueError:
        raise ValueError(
            "The paths are on different drives; give those of one drive at a time."
        ) from None
    subjects = (
        folder.parent for folder in (root, *root.parents[:2]) if folder.name.startswith("sub-")
    )
    return next(subjects, root)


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
            found |= dict.fromkeys(found.keys() & parts_of(file), _PART)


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
