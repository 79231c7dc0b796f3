"""The formats of recordings: their suffixes, their companion files and their readers.

To add a format, write a function that reads it, and give it a row in `FORMATS`.
"""

import contextlib
import re
from collections.abc import Callable
from importlib.util import find_spec
from itertools import count, takewhile
from pathlib import Path
from typing import Literal, NamedTuple

from .._core import PathLike
from ._common import Options, Recording, read_with_mne
from ._devices import (
    read_blackrock,
    read_brainvision,
    read_cnt,
    read_egi,
    read_nicolet,
    read_nihon_kohden,
    read_persyst,
)
from ._edf import has_edf_header, read_edf, read_header
from ._micromed import is_micromed, read_micromed
from ._nwb import is_nwb, read_nwb
from ._tables import Segments, Table, read_array_file, read_text_file, read_workbook


class Format(NamedTuple):
    """`companions` are the suffixes of files with the same name that are read with this one.

    Arrays and tables are read as plain numbers. A table may also be a seizure list. A file can be
    read if `package` is installed and it passes `is_readable`. Else `exporter` can convert it.
    """

    suffixes: tuple[str, ...]
    read: Callable[[Path, Options], Recording | Table | Segments] = read_with_mne
    companions: tuple[str, ...] = ()
    kind: Literal["file", "folder", "arrays", "table"] = "file"
    package: str = ""
    is_readable: Callable[[Path], bool] = lambda file: True
    exporter: str = "the program that made it"


def _without_reader(exporter: str, *suffixes: str) -> Format:
    return Format(suffixes, is_readable=lambda file: False, exporter=exporter)


FORMATS = {
    "EDF": Format((".edf", ".bdf", ".rec", ".edf+", ".bdf+"), read_edf),
    "Persyst": Format((".lay",), read_persyst, companions=(".dat",)),
    "BrainVision": Format((".vhdr",), read_brainvision, companions=(".eeg", ".vmrk", ".dat")),
    "BrainVision V-Amp": Format((".ahdr",), read_brainvision, companions=(".eeg", ".amrk")),
    "Nihon Kohden": Format((".eeg",), read_nihon_kohden, companions=(".21e", ".pnt", ".log")),
    "Neuroscan or ANT": Format((".cnt",), read_cnt),
    "Curry 7": Format((".dap",), companions=(".dat", ".rs3", ".cef")),
    "Curry 8": Format((".cdt",), companions=(".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo")),
    "EEGLAB": Format((".set",), companions=(".fdt",)),
    "Nicolet with a header": Format(
        (".data",),
        read_nicolet,
        companions=(".head",),
        is_readable=lambda file: file.with_suffix(".head").is_file(),
        exporter="the program that made it, or put its .head file beside it",
    ),
    "Blackrock": Format((".ns2", ".ns3", ".ns4", ".ns5", ".ns6"), read_blackrock),
    "MNE's other files": Format((".fif", ".gdf", ".nedf", ".nxe")),
    "MNE's folders": Format((".ds", ".mefd"), kind="folder"),
    "EGI": Format((".mff",), read_egi, kind="folder"),
    "Micromed": Format(
        (".trc",), read_micromed, package="neo", is_readable=is_micromed, exporter="SystemPlus"
    ),
    "NWB": Format((".nwb",), read_nwb, package="pynwb", is_readable=is_nwb),
    "Nicolet": _without_reader("the Nicolet reader", ".e"),
    "Natus": _without_reader("NeuroWorks", ".erd"),
    "others": _without_reader(
        "the program that made it",
        ".xdf",
        ".hea",
        ".acq",
        ".smr",
        ".smrx",
        ".ncs",
        ".mef",
        ".eas",
        ".ez3",
    ),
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


def way_to_convert(file: Path) -> str | None:
    """What to do with a recording that cannot be read as it is, and None for any other file."""
    found = format_of(file)
    export = f"export it as EDF from {found.exporter}"
    if file.is_file() and not found.is_readable(file):
        return export
    if found.package and find_spec(found.package) is None:
        return f"install the package {found.package}, or {export}"
    return None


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


def holds_only_marks(file: Path) -> bool:
    """Whether it is in a recording's format, but has annotations in place of signals."""
    with contextlib.suppress(ValueError, OSError):
        if format_of(file) is FORMATS["EDF"]:
            return not read_header(file).signals
    return bool(re.search(r"(^|[-_ ])annot\w*\.fif", file.name.lower()))


def companions_of(file: Path) -> list[Path]:
    return _existing(file, found.companions) if (found := _named_format(file)) else []


def possible_parts(file: Path) -> list[Path]:
    """The files that are named as MNE names the further parts of a large FIF file."""
    if not (match := re.fullmatch(r"(.*?)(?:(split-)01(.*))?(\.fif|\.gz)", file.name)):
        return []
    stem, is_bids, rest, suffix = match.groups()
    names = (
        f"{stem}split-{k + 1:02}{rest}{suffix}" if is_bids else f"{stem}-{k}{suffix}"
        for k in count(1)
    )
    return list(takewhile(Path.is_file, map(file.with_name, names)))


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
