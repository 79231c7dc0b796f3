"""The commands' input and output files."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._core import abridge, check_writable
from .._recordings import EEG_ROLES
from ..io import _is_recording, _open_recording, _Options, _Recording
from ._messages import complain


def reading_options(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name, None) for name in _Options._fields}


def open_recording(file: str, arguments: Namespace, annotations: Any = None) -> _Recording:
    options = _Options(**reading_options(arguments))
    labels = getattr(arguments, "seizure_labels", None)
    recording = _open_recording(file, options, annotations, labels, needs_seizures=True)
    roles = recording.channels.roles
    # Spare inputs have had a warning, and what was not picked needs none.
    others = [name for name in roles if roles[name] not in (*EEG_ROLES, "spare", "not picked")]
    if others and arguments.command != "score":
        left_out = abridge((f"{name} ({roles[name]})" for name in others), 12)
        complain(f"left out {left_out}.", "note", file)
    return recording


def check_output(output: str, others: Iterable[str]) -> None:
    """Fail before the work rather than after it, and never write over data."""
    target = check_writable(output)
    if target in {Path(other).expanduser().resolve() for other in others}:
        raise ValueError(f"{output} is also one of the command's other files; choose another name.")
    # "-o *.edf" makes the first recording the output.
    if _is_recording(output):
        raise ValueError(f"{output} is named like a recording; choose another name for the output.")


def shows_progress(arguments: Namespace) -> bool:
    return not arguments.quiet and sys.stderr.isatty()
