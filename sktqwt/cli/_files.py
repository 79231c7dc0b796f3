"""The commands' input and output files."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._core import Output, PathLike, abridge, check_writable
from .._detection._workers import progress
from .._recordings import EEG_ROLES, Roles
from ..exceptions import ReadingWarning
from ..io._common._recording import Recording
from ..io._formats import is_recording
from ..io._readers import open_recording
from ..io._seizure_lists._sources import check_shared_lists
from ..io._study._references import source_files
from ._arguments import Arguments
from ._messages import EXPECTED_ERRORS, complain


def open_all(study: pd.DataFrame, arguments: Arguments) -> Iterator[tuple[Any, Recording]]:
    """Each row of the study with its recording. A bad file is reported and passed over."""
    check_shared_lists(study, arguments.reading)
    notes = LeftOutNotes()
    for row in progress(study.itertuples(), len(study), "file", arguments.shows_progress):
        try:
            recording = open_recording(row.file, "required", **arguments.reading)
        except EXPECTED_ERRORS as error:
            complain(error, file=row.file)
            continue
        notes.tell(row.file, recording.channels.roles)
        yield row, recording


class LeftOutNotes:
    """Tells of each set of channels once, and not again for every file that has it."""

    def __init__(self) -> None:
        self._reported: set[str] = set()

    def tell(self, file: PathLike, roles: Roles) -> None:
        # Spare inputs and depth contacts have had a warning, and what was not picked needs none.
        silent = (*EEG_ROLES, "spare", "not picked", "not in the montage")
        names = abridge((f"{n} ({role})" for n, role in roles.items() if role not in silent), 12)
        if names and names not in self._reported:
            self._reported.add(names)
            complain(f"left out {names}.", "note", file)


class Outputs:
    """The files that a command writes from these recordings, each checked before the work."""

    def __init__(self, files: Collection[Path], arguments: Arguments):
        self._overwrite = arguments.overwrite
        self.sources = list(files)  # what the recordings and their seizures are read from
        inputs = [arguments.model, arguments.patients, *(arguments.annotations or ()), *files]
        for file in files:
            with contextlib.suppress(*EXPECTED_ERRORS):  # a bad one is reported when it is read
                self.sources += source_files(file, arguments.reading, with_seizures=True)
        self._taken = {Path(path).expanduser().resolve() for path in inputs if path}

    def add(self, path: PathLike, kind: str) -> Output:
        """Not even --overwrite replaces the command's other files, or what is named like EEG."""
        if (target := check_writable(path)) in self._taken:
            raise ValueError(
                f"{path} is also one of the command's other files; choose another name."
            )
        # "-o *.edf" makes the first recording the output.
        if is_recording(path):
            raise ValueError(
                f"{path} is named like a recording; choose another name for the output."
            )
        if kind == "page" and not is_page(path):
            raise ValueError(f"The report is a web page; end {path} in .html.")
        self._taken.add(target)
        return Output(path, kind, self._overwrite, self.sources)


def is_page(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def already_read() -> warnings.catch_warnings[None]:
    """Keeps later steps from repeating what `open_all` said of unclear annotations."""
    return warnings.catch_warnings(action="ignore", category=ReadingWarning)
