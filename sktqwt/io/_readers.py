"""The public readers of recordings."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Literal

import mne
import numpy as np

from .._core import FloatArray, PathLike, check_memory
from ._common._recording import Options, Recording, warn
from ._formats import format_of
from ._opening import locate, open_signals
from ._seizure_lists._options import LIST_ARGUMENTS, ListOptions
from ._seizure_lists._review_file import is_review, read_review
from ._seizure_lists._review_folder import reviewed_recording
from ._seizure_lists._sources import attach_seizures
from ._tables._table import Table
from ._tables._to_recording import keep_channels


def read_raw(
    path: PathLike,
    sfreq: float | None = None,
    *,
    units: str | None = None,
    decimal: str | None = None,
    variable: str | None = None,
    picks: Any = None,
    scalp: Any = None,
    depth: Any = None,
    annotations: Any = None,
    seizure_labels: Any = None,
    columns: Any = None,
    rows: Any = None,
    times: str | None = None,
    dates: str | None = None,
    time_unit: str | float | None = None,
) -> mne.io.BaseRaw:
    """Open a recording with its seizures, as every command does; see :doc:`/reference/recordings`.

    Intracranial contacts and other signals get their MNE types, and pauses are marked bad.
    Whatever is guessed gets a :class:`~sktqwt.exceptions.ReadingWarning`.

    Parameters
    ----------
    path : path-like
        EDF, BDF or anything else that ``mne.io.read_raw`` reads, which is not loaded into
        memory; or text, ``.xlsx``, ``.npy``, ``.npz`` or ``.mat``. If an EDF's other signals are
        sampled faster than its EEG, only the EEG is read, at its own rate. A ``.review.json`` of
        ``sktqwt review`` opens its recording, with the reviewer's labels; see
        :doc:`/guides/review`.
    sfreq : float, optional
        Sampling rate in Hz, for a file whose header, times or variables do not give it.
    units : {"uV", "mV", "V", "nV"}, optional
        Of the channels for which the file gives none. By default, microvolts.
    decimal : {".", ","}, optional
        The decimal mark, for text that could be read either way.
    variable : str, optional
        Which array, struct or sheet holds the signals, in a file with several.
    picks : str, int, slice or sequence, optional
        The channels to read, which then count as EEG whatever their names: names, patterns
        like ``"LH*"``, indices, ``"scalp"``, ``"depth"``, ``"eeg"`` or ``"all"``.
    scalp, depth : str, int or sequence, optional
        Channels that are on the scalp, and those that are intracranial, whatever their names
        suggest. Give them as for `picks`; ``"all"`` is all the EEG. The others are still read.
    annotations : path-like, list of path-like, mne.Annotations or False, optional
        Where its seizures are, in place of its own; see :func:`read_seizures`. By default, a
        file beside it that is named after it, such as ``NAME_events.tsv``, and else its own.
        False takes its own in any case. The output folder of ``sktqwt review`` gives the
        reviewer's labels, and marks the time that was not reviewed.
    seizure_labels : str or list, optional
        More labels that mean a seizure. A pair names the marks at its onset and its end:
        ``["crise", ("PB on", "PB off")]``.
    columns : dict, optional
        Which of the list's columns, by name or by number from 1, is the ``"onset"``, ``"end"``,
        ``"duration"``, ``"label"``, ``"recording"``, ``"patient"`` or ``"date"``, and which to
        ``"ignore"``. Strings like ``"onset=Begin"`` do as well.
    rows : "all", dict or list, optional
        Which of the list's rows to take: ``{"Admission": 2}``, or strings like ``"Rater=A"`` and
        ``"line!=4"``. With ``"all"``, each is a seizure unless it says that it is none.
    times : {"clock", "elapsed", "stored"}, optional
        Whether the list gives times of day, the time since the recording's start, or that time
        without its pauses. By default, whichever fits the recording.
    dates : {"day-first", "month-first", "ignored"}, optional
        How to read a date like 5/9/2022. By default, in whichever order fits the recording.
    time_unit : str or float, optional
        The unit of the list's numbers, where its header gives none: ``"ms"``, ``"min"``,
        ``"samples"`` and the like, or a length in seconds. By default, seconds.

    Returns
    -------
    mne.io.Raw
        The recording, in volts. Each seizure is one annotation with a duration.

    See Also
    --------
    inspect_recording : How the file was understood.
    """
    return open_recording(
        path,
        "optional",
        annotations,
        sfreq=sfreq,
        units=units,
        decimal=decimal,
        variable=variable,
        picks=picks,
        scalp=scalp,
        depth=depth,
        seizure_labels=seizure_labels,
        columns=columns,
        rows=rows,
        times=times,
        dates=dates,
        time_unit=time_unit,
    ).raw


def open_recording(
    path: PathLike,
    seizures: Literal["required", "optional", "ignored"],
    annotations: Any = None,
    **reading: Any,
) -> Recording:
    """`read_raw`, with how the file was read.

    Where seizures are required, a damaged list beside the file is an error and not a warning.
    """
    if is_review(path):
        annotations = path if annotations is None else annotations
        path = reviewed_recording(review := read_review(path))
        reading = {**review.reading, **{k: v for k, v in reading.items() if v is not None}}
    list_options = ListOptions.of(reading)
    others = {name: value for name, value in reading.items() if name not in LIST_ARGUMENTS}
    recording = open_signals(path, Options(**others))
    if seizures != "ignored":
        attach_seizures(recording, annotations, list_options, seizures == "required")
    return recording


def read_signals(
    path: PathLike, *, decimal: str | None = None, variable: str | None = None, picks: Any = None
) -> FloatArray:
    """Read the channels of a recording, EEG or not, without its clocks and labels.

    Parameters
    ----------
    path, decimal, variable, picks
        As in :func:`read_raw`.

    Returns
    -------
    ndarray of shape (n_channels, n_times)
        In the file's own units, or in volts for MNE's formats. A table with one segment in each
        row gives ``(n_segments, n_times)``, with a warning.

    See Also
    --------
    read_raw : The same with channel names, sampling rate and annotations.
    read_segments : Segments with their labels.
    """
    options = Options(decimal=decimal, variable=variable, picks=picks, every_signal=True)
    if (table := _read_numbers(file := locate(path, options), options)) is None:
        raw = open_signals(file, options).raw
        size = 8 * len(raw.ch_names) * raw.n_times
        check_memory(f"Reading {path}", size, "Use read_raw, which reads on demand.")
        return raw.get_data()
    if table.n_segments:
        message = f"{file} holds {table.n_segments} segments; read_segments gives them"
        if len(table.columns) > 1:
            raise ValueError(f"{message}.")
        warn(f"{message} with any labels. The rows returned here are segments, not channels.")
        return table.values.reshape(table.n_segments, -1)
    clock, _ = keep_channels(table, file, options)
    if clock.jumps:
        warn(f"{file} has a pause before sample {min(clock.jumps)}; read_raw marks it.")
    return table.values


def read_segments(
    path: PathLike, *, decimal: str | None = None, variable: str | None = None
) -> tuple[FloatArray, np.ndarray | None]:
    """Read a table with one segment in each row, such as the UCI form of the Bonn data.

    Parameters
    ----------
    path : path-like
        Text or ``.xlsx`` with an optional label column; or ``.npy``, ``.npz`` or ``.mat`` with
        two or three axes and optional labels called ``y``, ``labels`` or ``target``.
    decimal, variable
        As in :func:`read_raw`.

    Returns
    -------
    X : ndarray of shape (n_segments, n_channels, n_times)
        In the file's own units.
    y : ndarray of shape (n_segments,) or None
        The labels, as integers if they all are.
    """
    options = Options(decimal=decimal, variable=variable)
    table = _read_numbers(locate(path, options), options)
    if not (table and table.n_segments):
        raise ValueError(
            f"{path} is read as a continuous recording, not as a table of segments. Open it with "
            "read_raw and cut it with epochs_from_raw, or save it as .npy with three axes."
        )
    data = np.stack(np.hsplit(table.values, table.n_segments))
    for labels in table.words.values():
        are_whole = all(re.fullmatch(r"-?\d{1,9}", label) for label in labels)
        return data, np.array(labels, int if are_whole else str)
    return data, None


def _read_numbers(file: Path, options: Options) -> Table | None:
    """The content of a table or of arrays, which need no sampling rate; None for other formats."""
    found = format_of(file)
    return found.read(file, options) if found.kind in ("arrays", "table") else None
