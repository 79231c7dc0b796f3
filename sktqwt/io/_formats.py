"""The formats of recordings and of seizure lists: their suffixes, companion files and readers.

To add a format, write a function that reads it, and give it a row in `FORMATS`.
"""

import contextlib
import re
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal, NamedTuple

import mne

from .._core import PathLike
from ._common._cells import WORKBOOKS
from ._common._mne_formats import open_with_mne, read_with_mne
from ._common._recording import Options
from ._devices import (
    read_blackrock,
    read_brainvision,
    read_cnt,
    read_egi,
    read_nicolet,
    read_nihon_kohden,
    read_persyst,
)
from ._edf._header import read_header
from ._edf._reader import read_edf
from ._micromed import read_micromed
from ._nwb import read_nwb
from ._seizure_lists._list_formats import (
    read_edf_list,
    read_mne_list,
    read_review_list,
    read_table_list,
    read_wfdb_list,
)
from ._tables._array_signals import read_arrays
from ._tables._text_signals import read_text_signals

_NO_FILE = rb"(?!)"  # a pattern that nothing matches


class Format(NamedTuple):
    """`companions` are the suffixes of files with the same name that are read with this one.

    Arrays and tables are read as plain numbers. `read_list` reads a file as a seizure list. A file
    that starts like the `signature` is of this format under any name. One can be read if `package`
    is installed and it starts like `readable`. Else `exporter` can convert it.
    """

    suffixes: tuple[str, ...]
    read: Callable[[Path, Options], Any] = read_with_mne
    companions: tuple[str, ...] = ()
    kind: Literal["file", "folder", "arrays", "table", "list", "unknown"] = "file"
    read_list: Callable[[Path, Any], Any] = read_mne_list
    signature: bytes = _NO_FILE
    package: str = ""
    readable: bytes = b""
    exporter: str = "the program that made it"


FORMATS = {
    "EDF": Format(
        (".edf", ".bdf", ".rec", ".edf+", ".bdf+"),
        read_edf,
        read_list=read_edf_list,
        signature=rb"(0       |\xffBIOSEMI)[^\n]{248}",
    ),
    "Persyst": Format((".lay",), read_persyst, companions=(".dat",)),
    "BrainVision": Format((".vhdr",), read_brainvision, companions=(".eeg", ".vmrk", ".dat")),
    "BrainVision V-Amp": Format((".ahdr",), read_brainvision, companions=(".eeg", ".amrk")),
    "Nihon Kohden": Format(
        (".eeg",), read_nihon_kohden, (".21e", ".pnt", ".log"), readable=rb"EEG-|QI-|DAE-"
    ),
    "Neuroscan or ANT": Format((".cnt",), read_cnt),
    "Curry 7": Format((".dap",), companions=(".dat", ".rs3", ".cef")),
    "Curry 8": Format((".cdt",), companions=(".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo")),
    "EEGLAB": Format((".set",), companions=(".fdt",)),
    "Nicolet with a header": Format((".data",), read_nicolet, companions=(".head",)),
    "Blackrock": Format((".ns2", ".ns3", ".ns4", ".ns5", ".ns6"), read_blackrock),
    "MNE's other files": Format((".fif", ".gdf", ".nedf", ".nxe")),
    "MNE's folders": Format((".ds", ".mefd"), kind="folder"),
    "EGI": Format((".mff",), read_egi, kind="folder"),
    # Neo reads only the fourth version of Micromed's files.
    "Micromed": Format(
        (".trc",), read_micromed, package="neo", readable=rb".{175}\x04ORDER", exporter="SystemPlus"
    ),
    "NWB": Format((".nwb",), read_nwb, package="pynwb", readable=rb"\x89HDF"),
    "Nicolet": Format((".e",), readable=_NO_FILE, exporter="the Nicolet reader"),
    "Natus": Format((".erd",), readable=_NO_FILE, exporter="NeuroWorks"),
    "others": Format(
        (".xdf", ".hea", ".acq", ".smr", ".smrx", ".ncs", ".mef", ".eas", ".ez3"), readable=_NO_FILE
    ),
    "arrays": Format((".npy", ".npz", ".mat"), read_arrays, kind="arrays"),
    "table": Format(
        (".txt", ".csv", ".tsv", ".tab", ".asc", ".prn", ".dat", *WORKBOOKS),
        read_text_signals,
        kind="table",
        read_list=read_table_list,
    ),
    "TUH": Format((".csv_bi", ".tse_bi", ".tse"), kind="list", read_list=read_table_list),
    "WFDB": Format(
        (".seizures",), kind="list", read_list=read_wfdb_list, signature=rb".{4}## time resolution"
    ),
    "MNE's annotations": Format((".vmrk",), kind="list"),
    "review": Format((".json",), kind="list", read_list=read_review_list),
}
_UNKNOWN = Format((), kind="unknown", read_list=read_table_list)


def format_of(file: Path) -> Format:
    """By how it starts, and else by its suffix. A file without any is a table."""
    start = _start_of(file)
    signed = (each for each in FORMATS.values() if re.match(each.signature, start, re.DOTALL))
    return next(signed, _named_format(file) if file.suffix else FORMATS["table"])


def way_to_convert(file: Path) -> str | None:
    """What to do with a recording that cannot be read as it is, and None for any other file."""
    found = format_of(file)
    export = f"export it as EDF from {found.exporter}"
    is_readable = re.match(found.readable, _start_of(file), re.DOTALL)
    if (headers := _header_suffixes(file)) and not (is_readable and _named_format(file).suffixes):
        return f"it has no header. Put its {' or '.join(headers)} file beside it, or {export}"
    if found.read is read_nicolet and not companions_of(file):
        return f"put its .head file beside it, or {export}"
    if not is_readable:
        return export
    if found.package and find_spec(found.package) is None:
        return f"install the package {found.package}, or {export}"
    return None


def is_recording(path: PathLike) -> bool:
    """Whether its suffix is one that only recordings have."""
    return _named_format(path).kind in ("file", "folder", "arrays")


def is_table(path: PathLike) -> bool:
    return _named_format(path).kind == "table"


def is_folder(path: PathLike) -> bool:
    """Whether it is a folder to search. Some recordings are folders themselves."""
    return Path(path).expanduser().is_dir() and _named_format(path).kind != "folder"


def holds_only_marks(file: Path) -> bool:
    """Whether it is in a recording's format, but has annotations in place of signals."""
    with contextlib.suppress(ValueError, OSError):
        if format_of(file) is FORMATS["EDF"]:
            return not read_header(file).signals
    return bool(re.search(r"(^|[-_ ])annot\w*\.fif", file.name.lower()))


def companions_of(file: Path) -> list[Path]:
    return _existing(file, _named_format(file).companions)


def parts_of(file: Path) -> list[Path]:
    """Its companions, or the further parts of a large FIF file."""
    # night-1.fif may be a recording of its own; night.fif can tell.
    is_bids = "split-01" in file.name
    second = file.name.replace("split-01", "split-02") if is_bids else f"{file.stem}-1{file.suffix}"
    if ".fif" in file.suffixes and file.with_name(second).is_file():
        with contextlib.suppress(ValueError, OSError):
            _, *parts = open_with_mne(file, mne.io.read_raw_fif)[0].filenames
            return [file.with_name(Path(part).name) for part in parts]
    return companions_of(file)


def _header_suffixes(file: Path) -> list[str]:
    """Those of the formats in which this file would be a companion."""
    formats = (each for each in FORMATS.values() if file.suffix.lower() in each.companions)
    return [suffix for each in formats for suffix in each.suffixes]


def header_beside(file: Path) -> Path | None:
    return next(iter(_existing(file, _header_suffixes(file))), None)


def _start_of(file: Path) -> bytes:
    if not file.is_file():
        return b""
    with file.open("rb") as stream:
        return stream.read(256)


def _named_format(path: PathLike) -> Format:
    suffix = Path(str(path).lower().replace(".fif.gz", ".fif")).suffix
    return next((each for each in FORMATS.values() if suffix in each.suffixes), _UNKNOWN)


def _existing(file: Path, suffixes: Iterable[str]) -> list[Path]:
    beside = (file.with_suffix(case(suffix)) for suffix in suffixes for case in (str, str.upper))
    return list(filter(Path.is_file, beside))
