"""The variables in NumPy and MATLAB files, with struct fields under dotted names."""

import contextlib
import math
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._core import AnyArray, check_memory
from .._common._recording import warn

_DEEPEST_STRUCT = 4


def read_variables(file: Path) -> dict[str, AnyArray]:
    """Arrays of numbers, and flat ones of text."""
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
