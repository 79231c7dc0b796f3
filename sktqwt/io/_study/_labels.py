"""The label of each recording of a study, from a table, a dict or BIDS's participants.tsv."""

import os
import re
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._core import abridge, existing_file, refusal
from .._common._bids import folders_above
from .._common._cells import BLANK, decimal_mark, is_number, to_number
from .._common._recording import warn
from .._formats import is_table
from .._seizure_lists._matching import names_in, path_parts
from .._seizure_lists._options import comparable
from ._patients import look_up, matching_files, read_people, with_key_columns
from ._search import PATIENTS_ADVICE, Study

# "None" can be a class, as of medication.
_MISSING = BLANK - {"none"} | {"?", ".", "#n/a", "unknown"}
_MOST_CLASSES = 8  # more folders with a label of their own are people with a number each


def label_recordings(
    study: Study, labels: Any, decimal: str | None, *, are_patients_given: bool
) -> pd.DataFrame:
    """The study's table with a `label`, and without the recordings that have none.

    Unless `are_patients_given`, the patients in `labels` outrank those that the folders suggest.
    """
    table = study.table.copy()
    source, rows = _label_rows(labels, table)
    keys = matching_files(rows.get("file", ()), table["file"])
    if is_by_file := any(keys) or "patient" not in rows:
        rows.index = rows["file"]
        is_declared = "patient" in rows and not are_patients_given
    else:
        rows.index = rows["patient"].map(_patient_key)
        keys = [[_patient_key(patient)] for patient in table["patient"]]
        if is_declared := not (are_patients_given or rows.index.isin(np.ravel(keys)).any()):
            keys = _patients_in_names(table["name"], set(rows.index))
    if is_declared:
        table["patient"] = look_up(source, rows["patient"], table["name"], keys)
    unit = "name" if is_by_file else "patient"
    table["label"] = look_up(source, rows["label"], table[unit], keys)
    study.reported(needs_patients=not is_declared)
    if len(lacking := table[table["label"].isna()]):
        names = lacking[unit].fillna(lacking["name"]).unique()
        if len(lacking) == len(table):
            raise ValueError(
                f"{source} has no label for any of {abridge(names)}. Its rows are for "
                f"{abridge(rows[rows.index.name]) or 'nobody'}; check the names, and the labels."
            )
        warn(f"{source} has no label for these, which are left out: {', '.join(names)}.")
    table = table.drop(lacking.index)
    table["label"] = _typed(source, table["label"], None if source == "labels" else decimal)
    if is_by_file and not (is_declared or are_patients_given):
        _check_folders_are_people(table)
    return table


def _patients_in_names(names: pd.Series, listed: set[str]) -> list[list[str]]:
    """The listed patient that each file's name starts with, if any."""
    keys = []
    folders = dict[str, tuple[str, ...]]()
    for name in names:
        folder, stem = path_parts(name)
        keys.append([key for key in map(_patient_key, names_in(stem)) if key in listed][:1])
        if any(folders.setdefault(key, folder) != folder for key in keys[-1]):
            raise refusal(
                f"Files of {keys[-1][0]} lie in several folders, and may be different people's. "
                f"{PATIENTS_ADVICE}",
                patients="",
            )
    return keys


def _check_folders_are_people(table: pd.DataFrame) -> None:
    """A folder for each class looks like one for each patient, until the labels are known."""
    pairs = table[["patient", "label"]].dropna().drop_duplicates()
    is_paired = pairs["patient"].is_unique and pairs["label"].is_unique
    are_bids = pairs["patient"].str.startswith("sub-").all()
    if is_paired and 1 < len(pairs) < min(len(table), _MOST_CLASSES) and not are_bids:
        raise refusal(
            f"The folders {abridge(pairs['patient'])} each hold one label, so they may be classes "
            f"and not patients. {PATIENTS_ADVICE}",
            patients="",
        )


def _label_rows(labels: Any, study: pd.DataFrame) -> tuple[object, pd.DataFrame]:
    """What to call them; and text in the columns label, and file or patient or both."""
    source: object = "labels"
    column = ""
    if isinstance(labels, Mapping | pd.Series):
        rows = pd.DataFrame(list(labels.items()), columns=["patient", "label"], dtype=object)
        people = set(map(_patient_key, study["patient"])) & set(map(_patient_key, rows["patient"]))
        if not people and any(matching_files(rows["patient"], study["file"])):
            rows.columns = ["file", "label"]
    elif isinstance(labels, pd.DataFrame):
        rows = with_key_columns(labels.reset_index(drop=labels.index.name is None))
    elif not isinstance(labels, str | os.PathLike):
        raise TypeError(
            f"Give labels by patient or by file, as a dict; got {type(labels).__name__}."
        )
    elif not isinstance(labels, str) or is_table(labels):
        rows = read_people(source := existing_file(labels))
    else:
        files = _participants_files(study["file"], labels)
        column = labels.lower()
        source = abridge(files)
        rows = pd.concat(map(read_people, files))
    if not (keys := [name for name in ("file", "patient") if name in rows]):
        raise ValueError(f"{source} needs rows under a column 'patient' or 'file'.")
    others = [name for name in rows if name and name not in keys]
    if (column := column or (others[0] if len(others) == 1 else "label")) not in others:
        raise ValueError(
            f"{source} needs a column {column!r}. It has {abridge(others, 20) or 'no other'}."
        )
    cells = rows[[*keys, column]].set_axis([*keys, "label"], axis=1)
    cells = cells.astype(object).fillna("").map(lambda cell: str(cell).strip())
    missing = _MISSING - {"-"} if "+" in set(cells["label"]) else _MISSING
    return source, cells.map(lambda cell: "" if cell.lower() in missing else cell)


def _participants_files(recordings: Iterable[Path], column: str) -> list[Path]:
    """The nearest above each recording, within its BIDS tree."""
    found: set[Path] = set()
    for recording in recordings:
        above = (folder / "participants.tsv" for folder in folders_above(recording))
        found.update(islice(filter(Path.is_file, above), 1))
    if not found:
        raise ValueError(
            f"labels={column!r} would be a column of participants.tsv, and the study has no such "
            "file. Give a table's path, a dict, or 'annotations'."
        )
    return sorted(found)


def _patient_key(name: object) -> str:
    """Lists leave out BIDS's prefix, and spreadsheets the zeros before a number."""
    return re.sub(r"^(sub-)?(0+(?=\d+$))?", "", comparable(str(name)))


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
