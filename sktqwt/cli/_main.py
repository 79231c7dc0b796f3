"""Running a command, and turning errors into one line each."""

import contextlib
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from types import ModuleType

from ._messages import EXPECTED_ERRORS, OnceOnly, ReservedOutput, complain
from ._parser import parse


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments; by default those of the process.

    Returns
    -------
    int
        The exit status: 0 for success, and 1 if anything, even one file of many, failed.
    """
    arguments = parse(argv)
    # Redirected output has a legacy encoding on Windows, which lacks some letters of names.
    if argv is None and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warn_once = OnceOnly()
        warnings.showwarning = lambda message, *details: warn_once(message)
        try:
            with contextlib.redirect_stdout(ReservedOutput(sys.stdout)):
                return int(_load(arguments.command, owns_process=argv is None).run(arguments))
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except EXPECTED_ERRORS as error:
            complain(error)
            return 1
        except KeyboardInterrupt:
            complain("Interrupted.")
            return 130


def _load(command: str, *, owns_process: bool) -> ModuleType:
    """Imported only now, so that --help is instant."""
    # The libraries make many objects and no garbage. Searching them, while they load and again on
    # exit, would take a fifth of a short command's time.
    if owns_process:
        gc.disable()
    module = importlib.import_module(f"._{command}", __package__)
    if owns_process:
        gc.freeze()
        gc.enable()
    return module
