"""The folder that ``sktqwt review`` writes, and which of its reviews is a recording's."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ..._core import PathLike, abridge, as_list, collect_warnings, refusal, with_options
from ..._recordings import Identity
from .._common._bids import EVENTS_SUFFIX, events_beside
from .._common._recording import Options, warn
from .._opening import open_signals
from ._events_file import PARTLY_REVIEWED
from ._review_file import REVIEW_SUFFIX, ReviewFile, is_review, read_review

REVIEWS_FOLDER = "reviewed"
REPLACED_ADVICE = (
    "was made on another recording than the one that has its name now, and is not used. Put that "
    "recording back, or review the new one."
)


def review_path(output: Path, name: str) -> Path:
    return output / REVIEWS_FOLDER / f"{name}{REVIEW_SUFFIX}"


def exports_of(review: Path) -> tuple[Path, Path]:
    """The name of its events file if all of the recording is labelled, and the name if not."""
    whole = events_beside(review.with_suffix("").with_suffix(""))
    return whole, whole.with_name(whole.name.removesuffix(EVENTS_SUFFIX) + PARTLY_REVIEWED)


def reviews_in(folder: PathLike) -> list[Path]:
    return sorted(filter(is_review, Path(folder).expanduser().rglob("[!.]*.json")))


def is_review_folder(annotations: Any) -> bool:
    """Whether what was given in place of a seizure list is one folder with reviews."""
    match as_list(annotations):
        case [str() | os.PathLike() as path]:
            return bool(reviews_in(path))
    return False


def check_fit(review: ReviewFile, identity: Identity, file: PathLike) -> None:
    """A copy of another length is an error. One that was only filtered has the same times."""
    if not review.identity.lasts_as_long(identity):
        raise ValueError(
            f"{review.path} is for a recording of {review.identity.duration:g} s, and {file} lasts "
            f"{identity.duration:g} s. Check that they belong together, and the sampling rate."
        )
    if review.identity.digests and not review.identity.has_same_signal(identity):
        warn(
            f"{file} does not hold the signal that {review.path} was made on. Unless it is a "
            "filtered or converted copy, the review is another recording's."
        )


def identity_of(file: Path, options: Mapping[str, Any]) -> Identity:
    """A file that cannot be read with these `Options` gets one that no review matches."""
    with collect_warnings(), contextlib.suppress(ValueError, OSError, TypeError):
        return Identity.of(open_signals(file, Options(**options)).raw)
    return Identity(0.0, ())


def is_replaced(review: ReviewFile) -> bool:
    """Whether another recording of the same length now has the name of the one reviewed."""
    if not ((file := review.recording()) and review.identity.digests):
        return False
    now = identity_of(file, review.reading)
    return review.identity.lasts_as_long(now) and not review.identity.has_same_signal(now)


def reviewed_recording(review: ReviewFile) -> Path:
    if not review.places:
        raise FileNotFoundError(
            f"{review.path} is a page's download, and does not say where its recording is. Take "
            "it into a review with 'sktqwt merge'."
        )
    if (file := review.recording()) is None:
        error = FileNotFoundError(
            f"The recording of {review.path} is not found at {review.places[-1]}. Run 'sktqwt "
            "review' on its new place with the same output, or name the recording and give the "
            "review with"
        )
        raise with_options(error, annotations="")
    return file


class ReviewFolder:
    """The reviews under a folder. `damaged` has the error of each that cannot be read."""

    def __init__(self, folder: PathLike):
        self.folder = folder
        self.reviews: dict[Path, ReviewFile] = {}
        self.damaged: list[Exception] = []
        self._files = {}
        for path in reviews_in(folder):
            try:
                self.reviews[path] = review = read_review(path)
            except (ValueError, OSError) as error:
                self.damaged.append(error)
            else:
                self._files[path] = (file := review.recording()) and file.resolve()

    def match(
        self, files: Sequence[Path], identify: Callable[[Path], Identity]
    ) -> dict[Path, ReviewFile]:
        """Each file's review, where it has one. The signal counts for more than the path.

        A name may have passed to another recording. So the path alone decides only last, for a
        file that is now read with other channels or at another rate.
        """
        identify, free, matched = cache(identify), dict(self.reviews), {}
        for by_path, by_signal in ((True, True), (False, True), (True, False)):
            for file in files:
                if file in matched:
                    continue
                place = file.resolve()
                found = [path for path in free if not by_path or self._files[path] == place]
                if by_signal:
                    found = [p for p in found if free[p].identity.has_same_signal(identify(file))]
                else:
                    found = [path for path in found if not is_replaced(free[path])]
                if len(found) > 1:
                    raise ValueError(
                        f"{abridge(found, 3)} are all reviews of {file}. Keep one there, and take "
                        "the others in with 'sktqwt merge'."
                    )
                for path in found:
                    matched[file] = free.pop(path)
                    if self._files[path] not in (None, place):
                        warn(
                            f"{file} has the signal that {path} was made on, and gets that review."
                        )
        return matched

    def named(self, record: PathLike | None) -> Path:
        """The review of a recording that is given by its path, or by the end of its name."""
        wanted = Path(record or "")
        place = wanted.expanduser().resolve()
        ending = rf"(^|/){re.escape(wanted.as_posix())}(\.[^./]+)?$" if wanted.parts else ""
        found = [path for path, own in self._files.items() if own == place] or [
            path for path, review in self.reviews.items() if re.search(ending, review.name)
        ]
        if len(found) != 1:
            names = abridge(review.name for review in self.reviews.values()) or "none"
            raise refusal(f"{self.folder} holds the reviews of: {names}. Name one with", record="")
        return found[0]
