"""Errors and warnings that carry the options that cure them."""

import shlex
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

_Problem = TypeVar("_Problem", bound=Exception)
# Warnings can be caught for a whole process only, so its threads must take turns.
_WARNINGS_LOCK = threading.RLock()
_FLAG_NAMES = {"seizure_labels": "seizure-label"}


def with_options(problem: _Problem, **options: Any) -> _Problem:
    """End the problem's sentence with these arguments, and keep them in its `options`.

    A list holds alternatives, "" leaves the value to the user, and None gives the bare name.
    """
    pairs = [
        (name, value)
        for name, values in options.items()
        for value in (values if isinstance(values, list) else [values])
    ]
    if pairs:
        problem.args = (f"{problem} {' or '.join(_as_argument(*pair) for pair in pairs)}.",)
    vars(problem)["options"] = pairs
    return problem


def refusal(text: str, **options: Any) -> ValueError:
    return with_options(ValueError(text), **options)


def quoting(problem: _Problem, *quoted: object) -> _Problem:
    """For a problem whose text repeats those of others: it gets their options too."""
    vars(problem)["options"] = [pair for each in quoted for pair in getattr(each, "options", ())]
    return problem


def with_flags(problem: object) -> str:
    """The text of an error or a warning, with the command line's flags for its options."""
    text = str(problem)
    for pair in reversed(getattr(problem, "options", ())):
        text = as_flag(*pair).join(text.rsplit(_as_argument(*pair), 1))
    return text


def as_flag(name: str, value: object) -> str:
    flag = "--" + _FLAG_NAMES.get(name, name.replace("_", "-"))
    return flag if value is True or not value else f"{flag} {shlex.quote(str(value))}"


def _as_argument(name: str, value: object) -> str:
    return name if value is None else f"{name}={value!r}" if value else f"{name}="


@contextmanager
def collect_warnings() -> Iterator[list[Warning]]:
    """List the block's warnings in place of showing them, but not the libraries' deprecations."""
    said: list[Any] = []
    with _WARNINGS_LOCK, warnings.catch_warnings(action="always", category=UserWarning):
        warnings.simplefilter("ignore", DeprecationWarning)  # some are a UserWarning as well
        warnings.showwarning = lambda message, *details: said.append(message)
        yield said
