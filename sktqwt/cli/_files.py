"""The commands' input and output files."""

from __future__ import annotations

import contextlib
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from .._core import Output, PathLike, abridge, check_writable
from .._recordings import EEG_ROLES
from ..exceptions import ReadingWarning
from ..io._common._recording import Recording
from ..io._formats import is_recording
from ..io._readers import open_recording
from ..io._seizure_lists._shared_lists import check_shared_lists
from ..io._study._references import source_files
from ._messages import EXPECTED_ERRORS, complain

_READING = (
    *("sfreq", "units", "decimal", "variable", "picks", "scalp", "depth", "annotations"),
    *("seizure_labels", "columns", "rows", "times", "dates", "time_unit"),
)


def reading_options(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in _READING}


def open_all(study: pd.DataFrame, arguments: Namespace) -> Iterator[tuple[Any, Recording]]:
    """Each row of the study with its recording. A bad file is reported and passed over."""
    options, notes = reading_options(arguments), LeftOutNotes()
    check_shared_lists(study, options)
    is_silent = not shows_progress(arguments)
    for row in tqdm(study.itertuples(), total=len(study), unit="file", disable=is_silent):
        try:
            recording = open_recording(row.file, "required", **options)
        except EXPECTED_ERRORS as error:
            complain(error, file=row.file)
            continue
        notes.tell(row.file, recording.channels.roles)
        yield row, recording


class LeftOutNotes:
    """Tells of each set of channels once, and not again for every file that has it."""

    def __init__(self) -> None:
        self._reported: set[str] = set()

    def tell(self, file: PathLike, roles: dict[str, str]) -> None:
        # Spare inputs and depth contacts have had a warning, and what was not picked needs none.
        silent = (*EEG_ROLES, "spare", "not picked", "not in the montage")
        names = abridge((f"{n} ({role})" for n, role in roles.items() if role not in silent), 12)
        if names and names not in self._reported:
            self._reported.add(names)
            complain(f"left out {names}.", "note", file)


def sources_of(files: Iterable[Path], arguments: Namespace) -> list[Path]:
    """What these recordings and their seizures are read from. A bad one is reported elsewhere."""
    sources = []
    for file in files:
        sources.append(file)
        with contextlib.suppress(*EXPECTED_ERRORS):
            sources += source_files(file, reading_options(arguments), with_seizures=True)
    return sources


def make_output(
    path: PathLike,
    kind: str,
    arguments: Namespace,
    sources: Sequence[Path] = (),
    others: Iterable[PathLike | None] = (),
) -> Output:
    """Not even --overwrite replaces the command's `others` files, or what is named like EEG."""
    if check_writable(path) in {Path(other).expanduser().resolve() for other in others if other}:
        raise ValueError(f"{path} is also one of the command's other files; choose another name.")
    # "-o *.edf" makes the first recording the output.
    if is_recording(path):
        raise ValueError(f"{path} is named like a recording; choose another name for the output.")
    if kind == "page" and not is_page(path):
        raise ValueError(f"The report is a web page; end {path} in .html.")
    return Output(path, kind, arguments.overwrite, sources)


def is_page(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def shows_progress(arguments: Namespace) -> bool:
    return not arguments.quiet and sys.stderr.isatty()


def already_read() -> warnings.catch_warnings[None]:
    """Keeps later steps from repeating what `open_all` said of unclear annotations."""
    return warnings.catch_warnings(action="ignore", category=ReadingWarning)
