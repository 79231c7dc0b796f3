"""Text, workbooks and arrays as a table of channels, or as segments."""

import csv
import io
from dataclasses import replace
from pathlib import Path

from ..._core import (
    MAX_TEXT_BYTES,
    FloatArray,
    abridge,
    check_memory,
    first_non_finite,
    read_text,
    with_option,
)
from .._common import Options
from ._array_signals import read_arrays
from ._segments import Segments, find_segments
from ._table import Table
from ._text_columns import parse_columns
from ._time_columns import split_clock
from ._workbook import read_sheets

_TEXT_MEMORY_FACTOR = 20


def read_text_file(file: Path, options: Options) -> Table | Segments:
    cure, size = "Convert it to EDF or .npy.", file.stat().st_size
    if size <= MAX_TEXT_BYTES:
        check_memory(f"Parsing {file}", _TEXT_MEMORY_FACTOR * size, cure)
    table = parse_columns(read_text(file, MAX_TEXT_BYTES, cure), str(file), options.decimal)
    return find_segments(table) or _upright(table)


def read_workbook(file: Path, options: Options) -> Table | Segments:
    table = parse_columns(_sheet_as_text(file, options.variable), str(file), ".")
    return find_segments(table) or _upright(table)


def read_array_file(file: Path, options: Options) -> Table | Segments:
    content = read_arrays(file, options.variable)
    values = content.values if isinstance(content, Table) else content.data.swapaxes(0, 1)
    if (index := first_non_finite(values)) is not None:
        raise ValueError(
            f"{file} has NaN or infinity in channel {index[0]} at sample {index[-1]}; fill the gap."
        )
    return content


def parse_known_columns(text: str, source: str, n_columns: int, whole: bool) -> FloatArray:
    """The columns of a file that should have `n_columns`, without any clock beside them."""
    table = parse_columns(text, source, n_columns=n_columns, whole=whole)
    return (split_clock(table)[0] if len(table.values) > n_columns else table).values


def _sheet_as_text(file: Path, wanted: str | None) -> str:
    sheets = read_sheets(file, MAX_TEXT_BYTES)
    if wanted not in sheets and len(sheets) > 1:
        raise ValueError(
            f"{file} has the sheets {abridge(sheets)}; name the right one "
            + with_option("variable")
        )
    text = io.StringIO()
    rows = sheets.get(wanted or "") or next(iter(sheets.values()), [])
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()


def _upright(table: Table) -> Table:
    """A table without names that is wider than it is long has one channel in each row."""
    is_numbered = all(name.isdigit() or not name for name in table.names)
    if not is_numbered or table.values.shape[0] <= table.values.shape[1]:
        return table
    has_row_numbers = any(table.names) and not table.names[0]
    turned = Table.bare(table.values[has_row_numbers:].T)
    names = next(iter(table.words.values()), turned.names)
    return replace(turned, names=names, sfreq=table.sfreq)
