"""The public readers of recordings."""

from __future__ import annotations

import re
from typing import Any

import mne
import numpy as np

from .._core import FloatArray, PathLike, check_memory
from ._common import Options, Recording, warn
from ._opening import is_tabular, locate, open_signals
from ._seizure_lists import attach_seizures
from ._tables import Segments, find_channels, kept_values, read_plain


def read_raw(
    path: PathLike,
    sfreq: float | None = None,
    *,
    units: str | None = None,
    decimal: str | None = None,
    variable: str | None = None,
    picks: Any = None,
    annotations: Any = None,
    seizure_labels: Any = None,
) -> mne.io.BaseRaw:
    """Open a recording with its seizures, as every command does; see :doc:`/files`.

    Channels that hold no EEG get their proper type, and pauses are marked bad. Whatever is
    guessed gets a :class:`~sktqwt.exceptions.ReadingWarning`.

    Parameters
    ----------
    path : path-like
        EDF, BDF or anything else that ``mne.io.read_raw`` reads, which is not loaded into
        memory; or text, ``.xlsx``, ``.npy``, ``.npz`` or ``.mat``. If an EDF's other signals are
        sampled faster than its EEG, only the EEG is read, at its own rate.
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
    annotations : path-like, list of path-like, mne.Annotations or False, optional
        Where its seizures are, in place of its own; see :func:`read_seizures`. By default, a
        file beside it that is named after it, such as ``NAME_events.tsv``, and else its own.
        False takes its own in any case.
    seizure_labels : str or list, optional
        More labels that mean a seizure. A pair names the marks at its onset and its end:
        ``["crise", ("PB on", "PB off")]``.

    Returns
    -------
    mne.io.Raw
        The recording, in volts. Each seizure is one annotation with a duration.

    See Also
    --------
    inspect_recording : How the file was understood.
    """
    options = Options(sfreq, units, decimal, variable, picks)
    return open_recording(path, options, annotations, seizure_labels).raw


def open_recording(
    path: PathLike,
    options: Options,
    annotations: Any = None,
    seizure_labels: Any = None,
    *,
    needs_seizures: bool = False,
) -> Recording:
    recording = open_signals(locate(path, options), options)
    attach_seizures(recording, annotations, seizure_labels, needs_seizures)
    return recording


def open_for_seizures(
    path: PathLike, annotations: Any = None, seizure_labels: Any = None, **options: Any
) -> Recording:
    """For work that a missed seizure would spoil: a damaged list beside it is an error."""
    return open_recording(
        path, Options(**options), annotations, seizure_labels, needs_seizures=True
    )


def open_signals_only(
    path: PathLike, annotations: Any = None, seizure_labels: Any = None, **options: Any
) -> mne.io.BaseRaw:
    """For work that has no use for the seizures, or for warnings about them."""
    return open_signals(locate(path, Options(**options)), Options(**options)).raw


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
    options = Options(decimal=decimal, variable=variable, picks=picks)
    if not is_tabular(file := locate(path, options)):
        raw = open_signals(file, options, every_rate=True).raw
        size = 8 * len(raw.ch_names) * raw.n_times
        check_memory(f"Reading {path}", size, "Use read_raw, which reads on demand.")
        return raw.get_data()
    content = read_plain(file, options)
    if isinstance(content, Segments):
        message = f"{file} holds {len(content.data)} segments; read_segments gives them"
        if content.data.shape[1] > 1:
            raise ValueError(f"{message}.")
        warn(f"{message} with any labels. The rows returned here are segments, not channels.")
        return np.ascontiguousarray(content.data[:, 0])
    channels = find_channels(content, file, options)
    if channels.clock.jumps:
        warn(f"{file} has a pause before sample {channels.clock.jumps[0][0]}; read_raw marks it.")
    return kept_values(content, channels)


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
    content = read_plain(file, options) if is_tabular(file := locate(path, options)) else None
    if not isinstance(content, Segments):
        raise ValueError(
            f"{path} is read as a continuous recording, not as a table of segments. Open it with "
            "read_raw and cut it with epochs_from_raw, or name its columns X1, X2, ... and label."
        )
    labels = None if content.labels is None else np.array(content.labels)
    if labels is not None and all(re.fullmatch(r"-?\d{1,9}", label) for label in labels):
        labels = labels.astype(int)
    return np.ascontiguousarray(content.data), labels
