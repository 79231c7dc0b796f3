"""The one way from a file to its cells and numbers, for signals, seizure lists and patients."""

import csv
import io
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..._core import MAX_ANNOTATION_BYTES, check_memory, check_size, read_text, refusal

Rows = dict[int, list[str]]  # by the number of their line

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers")
SPACES = r"\s+"  # as a delimiter
# A spreadsheet's "#DIV/0!" is a damaged value, which must not be skipped.
COMMENT = r"(?:#(?!DIV/0!|N/A|NAME\?|[A-Z]+!)|%|//)"
BLANK = frozenset({"", "n/a", "na", "nan", "none", "null", "-"})
TOTAL = re.compile(r"\|*(totals?|sum|mean|average|median)( \w+)?:?(\||$)", re.IGNORECASE)
_GROUPING = " \xa0\u202f'\u2019"  # marks for thousands, beside a point or a comma
_NUMBERS = {
    decimal: re.compile(
        rf"[+\-\u2212]?(?=[{decimal}]?\d)(\d*|[1-9]\d{{0,2}}([{thousands}{_GROUPING}]\d{{3}})+)"
        rf"([{decimal}]\d*)?([eE][+-]?\d{{1,3}})?"
    )
    for decimal, thousands in (".,", ",.")
}
_AS_PYTHON_WRITES = {
    decimal: str.maketrans(f"{decimal}\u2212", ".-", thousands + _GROUPING)
    for decimal, thousands in (".,", ",.")
}
_HAS_OTHER_DELIMITER = re.compile(r"[;\t|]|^([-+\d.eE]+(,\d+)? +)+[-+\d.eE]+(,\d+)?$")
_UNIT = re.compile(
    r"[(\[]?([mnuμ]?v|[muμ]?s|secs?|seconds|mins?|minutes|(micro|milli)?volts?|-)?[)\]]?", re.I
)
_YES = re.compile(r"true|t|yes|y|x|ja|oui|si|[\d.,]*[1-9][\d.,]*", re.IGNORECASE)
_NO = re.compile(r"false|f|no|n|nein|non|none|n/a|nan|-[\d.,]*|[0.,]*", re.IGNORECASE)
_SEIZURE_FLAG = re.compile(
    r"((is|has)[ _]?)?(seizures?|seiz|sz|ictal)([ _]?(label|flag|present|status|state))?\??", re.I
)
_PROBE = 2**16  # characters


def read_tables(file: Path, max_bytes: int = MAX_ANNOTATION_BYTES) -> dict[str, str]:
    """The text of a file under a blank title, or that of each sheet of a workbook."""
    cure = "Check the path. Convert a long recording to EDF or .npy."
    if file.suffix.lower() not in WORKBOOKS:
        return {"": read_text(file, max_bytes, cure)}
    from openpyxl import load_workbook  # slow to import

    try:
        with zipfile.ZipFile(file) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_size(f"Unpacking {file}", size, max_bytes, cure)
        # openpyxl warns of styles and extensions that it does not keep.
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                load_workbook(io.BytesIO(file.read_bytes()), read_only=True, data_only=has_values)
                for has_values in (True, False)
            )
            texts = {each.title: _sheet_text(each, formulas[each.title]) for each in values}
    except (MemoryError, PermissionError):
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise ValueError(
            f"{file} cannot be read as a workbook: {error}. Save it as CSV, or again as .xlsx from "
            "a spreadsheet program."
        ) from error
    return {title: text for title, text in texts.items() if text.strip('|"\n')}


def _sheet_text(values: Any, formulas: Any) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="|", lineterminator="\n")
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs record them wrongly
    for row, typed in zip(values.rows, formulas.values, strict=True):
        writer.writerow(map(_as_shown, row, typed))
        check_memory(f"The sheet {values.title}", 8 * text.tell(), "Save it as CSV.")
    return text.getvalue()


def _as_shown(cell: Any, typed: object) -> str:
    """A spreadsheet takes 0:45 for hours and minutes, whatever was meant. That is kept as 0h45."""
    value = cell.value
    if value is None:
        is_missing = typed and cell.data_type == "n"
        return f"{cell.coordinate}, a formula without a saved value" if is_missing else ""
    if cell.is_date and not hasattr(value, "year"):
        minutes, seconds = divmod(pd.Timedelta(str(value)).total_seconds(), 60)
        hours, minutes = map(int, divmod(minutes, 60))
        if seconds or "s" in cell.number_format.lower():
            return f"{hours}:{minutes:02}:{seconds:06.3f}"
        return f"{hours}h{minutes:02}"
    return " ".join(str(value).split())


def find_delimiter(text: str) -> str:
    """The mark that most lines have, from the first that has it to the last."""
    lines = [
        re.sub(r"(?<=\d),(?=\d)", ".", line) if _HAS_OTHER_DELIMITER.search(line) else line
        for line in map(str.strip, re.sub(r'"[^"\n]*"', "0", text[-_PROBE:]).split("\n"))
        if line and not re.match(rf"{COMMENT}(?![\d,;|\t])", line)
    ]
    found = {mark: [k for k, line in enumerate(lines) if mark in line] for mark in "\t;|,"}
    places = found[mark := max(found, key=lambda mark: len(found[mark]))]
    is_usual = len(places) > 1 and 2 * len(places) > len(lines) - places[0]
    return mark if is_usual or len(places) == len(lines) else SPACES


def read_frame(text: str, delimiter: str, width: int, source: object, **more: Any) -> pd.DataFrame:
    """`width` columns, and a row for each line of a file. `more` is for `pandas.read_csv`."""
    try:
        return pd.read_csv(
            io.BytesIO(text.encode()),  # a StringIO would take four bytes for each character
            sep=delimiter,
            header=None,
            names=range(width),
            skip_blank_lines=False,
            skipinitialspace=True,
            keep_default_na=False,
            **more,
        )
    except ValueError as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise ValueError(f"{source} is not a valid table ({cause}); repair it.") from error


def split_rows(text: str, source: object, delimiter: str | None = None) -> Rows:
    """The lines that have any cell, all of one width."""
    text = re.sub("[\ufeff\u200b]", "", unicodedata.normalize("NFKC", text))
    delimiter = delimiter or find_delimiter(text)
    text = re.sub(r"(?m)^([#%]) +(?=\w)", r"\1", text)  # the mark of a comment is no cell
    width = max(len(re.split(f"[{delimiter}]", line)) for line in text.split("\n"))
    check_memory(f"Reading {source}", 64 * width * text.count("\n"), "Check that it is a table.")
    frame = read_frame(text, delimiter, width, source, dtype=object)
    rows = frame.to_numpy(na_value="").tolist()
    cells = ([re.sub("^'(.*)'$", r"\1", " ".join(cell.split())) for cell in row] for row in rows)
    return {number: row for number, row in enumerate(cells, start=1) if any(row)}


def read_records(file: Path, key: str) -> list[dict[str, str]]:
    """The rows, by lower-case column name. The header is the first line with a name like `key`."""
    for text in read_tables(file).values():
        rows = iter(split_rows(text, file).values())
        for header in rows:
            names = [name.lstrip("#").lower() for name in header]
            if any(re.fullmatch(key, name) for name in names):
                body = (row for row in rows if row != header and not is_comment(row[0]))
                return [dict(zip(names, row, strict=True)) for row in body]
    raise ValueError(
        f"{file} has no column {re.split('[(|]', key)[0]!r}; name one so in its first row."
    )


def is_comment(text: str) -> bool:
    return re.match(COMMENT, text) is not None


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units under a header."""
    return _UNIT.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return bool(_NUMBERS["."].fullmatch(cell) or _NUMBERS[","].fullmatch(cell))


def to_number(cell: str, decimal: str) -> float:
    """NaN unless the cell is a number that is written with this decimal mark."""
    is_valid = _NUMBERS[decimal].fullmatch(cell)
    return float(cell.translate(_AS_PYTHON_WRITES[decimal])) if is_valid else math.nan


def decimal_mark(columns: Sequence[Sequence[str]], source: object, may_group: bool) -> str:
    """The one under which all numbers are valid.

    "1.234" is in doubt only beside whole numbers, in a file whose points `may_group` digits.
    """
    columns = [list(filter(is_number, column)) for column in columns]
    numbers = [cell for column in columns for cell in column]
    marks = [mark for mark, pattern in _NUMBERS.items() if all(map(pattern.fullmatch, numbers))]
    is_mixed = may_group and any(len({"." in cell for cell in column}) > 1 for column in columns)
    unclear = [cell for cell in numbers if "," in cell or (is_mixed and "." in cell)]
    if len(marks) > 1 and unclear:
        readings = " or ".join(f"{to_number(unclear[0], mark):g}" for mark in marks)
        raise refusal(
            f"{source} is ambiguous: {unclear[0]!r} may be {readings}. Give its decimal mark with",
            decimal=marks,
        )
    return marks[0] if marks else "."


def says_seizure(name: str) -> bool:
    """Whether a column of this name tells, for each row, if it is a seizure."""
    return _SEIZURE_FLAG.fullmatch(name) is not None


def yes_or_no(cell: str) -> bool | None:
    """Any positive number is a yes, and a blank is a no."""
    return True if _YES.fullmatch(cell) else False if _NO.fullmatch(cell) else None
