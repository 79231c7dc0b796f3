"""Small tables of text under a header, such as BIDS's ``channels.tsv``."""

import csv
import re
from collections.abc import Collection
from pathlib import Path

from ..._core import MAX_ANNOTATION_BYTES, is_comment, read_text


def read_named_table(file: Path, keys: Collection[str]) -> list[dict[str, str]]:
    """The rows, by lower-case column name. The header is the first line with one of `keys`."""
    cure = "It is no such table; check the path."
    lines = read_text(file, MAX_ANNOTATION_BYTES, cure).split("\n")
    for index, line in enumerate(lines):
        unquoted = re.sub(r'"[^"]*"', "", line)
        delimiter = next((mark for mark in "\t;,|" if mark in unquoted), " ")
        names = [cell.strip(" \"'#").lower() for cell in line.strip().split(delimiter)]
        if set(names).intersection(keys) and (delimiter != " " or len(names) == 1 or not index):
            header, *rows = (cells for _, cells in split_cells(lines[index:], delimiter, file))
            names = [name.lstrip("# ").lower() for name in header]
            rows = [row for row in rows if any(row) and row != header and not is_comment(row[0])]
            return [dict(zip(names, [*row, *[""] * len(names)], strict=False)) for row in rows]
    raise ValueError(f"{file} has no column {next(iter(keys))!r}; name one so in its first row.")


def split_cells(lines: list[str], delimiter: str, source: object) -> list[tuple[int, list[str]]]:
    """Each row's cells, with the number of its last line."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        return [
            (reader.line_num, [cell.strip().replace("\n", " ") for cell in row]) for row in reader
        ]
    except csv.Error as error:
        raise ValueError(f"{source} is not a valid table ({error}); check its quotes.") from error
