"""Taking a colleague's reviews into one's own, and the agreement between the raters."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from .._core import PathLike, abridge, as_list, existing_file
from .._recordings import OWNER, compare_raters, independent_decisions
from ..io._seizure_lists._review_file import ReviewFile, is_review, read_review
from ..io._seizure_lists._review_folder import REVIEWS_FOLDER, identity_of, reviews_in
from ._options import ReviewOptions
from ._session import Session
from ._store import StoredReview, signal_options

_OWNER_TITLE = "you"
_LONGEST_NAME = 60


def merge_reviews(
    recordings: Any,
    output: PathLike,
    reviews: Any,
    name: str,
    *,
    patients: PathLike | int | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Take a colleague's decisions into your review; see :doc:`/guides/colleague`.

    Theirs count where you have not decided. Where you differ, the time is unsure until you settle
    it in ``sktqwt review``. Nothing is merged unless each of their files has its recording here.

    Parameters
    ----------
    recordings : path-like or list of path-like
        The files or the study that you review.
    output : path-like
        The folder of your review. It need not exist yet.
    reviews : path-like or list of path-like
        The folder of their review, a folder of the page's downloads, or such files.
    name : str
        Whose they are. A later file under the same name, in any letter case, updates them.
    patients : path-like or int, optional
        As in :func:`sktqwt.io.find_recordings`.
    reading
        Other arguments of :func:`sktqwt.io.read_raw`. Those that ``sktqwt review`` was last given
        need not be repeated.

    Returns
    -------
    pandas.DataFrame
        One row for each pair of raters, ``first`` and ``second``, from what each decided alone:
        the ``hours`` that both labelled, Cohen's ``kappa`` over that time, the number of
        ``seizures_of_both``, and those that ``only_first`` or ``only_second`` marked.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from sktqwt.datasets import make_raw
    >>> from sktqwt.review import Review, merge_reviews
    >>> with TemporaryDirectory() as folder:
    ...     _ = make_raw(100, []).save(file := f"{folder}/night_raw.fif")
    ...     for who, onset in {"mine": 20, "bobs": 30}.items():
    ...         review = Review(file, f"{folder}/{who}")
    ...         _ = review.raw.annotations.append([0, onset], [100, 20], ["bckg", "seizure"])
    ...         review.save()
    ...     agreement = merge_reviews(file, f"{folder}/mine", f"{folder}/bobs", "bob")
    >>> agreement["kappa"].round(3).to_dict()
    {('you', 'bob'): 0.375}
    """
    options = ReviewOptions(recordings, output, reading | {"patients": patients})
    return agreement_in(take_in(options, reviews, name)[1])


def take_in(options: ReviewOptions, reviews: Any, name: str) -> tuple[int, list[ReviewFile]]:
    """The number of the colleague's reviews, and all of one's own as they are afterwards."""
    name = name.strip().lower()
    if name in (OWNER, _OWNER_TITLE) or len(name) > _LONGEST_NAME or not name.isprintable():
        raise ValueError(f"{name!r} cannot be a colleague's name; give a short one, such as 'bob'.")
    theirs = {file: read_review(file) for file in _find_reviews(reviews, options.output)}
    merged = []
    with contextlib.closing(Session(options)) as session:
        # Any that cannot be opened raises here, before the first is changed.
        pairs = list(_pair(theirs, session))
        for own, sent in pairs:
            own.merge(independent_decisions(sent.decisions, sent.raters), name)
        for entry in session.entries.values():
            with contextlib.suppress(ValueError, OSError):  # none yet, or reported as damaged
                merged.append(read_review(entry.review))
    return len(pairs), merged


def _find_reviews(given: Any, output: Path) -> list[Path]:
    found = []
    for path in (Path(each).expanduser() for each in as_list(given)):
        files = reviews_in(path) if path.is_dir() else [existing_file(path)]
        if not (files and is_review(files[0])):
            raise ValueError(
                f"{path} is no review, and holds none. Give the file NAME.review.json, which the "
                "page's button 'review' downloads; an events file lacks too much of it."
            )
        found += [file.resolve() for file in files]
    if own := [file for file in found if (output / REVIEWS_FOLDER).resolve() in file.parents]:
        raise ValueError(
            f"{abridge(own, 3)} lies among your own reviews. If it is a colleague's, move it out "
            f"of {output} first."
        )
    return found


def _pair(
    reviews: dict[Path, ReviewFile], session: Session
) -> Iterator[tuple[StoredReview, ReviewFile]]:
    """Each of one's own with theirs. The signal pairs them, since their copy may have any name."""
    left = set(reviews)
    for entry in session.entries.values():
        identity = identity_of(entry.file, signal_options(entry.reading))
        found = [path for path in reviews if reviews[path].identity.has_same_signal(identity)]
        if len(found) > 1:
            raise ValueError(
                f"{abridge(found, 3)} are all reviews of {entry.name}. Give only a person's latest "
                "download, and one person's at a time."
            )
        for path in found:
            left.discard(path)
            yield session.opened(entry).review, reviews[path]
    if left:
        raise ValueError(
            f"None of these recordings can be read as the signal that {abridge(sorted(left), 3)} "
            "was made on, so nothing is merged. Name its recording too, with any options that open "
            "it, or leave that review out."
        )


def agreement_in(reviews: list[ReviewFile]) -> pd.DataFrame:
    rows = [
        {"one": first or _OWNER_TITLE, "other": second, **compare_raters(theirs, others)}
        for review in reviews
        for (first, theirs), (second, others) in combinations(sorted(review.raters.items()), 2)
    ]
    table = pd.DataFrame(rows).groupby(["one", "other"]).sum()
    both, neither, first, second = map(table.pop, ("both", "neither", "first", "second"))
    chance = (both + first) * (first + neither) + (both + second) * (second + neither)
    table.insert(0, "kappa", 2 * (both * neither - first * second) / chance)
    table.insert(0, "hours", (both + neither + first + second) / 3600)
    return table.rename_axis(["first", "second"])
