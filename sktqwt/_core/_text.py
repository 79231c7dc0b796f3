"""Decoding text files, however they were saved."""

import codecs
import re
from pathlib import Path

from ._limits import check_size
from ._typing import PathLike

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_CURE = "Give it its format's extension, or export it as CSV or EDF."
_LOOKALIKES = {"\ufeff": "", "\u200b": "", "\x1a": "", "\u2212": "-", "\u00a0": " ", "\u202f": " "}
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_SPREADSHEET_ERROR = re.compile(r"\s*#(DIV/0!|N/A|NAME\?|[A-Z]+!)")
_UNIT = re.compile(
    r"[(\[]?([mnuµμ]?v|[muµμ]?s|secs?|seconds|mins?|minutes|(micro|milli)?volts?|-)?[)\]]?",
    re.IGNORECASE,
)


def existing_file(path: PathLike) -> Path:
    file = Path(path).expanduser()
    if not file.exists():
        raise FileNotFoundError(f"{path} does not exist; check the path.")
    if not file.is_file():
        raise IsADirectoryError(f"{path} is not a file; name a file inside it.")
    return file


def read_text(path: PathLike, max_bytes: int, cure: str) -> str:
    file = existing_file(path)
    check_size(path, file.stat().st_size, max_bytes, cure)
    return decode(file.read_bytes(), str(path))


def decode(content: bytes, source: str) -> str:
    """Plain text with Unix line ends."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:1024]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"{source} is damaged or not text. {_BINARY_CURE}") from None
        # Numbers are the same in every code page; only accented names depend on this guess.
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\0")
    if "\0" in text:
        raise ValueError(f"{source} holds binary data, not text. {_BINARY_CURE}")
    text = plain_text(text)
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def plain_text(text: str) -> str:
    """With typographic minus signs and spaces, and full-width letters and digits, made plain."""
    for odd, plain in _LOOKALIKES.items():
        text = text.replace(odd, plain)
    return text if text.isascii() else _FULL_WIDTH.sub(lambda m: chr(ord(m[0]) - 0xFEE0), text)


def is_comment(line: str) -> bool:
    """A spreadsheet's "#DIV/0!" is a damaged value, which must not be skipped."""
    return line.lstrip().startswith(("#", "%", "//")) and not _SPREADSHEET_ERROR.match(line)


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units under a header."""
    return _UNIT.fullmatch(cell) is not None


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def as_cell(text: str) -> str:
    """Keep a spreadsheet from running users' text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
