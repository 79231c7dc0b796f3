"""Loaders of the Bonn and Bern-Barcelona data sets."""

import io
import math
import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils import Bunch

from .._core import (
    FloatArray,
    PathLike,
    abridge,
    as_list,
    as_text,
    check_choices,
    check_integer,
    check_memory,
)
from ..io._tables._text_signals import parse_columns
from ..io._tables._time_columns import split_clock
from ._files import Found, find_files

BONN_SETS = "ZONFS"
_BERN_CLASSES = {"F": "focal", "N": "non-focal"}
_Key = tuple[str, int]


class _Format(NamedTuple):
    title: str
    pattern: re.Pattern[str]
    file_name: str
    shape: tuple[int, int]
    sfreq: float


_SUFFIX = r"(?:\.txt|\.csv|\.tsv){1,2}"
_BONN = _Format(
    "Bonn",
    re.compile(rf"([ZONFS])(\d{{3}}){_SUFFIX}", re.I),
    "{}{:03d}.txt",
    (1, 4097),
    173.61,
)
_BERN = _Format(
    "Bern-Barcelona",
    re.compile(rf"Data_([FN])_Ind(\d{{4}}){_SUFFIX}", re.I),
    "Data_{}_Ind{:04d}.txt",
    (2, 10240),
    512.0,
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
    keys = [(letter, number) for letter in check_sets(sets) for number in range(1, 101)]
    with find_files(as_list(path), _BONN.pattern) as found:
        copies = _index(found, _BONN, path)
        if missing := _missing(keys, copies, _BONN):
            raise FileNotFoundError(
                f"{path} lacks {len(missing)} of the Bonn files: {abridge(missing)}. "
                "Restore them, or load only the complete sets with sets=."
            )
        return _load(keys, copies, _BONN, [letter for letter, _ in keys], return_X_y)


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
    with find_files(as_list(path), _BERN.pattern) as found:
        copies = _index(found, _BERN, path)
        numbers = [number for _, number in copies]
        span = range(min(numbers), max(numbers) + 1)
        if n_pairs is not None:
            span = range(1, check_integer("n_pairs", n_pairs) + 1)
        keys = [(letter, number) for letter in _BERN_CLASSES for number in span]
        if missing := _missing(keys, copies, _BERN):
            problem = f"{path} lacks {len(missing)} Bern-Barcelona file(s): {abridge(missing)}."
            if n_pairs is not None or len({letter for letter, _ in copies}) < 2:
                raise FileNotFoundError(f"{problem} Give a folder that holds both classes in full.")
            warnings.warn(f"{problem} Loading the others.", stacklevel=2)
        keys = [key for key in keys if key in copies]
        return _load(keys, copies, _BERN, [_BERN_CLASSES[key[0]] for key in keys], return_X_y)


def check_sets(sets: str) -> list[str]:
    return check_choices("sets", [letter.upper() for letter in sets], list(BONN_SETS))


def _index(found: list[Found], form: _Format, path: Any) -> dict[_Key, list[Found]]:
    copies = defaultdict(list)
    for file in found:
        letter, number = form.pattern.findall(file.name)[0]
        copies[letter.upper(), int(number)].append(file)
    if not copies:
        raise FileNotFoundError(
            f"{path} holds no {form.title} file, named like {form.file_name.format('F', 1)}. "
            "Give the data set's folder or zip."
        )
    return dict(copies)


def _missing(keys: list[_Key], copies: dict[_Key, list[Found]], form: _Format) -> list[str]:
    return [form.file_name.format(*key) for key in keys if key not in copies]


def _load(
    keys: list[_Key],
    copies: dict[_Key, list[Found]],
    form: _Format,
    target: list[str],
    return_X_y: bool,
) -> Any:
    shape = (len(keys), *form.shape)
    check_memory(f"Loading {len(keys)} files", 8 * math.prod(shape), "Load fewer.")
    data = np.empty(shape)
    for index, key in enumerate(keys):
        first, *others = copies[key]
        data[index] = _parse(first, form)
        for other in others:
            if not np.array_equal(data[index], _parse(other, form)):
                raise ValueError(f"{first.location} and {other.location} differ; remove one.")
    if return_X_y:
        return data, np.array(target)
    filenames = np.array([copies[key][0].name for key in keys])
    return Bunch(data=data, target=np.array(target), sfreq=form.sfreq, filenames=filenames)


def _parse(file: Found, form: _Format) -> FloatArray:
    table = parse_columns(as_text(io.BytesIO(file.read()), file.location), file.location)
    values = (split_clock(table)[0] if len(table.values) > form.shape[0] else table).values
    if values.shape == (form.shape[0], form.shape[1] + 1) and not values[:, 0].any():
        values = values[:, 1:]  # pandas heads a single column with "0"
    if values.shape != form.shape:
        raise ValueError(
            f"{file.location} has {values.shape[1]} rows of {len(values)} column(s), but a "
            f"{form.title} file has {form.shape[1]} of {form.shape[0]}. Download it again."
        )
    return values
