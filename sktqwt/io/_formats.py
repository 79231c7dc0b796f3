"""The formats of recordings: their suffixes, their companion files and their readers.

To add a format, write a function that reads it, and give it a row in `FORMATS`.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from .._core import PathLike
from ._common import Options, Recording, read_persyst, read_with_mne
from ._edf import has_edf_header, read_edf
from ._tables import Segments, Table, read_array_file, read_text_file, read_workbook


class Format(NamedTuple):
    """`companions` are the suffixes of files with the same name that are read with this one.

    Arrays and tables are read as plain numbers. A table may also be a seizure list.
    """

    suffixes: tuple[str, ...]
    read: Callable[[Path, Options], Recording | Table | Segments] = read_with_mne
    companions: tuple[str, ...] = ()
    kind: Literal["file", "folder", "arrays", "table"] = "file"


FORMATS = {
    "EDF": Format((".edf", ".bdf", ".rec"), read_edf),
    "Persyst": Format((".lay",), read_persyst, companions=(".dat",)),
    "BrainVision": Format((".vhdr",), companions=(".eeg", ".vmrk", ".dat")),
    "BrainVision V-Amp": Format((".ahdr",), companions=(".eeg", ".amrk")),
    "Curry 7": Format((".dap",), companions=(".dat",)),
    "EEGLAB": Format((".set",), companions=(".fdt",)),
    "MNE's other files": Format((".fif", ".gdf", ".eeg", ".cnt", ".cdt", ".nedf", ".ns3")),
    "MNE's folders": Format((".ds", ".mff", ".mefd"), kind="folder"),
    "arrays": Format((".npy", ".npz", ".mat"), read_array_file, kind="arrays"),
    "text": Format(
        (".txt", ".csv", ".tsv", ".tab", ".asc", ".prn", ".dat"), read_text_file, kind="table"
    ),
    "workbook": Format(
        (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers"), read_workbook, kind="table"
    ),
}


def format_of(file: Path) -> Format:
    """By its suffix, unless it starts like an EDF. An unknown suffix is left to MNE."""
    if file.is_file() and has_edf_header(file):
        return FORMATS["EDF"]
    return _named_format(file) or FORMATS["MNE's other files" if file.suffix else "text"]


def is_recording(path: PathLike) -> bool:
    """Whether its suffix is one that only recordings have."""
    found = _named_format(str(path).lower().removesuffix(".gz"))
    return found is not None and found.kind != "table"


def is_table(path: PathLike) -> bool:
    return (found := _named_format(path)) is not None and found.kind == "table"


def is_folder(path: PathLike) -> bool:
    """Whether it is a folder to search. Some recordings are folders themselves."""
    found = _named_format(path)
    return Path(path).expanduser().is_dir() and not (found and found.kind == "folder")


def companions_of(file: Path) -> list[Path]:
    return _existing(file, found.companions) if (found := _named_format(file)) else []


def header_suffixes(file: Path) -> tuple[str, ...]:
    """Those of the formats in which this file would be a companion."""
    formats = (each for each in FORMATS.values() if file.suffix.lower() in each.companions)
    return tuple(suffix for each in formats for suffix in each.suffixes)


def header_beside(file: Path) -> Path | None:
    return next(iter(_existing(file, header_suffixes(file))), None)


def _named_format(path: PathLike) -> Format | None:
    suffix = Path(path).suffix.lower()
    return next((each for each in FORMATS.values() if suffix in each.suffixes), None)


def _existing(file: Path, suffixes: tuple[str, ...]) -> list[Path]:
    beside = (file.with_suffix(case(suffix)) for suffix in suffixes for case in (str, str.upper))
    return [path for path in beside if path.is_file()]
