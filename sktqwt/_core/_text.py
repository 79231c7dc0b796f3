"""Text files, however they were saved."""

import io
from pathlib import Path
from typing import BinaryIO, TextIO

from ._limits import check_size
from ._typing import PathLike

# Plain ASCII is named too, or a very short file could pass for UTF-16.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]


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
    return checked_text(as_text(io.BytesIO(file.read_bytes()), path, -1).read(), path)


def as_text(stream: BinaryIO, source: object, n_probed: int = 2**20) -> TextIO:
    """With Unix line ends, in the encoding of its first bytes. Numbers are the same in any."""
    from charset_normalizer import from_bytes

    found = from_bytes(stream.read(n_probed), cp_isolation=_ENCODINGS, threshold=1).best()
    if found is None:
        raise _not_text(source)
    stream.seek(0)
    encoding = "utf-8-sig" if found.encoding in ("ascii", "utf_8") else found.encoding
    return io.TextIOWrapper(stream, encoding, errors="replace")


def checked_text(text: str, source: object) -> str:
    """Without the padding that some programs leave at the end of a file."""
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise _not_text(source)
    return text


def _not_text(source: object) -> ValueError:
    return ValueError(
        f"{source} is damaged, or not text. Give it its format's extension, or export it as CSV "
        "or EDF."
    )


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def as_cell(text: str) -> str:
    """Keep a spreadsheet from running users' text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
