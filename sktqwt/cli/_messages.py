"""Errors and warnings, one line each."""

import sys

from .._core import message_of

EXPECTED_ERRORS = (ValueError, OSError, MemoryError)


def complain(problem: object, kind: str = "error", file: object = None) -> None:
    text = " ".join(message_of(problem).with_flags.split()) or type(problem).__name__
    prefix = f"{file}: " if file and str(file) not in text else ""
    print(f"sktqwt: {kind}: {printable(prefix + text)}", file=sys.stderr)


class OnceOnly:
    """Shows warnings. One about a list that many recordings share is shown for the first only."""

    def __init__(self) -> None:
        self._shown: set[str] = set()

    def __call__(self, warning: object, file: object = None) -> None:
        if (text := message_of(warning)) not in self._shown or not text.startswith("In "):
            complain(warning, "warning", file)
        self._shown.add(text)


def printable(text: str) -> str:
    """A file's own text must not steer the terminal."""
    return "".join(mark if mark.isprintable() else "?" for mark in text)
