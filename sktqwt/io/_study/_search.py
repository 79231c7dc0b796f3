"""The recordings in files, plain folders and BIDS trees, and whose they are."""

import contextlib
import os
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..._core import PathLike, as_list
from ..._recordings import Account, Entry, Outcome
from .._formats import is_folder
from .._seizure_lists._review_file import ReviewFile, is_review, read_review
from .._seizure_lists._review_folder import REPLACED_ADVICE, is_replaced
from .._seizure_lists._sidecars import without_recording
from ._files import LIST, RECORDING, REVIEW, Outcomes, account_for, files_of, mark_parts
from ._patients import find_patients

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


def search_study(
    paths: Any, patients: PathLike | int | None = None, apart: Path | None = None
) -> Study:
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


def assemble_study(given: list[Path], found: Outcomes, patients: PathLike | int | None) -> Study:
    reviews = _usable_reviews(found)
    root = _root_of(given)
    rows = []
    seen = set()
    for file in files_of(found, RECORDING):
        review = reviews.get(file)
        source = (review and review.recording()) or file
        # A file that is reached twice would count twice, and perhaps as two patients.
        if (place := os.path.realpath(source)) in seen:
            found[file] = _SECOND_REVIEW if review else _REPEAT
        else:
            seen.add(place)
            name, patient = (review.name, review.patient) if review else (_name(file, root), None)
            rows.append((file, source, name, patient))
    account = _checked_account(given, found)
    files, sources, names, known = zip(*rows, strict=True)
    owners, doubts = find_patients(patients, sources, names, root)
    if patients is None:
        # The few recordings that were reviewed would tell less than their whole study did.
        owners = [own or owner for own, owner in zip(known, owners, strict=True)]
        doubts = [] if all(known) else doubts
    table = pd.DataFrame({"file": files, "name": names, "patient": owners}, dtype=object)
    return Study(table, account, Account(account.source, "patient", doubts=doubts))


def _usable_reviews(found: Outcomes) -> dict[Path, ReviewFile]:
    """Of those that stand for recordings. The others get their outcomes in `found`."""
    reviews = {}
    used = dict[Path, ReviewFile]()
    for file in filter(is_review, files_of(found, RECORDING)):
        with contextlib.suppress(ValueError, OSError):  # opening it will say why
            reviews[file] = read_review(file)
    # A download names no file, so only its signal shows that it repeats another review.
    for file, review in sorted(reviews.items(), key=lambda pair: not pair[1].places):
        repeats = (each.identity.has_same_signal(review.identity) for each in used.values())
        if review.decisions.is_empty:
            found[file] = _UNDECIDED
        elif is_replaced(review):
            found[file] = _REPLACED
        elif not review.places and any(repeats):
            found[file] = _SECOND_REVIEW
        else:
            used[file] = review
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
