"""Opening a recording in any format, without regard to its seizures."""

from pathlib import Path

from .._core import PathLike, abridge, check_choice, check_real, existing_file
from .._recordings import PER_VOLT, channel_account, mark_pauses, set_roles
from ._common._recording import Options, Recording, warn
from ._formats import format_of, header_beside, is_folder, way_to_convert
from ._tables._to_recording import check_rate, to_recording


def locate(path: PathLike, options: Options) -> Path:
    """The file to open, which for samples that lie beside a header is that header."""
    if options.sfreq is not None:
        check_real("sfreq", options.sfreq)
    if options.units is not None:
        check_choice("units", options.units, PER_VOLT)
    if options.decimal is not None:
        check_choice("decimal", options.decimal, (".", ","))
    if (folder := Path(path).expanduser()).is_dir() and not is_folder(folder):
        return folder
    file = existing_file(path)
    if header := header_beside(file):
        warn(f"{file} is read through {header.name} beside it; name that file instead.")
    return header or file


def open_signals(path: PathLike, options: Options) -> Recording:
    """Read a file, type its channels by their roles, and mark its pauses."""
    file = locate(path, options)
    if way := way_to_convert(file):
        raise ValueError(f"{file} cannot be read as it is: {way}.")
    recording = format_of(file).read(file, options)
    if isinstance(recording, Recording):
        check_rate(file, recording.raw.info["sfreq"], options.sfreq)
    else:
        recording = to_recording(recording, file, options)
    roles, _, types = recording.channels
    set_roles(recording.raw, roles, types)
    account = recording.accounts["channels"] = channel_account(roles, file)
    if not options.every_signal:
        account.warn()
    if recording.pauses:
        mark_pauses(recording.raw, recording.pauses)
        places = abridge(
            f"{at:g} s" + (f" for {length:.6g} s" if length else "")
            for at, length in recording.pauses
        )
        warn(
            f"{file} has a pause at {places}. The parts are joined and each join is marked bad; "
            "times count seconds of stored signal."
        )
    return recording
