"""Signals in text or a workbook: applying a schema to them, with pandas."""

import re
import warnings
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from ..._core import (
    MAX_TEXT_BYTES,
    BoolArray,
    FloatArray,
    check_memory,
    checked_text,
)
from ..._recordings import is_electrode
from .._common._cells import (
    COMMENT,
    TOTAL,
    decimal_mark,
    is_number,
    read_frame,
    read_tables,
    says_seizure,
    to_number,
)
from .._common._recording import Options, choose_variable, warn
from ._segments import join_segments
from ._table import Column, Table, Words
from ._text_schema import Schema, propose_schema

# Comments, and the settings that LabChart repeats before each block.
_NO_SAMPLE = re.compile(rf"\n(?:{COMMENT}|[A-Za-z]+=).*")
# Before 3.1, pandas rounds the 19 digits of numpy.savetxt wrongly, unless it uses its slow parser.
_IS_OLD_PANDAS = np.lib.NumpyVersion(pd.__version__) < "3.1.0"
_EXACT = {"float_precision": "round_trip"} if _IS_OLD_PANDAS else {}
_PROBE = 2**12  # characters
_LONGEST_GAP = 32  # lines without a sample; more are missing samples, and no mere blank lines


def read_text_signals(file: Path, options: Options) -> Table:
    """A table without names that is wider than it is long has one channel in each row."""
    check_memory(f"Reading {file}", 8 * file.stat().st_size, "Convert it to EDF or .npy.")
    sheets = read_tables(file, MAX_TEXT_BYTES) or {"": ""}
    title = choose_variable(file, sheets, options.variable, "sheets")
    table = _parse(sheets.pop(title), file, "." if title else options.decimal)
    table.schema["variable"] = title
    join_segments(table)
    names = table.names
    if len(names) > len(table.columns[0].values) and re.fullmatch(r"\d*", "".join(names)):
        has_index = any(names) and not names[0]
        table.replace_columns(table.values[has_index:].T, next(iter(table.words.values()), []))
        table.words = {}
    return table


def parse_columns(text: TextIO, source: object) -> Table:
    """The columns as they are written, without regard to segments or to channels in rows."""
    return _parse(checked_text(text.read(), source), source, None)


def _parse(text: str, source: object, decimal: str | None) -> Table:
    schema = propose_schema(text, source, decimal)
    delimiter, decimal, start, numeric, headings, sfreq = schema
    if len({re.sub(r"[\d. ]", "", each) for each in re.findall(r"\nRange=.*", text)}) > 1:
        raise ValueError(f"{source} has blocks in different units; export them one by one.")
    if "#" in text:  # LabChart puts a comment after the sample that it belongs to
        headings.append(("", ""))
    others = np.setdiff1d(range(len(headings)), numeric)
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        frame = read_frame(
            _NO_SAMPLE.sub("\n", text),
            delimiter,
            len(headings),
            source,
            skiprows=start - 1,
            decimal=decimal or "\a",  # which leaves any fraction as text
            na_values=[""],
            dtype=dict.fromkeys(others, object),
            **(_EXACT if re.search(r"\d{18}", text[:_PROBE]) else {}),
        )
    if len(frame) and TOTAL.match(str(frame.iat[-1, 0])):
        warn(f"{source}: its last line is taken for a row of totals, and is left out.")
        frame = frame.iloc[:-1]
    values, decimal = _numbers(frame[numeric], decimal, source)
    is_sample = np.asarray(np.isfinite(values).all(axis=0))
    notes = _notes(frame, values, is_sample, schema, source)
    words = _words(frame[others][is_sample], schema, source)
    columns = [
        Column(*headings[k], column[is_sample]) for k, column in zip(numeric, values, strict=True)
    ]
    return Table(columns, sfreq, words, notes, {"decimal": decimal})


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
    return frame.to_numpy(float).T, mark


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


def _words(frame: pd.DataFrame, schema: Schema, source: object) -> Words:
    """The columns that are no signals, unless they are blank."""
    words: Words = {}
    for k, column in frame.items():
        title = schema.headings[k][0] or f"column {k + 1}"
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
        words[f"{title} {k + 1}" if title in words else title] = cells
    return words
