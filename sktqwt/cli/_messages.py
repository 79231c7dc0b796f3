"""What the commands print: results, and errors and warnings of one line each."""

import io
import sys
from typing import TextIO

from .._core import with_flags

EXPECTED_ERRORS = (ValueError, OSError, MemoryError)


class ReservedOutput(io.TextIOBase):
    """Only `say` gets through: some readers print whenever they read, which would corrupt JSON."""

    def __init__(self, stream: TextIO):
        self.stream = stream

    def write(self, text: str) -> int:
        return len(text)


def say(text: str) -> None:
    stream = sys.stdout.stream if isinstance(sys.stdout, ReservedOutput) else None
    print(text, file=stream, flush=True)


def complain(problem: object, kind: str = "error", file: object = None) -> None:
    text = " ".join(with_flags(problem).split()) or type(problem).__name__
    prefix = f"{file}: " if file and str(file) not in text else ""
    print(f"sktqwt: {kind}: {printable(prefix + text)}", file=sys.stderr)


class OnceOnly:
    """Shows warnings. One about a list that many recordings share is shown for the first only."""

    def __init__(self) -> None:
        self._shown: set[str] = set()

    def __call__(self, *warnings: object, file: object = None) -> None:
        for warning in warnings:
            if (text := str(warning)) not in self._shown or not text.startswith("In "):
                complain(warning, "warning", file)
            self._shown.add(text)


def printable(text: str) -> str:
    """A file's own text must not steer the terminal."""
    return "".join(mark if mark.isprintable() else "?" for mark in text)
