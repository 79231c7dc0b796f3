"""Which variable of a NumPy or MATLAB file is the signals, and what the others say of them."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from ..._core import AnyArray, first_non_finite, word_set
from ..._recordings import OF_A_SEIZURE, is_electrode, meaning_of
from .._common._recording import Options, choose_variable, warn
from ._array_files import read_variables
from ._header_lines import split_unit
from ._segments import Segments, find_segments, runs_along_rows
from ._table import Table, as_texts, has_classes

_RATE_NAMES = word_set(
    "fs fshz sfreq sr srate fsample samplerate samplingrate samplingfrequency samplingfreq"
)
_TIME_NAMES = word_set("t time times timestamps")
_CHANNEL_NAMES = word_set(
    "labels label channels chnames channames channelnames chanlabels channellabels electrodes names"
)
_UNIT_NAMES = word_set("unit units chanunit")
_SMALLEST_SIGNAL = 256
_TARGET_NAMES = word_set("y target targets label labels class classes")


def read_arrays(file: Path, options: Options) -> Table | Segments:
    variables = read_variables(file)
    name = _choose(file, variables, options.variable)
    others = _OtherVariables(variables, name)
    for other, texts in variables.items():
        is_events = isinstance(texts, list) and _plain(other) not in _TARGET_NAMES
        if is_events and OF_A_SEIZURE & {*map(meaning_of, texts)}:
            warn(
                f"{file}: {other} mentions a seizure, but is not read. List it with", annotations=""
            )
    signals = np.atleast_2d(variables[name].squeeze()).astype(float)
    if (index := first_non_finite(signals)) is not None:
        raise ValueError(f"{file} has NaN or infinity in {name} at index {index}; fill the gap.")
    channels = others.texts(
        _CHANNEL_NAMES, signals.shape if signals.ndim == 2 else signals.shape[1:2]
    )
    targets, is_tall = others.targets(len(signals)), len(signals) > signals.shape[-1]
    if signals.ndim > 2:
        # MATLAB's users put the epochs on any axis, so there only their labels can show which.
        is_in_order = file.suffix.lower() != ".mat" or targets
        if signals.ndim > 3 or not is_in_order or signals.shape[2] <= signals.shape[1]:
            raise ValueError(
                f"{file} holds shape {variables[name].shape}, whose axes are unclear. Save "
                "(n_channels, n_times), or (n_segments, n_channels, n_times) as .npy or .npz."
            )
        return Segments(signals, targets, "", others.table(signals[0], channels))
    single = others.table(signals[:1], [])
    if targets and (not is_tall or runs_along_rows(signals) or variables[name].ndim == 3):
        return Segments(signals[:, None], targets, "", single)
    if (targets := others.targets(signals.shape[1])) and runs_along_rows(signals.T):
        return Segments(signals.T[:, None], targets, "", single)
    if not channels and (segments := find_segments(Table.bare(signals.T))):
        return segments._replace(layout=single)
    if len(channels) != len(signals) and (channels or is_tall):
        signals = signals.T
    table = others.table(signals, channels)
    if targets := others.targets(signals.shape[1]):
        table.words["label"] = targets
    # A variable of times becomes a first column, as a text file would have it.
    for times in others.arrays(_TIME_NAMES, signals.shape[1]):
        if np.isfinite(times).all():
            names, units = ["time", *table.names], ["", *table.units]
            return replace(table, values=np.vstack([times, signals]), names=names, units=units)
    return table


class _OtherVariables:
    """Those beside the signals, but not those of another struct that has signals of its own."""

    def __init__(self, variables: dict[str, Any], signals: str):
        owner, _, leaf = signals.rpartition(".")
        rivals = (name for name in variables if name.endswith(f".{leaf}") and name != signals)
        skipped = tuple(name.removesuffix(leaf) for name in rivals)
        self._schema = {"variable": signals if len(variables) > 1 else None}
        self._values = [
            (_plain(name), variables[name])
            for name in sorted(variables, key=lambda name: not name.startswith(owner))
            if name != signals and not name.startswith(skipped)
        ]

    def arrays(self, names: Collection[str], size: int) -> list[AnyArray]:
        found = (value for name, value in self._values if name in names)
        return [v.ravel() for v in found if isinstance(v, np.ndarray) and v.size == size]

    def texts(self, names: Collection[str], lengths: Collection[int]) -> list[str]:
        found = (value for name, value in self._values if name in names)
        return next((v for v in found if isinstance(v, list) and len(v) in lengths), [])

    def targets(self, count: int) -> list[str] | None:
        """Classes repeat, where channels' names and numbers hardly do."""
        for name, value in self._values:
            if name in _TARGET_NAMES and len(texts := _classes(value)) == count > 1:
                are_channels = any(is_electrode(t) or t.upper() == "EEG" for t in set(texts))
                if not are_channels and (
                    2 * len(set(texts)) <= count or name not in _CHANNEL_NAMES
                ):
                    return texts
        return None

    def table(self, values: AnyArray, channels: list[str]) -> Table:
        units = self.texts(_UNIT_NAMES, (1, len(values))) or [""]
        pairs = map(split_unit, channels or [""] * len(values), cycle(units))
        names, units = map(list, zip(*pairs, strict=True))
        stated = self.arrays(_RATE_NAMES, 1) + self.arrays(_RATE_NAMES, len(values))
        rates = [each[0] for each in stated if not np.ptp(each)]
        # BIOPAC gives the interval between samples.
        per_second = {"ms": 1000, "s": 1}.get("".join(self.texts({"isiunits"}, [1])), 0)
        rates += [per_second / each[0] for each in self.arrays({"isi"}, 1) if each[0]]
        sfreq = next((float(rate) for rate in rates if 0 < rate < np.inf), None)
        return Table(values, names, units, sfreq, schema=self._schema)


def _classes(value: AnyArray | list[str]) -> list[str]:
    if isinstance(value, list):
        return value
    is_one_hot = value.ndim == 2 and min(value.shape) > 1 and (value.sum(axis=1) == 1).all()
    numbers = (value.argmax(axis=1) if is_one_hot else value.ravel()).astype(float)
    return as_texts(numbers) if has_classes(numbers) else []


def _plain(name: str) -> str:
    leaf = name.rpartition(".")[2].lower()
    return re.sub(r"_?(train|test|val)_?", "", leaf).replace("_", "") or leaf


def _choose(file: Path, variables: dict[str, Any], wanted: str | None) -> str:
    """The one large array. A "y" that holds no classes is a signal, like the "x" beside it."""
    sizes = {name: getattr(value, "size", 0) for name, value in variables.items()}
    inside = [name for name in sizes if f".{wanted}." in f".{name}."] or [
        name
        for name in sizes
        if wanted is None or len(sizes) == 1
        if not (_plain(name) in _TARGET_NAMES and _classes(variables[name]))
    ]
    least = max(2, min(_SMALLEST_SIGNAL, max(map(sizes.__getitem__, inside), default=0) / 2))
    large = [name for name in inside if sizes[name] >= least and _plain(name) not in _TIME_NAMES]
    if not (numeric := [name for name in sizes if sizes[name] > 1]):
        raise ValueError(f"{file} does not hold an array of real numbers; save the signals as one.")
    return choose_variable(file, large or numeric, wanted, "numeric arrays")
