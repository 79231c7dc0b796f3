"""Recognising the people whom a detector was trained on, by their names and by their signals.

A model is passed around, so it holds digests, and neither names nor samples.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import mne
import numpy as np
import xxhash

from .._core import AnyArray
from .._recordings import Identity


def patient_keys(names: Iterable[Any], raws: Iterable[mne.io.BaseRaw] = ()) -> AnyArray:
    """Numbers only count people, so only a string is a name."""
    texts = [name.casefold().removeprefix("sub-") for name in names if isinstance(name, str)]
    texts += [digest for raw in raws for digest in Identity.of(raw).digests]
    return np.array([xxhash.xxh3_64_intdigest(ascii(text).encode()) for text in texts], np.uint64)


def is_among(known: AnyArray, raw: mne.io.BaseRaw, patient: Any) -> bool:
    """Whether the recording has a known name, or most of its channels a known signal."""
    file = Path(raw.filenames[0] or "") if raw.filenames else Path()
    # Public sets name a file after its patient, as in chb01_03.edf.
    names = re.findall(r"^[^\W_]+", file.name)
    # Where a study has no patients, a file's name stands in for one, and says nothing.
    if isinstance(patient, str) and Path(patient).name != file.name:
        names.append(patient)
    else:
        names += [file.parent.name, *re.findall(r"^sub-([^_]+)", file.name)]
    is_known = np.isin(patient_keys([], [raw]), known)
    return bool(np.isin(patient_keys(names), known).any() or 2 * is_known.sum() > len(is_known))
