"""Loaders of the Bonn and Bern-Barcelona data sets."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._core import (
    FloatArray,
    PathLike,
    abridge,
    as_text,
    check_choices,
    check_integer,
    check_memory,
)
from ..io._tables._text_signals import parse_columns
from ..io._tables._time_columns import remove_clocks
from ._files import Found, find_files

BONN_SETS = "ZONFS"
_BERN_CLASSES = {"F": "focal", "N": "non-focal"}


def load_bonn(
    path: PathLike | Sequence[PathLike], *, sets: str = BONN_SETS, return_X_y: bool = False
) -> Any:
    """Load the Bonn epilepsy data set from a local copy.

    It has five sets of 100 single-channel segments of 23.6 s: Z and O from the scalp of
    healthy people, N and F intracranial between seizures, and S during seizures. It does
    not say which patient a segment is from. Its terms allow research and education only.

    Parameters
    ----------
    path : path-like or sequence of path-like
        Folders or zips, in any layout. Files are found by their names, such as ``S017.txt``.
    sets : str, default="ZONFS"
        The sets to load, in this order. Each must be complete.
    return_X_y : bool, default=False
        Return ``(data, target)``.

    Returns
    -------
    sklearn.utils.Bunch
        ``data`` of shape ``(500, 1, 4097)`` in microvolts, ``target`` (the set letters),
        ``sfreq`` and ``filenames``.

    References
    ----------
    Andrzejak et al., Phys. Rev. E 64, 061907 (2001).
    """
    targets = {f"{each}{k:03d}.txt": each for each in check_sets(sets) for k in range(1, 101)}
    copies = find_files(path, r"[ZONFS]\d{3}")
    if missing := abridge(name for name in targets if name not in copies):
        raise FileNotFoundError(
            f"{path} lacks the Bonn files {missing}. Give the data set's folder or zip, or load "
            "only the complete sets with sets=."
        )
    return _load(copies, targets, return_X_y, shape=(1, 4097), sfreq=173.61)


def load_bern_barcelona(
    path: PathLike | Sequence[PathLike], *, n_pairs: int | None = None, return_X_y: bool = False
) -> Any:
    """Load the Bern-Barcelona data set from a local copy.

    It has 3750 pairs of neighbouring intracranial channels from focal areas and 3750 from
    others, each of 20 s. It does not say which patient a pair is from. Its terms allow
    research and education only.

    Parameters
    ----------
    path : path-like or sequence of path-like
        Folders or zips, in any layout. Files are found by their names, such as
        ``Data_F_Ind0007.txt``.
    n_pairs : int, optional
        Load pairs 1 to `n_pairs` of each class. By default, all that are there.
    return_X_y : bool, default=False
        Return ``(data, target)``.

    Returns
    -------
    sklearn.utils.Bunch
        ``data`` of shape ``(n_epochs, 2, 10240)`` in microvolts, ``target`` (``"focal"`` or
        ``"non-focal"``), ``sfreq`` and ``filenames``.

    References
    ----------
    Andrzejak, Schindler and Rummel, Phys. Rev. E 86, 046206 (2012).
    """
    copies = find_files(path, r"Data_[FN]_Ind\d{4}")
    numbers = [int(name.removesuffix(".txt")[-4:]) for name in copies] or [1]
    span = range(min(numbers), max(numbers) + 1)
    if n_pairs is not None:
        span = range(1, check_integer("n_pairs", n_pairs) + 1)
    targets = {
        f"Data_{letter}_Ind{k:04d}.txt": target
        for letter, target in _BERN_CLASSES.items()
        for k in span
    }
    if missing := abridge(name for name in targets if name not in copies):
        problem = f"{path} lacks the Bern-Barcelona files {missing}."
        if n_pairs is not None or len(set(map(targets.get, copies))) < 2:
            raise FileNotFoundError(f"{problem} Give a folder that holds both classes in full.")
        warnings.warn(f"{problem} Loading the others.", stacklevel=2)
    return _load(copies, targets, return_X_y, shape=(2, 10240), sfreq=512.0)


def check_sets(sets: str) -> list[str]:
    return check_choices("sets", [letter.upper() for letter in sets], list(BONN_SETS))


def _load(
    copies: dict[str, list[Found]],
    targets: dict[str, str],
    return_X_y: bool,
    shape: tuple[int, int],
    sfreq: float,
) -> Any:
    """Those of the `targets` that are there."""
    names = [name for name in targets if name in copies]
    check_memory(f"Loading {len(names)} files", 8 * len(names) * math.prod(shape), "Load fewer.")
    data = np.empty((len(names), *shape))
    target = np.array([targets[name] for name in names])
    for epoch, name in zip(data, names, strict=True):
        first, *others = copies[name]
        epoch[:] = _parse(first, shape)
        for other in others:
            if not np.array_equal(epoch, _parse(other, shape)):
                raise ValueError(f"{first.location} and {other.location} differ; remove one.")
    if return_X_y:
        return data, target
    filenames = np.array([copies[name][0].name for name in names])
    return Bunch(data=data, target=target, sfreq=sfreq, filenames=filenames)


def _parse(file: Found, shape: tuple[int, int]) -> FloatArray:
    n_channels, n_times = shape
    table = parse_columns(as_text(io.BytesIO(file.read()), file.location), file.location)
    if len(table.values) > n_channels:
        remove_clocks(table)
    values = table.values
    if values.shape == (n_channels, n_times + 1) and not values[:, 0].any():
        values = values[:, 1:]  # pandas heads a single column with "0"
    if values.shape != shape:
        raise ValueError(
            f"{file.location} has {values.shape[1]} rows of {len(values)} column(s), but the "
            f"data set's files have {n_times} of {n_channels}. Download it again."
        )
    return values
