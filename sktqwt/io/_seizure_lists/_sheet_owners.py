"""Which recording, or which patient, each row of a table is about."""

import re
from itertools import pairwise

from ..._recordings import Meaning, meaning_of
from .._formats import is_recording
from ._listing import Owner
from ._sheet_header import SheetHeader
from ._sheet_search import Rows
from ._times import parse_day

_MERGED_ROLES = ("recording", "patient", "date")


def with_file_column(header: SheetHeader, words: dict[int, list[str]]) -> SheetHeader:
    """A column of file names is one under any header."""
    for column, cells in words.items() if "recording" not in header.roles else ():
        texts = set(cells) - {""}
        is_numbered = all(re.search(r"\d", t) and meaning_of(t) is Meaning.UNRELATED for t in texts)
        is_named_so = header.names[column].lower() in ("name", "eeg")
        if 2 * sum(map(is_recording, texts)) >= len(texts) or (is_numbered and is_named_so):
            return header.with_role(column, "recording")
    return header


def repeat_merged_cells(body: Rows, header: SheetHeader) -> None:
    """A blank name or date repeats the one above, as merged cells do."""
    columns = [column for role in _MERGED_ROLES for column in header.all(role)]
    for (_, above), (_, row) in pairwise(body):
        for column in columns:
            row[column] = row[column] or above[column]


def row_keys(header: SheetHeader, body: Rows) -> tuple[dict[int, str], Owner | None]:
    """By line, the name of each row's recording; and any column of patients that is part of it."""
    file, owners = header.first("recording"), header.all("patient")
    dates = [*header.all("date"), header.spans[0].start.place]
    if file is None and any(parse_day(row[dates[0]]) for _, row in body):
        owners = owners[:1]  # the dates tell a patient's sessions apart
    parts = {number: [row[column] for column in owners] for number, row in body}
    if file is None:
        is_needed = len(set(map(tuple, parts.values()))) > 1
        keys = {number: "_".join(part) if is_needed else "" for number, part in parts.items()}
    else:
        # Files of the same name are told apart by their patient, as if that were their folder.
        names = {number: row[file] for number, row in body}
        paths = {number: "/".join([*part, names[number]]) for number, part in parts.items()}
        is_needed = len(set(paths.values())) > len(set(names.values()))
        keys = paths if is_needed else names
    varied = (k for k in owners if is_needed and len({row[k] for _, row in body}) > 1)
    return keys, next((Owner(header.names[k], body[0][1][k]) for k in varied), None)
