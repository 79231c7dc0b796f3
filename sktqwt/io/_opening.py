"""Opening a recording in any format, without regard to its seizures."""

from pathlib import Path

from .._core import PathLike, abridge, check_choice, check_real, existing_file
from .._recordings import PER_VOLT, note_pauses, settle_roles, warn_about_spares
from ._common import Options, Recording, header_beside, read_mne_format, warn
from ._edf import is_edf, read_edf
from ._tables import agreed_rate, is_plain, read_plain, to_recording

FOLDER_SUFFIXES = (".ds", ".mff", ".mefd")
# What cannot be anything else, unlike a .csv, which may be a seizure list.
RECORDING_SUFFIXES = (
    *(".edf", ".bdf", ".gdf", ".rec", ".fif", ".vhdr", ".ahdr", ".eeg", ".set", ".lay", ".cnt"),
    *(".cdt", ".nedf", ".ns3", ".mat", ".npy", ".npz", *FOLDER_SUFFIXES),
)


def is_recording(path: PathLike) -> bool:
    return Path(str(path).lower().removesuffix(".gz")).suffix in RECORDING_SUFFIXES


def locate(path: PathLike, options: Options) -> Path:
    """The file to open, which for samples that lie beside a header is that header."""
    if options.sfreq is not None:
        check_real("sfreq", options.sfreq)
    if options.units is not None:
        check_choice("units", options.units, PER_VOLT)
    if options.decimal is not None:
        check_choice("decimal", options.decimal, (".", ","))
    if (folder := Path(path).expanduser()).is_dir() and folder.suffix.lower() in FOLDER_SUFFIXES:
        return folder
    file = existing_file(path)
    if (header := header_beside(file)) is not None:
        warn(f"{file} is read through {header.name} beside it; name that file instead.")
    return header or file


def is_tabular(file: Path) -> bool:
    return file.is_file() and is_plain(file) and not is_edf(file)


def open_signals(file: Path, options: Options, *, every_rate: bool = False) -> Recording:
    """With its channels typed by their roles, and its joins marked bad."""
    if is_tabular(file):
        recording = to_recording(read_plain(file, options), file, options)
    else:
        if file.is_file() and is_edf(file):
            recording = read_edf(file, options, every_rate=every_rate)
        else:
            recording = read_mne_format(file, options)
        agreed_rate(file, recording.raw.info["sfreq"], options.sfreq)
    settle_roles(recording.raw, recording.channels.roles, recording.channels.types)
    if not every_rate:
        warn_about_spares(recording.channels.roles, file)
    if recording.pauses:
        note_pauses(recording.raw, recording.pauses)
        places = abridge(
            f"{at:g} s" + (f" for {length:.6g} s" if length else "")
            for at, length in recording.pauses
        )
        warn(
            f"{file} has a pause at {places}. The parts are joined and each join is marked bad; "
            "times count seconds of stored signal."
        )
    return recording
