"""The commands' input and output files."""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from .._core import PathLike, abridge, check_writable
from .._recordings import EEG_ROLES
from ..exceptions import ReadingWarning
from ..io import (
    _check_shared_lists,
    _is_recording,
    _may_be_reference,
    _open_recording,
    _Recording,
)
from ._messages import EXPECTED_ERRORS, complain

_READING = (
    *("sfreq", "units", "decimal", "variable", "picks", "scalp", "depth", "annotations"),
    *("seizure_labels", "columns", "rows", "times", "dates", "time_unit"),
)


def reading_options(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in _READING}


def open_all(study: pd.DataFrame, arguments: Namespace) -> Iterator[tuple[Any, _Recording]]:
    """Each row of the study with its recording. A bad file is reported and passed over."""
    options, notes = reading_options(arguments), LeftOutNotes()
    _check_shared_lists(study["patient"], options)
    is_silent = not shows_progress(arguments)
    for row in tqdm(study.itertuples(), total=len(study), unit="file", disable=is_silent):
        try:
            recording = _open_recording(row.file, "required", **options)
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


def check_output(output: PathLike, others: Iterable[PathLike | None]) -> None:
    """Fail before the work rather than after it, and never write over data."""
    target = check_writable(output)
    if target in {Path(other).expanduser().resolve() for other in others if other}:
        raise ValueError(f"{output} is also one of the command's other files; choose another name.")
    # "-o *.edf" makes the first recording the output.
    if _is_recording(output):
        raise ValueError(f"{output} is named like a recording; choose another name for the output.")
    if _may_be_reference(target):
        raise ValueError(f"{output} lists seizures, and may be a reference; choose another name.")


def check_page(page: PathLike, others: Iterable[PathLike | None]) -> None:
    check_output(page, others)
    if not is_page(page):
        raise ValueError(f"The report is a web page; end {page} in .html.")


def is_page(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def shows_progress(arguments: Namespace) -> bool:
    return not arguments.quiet and sys.stderr.isatty()


def already_read() -> warnings.catch_warnings[None]:
    """Keeps later steps from repeating what `open_all` said of unclear annotations."""
    return warnings.catch_warnings(action="ignore", category=ReadingWarning)
