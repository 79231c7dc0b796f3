"""The words of a command line, and the flags that they are parsed into."""

import argparse
import glob
import os
import sys
from typing import Any

_READING = (
    "sfreq",
    "units",
    "decimal",
    "variable",
    "picks",
    "scalp",
    "depth",
    "annotations",
    "seizure_labels",
    "columns",
    "rows",
    "times",
    "dates",
    "time_unit",
)


class Arguments(argparse.Namespace):
    """A command's flags."""

    @property
    def reading(self) -> dict[str, Any]:
        """The arguments of `read_raw`."""
        return {name: getattr(self, name) for name in _READING}

    @property
    def shows_progress(self) -> bool:
        return not self.quiet and sys.stderr.isatty()


def expand_wildcards(path: str) -> list[str]:
    """Windows' shells leave "*.edf" to the program. Brackets are common in names, and stay text."""
    if os.path.lexists(path):
        return [path]
    pattern = os.path.expanduser(path).replace("[", "[[]")  # noqa: PTH111
    return sorted(glob.glob(pattern)) or [path]  # noqa: PTH207
