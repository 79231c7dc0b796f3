"""Signals in NumPy and MATLAB files."""

import math
from pathlib import Path

import numpy as np
from scipy.io import loadmat, whosmat

from .._core import AnyArray, abridge, check_memory

_RATE_NAMES = {
    "fs",
    "sfreq",
    "srate",
    "sr",
    "freq",
    "samplerate",
    "samplingrate",
    "samplingfrequency",
}
_TIME_NAMES = {"t", "time", "times", "timestamps"}
_NOT_NUMBERS = {"char", "cell", "struct", "object", "sparse", "function", "opaque", "logical"}


def read_npy(path: Path) -> AnyArray:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise ValueError(
            f"{path} is damaged, or not a plain array of numbers; save it again with numpy.save."
        ) from error
    check_memory(f"Reading {path}", 8 * array.size, "Use numpy.load with mmap_mode='r'.")
    return _as_channels(array, path)


def read_mat(path: Path, variable: str | None) -> tuple[AnyArray, float | None]:
    """The signals, and the rate if a variable like ``fs`` gives it."""
    try:
        shapes = {name: shape for name, shape, kind in whosmat(path) if kind not in _NOT_NUMBERS}
    except Exception as error:  # SciPy raises many kinds for a foreign file
        raise ValueError(
            f"{path} is damaged or in the v7.3 format; save it from MATLAB with the -v7 flag."
        ) from error
    sizes = {name: math.prod(shape) for name, shape in shapes.items()}
    arrays = [name for name in sizes if sizes[name] > 1 and name.lower() not in _TIME_NAMES]
    if variable is None and len(arrays) == 1:
        variable = arrays[0]
    if variable is None or variable not in sizes:
        raise ValueError(
            f"{path} has the numeric arrays {abridge(arrays) or '(none outside structs)'}; "
            "name the one with the signals, with variable=."
        )
    check_memory(f"Reading {path}", 16 * sizes[variable], "Split the recording.")
    rates = [n for n in sizes if sizes[n] == 1 and n.lower().replace("_", "") in _RATE_NAMES]
    try:
        content = loadmat(path, variable_names=[variable, *rates])
    except Exception as error:
        raise ValueError(f"{path} is damaged; save it again.") from error
    return _as_channels(content[variable], path), float(content[rates[0]].item()) if rates else None


def _as_channels(array: AnyArray, path: Path) -> AnyArray:
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "iuf":
        raise ValueError(f"{path} does not hold one array of real numbers; save it as one.")
    signals = np.atleast_2d(array.squeeze())
    if signals.ndim > 2 or not signals.size:
        raise ValueError(
            f"{path} holds shape {array.shape}; a recording is (n_channels, n_times). "
            "Save each epoch on its own, or load the array and pass it to the estimator."
        )
    return np.array(signals, dtype=float)
