"""Recordings in any supported format."""

import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np

from .._core import (
    MAX_TEXT_BYTES,
    FloatArray,
    PathLike,
    check_choice,
    check_memory,
    check_real,
    default_channel_names,
    existing_file,
    first_non_finite,
    read_text,
)
from .._recordings import eeg_channels
from ._arrays import read_mat, read_npy
from ._clock import split_clock
from ._columns import Columns, parse_columns
from ._edf import warn_about_edf_timing

_TEXT_SUFFIXES = {"", ".txt", ".csv", ".tsv", ".tab", ".asc", ".prn", ".dat"}
_TEXT_MEMORY_FACTOR = 20
_PER_VOLT = {"V": 1.0, "mV": 1e3, "uV": 1e6}
_UNIT_SUFFIX = re.compile(r"(.*?) *[(\[]([muµμ]?)v[)\]]", re.IGNORECASE)


class _Plain(NamedTuple):
    signals: FloatArray
    names: list[str] | None
    sfreq: float | None


def read_signals(
    path: PathLike, *, decimal: str | None = None, variable: str | None = None
) -> FloatArray:
    """Read the channels of a recording.

    Parameters
    ----------
    path : path-like
        Text, CSV or TSV columns, ``.npy``, ``.mat``, or anything ``mne.io.read_raw`` reads.
        Titles, headers, comments, and time or index columns are recognised. In an array, or a
        table without a header, time is the longer axis.
    decimal : {".", ","}, optional
        The decimal mark, for text that could be read either way.
    variable : str, optional
        Which array to read, for a ``.mat`` file with several.

    Returns
    -------
    ndarray of shape (n_channels, n_times)
        In the file's own units, or in volts for MNE's formats.

    See Also
    --------
    read_raw : The same with channel names, sampling rate and annotations.
    """
    file = existing_file(path)
    if (plain := _read_plain(file, decimal, variable)) is not None:
        return plain.signals
    raw = _read_with_mne(file)
    size = 8 * len(raw.ch_names) * raw.n_times
    check_memory(f"Reading {path}", size, "Use read_raw, which reads on demand.")
    return raw.get_data()


def read_raw(
    path: PathLike,
    sfreq: float | None = None,
    *,
    units: str = "uV",
    decimal: str | None = None,
    variable: str | None = None,
) -> mne.io.BaseRaw:
    """Open a recording as an MNE ``Raw``.

    Parameters
    ----------
    path : path-like
        As in :func:`read_signals`. MNE's formats are not loaded into memory. If an EDF's
        other signals are sampled faster than its EEG, only the EEG is read, at its own rate.
    sfreq : float, optional
        Sampling rate in Hz, for a file that does not give it. A time column in seconds or
        milliseconds gives it, and so does a ``.mat`` variable like ``fs``.
    units : {"uV", "mV", "V"}, default="uV"
        Units of a text, ``.npy`` or ``.mat`` file, unless its header gives them.
    decimal, variable
        As in :func:`read_signals`.

    Returns
    -------
    mne.io.Raw
        The recording, in volts.
    """
    file = existing_file(path)
    check_choice("units", units, _PER_VOLT)
    if sfreq is not None:
        check_real("sfreq", sfreq)
    if (plain := _read_plain(file, decimal, variable)) is None:
        raw = _at_eeg_rate(file)
        _agreed_rate(path, raw.info["sfreq"], sfreq)
        return raw
    names, per_volt = _split_units(plain, units)
    info = mne.create_info(_unique_names(names), _agreed_rate(path, plain.sfreq, sfreq), "eeg")
    return mne.io.RawArray(plain.signals / per_volt, info, verbose="error")


def _agreed_rate(path: PathLike, own: float | None, given: float | None) -> float:
    if own and given and not np.isclose(own, given, rtol=1e-2):
        raise ValueError(f"{path} is sampled at {own:g} Hz, not {given:g}; leave sfreq out.")
    if (rate := given or own) is None:
        raise ValueError(f"{path} does not give its sampling rate; pass it in Hz as sfreq.")
    return rate


def _read_plain(file: Path, decimal: str | None, variable: str | None) -> _Plain | None:
    suffix, sfreq = file.suffix.lower(), None
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    if suffix == ".npy":
        columns = Columns(read_npy(file), None)
    elif suffix == ".mat":
        values, sfreq = read_mat(file, variable)
        columns = Columns(values, None)
    # Persyst and Curry keep binary samples in a .dat file beside a header.
    elif suffix in _TEXT_SUFFIXES and not any(
        suffix == ".dat" and file.with_suffix(header).exists() for header in (".lay", ".dap")
    ):
        cure = "Convert it to EDF or .npy."
        size = file.stat().st_size
        if size <= MAX_TEXT_BYTES:
            check_memory(f"Parsing {file}", _TEXT_MEMORY_FACTOR * size, cure)
        columns = parse_columns(read_text(file, MAX_TEXT_BYTES, cure), str(file), decimal)
    else:
        return None
    is_numbered = all(name.isdigit() or not name for name in columns.names or ())
    if is_numbered and columns.values.shape[0] > columns.values.shape[1]:
        # One channel in each row, perhaps after pandas' row numbers.
        first = int(columns.names is not None and not columns.names[0])
        columns = Columns(columns.values[first:].T, None)
    if (index := first_non_finite(columns.values)) is not None:
        raise ValueError(
            f"{file} has NaN or infinity in channel {index[0]} at sample {index[1]}; fill the gap."
        )
    (signals, names), clock_rate = split_clock(columns)
    if not len(signals):
        raise ValueError(f"{file} has a time or index column but no channel; export them too.")
    return _Plain(np.ascontiguousarray(signals), names, sfreq or clock_rate)


def _read_with_mne(file: Path, **options: Any) -> mne.io.BaseRaw:
    # Older EDF+ writers use Latin-1 for annotations, where the standard asks for UTF-8.
    attempts = [options, options | {"encoding": "latin1"}] if _is_edf(file) else [options]
    for attempt in attempts:
        try:
            raw = mne.io.read_raw(file, verbose="error", **attempt)
            if raw.ch_names and raw.n_times:
                # A file that was cut short opens well, and fails only here.
                raw.get_data(start=raw.n_times - 1, verbose="error")
            break
        except Exception as error:  # MNE's readers raise many kinds for a damaged file
            if attempt is attempts[-1]:
                reason = str(error).partition("\n")[0][:200] or type(error).__name__
                raise ValueError(
                    f"{file} cannot be read as a recording ({reason}). Check that it is complete, "
                    "and that its extension matches its format."
                ) from error
    if not raw.ch_names or not raw.n_times:
        raise ValueError(f"{file} holds annotations but no signals; give the recording itself.")
    if _is_edf(file) and not options:
        warn_about_edf_timing(file, raw)
    return raw


def _at_eeg_rate(file: Path) -> mne.io.BaseRaw:
    """MNE raises every channel to the fastest one's rate, which blurs clipping and gaps."""
    raw = _read_with_mne(file)
    try:
        others = set(raw.ch_names) - set(eeg_channels(raw.info))
    except ValueError:  # there is no EEG to protect
        return raw
    if not others or not _is_edf(file):
        return raw
    eeg = _read_with_mne(file, exclude=sorted(others), exclude_after_unique=True)
    return eeg if eeg.info["sfreq"] < raw.info["sfreq"] else raw


def _is_edf(file: Path) -> bool:
    return file.suffix.lower() in (".edf", ".bdf")


def _split_units(plain: _Plain, default: str) -> tuple[list[str], FloatArray]:
    """Channel names without a suffix like "(mV)", and how many of their units make a volt."""
    names, per_volt = [], []
    for name in plain.names or [""] * len(plain.signals):
        match = _UNIT_SUFFIX.fullmatch(name)
        names.append(match[1] if match else name)
        per_volt.append(
            _PER_VOLT[re.sub("[µμ]", "u", match[2].lower()) + "V" if match else default]
        )
    return names, np.array(per_volt)[:, None]


def _unique_names(given: list[str]) -> list[str]:
    defaults = default_channel_names(len(given))
    names = [name or default for name, default in zip(given, defaults, strict=True)]
    # Repeats are numbered as MNE's EDF reader numbers them.
    totals, seen = Counter(names), Counter[str]()
    for index, name in enumerate(names):
        if totals[name] > 1:
            names[index] = f"{name}-{seen[name]}"
            seen[name] += 1
    return names
