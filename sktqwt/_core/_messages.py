"""Texts of errors and warnings that carry the option that cures them."""

import shlex
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self

# Warnings can be caught for a whole process only, so its threads must take turns.
_WARNINGS_LOCK = threading.RLock()


class Message(str):
    """A text that names Python's arguments. `with_flags` names the command line's flags instead.

    Adding strings to it keeps both forms. Formatting it into an f-string loses the flags.
    """

    with_flags: str

    def __new__(cls, text: str, with_flags: str | None = None) -> Self:
        message = super().__new__(cls, text)
        message.with_flags = getattr(text, "with_flags", text) if with_flags is None else with_flags
        return message

    def __add__(self, other: str) -> "Message":
        return Message(f"{self}{other}", self.with_flags + Message(other).with_flags)

    def __radd__(self, other: str) -> "Message":
        return Message(other) + self

    def join(self, texts: Iterable[str], /) -> "Message":
        parts = list(map(Message, texts))
        return Message(str.join(self, parts), self.with_flags.join(p.with_flags for p in parts))


def with_option(name: str) -> Message:
    """The end of a sentence, for an argument that has a flag of the same name."""
    return Message(f"with {name}=.", f"with --{name}.")


def setting(name: str, value: object) -> Message:
    """An argument with a value, as it is typed in Python and as a flag."""
    return Message(f"{name}={value!r}", f"--{name.replace('_', '-')} {shlex.quote(str(value))}")


def message_of(problem: object) -> Message:
    """The text of an error, a warning or a string, with any flags that it carries."""
    carried = (problem, *getattr(problem, "args", ()))
    return next((each for each in carried if isinstance(each, Message)), Message(str(problem)))


@contextmanager
def collect_warnings() -> Iterator[list[Message]]:
    """List the block's warnings in place of showing them, but not the libraries' deprecations."""
    said: list[Message] = []
    with _WARNINGS_LOCK, warnings.catch_warnings(action="always", category=UserWarning):
        warnings.simplefilter("ignore", DeprecationWarning)  # some are a UserWarning as well
        warnings.showwarning = lambda message, *details: said.append(message_of(message))
        yield said
