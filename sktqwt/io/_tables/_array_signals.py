"""Which variable of a NumPy or MATLAB file is the signals, and what the others say of them."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._core import AnyArray, abridge, first_non_finite, refusal, word_set
from ..._recordings import Meaning, is_electrode, meaning_of
from .._common._recording import Options, warn
from ._array_files import UNREAD, read_variables
from ._header_lines import split_unit
from ._segments import Segments, find_segments, runs_along_rows
from ._table import Table, as_texts, has_classes

_SIGNAL_NAMES = word_set("data signal signals eeg trial record")
_RATE_NAMES = word_set(
    "fs fshz sfreq srate fsample samplerate samplingrate samplingfrequency samplingfreq"
)
_VAGUE_RATE_NAMES = word_set("sr freq")
_TIME_NAMES = word_set("t time times timestamps")
_CHANNEL_NAMES = word_set(
    "labels label channels chnames channames channelnames chanlabels channellabels electrodes names"
)
_UNIT_NAMES = word_set("unit units chanunit")
_TARGET_NAMES = word_set("y target targets label labels class classes")
_SMALLEST_SIGNAL = 256


def read_arrays(file: Path, options: Options) -> Table | Segments:
    variables = read_variables(file, options.variable)
    if unread := [name for name, value in variables.items() if value is UNREAD]:
        warn(
            f"{file}: {abridge(unread)} holds Python objects, and is not read. Save it as a plain "
            "array of numbers or of str."
        )
    name = _choose(file, variables, options.variable)
    metadata = _OtherVariables(variables, name)
    for other, texts in variables.items():
        is_events = isinstance(texts, list) and _plain(other) not in _TARGET_NAMES
        if is_events and {Meaning.SEIZURE, Meaning.ONSET} & set(map(meaning_of, set(texts))):
            warn(
                f"{file}: {other} mentions a seizure, but is not read. List it with", annotations=""
            )
    signals = np.atleast_2d(variables[name].squeeze()).astype(float)
    if (index := first_non_finite(signals)) is not None:
        raise ValueError(f"{file} has NaN or infinity in {name} at index {index}; fill the gap.")
    axes = signals.shape if signals.ndim == 2 else signals.shape[1:2]
    channels = metadata.texts(_CHANNEL_NAMES, axes)
    targets = metadata.targets(len(signals))
    # MATLAB's users put the epochs on any axis, so there only their labels can show which.
    is_in_order = file.suffix.lower() != ".mat" or targets
    if signals.ndim == 3 and is_in_order and signals.shape[2] > signals.shape[1]:
        layout = _described(np.empty((signals.shape[1], 0)), channels, metadata)
        return Segments(signals, targets, "", layout)
    if signals.ndim > 2:
        raise ValueError(
            f"{file} holds shape {variables[name].shape}, whose axes are unclear. Save "
            "(n_channels, n_times), or (n_segments, n_channels, n_times) as .npy or .npz."
        )
    single = _described(np.empty((1, 0)), [], metadata)
    is_tall = len(signals) > signals.shape[1]
    if targets and (not is_tall or runs_along_rows(signals) or variables[name].ndim == 3):
        return Segments(signals[:, None], targets, "", single)
    if (targets := metadata.targets(signals.shape[1])) and runs_along_rows(signals.T):
        return Segments(signals.T[:, None], targets, "", single)
    if not channels and (segments := find_segments(Table.bare(signals.T))):
        return segments._replace(layout=single)
    if (len(channels) == signals.shape[1] != len(signals)) or (not channels and is_tall):
        signals = signals.T
    table = _described(signals, channels, metadata)
    if targets := metadata.targets(signals.shape[1]):
        table = replace(table, words={"label": targets})
    return _with_clock(table, metadata)


class _OtherVariables:
    """The other variables; those in the signals' own struct come first."""

    def __init__(self, variables: dict[str, Any], signals: str):
        owner, _, leaf = signals.rpartition(".")
        others = [name for name in variables if name != signals]
        # Another struct that has signals of its own describes those.
        structs = tuple(name.removesuffix(leaf) for name in others if name.endswith(f".{leaf}"))
        others = [name for name in others if not name.startswith(structs)]
        self._values = [
            (_plain(name), variables[name])
            for name in sorted(others, key=lambda name: name.rpartition(".")[0] != owner)
        ]

    def arrays(self, names: Collection[str], size: int) -> list[AnyArray]:
        found = (value for name, value in self._values if name in names)
        return [v.ravel() for v in found if isinstance(v, np.ndarray) and v.size == size]

    def texts(self, names: Collection[str], lengths: Collection[int]) -> list[str]:
        found = (value for name, value in self._values if name in names)
        return next((v for v in found if isinstance(v, list) and len(v) in lengths), [])

    def targets(self, count: int) -> list[str] | None:
        """Classes repeat, where channels' names and numbers hardly do."""
        for name, value in (pair for pair in self._values if pair[0] in _TARGET_NAMES):
            texts = _classes(value) if isinstance(value, np.ndarray) else value
            if isinstance(texts, list) and len(texts) == count > 1:
                are_channels = any(is_electrode(t) or t.upper() == "EEG" for t in set(texts))
                repeats = 2 * len(set(texts)) <= count
                if not are_channels and (repeats or name not in _CHANNEL_NAMES):
                    return texts
        return None


def _classes(array: AnyArray) -> list[str]:
    is_one_hot = array.ndim == 2 and min(array.shape) > 1 and (array.sum(axis=1) == 1).all()
    numbers = array.argmax(axis=1) if is_one_hot else array.ravel()
    return as_texts(numbers.astype(float)) if numbers.size and has_classes(numbers) else []


def _plain(name: str) -> str:
    leaf = name.rpartition(".")[2].lower()
    return re.sub(r"_?(train|test|val)_?", "", leaf).replace("_", "") or leaf


def _describes(name: str, array: AnyArray) -> bool:
    """A "y" that holds no classes is a signal, like the "x" beside it."""
    is_target = _plain(name) in _TARGET_NAMES and has_classes(array.ravel().astype(float))
    return is_target or _plain(name) in _TIME_NAMES | _RATE_NAMES | _VAGUE_RATE_NAMES


def _choose(file: Path, variables: dict[str, Any], wanted: str | None) -> str:
    arrays = [n for n, v in variables.items() if isinstance(v, np.ndarray) and v.size > 1]
    if wanted in arrays:
        return str(wanted)
    arrays = [name for name in arrays if not _describes(name, variables[name])] or arrays
    inside = [n for n in arrays if n.startswith(f"{wanted}.") or n.endswith(f".{wanted}")]
    inside = arrays if wanted is None or (not inside and file.suffix.lower() == ".npy") else inside
    least = min(_SMALLEST_SIGNAL, max((variables[name].size for name in inside), default=0) / 2)
    large = [name for name in inside if variables[name].size >= least]
    usual = large if len(large) == 1 else [n for n in large if _plain(n) in _SIGNAL_NAMES]
    if len(usual) == 1:
        if len(large) > 1:
            others = abridge(name for name in large if name != usual[0])
            warn(f"{file}: {usual[0]} is read, and not {others}. Choose another with", variable="")
        return usual[0]
    if not arrays:
        raise ValueError(f"{file} does not hold an array of real numbers; save the signals as one.")
    raise refusal(
        f"{file} has the numeric arrays {abridge(large or arrays)}; name the one with the signals, with",
        variable="",
    )


def _described(values: AnyArray, channels: list[str], metadata: _OtherVariables) -> Table:
    units = metadata.texts(_UNIT_NAMES, (1, len(values))) or [""]
    pairs = map(split_unit, channels or [""] * len(values), units * (len(values) // len(units)))
    names, units = map(list, zip(*pairs, strict=True))
    stated = (rates for n in (1, len(values)) for rates in metadata.arrays(_RATE_NAMES, n))
    each = (rates for rates in stated if (rates == rates[0]).all())
    rates = [float(rate[0]) for rate in (*each, *metadata.arrays(_VAGUE_RATE_NAMES, 1))]
    # BIOPAC gives the interval between samples.
    if (interval := metadata.arrays({"isi"}, 1)) and interval[0][0] > 0:
        per_second = {"ms": 1000, "s": 1}.get("".join(metadata.texts({"isiunits"}, [1])), 0)
        rates.append(per_second / float(interval[0][0]))
    return Table(values, names, units, next((rate for rate in rates if 0 < rate < np.inf), None))


def _with_clock(table: Table, metadata: _OtherVariables) -> Table:
    """A variable of times becomes a first column, as a text file would have it."""
    for times in metadata.arrays(_TIME_NAMES, table.values.shape[1]):
        if np.isfinite(times).all():
            values = np.vstack([times, table.values])
            names, units = ["time", *table.names], ["", *table.units]
            return replace(table, values=values, names=names, units=units)
    return table
