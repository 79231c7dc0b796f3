"""The label of each recording of a study, from a table, a dict or BIDS's participants.tsv."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._core import abridge, existing_file
from ...exceptions import ReadingWarning
from .._common._bids import DESCRIPTION_FILE
from .._common._cells import BLANK, decimal_mark, is_number, to_number
from .._seizure_lists._matching import ListedPaths, names_in
from .._seizure_lists._options import comparable
from ._patients import check_spelling, read_people, with_key_columns
from ._search import Study

# "None" can be a class, as of medication.
_MISSING = BLANK - {"none"} | {"?", "#n/a", "unknown"}


def label_recordings(
    study: Study, labels: Any, decimal: str | None, *, are_patients_given: bool
) -> pd.DataFrame:
    """The study's table with a `label`, and without the recordings that have none.

    Unless `are_patients_given`, the patients in `labels` outrank those that the folders suggest.
    """
    table = study.table.copy()
    source, rows = _label_rows(labels, table)
    keys = _matching_files(rows.get("file", ()), table)
    if any(keys) or "patient" not in rows:
        listed, unit, takes_patients = rows["file"], "name", "patient" in rows
    else:
        listed, unit = rows["patient"].map(_patient_key), "patient"
        keys = [[_patient_key(patient)] for patient in table["patient"]]
        # In a flat folder, or one for each class, only the files' names tell the patients.
        if takes_patients := not (are_patients_given or listed.isin(np.ravel(keys)).any()):
            keys = [list(map(_patient_key, names_in(name))) for name in table["name"]]
    found = [rows[listed.isin(own)] for own in keys]
    if is_declared := takes_patients and not are_patients_given:
        table["patient"] = _only_values(source, table["name"], found, "patient")
    table["label"] = _only_values(source, table[unit], found, "label")
    study.reported(needs_patients=not is_declared)
    if len(lacking := table[table["label"].isna()]):
        names = lacking[unit].fillna(lacking["name"]).unique()
        if len(lacking) == len(table):
            raise ValueError(
                f"{source} has no label for any of {abridge(names)}. Its rows are for "
                f"{abridge(rows[listed.name]) or 'nobody'}; check the names, and the labels."
            )
        message = f"{source} has no label for these, which are left out: {', '.join(names)}."
        warnings.warn(message, ReadingWarning, stacklevel=3)
    table = table.drop(lacking.index)
    return table.assign(label=_typed(source, table["label"], decimal))


def _label_rows(labels: Any, study: pd.DataFrame) -> tuple[object, pd.DataFrame]:
    """What to call them; and text in the columns label, and file or patient or both."""
    source: object = "labels"
    column = "label"
    if isinstance(labels, Mapping | pd.Series):
        rows = pd.DataFrame(list(labels.items()), columns=["patient", "label"], dtype=object)
        people = set(map(_patient_key, study["patient"])) & set(map(_patient_key, rows["patient"]))
        if not people and any(_matching_files(rows["patient"], study)):
            rows.columns = ["file", "label"]
    elif isinstance(labels, pd.DataFrame):
        rows = with_key_columns(labels.reset_index(drop=labels.index.name is None))
    elif not isinstance(labels, str | os.PathLike):
        raise TypeError(
            f"Give labels by patient or by file, as a dict; got {type(labels).__name__}."
        )
    elif not isinstance(labels, str) or Path(labels).suffix:
        rows = read_people(source := existing_file(labels))
    else:
        files, column = _participants_files(study["file"], labels), labels.lower()
        source, rows = abridge(files), pd.concat(map(read_people, files))
    keys = [name for name in ("file", "patient") if name in rows]
    others = [name for name in rows if name and name not in keys]
    if column == "label" and len(others) == 1:
        column = others[0]
    if not keys or column not in others:
        raise ValueError(
            f"{source} needs a column {column!r}, and one called 'patient' or 'file'. It has "
            f"{abridge(rows.columns, 20)}."
        )
    cells = rows[[*keys, column]].set_axis([*keys, "label"], axis=1)
    return source, cells.astype(object).fillna("").map(lambda cell: str(cell).strip())


def _participants_files(recordings: Iterable[Path], column: str) -> list[Path]:
    """The nearest above each recording, within its BIDS tree."""
    found: dict[Path, None] = {}
    for recording in recordings:
        for folder in recording.absolute().parents[:4]:
            if (file := folder / "participants.tsv").is_file():
                found[file] = None
            if file in found or (folder / DESCRIPTION_FILE).exists():
                break
    if not found:
        raise ValueError(
            f"labels={column!r} would be a column of participants.tsv, and the study has no such "
            "file. Give a table's path, a dict, or 'annotations'."
        )
    return list(found)


def _matching_files(names: Iterable[object], study: pd.DataFrame) -> list[list[str]]:
    paths = ListedPaths(map(str, names))
    return [paths.matching(file.absolute(), strict=True) for file in study["file"]]


def _patient_key(name: object) -> str:
    """Lists leave out BIDS's prefix, and spreadsheets the zeros before a number."""
    return re.sub(r"^(sub-)?(0+(?=\d+$))?", "", comparable(str(name)))


def _only_values(
    source: object, names: Iterable[str], found: list[pd.DataFrame], column: str
) -> pd.Series:
    """From each recording's rows, the one value that they give, or None."""
    values = []
    for name, rows in zip(names, found, strict=True):
        if len(own := {cell for cell in rows[column] if cell.lower() not in _MISSING}) > 1:
            raise ValueError(
                f"{source} has both {column}s {abridge(sorted(own))} for {name}. Keep one, or give "
                "each recording a row, with its folders in a column 'file'."
            )
        values.append(own.pop() if own else None)
    check_spelling(source, filter(None, values), column)
    return pd.Series(values, dtype=object)


def _typed(source: object, cells: pd.Series, decimal: str | None) -> pd.Series:
    """As numbers if they are, and as integers if they are whole. True is 1, and false is 0."""
    if set(answers := cells.str.lower()) <= {"true", "false"}:
        return (answers == "true").astype(int)
    if 2 * sum(map(is_number, set(cells))) <= cells.nunique():
        return cells
    numbers = cells.apply(to_number, decimal=decimal or decimal_mark([cells], source, False))
    if words := set(cells[numbers.isna()]):
        raise ValueError(
            f"The labels in {source} are numbers, except {abridge(map(repr, words))}. Write a "
            "number or n/a there or, if they are classes, a letter before each."
        )
    return numbers.astype(int) if (numbers % 1 == 0).all() else numbers
