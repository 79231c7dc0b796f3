"""Errors and warnings, one line each."""

import re
import sys

EXPECTED_ERRORS = (ValueError, OSError, MemoryError)
# The library's messages name its arguments; here they are flags.
_FLAGS = {
    r"decimal='(.)'": r"--decimal \1",
    r"= (on reading|when reading the file)": "=",
    r"with (variable|picks|units|annotations|patients|duration)=": r"with --\1",
    r"with seizure_labels=": "with --seizure-label",
    r"\bpicks=(?=\S)": "--picks ",
    r"path as its record": "path as --record",
    r"\b(as|leave) sfreq\b": r"\1 --sfreq",
    r"use n_levels=\d+ or fewer, or at least": "use a --window of at least",
    r"use a shorter window": "use a shorter --window",
    r"test a fitted model": "test one with --model",
    r"choose a record": "choose a --record",
    r"Set max_pairs \(for example max_pairs=1_500_000\)": "Pass --max-pairs 1500000",
}


def complain(problem: object, kind: str = "error", file: object = None) -> None:
    text = " ".join(str(problem).split()) or type(problem).__name__
    for pattern, flag in _FLAGS.items():
        text = re.sub(pattern, flag, text)
    prefix = f"{file}: " if file and str(file) not in text else ""
    print(f"sktqwt: {kind}: {printable(prefix + text)}", file=sys.stderr)


def printable(text: str) -> str:
    """A file's own text must not steer the terminal."""
    return "".join(mark if mark.isprintable() else "?" for mark in text)
