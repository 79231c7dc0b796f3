"""The options of a review, and those that it remembers for each recording."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xxhash

from .._core import JsonObject, PathLike, as_list
from ..io._seizure_lists._review_file import is_review
from ..io._seizure_lists._sidecars import is_reviewers_list
from ..io._study._references import detections_folder
from ..io._study._search import search_study
from ._session_state import STATE_FOLDER, keep_state, read_state

_SAMPLE_BYTES = 2**14
_PATHS = ("annotations", "detections", "model", "patients")
# A new option drops the earlier ones that do not go with it. A threshold belongs to its model.
_REPLACED_BY = {
    "detections": ("model", "threshold"),
    "model": ("detections",),
    "threshold": ("detections", "model"),
}
NOT_FOR_READING = (*_REPLACED_BY, "patients")


class ReviewOptions:
    """`values` has those that are given, and the `earlier` ones that all the recordings had.

    `reading` is the part of them that opens a recording. Paths are kept relative to `output`.
    """

    def __init__(self, paths: Any, output: PathLike, given: JsonObject):
        self.paths = paths
        self.output = Path(output).expanduser()
        files = list(search_study(paths, None, self.output).table["file"])
        _check_output(self.output, files)
        # As a reference, a colleague's review would keep its seizures and lose all else.
        if review := _review_among(given):
            raise ValueError(
                f"{review} is a review, and not a list of reference seizures. Take in a "
                "colleague's review file with 'sktqwt merge'."
            )
        self.file = self.output / STATE_FOLDER / "options.json"
        self._keys = list(map(_key_of, files))
        self._stored = {k: v for k, v in read_state(self.file).items() if isinstance(v, dict)}
        self.earlier = _with_paths(_not_replaced(self._shared(), given), self._absolute)
        # Release 0.3.0 took a review for a list, and the stored review keeps its seizures.
        if _review_among(self.earlier):
            del self.earlier["annotations"]
        self.values = given | self.earlier
        self.reading = {k: v for k, v in self.values.items() if k not in NOT_FOR_READING}
        source = self.values.get("detections") or detections_folder(output)
        self.detections = Path(source).expanduser()

    def remember(self) -> None:
        given = _with_paths(self.values, self._relative)
        for key in self._keys:
            self._stored[key] = _not_replaced(self._stored.get(key, {}), given) | given
        keep_state(self.file, self._stored)

    def _shared(self) -> JsonObject:
        first, *others = [self._stored[key] for key in self._keys if key in self._stored] or [{}]
        shared = {k: v for k, v in first.items() if all(each.get(k) == v for each in others)}
        if len(self._keys) == 1:  # a level of folders would name none
            shared.pop("patients", None)
        return shared

    def _relative(self, path: str) -> str:
        """Words like "shipped" name no file, and stay as they are."""
        file = Path(path).expanduser()
        if not file.exists():
            return path
        try:
            folder = os.path.relpath(file.parent.resolve(), self.output.resolve())
        except ValueError:  # on Windows, no relative path leads to another drive
            return str(file.absolute())
        return f"./{Path(folder, file.name)}"

    def _absolute(self, text: str) -> str:
        return os.path.normpath(self.output.resolve() / text) if text.startswith("./") else text


def _check_output(output: Path, files: list[Path]) -> None:
    if output.is_file():
        raise NotADirectoryError(f"{output} is a file; name a folder for the review.")
    for file in files:
        if is_review(file):
            raise ValueError("That is a review. Name its recordings, and give it as the output.")
        if file.parent.resolve().is_relative_to(output.resolve()):
            raise ValueError(
                f"{output} holds {file.name}. Choose a folder of its own for the review, so that "
                "nothing is written among the recordings and their references."
            )


def _review_among(options: JsonObject) -> PathLike | None:
    """The first of the seizure lists that is a review."""
    for path in as_list(options.get("annotations")):
        if isinstance(path, str | os.PathLike) and is_reviewers_list(Path(path).expanduser()):
            return path
    return None


def _not_replaced(earlier: JsonObject, given: JsonObject) -> JsonObject:
    return {
        name: value
        for name, value in earlier.items()
        if all(given.get(other) is None for other in (name, *_REPLACED_BY.get(name, ())))
    }


def _key_of(file: Path) -> str:
    """From its content, so that it stays the same when the file is moved or renamed."""
    try:
        with file.open("rb") as stream:
            head = stream.read(_SAMPLE_BYTES)
            stream.seek(file.stat().st_size // 2)
            return xxhash.xxh3_64_hexdigest(head + stream.read(_SAMPLE_BYTES))
    except OSError:  # some recordings are folders
        return file.name


def _with_paths(options: JsonObject, convert: Callable[[str], str]) -> JsonObject:
    """The options that are set, with each path converted."""
    changed = {name: value for name, value in options.items() if value is not None}
    for name in changed.keys() & _PATHS:
        value = changed[name]
        changed[name] = list(map(convert, value)) if name == "annotations" else convert(value)
    return changed
