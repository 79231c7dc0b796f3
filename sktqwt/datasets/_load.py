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
from ._files import DataSet, Found, Key, LocalFiles

BONN_SETS = "ZONFS"
_BERN_CLASSES = {"F": "focal", "N": "non-focal"}
_BONN = DataSet("Bonn", r"([ZONFS])(\d{3})", "{}{:03d}.txt", (1, 4097), 173.61)
_BERN = DataSet(
    "Bern-Barcelona", r"Data_([FN])_Ind(\d{4})", "Data_{}_Ind{:04d}.txt", (2, 10240), 512.0
)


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
    targets = {(letter, number): letter for letter in check_sets(sets) for number in range(1, 101)}
    with LocalFiles(_BONN) as files:
        files.search(path)
        if missing := files.missing(targets):
            raise FileNotFoundError(
                f"{path} lacks {len(missing)} of the Bonn files: {abridge(missing)}. "
                "Restore them, or load only the complete sets with sets=."
            )
        return _load(files, targets, return_X_y)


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
    with LocalFiles(_BERN) as files:
        files.search(path)
        letters, numbers = zip(*files.copies, strict=True)
        span = range(min(numbers), max(numbers) + 1)
        if n_pairs is not None:
            span = range(1, check_integer("n_pairs", n_pairs) + 1)
        targets = {(letter, k): target for letter, target in _BERN_CLASSES.items() for k in span}
        if missing := files.missing(targets):
            problem = f"{path} lacks {len(missing)} Bern-Barcelona file(s): {abridge(missing)}."
            if n_pairs is not None or len(set(letters)) < 2:
                raise FileNotFoundError(f"{problem} Give a folder that holds both classes in full.")
            warnings.warn(f"{problem} Loading the others.", stacklevel=2)
        return _load(files, targets, return_X_y)


def check_sets(sets: str) -> list[str]:
    return check_choices("sets", [letter.upper() for letter in sets], list(BONN_SETS))


def _load(files: LocalFiles, targets: dict[Key, str], return_X_y: bool) -> Any:
    """Those of the `targets` that are there."""
    form, copies = files.data_set, files.copies
    keys = [key for key in targets if key in copies]
    shape = (len(keys), *form.shape)
    check_memory(f"Loading {len(keys)} files", 8 * math.prod(shape), "Load fewer.")
    data, target = np.empty(shape), np.array([targets[key] for key in keys])
    for epoch, key in zip(data, keys, strict=True):
        first, *others = copies[key]
        epoch[:] = _parse(first, form)
        for other in others:
            if not np.array_equal(epoch, _parse(other, form)):
                raise ValueError(f"{first.location} and {other.location} differ; remove one.")
    if return_X_y:
        return data, target
    filenames = np.array([copies[key][0].name for key in keys])
    return Bunch(data=data, target=target, sfreq=form.sfreq, filenames=filenames)


def _parse(file: Found, form: DataSet) -> FloatArray:
    n_channels, n_times = form.shape
    table = parse_columns(as_text(io.BytesIO(file.read()), file.location), file.location)
    if len(table.values) > n_channels:
        remove_clocks(table)
    values = table.values
    if values.shape == (n_channels, n_times + 1) and not values[:, 0].any():
        values = values[:, 1:]  # pandas heads a single column with "0"
    if values.shape != form.shape:
        raise ValueError(
            f"{file.location} has {values.shape[1]} rows of {len(values)} column(s), but a "
            f"{form.title} file has {n_times} of {n_channels}. Download it again."
        )
    return values
