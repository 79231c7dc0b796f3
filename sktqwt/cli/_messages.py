"""Errors and warnings, one line each."""

import sys

from .._core import message_of

EXPECTED_ERRORS = (ValueError, OSError, MemoryError)


def complain(problem: object, kind: str = "error", file: object = None) -> None:
    text = " ".join(message_of(problem).with_flags.split()) or type(problem).__name__
    prefix = f"{file}: " if file and str(file) not in text else ""
    print(f"sktqwt: {kind}: {printable(prefix + text)}", file=sys.stderr)


def printable(text: str) -> str:
    """A file's own text must not steer the terminal."""
    return "".join(mark if mark.isprintable() else "?" for mark in text)
