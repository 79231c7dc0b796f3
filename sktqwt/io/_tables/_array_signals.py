"""NumPy and MATLAB files: which variable is the signals, and what the others say of them."""

import contextlib
import math
import re
import warnings
from collections.abc import Iterator
from itertools import cycle, repeat, starmap
from pathlib import Path
from typing import Any

import numpy as np

from ..._core import AnyArray, FloatArray, check_memory, first_non_finite
from ..._recordings import OF_A_SEIZURE, is_electrode, meaning_of
from .._common._mne_formats import unreadable
from .._common._recording import Options, choose_variable, warn
from ._segments import are_segments, runs_along_rows, split_off_labels
from ._table import Column, Table, Words, as_texts, has_classes, split_unit

# The names of variables, in lower case and without underscores or the name of a split.
_RATE = "fs(hz)?|sfreq|sr|srate|fsample|sampl(e|ing)(rate|freq(uency)?)"
_TIMES = "t|times?|timestamps"
_CHANNELS = "labels?|channels|electrodes|(ch|chan|channel)?(names|labels)"
_CLASSES = "y|targets?|labels?|class(es)?"
_SPLIT = re.compile("train|test|val(?!ue)")
_SMALLEST_SIGNAL = 256
_DEEPEST_STRUCT = 3

Variables = dict[str, AnyArray]  # the fields of structs have dotted names


def read_arrays(file: Path, options: Options) -> Table:
    with unreadable(file):
        content = _read_matlab(file) if file.suffix.lower() == ".mat" else _read_numpy(file)
        variables = dict(_flatten("", content))
    name = _choose(file, variables, options.variable)
    stored = variables.pop(name).astype(float)
    if (index := first_non_finite(stored)) is not None:
        raise ValueError(f"{file} has NaN or infinity in {name} at index {index}; fill the gap.")
    others = _belonging_to(name, variables)
    signals, labels = _arrange(stored, others, file)
    table = Table([], words=labels, schema={"variable": name if variables else None})
    if signals.ndim > 2:
        table.n_segments = len(signals)
        signals = np.hstack(list(signals))
    elif (times := _find(others, _TIMES, signals.shape[1])) and np.isfinite(times).all():
        table.columns.append(Column("time", "", np.array(times, float)))  # as a text file has it
    count = len(signals)
    units = _find(others, "(chan)?units?", 1, count, kinds="U") or [""]
    channels = _find(others, _CHANNELS, count, kinds="U") or repeat("")
    for values, channel, unit in zip(signals, channels, cycle(units), strict=False):
        table.columns.append(Column(*split_unit(channel, unit), values))
    table.sfreq = _find_rate(others, count)
    # Unless one of them holds the labels, a seizure in another leaves all the time in doubt.
    if not (labels and any(starmap(_classes, others.items()))):
        for name, value in others.items():
            if value.dtype.kind == "U" and OF_A_SEIZURE & {*map(meaning_of, value)}:
                table.notes.append((0, signals.size, f"possible seizure in the variable {name}"))
    return table


def _arrange(stored: FloatArray, others: Variables, file: Path) -> tuple[FloatArray, Words]:
    """As (n_channels, n_times) or (n_segments, n_channels, n_times), with any labels."""
    signals = np.atleast_2d(stored.squeeze())
    by_row, by_column = (_find_labels(others, count) for count in signals.shape[:2])
    if signals.ndim > 2:
        # MATLAB's users put the epochs on any axis, so there only their labels can show which.
        is_in_order = file.suffix.lower() != ".mat" or by_row
        if signals.ndim > 3 or not is_in_order or signals.shape[2] <= signals.shape[1]:
            raise ValueError(
                f"{file} holds shape {signals.shape}, whose axes are unclear. Save "
                "(n_channels, n_times), or (n_segments, n_channels, n_times) as .npy or .npz."
            )
        return signals, by_row
    is_wide = len(signals) <= len(signals.T)
    if by_column and runs_along_rows(signals.T):
        return signals.T[:, None], by_column
    if by_row and (stored.ndim == 3 or is_wide or runs_along_rows(signals)):
        return signals[:, None], by_row
    if channels := _find(others, _CHANNELS, *signals.shape, kinds="U"):
        is_wide = len(channels) == len(signals)
    else:
        labels, rows = split_off_labels(signals)
        if are_segments(rows, is_hinted=bool(labels)):
            return rows[:, None], labels
    return (signals, by_column) if is_wide else (signals.T, by_row)


def _belonging_to(signals: str, variables: Variables) -> Variables:
    """Its own struct's first, and not those of another struct with signals, or of another split."""
    owner, _, leaf = signals.rpartition(".")
    rivals = tuple(name.removesuffix(leaf) for name in variables if name.endswith(f".{leaf}"))
    split = {*_SPLIT.findall(signals.lower())}
    return {
        name: variables[name]
        for name in sorted(variables, key=lambda name: not name.startswith(owner))
        if not name.startswith(rivals) and split.issuperset(_SPLIT.findall(name.lower()))
    }


def _find(variables: Variables, pattern: str, *sizes: int, kinds: str = "iuf") -> list[Any]:
    """The values of the first with such a name, size and kind of NumPy type."""
    for name, value in variables.items():
        if _is_called(name, pattern) and value.size in sizes and value.dtype.kind in kinds:
            return value.ravel().tolist()
    return []


def _find_labels(variables: Variables, count: int) -> Words:
    """Under a name that channels may have too, they must repeat."""
    for name, value in variables.items():
        if len(texts := _classes(name, value)) == count > 1:
            are_channels = any(is_electrode(text) or text.upper() == "EEG" for text in {*texts})
            is_clear = 2 * len({*texts}) <= count or not _is_called(name, _CHANNELS)
            if is_clear and not are_channels:
                return {"label": texts}
    return {}


def _find_rate(variables: Variables, n_channels: int) -> float | None:
    """BIOPAC gives the interval between samples."""
    per_second = {"ms": 1000, "s": 1}.get("".join(_find(variables, "isiunits", 1, kinds="U")), 0)
    intervals = filter(None, _find(variables, "isi", 1))
    rates = _find(variables, _RATE, 1, n_channels) or [per_second / each for each in intervals]
    return float(rates[0]) if len({*rates}) == 1 and 0 < rates[0] < np.inf else None


def _is_called(name: str, pattern: str) -> bool:
    leaf = name.rpartition(".")[2].lower().replace("_", "")
    return bool(re.fullmatch(pattern, _SPLIT.sub("", leaf)))


def _classes(name: str, value: AnyArray) -> list[str]:
    """None unless the variable holds classes, as words, as numbers or one-hot."""
    if not _is_called(name, _CLASSES):
        return []
    if value.dtype.kind == "U":
        return value.tolist()
    is_one_hot = value.ndim == 2 and min(value.shape) > 1 and (value.sum(axis=1) == 1).all()
    numbers = value.argmax(axis=1) if is_one_hot else value.ravel()
    return as_texts(numbers) if has_classes(numbers) else []


def _choose(file: Path, variables: Variables, wanted: str | None) -> str:
    """The one large array. A "y" that holds no classes is a signal, like the "x" beside it."""
    sizes = {n: v.size for n, v in variables.items() if v.dtype.kind != "U" and v.size > 1}
    if not sizes:
        raise ValueError(f"{file} does not hold an array of real numbers; save the signals as one.")
    inside = [
        name
        for name in sizes
        if wanted is None or f".{wanted}." in f".{name}."
        if not (_is_called(name, _TIMES) or _classes(name, variables[name]))
    ]
    least = min(_SMALLEST_SIGNAL, max(map(sizes.__getitem__, inside), default=0) / 2)
    large = [name for name in inside if sizes[name] >= least]
    return choose_variable(file, large or sizes, wanted, "numeric arrays")


def _read_numpy(file: Path) -> dict[str, Any]:
    cure = "Save it as .npy, and use numpy.load with mmap_mode='r'."
    stored = np.load(file, mmap_mode="r", allow_pickle=False)
    if isinstance(stored, np.ndarray):
        check_memory(f"Reading {file}", 8 * stored.size, cure)
        return {"data": stored}
    content = {}
    with stored as arrays:
        check_memory(f"Reading {file}", 5 * sum(m.file_size for m in arrays.zip.infolist()), cure)
        for name in arrays:
            try:
                content[name] = arrays[name]
            except ValueError:  # only pickle could load it
                warn(f"{file}: {name} holds Python objects, and is not read; save it as str.")
    return content


def _read_matlab(file: Path) -> dict[str, Any]:
    import h5py  # these are slow to import
    import pymatreader
    from scipy.io import loadmat, whosmat

    if is_hdf5 := h5py.is_hdf5(file):
        sizes: list[int] = []
        with h5py.File(file, "r") as content:
            content.visititems(lambda _, item: sizes.append(getattr(item, "size", None) or 0))
    else:
        sizes = [math.prod(shape) for _, shape, _ in whosmat(file)]
    check_memory(f"Reading {file}", 16 * sum(sizes), "Split it.")
    with warnings.catch_warnings(action="ignore"):  # about MATLAB's own classes
        return pymatreader.read_mat(file) if is_hdf5 else loadmat(file, simplify_cells=True)


def _flatten(name: str, value: Any) -> Iterator[tuple[str, AnyArray]]:
    """Arrays of numbers, and flat ones of text."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.ravel().tolist()
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = {key: [item.get(key) for item in value] for key in value[0]}
    if isinstance(value, dict):
        for key in value:
            if not key.startswith(("__", "#")) and name.count(".") < _DEEPEST_STRUCT:
                yield from _flatten(f"{name}.{key}".lstrip("."), value[key])
        return
    with contextlib.suppress(ValueError):  # cells of different shapes
        if (array := np.asarray(value)).dtype.kind in "iufb":
            yield name, array
        elif array.dtype.kind in "US":
            yield name, np.char.strip(array.astype(str).ravel(), " \0")
