"""NumPy and MATLAB files: which variable is the signals, and what the others say of them."""

import contextlib
import math
import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from ..._core import AnyArray, check_memory, first_non_finite
from ..._recordings import OF_A_SEIZURE, is_electrode, meaning_of
from .._common._recording import Options, choose_variable, warn
from ._segments import find_segments, runs_along_rows
from ._table import Table, as_texts, has_classes, split_unit

# The names of variables, in lower case and without underscores or the name of a split.
_RATE = "fs(hz)?|sfreq|sr|srate|fsample|sampl(e|ing)(rate|freq(uency)?)"
_TIMES = "t|times?|timestamps"
_CHANNELS = "labels?|channels|electrodes|(ch|chan|channel)?(names|labels)"
_CLASSES = "y|targets?|labels?|class(es)?"
_SPLIT = re.compile("train|test|val(?!ue)")
_SMALLEST_SIGNAL = 256
_DEEPEST_STRUCT = 4


def read_arrays(file: Path, options: Options) -> Table:
    variables = _read_variables(file)
    name = _choose(file, variables, options.variable)
    stored = variables.pop(name)
    signals = np.atleast_2d(stored.squeeze()).astype(float)
    if (index := first_non_finite(signals)) is not None:
        raise ValueError(f"{file} has NaN or infinity in {name} at index {index}; fill the gap.")
    others = _OtherVariables(variables, name)
    if signals.ndim == 2 and others.classes(len(signals.T)) and runs_along_rows(signals.T):
        signals = signals.T[:, None]
    classes = others.classes(len(signals))
    is_declared = stored.ndim == 3 or len(signals) <= len(signals.T)
    if signals.ndim == 2 and classes and (is_declared or runs_along_rows(signals)):
        signals = signals[:, None]
    if signals.ndim > 2:
        # MATLAB's users put the epochs on any axis, so there only their labels can show which.
        is_in_order = file.suffix.lower() != ".mat" or classes
        if signals.ndim > 3 or not is_in_order or signals.shape[2] <= signals.shape[1]:
            raise ValueError(
                f"{file} holds shape {signals.shape}, whose axes are unclear. Save "
                "(n_channels, n_times), or (n_segments, n_channels, n_times) as .npy or .npz."
            )
        return others.table(np.hstack(list(signals)), classes, n_segments=len(signals))
    n_named = len(others.find(_CHANNELS, *signals.shape, kinds="U"))
    if not n_named and (segments := find_segments(others.table(signals.T, []))):
        return segments
    signals = signals if len(signals) == (n_named or min(signals.shape)) else signals.T
    table = others.table(signals, others.classes(n_times := len(signals.T)))
    # A variable of times becomes a first column, as a text file would have it.
    if (times := others.find(_TIMES, n_times)) and np.isfinite(times).all():
        table.values = np.vstack([times, signals])
        table.names.insert(0, "time")
        table.units.insert(0, "")
    return table


class _OtherVariables:
    """Those beside the signals, but not those of another struct with signals, or another split."""

    def __init__(self, variables: dict[str, AnyArray], signals: str):
        owner, _, leaf = signals.rpartition(".")
        rivals = tuple(name.removesuffix(leaf) for name in variables if name.endswith(f".{leaf}"))
        names = sorted(variables, key=lambda name: not name.startswith(owner))
        split = {*_SPLIT.findall(signals.lower())}
        self._values = {
            name: variables[name]
            for name in names
            if not name.startswith(rivals) and split.issuperset(_SPLIT.findall(name.lower()))
        }
        self._classes = {name: _classes(name, value) for name, value in self._values.items()}
        self._schema = {"variable": signals if variables else None}

    def find(self, pattern: str, *sizes: int, kinds: str = "iuf") -> list[Any]:
        """The values of the first with such a name, size and kind of NumPy type."""
        for name, value in self._values.items():
            if _is_called(name, pattern) and value.size in sizes and value.dtype.kind in kinds:
                return value.ravel().tolist()
        return []

    def classes(self, count: int) -> list[str]:
        """Under a name that channels may have too, they must repeat."""
        for name, texts in self._classes.items():
            if len(texts) == count > 1:
                are_channels = any(is_electrode(text) or text.upper() == "EEG" for text in {*texts})
                is_clear = 2 * len({*texts}) <= count or not _is_called(name, _CHANNELS)
                if is_clear and not are_channels:
                    return texts
        return []

    def table(self, values: AnyArray, classes: list[str], n_segments: int = 0) -> Table:
        """Without classes, a seizure in another variable leaves all the time in doubt."""
        count = len(values)
        units = self.find("(chan)?units?", 1, count, kinds="U") or [""]
        channels = self.find(_CHANNELS, count, kinds="U") or [""] * count
        names, units = map(list, zip(*map(split_unit, channels, cycle(units)), strict=True))
        # BIOPAC gives the interval between samples.
        per_second = {"ms": 1000, "s": 1}.get("".join(self.find("isiunits", 1, kinds="U")), 0)
        rates = self.find(_RATE, 1, count) or [per_second / n for n in self.find("isi", 1) if n]
        sfreq = float(rates[0]) if len({*rates}) == 1 and 0 < rates[0] < np.inf else None
        notes = [
            (0, values.size, f"possible seizure in the variable {name}")
            for name, value in self._values.items()
            if value.dtype.kind == "U" and not classes
            if OF_A_SEIZURE & {*map(meaning_of, value.flat)}
        ]
        words = {"label": classes} if classes else {}
        return Table(values, names, units, sfreq, words, notes, self._schema, n_segments)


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


def _choose(file: Path, variables: dict[str, AnyArray], wanted: str | None) -> str:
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


def _read_variables(file: Path) -> dict[str, AnyArray]:
    """Arrays of numbers, and flat ones of text. The fields of structs have dotted names."""
    is_matlab = file.suffix.lower() == ".mat"
    try:
        content = _read_matlab(file) if is_matlab else _read_numpy(file)
        return dict(_flatten("", content, _DEEPEST_STRUCT))
    except (MemoryError, PermissionError):
        raise
    except Exception as error:  # these readers raise many kinds for a foreign file
        program = "MATLAB's save" if is_matlab else "numpy.save or numpy.savez"
        raise ValueError(
            f"{file} is damaged, or not a plain array of numbers; save it again with {program}."
        ) from error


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

    if h5py.is_hdf5(file):
        sizes: list[int] = []
        with h5py.File(file, "r") as content:
            content.visititems(lambda _, item: sizes.append(getattr(item, "size", None) or 0))
            # pymatreader would run the rows of a character matrix together.
            texts = {
                name: ["".join(map(chr, row)) for row in item[()].T.tolist()]
                for name, item in content.items()
                if item.attrs.get("MATLAB_class") in (b"char", "char") and item.ndim == 2
            }
        read = partial(pymatreader.read_mat, ignore_fields=list(texts))
    else:
        sizes, texts = [math.prod(shape) for _, shape, _ in whosmat(file)], {}
        read = partial(loadmat, simplify_cells=True)
    check_memory(f"Reading {file}", 16 * sum(sizes), "Split it.")
    with warnings.catch_warnings(action="ignore"):  # about MATLAB's own classes
        return read(file) | texts


def _flatten(name: str, value: Any, depth: int) -> Iterator[tuple[str, AnyArray]]:
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.ravel().tolist()
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = {key: [item.get(key) for item in value] for key in value[0]}
    if isinstance(value, dict):
        for key in value if depth else ():
            if not key.startswith(("__", "#")):
                yield from _flatten(f"{name}.{key}".lstrip("."), value[key], depth - 1)
        return
    with contextlib.suppress(ValueError):  # cells of different shapes
        if (array := np.asarray(value)).dtype.kind in "iufb":
            yield name, array
        elif array.dtype.kind in "US":
            yield name, np.char.strip(array.astype(str).ravel(), " \0")
