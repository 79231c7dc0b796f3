"""The recordings in files, plain folders and BIDS trees, and whose they are."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..._core import PathLike, as_list
from ..._recordings import Account, Entry, Outcome
from .._formats import is_folder
from .._seizure_lists._review_file import ReviewFile, is_review, read_review
from .._seizure_lists._review_folder import REPLACED_ADVICE, is_replaced
from .._seizure_lists._sidecars import without_recording
from ._files import LIST, RECORDING, REVIEW, account_for, with_parts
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
    given = as_paths(paths)
    found: dict[Path, Outcome] = {}
    for path in given:
        inside = account_for(path) if is_folder(path) else {path: RECORDING}
        if apart is not None:
            inside = {
                file: kind
                for file, kind in inside.items()
                if kind is not REVIEW or apart.resolve() not in file.resolve().parents
            }
        if RECORDING not in inside.values():
            said = " ".join(map(str, _account(path, _root_of([path]), inside).warnings()))
            raise ValueError(
                f"{path} holds no recording; check the path, or name the files. {said}"
            )
        # A file that is named counts, whatever the search of its folder makes of it.
        found |= {file: kind for file, kind in inside.items() if found.get(file) is not RECORDING}
    recordings = [file for file, kind in found.items() if kind is RECORDING]
    if not any(map(is_review, found)):  # whose events files lie beside them
        lists = [file for file, kind in found.items() if kind in (LIST, RECORDING)]
        found |= dict.fromkeys(without_recording(lists, recordings), _ORPHAN)
    return assemble_study(given, with_parts(found), patients)


def assemble_study(
    given: list[Path], found: dict[Path, Outcome], patients: PathLike | int | None
) -> Study:
    reviews = _read_reviews(file for file, outcome in found.items() if outcome is RECORDING)
    found |= _unusable(reviews)
    places = {file: review.recording() for file, review in reviews.items()}
    sources = {file: places.get(file) or file for file in found if found[file] is RECORDING}
    # A file that is reached twice would count twice, and perhaps as two patients.
    firsts: dict[str, Path] = {}
    for file in sources:
        if firsts.setdefault(os.path.realpath(sources[file]), file) != file:
            found[file] = _SECOND_REVIEW if file in reviews else _REPEAT
    root, files = _root_of(given), list(firsts.values())
    source = given[0] if len(given) == 1 else root
    if not files:
        account = _account(source, root, found)
        said = " ".join(map(str, account.warnings()))
        raise ValueError(f"{source} holds no review to use, but {account.summary()}. {said}")
    names = [Path(reviews[file].name) if file in reviews else _name(file, root) for file in files]
    owners, doubts = find_patients(patients, [sources[file] for file in files], names, root)
    if patients is None and reviews:
        # The few recordings that were reviewed would tell less than their whole study did.
        known = {file: review.patient for file, review in reviews.items()}
        owners = [known.get(file) or owner for file, owner in zip(files, owners, strict=True)]
        doubts = [] if all(map(known.get, files)) else doubts
    columns = {"file": files, "name": [name.as_posix() for name in names], "patient": owners}
    table = pd.DataFrame(columns, dtype=object)
    return Study(table, _account(source, root, found), Account(source, "patient", doubts=doubts))


def _read_reviews(files: Iterable[Path]) -> dict[Path, ReviewFile]:
    reviews = {}
    for file in filter(is_review, files):
        with contextlib.suppress(ValueError, OSError):  # opening it will say why
            reviews[file] = read_review(file)
    return reviews


def _unusable(reviews: dict[Path, ReviewFile]) -> dict[Path, Outcome]:
    """A download names no file, so only its signal shows that it repeats another review."""
    outcomes, used = {}, list[ReviewFile]()
    for file, review in sorted(reviews.items(), key=lambda pair: not pair[1].places):
        if review.decisions.is_empty:
            outcomes[file] = _UNDECIDED
        elif is_replaced(review):
            outcomes[file] = _REPLACED
        elif not review.places and any(r.identity.has_same_signal(review.identity) for r in used):
            outcomes[file] = _SECOND_REVIEW
        else:
            used.append(review)
    return outcomes


def as_paths(paths: Any) -> list[Path]:
    if not (given := [Path(path).expanduser() for path in as_list(paths)]):
        raise ValueError("There are no paths; give at least one file or folder.")
    return given


def _account(source: Path, root: Path, found: dict[Path, Outcome]) -> Account:
    entries = [Entry(_name(file, root).as_posix(), outcome) for file, outcome in found.items()]
    return Account(source, "file", entries)


def _name(file: Path, root: Path) -> Path:
    return Path(os.path.abspath(file)).relative_to(root)  # noqa: PTH100


def _root_of(given: list[Path]) -> Path:
    """The folder that they share; within a BIDS subject's folder, the top of its tree."""
    folders = [os.path.abspath(p if is_folder(p) else p.parent) for p in given]  # noqa: PTH100
    if len({Path(folder).drive.lower() for folder in folders}) > 1:
        raise ValueError("The paths are on different drives; give those of one drive at a time.")
    root = Path(os.path.commonpath(folders))
    subjects = (folder for folder in (root, *root.parents[:2]) if folder.name.startswith("sub-"))
    return next((folder.parent for folder in subjects), root)
