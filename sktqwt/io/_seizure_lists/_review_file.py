"""``NAME.review.json``: one recording's review, and which recording that is."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ..._core import MAX_ANNOTATION_BYTES, JsonObject, PathLike, read_text
from ..._recordings import (
    LONGEST_NOTE,
    VERDICTS,
    Decisions,
    Identity,
    Mark,
    Meaning,
    Span,
    meaning_of,
)

REVIEW_SUFFIX = ".review.json"
# A browser numbers a second download of the same name.
_ENDING = re.compile(r"\.review ?(\(\d+\))?\.json$", re.IGNORECASE)
_FORMAT, _FORMAT_VERSION = "sktqwt review", 2
_SLACK = 0.02  # seconds that rounding may add to a recording


class ReviewFile(NamedTuple):
    """`name` is the recording's path within its study, and `reading` the options that open it.

    `places` are where it may be, as from `places_of`. A review from the offline page has none.
    `has_given_reference` says that its reference seizures came from a list or labels that the user
    named, and not from what the recording is read with by default. Once a colleague's review
    is merged in, `raters` has what each person decided alone. `path` is the review's own.
    """

    name: str
    identity: Identity
    decisions: Decisions = Decisions()
    places: tuple[str, ...] = ()
    patient: str | None = None
    reading: Mapping[str, Any] = {}
    has_given_reference: bool = False
    raters: Mapping[str, Decisions] = {}
    path: Path = Path()

    def recording(self) -> Path | None:
        folder = self.path.resolve().parent
        files = (Path(os.path.normpath(folder / place)) for place in self.places)
        return next(filter(Path.exists, files), None)

    def is_at(self, file: Path) -> bool:
        """Whether that file is in the place of its recording."""
        return (own := self.recording()) is not None and own.samefile(file)

    def as_dict(self) -> JsonObject:
        return {
            "format": _FORMAT,
            "version": _FORMAT_VERSION,
            "recording": {
                "name": self.name,
                "patient": self.patient,
                "paths": self.places,
                **self.identity._asdict(),
                "reading": self.reading,
                "given_reference": self.has_given_reference,
            },
            **decisions_as_dict(self.decisions),
            "raters": {name: decisions_as_dict(each) for name, each in self.raters.items()},
        }


def is_review(path: PathLike) -> bool:
    return _ENDING.search(str(path)) is not None


def places_of(file: Path, review: Path) -> tuple[str, ...]:
    """The relative path finds a recording that was moved together with its review."""
    # A link is not followed, since its target may have no suffix.
    place = os.path.abspath(file)  # noqa: PTH100
    try:
        return Path(os.path.relpath(place, review.resolve().parent)).as_posix(), place
    except ValueError:  # on Windows, no relative path leads to another drive
        return (place,)


def read_review(path: PathLike) -> ReviewFile:
    text = read_text(path, MAX_ANNOTATION_BYTES, "It cannot be a review; check the path.")
    return _parsed(text, Path(path).expanduser())


def decisions_as_dict(decisions: Decisions) -> JsonObject:
    return {"marks": list(map(_as_dict, decisions.marks)), "read": decisions.read}


def parse_decisions(content: Any, duration: float) -> Decisions:
    """From what a file or a page holds. Anything that is not as it should be is a ValueError."""
    try:
        marks = (_mark(each, duration) for each in content["marks"])
        return Decisions.of(marks, (_span(each, duration) for each in content["read"]))
    except (KeyError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"the marks are not in the form of a review ({error!r})") from error


def _as_dict(mark: Mark) -> JsonObject:
    return mark._asdict() | {"verdicts": list(map(_as_dict, mark.verdicts))}


@lru_cache(maxsize=4096)
def _parsed(text: str, path: Path) -> ReviewFile:
    try:
        content = json.loads(text)
        if content["format"] != _FORMAT:
            raise ValueError("it is of another format")
        if content["version"] <= _FORMAT_VERSION:
            return _review(content, path)
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{path} is damaged: {cause}. Repair it, or move it away to begin that review again."
        ) from error
    raise ValueError(f"{path} was written by a later sktqwt; upgrade to read it.")


def _review(content: Any, path: Path) -> ReviewFile:
    about = content["recording"]
    if (name := Path(about["name"])).anchor or ".." in name.parts or not name.name:
        raise ValueError("the recording's name must be a path within its study")
    if not 0 < (duration := float(about["duration"])) < math.inf:
        raise ValueError("the recording's duration must be a number of seconds")
    # Version 1 has no raters, and its marks end with `replaces`.
    raters = dict(content.get("raters", {}))
    return ReviewFile(
        about["name"],
        Identity(duration, tuple(map(str, about["digests"]))),
        parse_decisions(content, duration),
        tuple(map(os.fspath, about["paths"])),
        about["patient"] and str(about["patient"]),
        dict(about["reading"]),
        bool(about["given_reference"]),
        {rater: parse_decisions(each, duration) for rater, each in raters.items()},
        path,
    )


def _mark(fields: Any, duration: float) -> Mark:
    mark = Mark(**fields)
    if mark.verdict not in VERDICTS:
        raise ValueError(f"a verdict must be one of {', '.join(VERDICTS)}")
    for text in (mark.label, mark.note, mark.reviewer):
        if not isinstance(text, str) or len(text) > LONGEST_NOTE:
            raise ValueError(f"a note or a label must be text of up to {LONGEST_NOTE} characters")
        text.encode()  # JSON can hold half of a character, which no events file can
    if mark.label and meaning_of(mark.label) is not Meaning.SEIZURE:
        raise ValueError(f"the label {mark.label!r} does not name a seizure")
    start, stop = _span(mark[:2], duration)
    replaces, event = (
        None if span is None else _span(span, duration) for span in (mark.replaces, mark.event)
    )
    verdicts = tuple(_mark(each, duration) for each in mark.verdicts)
    return mark._replace(start=start, stop=stop, replaces=replaces, event=event, verdicts=verdicts)


def _span(ends: Any, duration: float) -> Span:
    start, stop = ends
    if not 0 <= start <= stop <= duration + _SLACK:
        raise ValueError(f"{start} to {stop} s is not a span within the recording's {duration:g} s")
    return round(float(start), 3), round(float(stop), 3)
