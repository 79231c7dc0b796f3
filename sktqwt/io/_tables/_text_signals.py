"""Signals in text or a workbook: applying a schema to them, with pandas."""

import io
import re
import warnings
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from ..._core import (
    MAX_TEXT_BYTES,
    BoolArray,
    FloatArray,
    as_text,
    check_memory,
    check_size,
    checked_text,
)
from ..._recordings import is_electrode
from .._common._cells import (
    COMMENT,
    TOTAL,
    WORKBOOKS,
    decimal_mark,
    is_number,
    read_frame,
    read_tables,
    says_seizure,
    to_number,
)
from .._common._recording import Options, choose_variable, unique_names, warn
from ._segments import find_segments
from ._table import Table
from ._text_schema import Schema, first_lines, propose_schema

_TOO_LARGE = "Convert it to EDF or .npy."
# Comments, and the settings that LabChart repeats before each block.
_NO_SAMPLE = re.compile(rf"\n(?:{COMMENT}|[A-Za-z]+=).*")
_UNUSUAL = "#%=\0\x1a"
_LONGEST_GAP = 32  # lines without a sample; more are missing samples, and no mere blank lines


def read_text_signals(file: Path, options: Options) -> Table:
    """A table without names that is wider than it is long has one channel in each row."""
    if file.suffix.lower() in WORKBOOKS:
        sheets = read_tables(file, MAX_TEXT_BYTES) or {"": ""}
        title = choose_variable(file, sheets, options.variable, "sheets")
        table = parse_columns(io.StringIO(sheets[title]), file, ".")
        table.schema["variable"] = title
    else:
        check_size(file, size := file.stat().st_size, MAX_TEXT_BYTES, _TOO_LARGE)
        check_memory(f"Reading {file}", 8 * size, _TOO_LARGE)
        with file.open("rb") as stream, as_text(stream, file) as text:
            table = parse_columns(text, file, options.decimal)
    if segments := find_segments(table):
        return segments
    if len(table.values) <= table.values.shape[1] or not re.fullmatch(r"\d*", "".join(table.names)):
        return table
    turned = table.values[any(table.names) and not table.names[0] :].T
    return table.with_values(turned, next(iter(table.words.values()), []), words={})


def parse_columns(text: TextIO, source: object, decimal: str | None = None) -> Table:
    """The whole text is held in memory only if it may have comments among its samples."""
    schema = propose_schema(lines := first_lines(text), source, decimal)
    parts = chain(lines[schema.start - 1 :], iter(partial(text.read, 2**16), ""))
    is_plain = not any(mark in part for part in parts for mark in _UNUSUAL)
    text.seek(0)
    if not is_plain:
        whole = checked_text(text.read(), source)
        if len({re.sub(r"[\d. ]", "", each) for each in re.findall(r"\nRange=.*", whole)}) > 1:
            raise ValueError(f"{source} has blocks in different units; export them one by one.")
        text = io.StringIO(_NO_SAMPLE.sub("\n", whole))
        schema.names.append("")  # LabChart puts a comment after the sample that it belongs to
    return _apply(schema, text, source)


def _apply(schema: Schema, text: TextIO, source: object) -> Table:
    delimiter, decimal, start, numeric, names, units, sfreq = schema
    others = sorted(set(range(len(names))) - set(numeric))
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        frame = read_frame(
            text,
            delimiter,
            len(names),
            source,
            skiprows=start - 1,
            decimal=decimal or "\a",  # which leaves any fraction as text
            na_values=[""],
            dtype=dict.fromkeys(others, object),
        )
    if len(frame) and TOTAL.match(str(frame.iat[-1, 0])):
        warn(f"{source}: its last line is taken for a row of totals, and is left out.")
        frame = frame.iloc[:-1]
    values, decimal = _numbers(frame[numeric], decimal, source)
    is_sample = np.asarray(np.isfinite(values).all(axis=0))
    notes = _notes(frame, values, is_sample, schema, source)
    titles = unique_names([names[k] or f"column {k + 1}" for k in others])
    words = _words(frame[others][is_sample].set_axis(titles, axis=1), source)
    names, units = ([each[k] for k in numeric] for each in (names, units))
    values = values if is_sample.all() else values[:, is_sample]
    return Table(values, names, units, sfreq, words, notes, {"decimal": decimal})


def _numbers(frame: pd.DataFrame, decimal: str | None, source: object) -> tuple[FloatArray, str]:
    """pandas leaves a column as text if a cell is damaged, or has marks that it was not given."""
    texts = frame.select_dtypes(exclude="number")
    distinct = {k: [cell for cell in texts[k].unique() if isinstance(cell, str)] for k in texts}
    mark = decimal or decimal_mark(
        [["0", *map(str.strip, c)] for c in distinct.values()], source, True
    )
    for k, cells in distinct.items():
        numbers = {cell: to_number(cell.strip(), mark) for cell in cells}
        frame[k] = [numbers.get(cell, cell) for cell in texts[k]]
    return np.require(frame.to_numpy(float).T, requirements=["C", "W"]), mark


def _notes(
    frame: pd.DataFrame, values: FloatArray, is_sample: BoolArray, schema: Schema, source: object
) -> list[tuple[int, int, str]]:
    """A row with at most a time, and words in a later column, is an event. Any other is damaged."""
    samples, numeric, notes = np.flatnonzero(is_sample), schema.numeric, []
    odd = [] if is_sample.all() else frame[~is_sample].dropna(how="all").itertuples()
    for row, *cells in odd:
        cells = ["" if pd.isna(cell) else str(cell).strip() for cell in cells]
        note = " ".join(cells[numeric[-1] + 1 :]).strip()
        if note and not any(cells[k] for k in numeric[1:]):
            notes.append((place := int(samples.searchsorted(row)), place, note))
        elif any(cells):
            column = numeric[np.isfinite(values[:, row]).argmin()]
            raise ValueError(
                f"{source}, line {schema.start + row}, column {column + 1}: {cells[column][:40]!r} "
                "is not a finite number; repair it, or fill the gap."
            )
    if not len(samples):
        raise ValueError(f"{source} has a header but no rows of numbers; export it again.")
    for last in samples[:-1][np.diff(samples) > _LONGEST_GAP]:
        raise ValueError(
            f"{source} has no samples from line {schema.start + last + 1}; fill the gap."
        )
    return notes


def _words(frame: pd.DataFrame, source: object) -> dict[str, list[str]]:
    """The columns that are no signals, unless they are blank."""
    words = {}
    for title, column in frame.items():
        cells = list(map(str.strip, column.to_numpy(na_value="")))
        filled = list(filter(None, cells))
        if "\n" in "".join(filled):
            raise ValueError(f"{source} has a quote in {title} that spans lines; remove it.")
        if not (filled or is_electrode(title)):
            continue
        if all(map(is_number, filled)) and not says_seizure(title):
            if title.startswith("column ") or 2 * len(filled) > len(cells):
                raise ValueError(
                    f"{source}: {title} has numbers in some lines and none in the first; repair it."
                )
            warn(f"{source}: {title} is blank in most rows, and is not read as a signal.")
        words[title] = cells
    return words
