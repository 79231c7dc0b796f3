"""Text files, however they were saved."""

from pathlib import Path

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
    return decode(file.read_bytes(), path)


def decode(content: bytes, source: object) -> str:
    """With Unix line ends, and without the padding that some programs leave at the end."""
    from charset_normalizer import from_bytes

    found = from_bytes(content, cp_isolation=_ENCODINGS, threshold=1).best()
    text = str(found).rstrip("\0\x1a")
    if found is None or "\0" in text:
        raise ValueError(
            f"{source} is damaged, or not text. Give it its format's extension, or export it as "
            "CSV or EDF."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n")


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def as_cell(text: str) -> str:
    """Keep a spreadsheet from running users' text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
