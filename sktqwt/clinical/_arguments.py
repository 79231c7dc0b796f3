"""Checking the recordings and the groups that a detector is given."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core import IntArray
from .._recordings import channel_account, channel_roles, check_labels
from ..io import read_raw


def number_people(groups: ArrayLike | None, n_recordings: int) -> IntArray:
    if groups is None:
        return np.arange(n_recordings)
    if np.shape(groups) != (n_recordings,):
        raise ValueError(f"groups needs one entry for each of the {n_recordings} recording(s).")
    return pd.factorize(np.asarray(groups), use_na_sentinel=False)[0]


def check_raws(raws: Any) -> list[mne.io.BaseRaw]:
    many = isinstance(raws, Iterable) and not isinstance(raws, mne.io.BaseRaw)
    if not (recordings := [check_raw(raw) for raw in (raws if many else [raws])]):
        raise ValueError("There are no recordings to fit on.")
    for raw in recordings:
        check_labels(raw.annotations, raw)
        channel_account(channel_roles(raw.info)).warn()
    return recordings


def open_raw(raw: Any) -> mne.io.BaseRaw:
    return read_raw(raw) if isinstance(raw, str | os.PathLike) else check_raw(raw)


def check_raw(raw: Any) -> mne.io.BaseRaw:
    if not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(
            f"Expected an mne.io.Raw, got {type(raw).__name__}. Open a file with "
            "sktqwt.io.read_raw, or wrap an array in mne.io.RawArray."
        )
    return raw
