"""Running a command, and turning errors into one line each."""

import importlib
import os
import sys
import warnings
from collections.abc import Sequence

from ._messages import EXPECTED_ERRORS, complain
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
    arguments = parse(sys.argv[1:] if argv is None else argv)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *details: complain(message, "warning")
        try:
            # Imported only now, so that --help is instant.
            command = importlib.import_module(f"._{arguments.command}", __package__)
            return int(command.run(arguments))
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except EXPECTED_ERRORS as error:
            complain(error)
            return 1
        except KeyboardInterrupt:
            complain("Interrupted.")
            return 130
