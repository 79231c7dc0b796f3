"""The cells of an Excel workbook, as text."""

import contextlib
import datetime
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ..._core import check_size, plain_text

_MOST_CELLS = 2**25


def read_sheets(file: Path, max_bytes: int) -> dict[str, list[list[str]]]:
    """The rows of each sheet that has any. A formula gives the value that was saved with it."""
    import openpyxl  # slow to import

    cure = "Save it as CSV, or again as .xlsx."
    members = []
    with (
        contextlib.suppress(zipfile.BadZipFile, ValueError, NotImplementedError),
        zipfile.ZipFile(file) as archive,
    ):
        members = archive.infolist()
    if not any(re.fullmatch(r"xl.workbook\w*\.xml", member.filename) for member in members):
        raise ValueError(f"{file} is not an .xlsx workbook. {cure}")
    try:
        size = sum(member.file_size for member in members)
        check_size(f"Unpacking {file}", size, max_bytes, "Save it as CSV.")
        # openpyxl warns of styles and extensions that it does not keep.
        with file.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {sheet.title: _rows(sheet, file) for sheet in book.worksheets}
    except MemoryError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise ValueError(f"{file} is a damaged workbook. {cure}") from error
    return {title: rows for title, rows in sheets.items() if any(map(any, rows))}


def _rows(sheet: Any, file: Path) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs record them wrongly
    rows, n_cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        n_cells += 1 + len(row)
        check_size(f"A sheet of {file}", 8 * n_cells, 8 * _MOST_CELLS, "Save it as CSV.")
        rows.append([_text(value) for value in row])
    return rows


def _text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else " ".join(plain_text(str(value)).split())
