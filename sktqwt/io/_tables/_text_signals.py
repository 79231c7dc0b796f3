"""Signals in text or a workbook: a schema is proposed from the first lines, and then applied."""

import io
import re
import warnings
from dataclasses import replace
from functools import partial
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np
import pandas as pd

from ..._core import (
    MAX_TEXT_BYTES,
    abridge,
    as_text,
    check_memory,
    check_size,
    checked_text,
    refusal,
)
from ..._recordings import is_electrode
from .._common._cells import (
    COMMENT,
    SPACES,
    TOTAL,
    WORKBOOKS,
    Rows,
    decimal_mark,
    find_delimiter,
    is_comment,
    is_number,
    read_frame,
    read_tables,
    split_rows,
    to_number,
)
from .._common._recording import Options, choose_variable, unique_names, warn
from ._header_lines import find_heading, find_rate, split_unit
from ._segments import Segments, find_segments
from ._table import Table

_PROBE_LINES, _PROBE_LENGTH = 20, 2**13  # that many lines, and then that many characters
_TOO_LARGE = "Convert it to EDF or .npy."
_DAMAGED_NUMBER = re.compile(r"nan|[+-]?inf|#[A-Z/0]+[!?]?", re.IGNORECASE)
# Under these names, BIOPAC gives the number of samples in each column.
_BIOPAC_COUNTS = re.compile(r"(?s)sec/sample.*\bCH\d+\W*\Z")
# Comments, and the settings that LabChart repeats before each block.
_NO_SAMPLE = re.compile(rf"\n(?:{COMMENT}|[A-Za-z]+=).*")
_UNUSUAL = "#%=\0\x1a"


class Schema(NamedTuple):
    """`start` is the first line of samples, and `numeric` has the columns that hold numbers."""

    delimiter: str
    decimal: str
    start: int
    numeric: list[int]
    names: list[str]
    units: list[str]
    sfreq: float | None


def read_text_signals(file: Path, options: Options) -> Table | Segments:
    """A table without names that is wider than it is long has one channel in each row."""
    if file.suffix.lower() in WORKBOOKS:
        sheets = read_tables(file, MAX_TEXT_BYTES) or {"": ""}
        title = choose_variable(file, sheets, options.variable, "sheets")
        table = parse_columns(io.StringIO(sheets[title]), file, ".")
        table.schema["variable"] = title
    else:
        check_size(file, size := file.stat().st_size, MAX_TEXT_BYTES, _TOO_LARGE)
        check_memory(f"Reading {file}", 8 * size, _TOO_LARGE)
        with file.open("rb") as stream:
            table = parse_columns(as_text(stream, file), file, options.decimal, file)
    if segments := find_segments(table):
        return segments
    if len(table.values) <= table.values.shape[1] or not re.fullmatch(r"\d*", "".join(table.names)):
        return table
    turned = Table.bare(table.values[any(table.names) and not table.names[0] :].T)
    names = next(iter(table.words.values()), turned.names)
    return replace(table, values=turned.values, names=names, units=turned.units, words={})


def parse_columns(
    text: TextIO, source: object, decimal: str | None = None, file: Path | None = None
) -> Table:
    """pandas is quickest on the `file` itself, which will do if no comment is among the samples."""
    lines = [*islice(text, _PROBE_LINES), *text.readlines(_PROBE_LENGTH)]
    schema = _propose(checked_text("".join(lines), source), source, decimal)
    parts = chain(lines[schema.start - 1 :], iter(partial(text.read, 2**16), ""))
    is_plain = not any(mark in part for part in parts for mark in _UNUSUAL)
    if file and is_plain and text.newlines in ("\n", "\r\n"):  # pandas miscounts lines with others
        return _apply(schema, file, source, encoding=text.encoding, encoding_errors="replace")
    text.seek(0)
    return _apply(
        schema, io.StringIO(_NO_SAMPLE.sub("\n", checked_text(text.read(), source))), source
    )


def _propose(head: str, source: object, decimal: str | None) -> Schema:
    delimiter = find_delimiter(head)
    if delimiter == "," and _is_one_column(head, source, decimal):
        delimiter, decimal = SPACES, ","
    if not (rows := split_rows(head, source, delimiter)):
        raise ValueError(f"{source} is empty; it should hold columns of numbers.")
    measured = [row for row in rows.values() if any(map(is_number, row)) and not is_comment(row[0])]
    columns = zip(*measured[len(measured) // 2 :], strict=True)
    numeric = [k for k, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) >= len(cells)]
    if not (start := _first_sample(rows, numeric)):
        raise ValueError(
            f"{source} has no columns of numbers. Give a recording, or export its signals as CSV."
        )
    above = "\n".join(head.split("\n")[: start - 1])
    heading, sample = [row for line, row in rows.items() if line < start], rows[start]
    names, units = find_heading(above, heading, sample, numeric, delimiter == SPACES)
    if len(numeric) > 1 and not names and re.search(r"(?m)^(?!.*[:=#%]).*\w.*\Z", above):
        warn(f"{source}, line {start - 1} has no name for each column, and is taken for a title.")
    padded = zip_longest(names, units, sample, fillvalue="")
    names, units = map(list, zip(*(split_unit(*each[:2]) for each in padded), strict=True))
    start += bool(_BIOPAC_COUNTS.search(above))
    samples = [[row[k] for line, row in rows.items() if line >= start] for k in numeric]
    decimal = decimal or decimal_mark(samples, source, delimiter != ",")
    return Schema(delimiter, decimal, start, numeric, names, units, find_rate(above))


def _is_one_column(head: str, source: object, decimal: str | None) -> bool:
    """Lines like "12,5" hold one number with a decimal comma, or two whole ones."""
    lines = re.findall(r"(?m)^[ \"]*[-+\d].*", head)
    if not all(re.fullmatch(r" *[-+]?[\d.]+(,\d+)?(e[-+]?\d+)? *", line, re.I) for line in lines):
        return False
    if decimal or not all(re.fullmatch(r" *(?!-0,)-?\d+,(0|[1-9]\d*) *", line) for line in lines):
        return decimal == "," or not (decimal or "." in "".join(lines))
    has_two_names = re.search(r"(?m)^[^,\n]*,[^\d,\n][^,\n]*\n+[-\d]|^,", head)
    if lines and not has_two_names:
        raise refusal(
            f"{source} is ambiguous: {lines[0].strip()!r} may be two columns, or one number with a "
            "decimal comma. Give its decimal mark with",
            decimal=[".", ","],
        )
    return False


def _first_sample(rows: Rows, numeric: list[int]) -> int | None:
    """Its line. A damaged row counts, so that it is reported and not taken for a header."""
    cells = {
        line: [row[k] for k in numeric if is_number(row[k]) or _DAMAGED_NUMBER.fullmatch(row[k])]
        for line, row in rows.items()
        if not re.match(rf"{COMMENT}|.*[=:]$", row[0])
    }
    for line, following in zip_longest(cells, list(cells)[1:]):
        own, below = cells[line], cells.get(following, cells[line])
        # A title can start with a number. It lies above a header, or has words after the only one.
        is_title = not below if len(numeric) > 1 else _is_wordier(rows[line], rows.get(following))
        if 0 < len(numeric) <= 2 * len(own) and not (
            is_title or _is_numbering(rows[line], own, below)
        ):
            return line
    return None


def _is_wordier(row: list[str], below: list[str] | None) -> bool:
    return below is not None and any(row[1:]) and not any(below[1:])


def _is_numbering(row: list[str], numbers: list[str], below: list[str]) -> bool:
    """Whether a row is a header like pandas' "0,1,2". Two numbers may also be samples."""
    counting = ([str(first + k) for k in range(len(numbers))] for first in (0, 1))
    is_unlike = len(numbers) > 2 or not row[0] or all(re.search("[.,]", cell) for cell in below)
    return len(numbers) > 1 and numbers in counting and is_unlike


def _apply(schema: Schema, text: Path | TextIO, source: object, **more: str) -> Table:
    delimiter, decimal, start, numeric, names, units, sfreq = schema
    others = sorted(set(range(len(names))) - set(numeric))
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        frame = read_frame(
            text,
            delimiter,
            len(names),
            source,
            skiprows=start - 1,
            decimal=decimal,
            na_values=[""],
            dtype=dict.fromkeys(others, object),
            **more,
        )
    values = np.array([_as_numbers(frame[k], decimal) for k in numeric])
    texts = frame[others].fillna("").to_numpy()
    is_sample, notes = np.isfinite(values).all(axis=0), []
    if len(frame) and TOTAL.match(str(frame.iat[-1, 0])):
        warn(f"{source}: its last line is taken for a row of totals, and is left out.")
        values, texts, is_sample = values[:, :-1], texts[:-1], is_sample[:-1]
    for row in np.flatnonzero(~is_sample).tolist():
        # A row with at most a time, and words in a later column, is an event and no sample.
        cells = frame.iloc[row].fillna("").astype(str).str.strip().tolist()
        is_note = any(cells[numeric[-1] + 1 :]) and not any(cells[k] for k in numeric[1:])
        if any(cells) and not is_note:
            column = numeric[np.isfinite(values[:, row]).argmin()]
            raise ValueError(
                f"{source}, line {start + row}, column {column + 1}: {cells[column][:40]!r} is not "
                "a finite number; repair it, or fill the gap."
            )
        notes += [
            (int(is_sample[:row].sum()), " ".join(cells[numeric[-1] + 1 :]).strip())
        ] * is_note
    titles = unique_names([names[k] or f"column {k + 1}" for k in others])
    kept = (list(map(str.strip, cells)) for cells in texts[is_sample].T)
    words = {
        t: cells for t, cells in zip(titles, kept, strict=True) if any(cells) or is_electrode(t)
    }
    if sparse := [
        title for title, cells in words.items() if all(map(is_number, filter(None, cells)))
    ]:
        if sparse[-1].startswith("column "):
            raise ValueError(
                f"{source} has more values in a few lines than in the others; repair it."
            )
        warn(f"{source}: {abridge(sparse)} is blank in most rows, and is not read as a signal.")
    if not is_sample.any():
        raise ValueError(f"{source} has a header but no rows of numbers; export it again.")
    names, units = ([each[k] for k in numeric] for each in (names, units))
    values = values if is_sample.all() else values[:, is_sample]
    return Table(values, names, units, sfreq, words, notes, {"decimal": decimal})


def _as_numbers(column: pd.Series, decimal: str) -> np.ndarray:
    """pandas leaves a column as text if a cell is damaged, or has marks for its thousands."""
    if column.dtype.kind not in "fiu":
        column = column.map(lambda c: to_number(c.strip(), decimal) if isinstance(c, str) else c)
    return column.to_numpy(float)
