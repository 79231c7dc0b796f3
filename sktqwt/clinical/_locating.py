"""The side of each seizure, and the channels that lead it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mne
import pandas as pd

from .._core import PathLike
from .._localization._onsets import Onset, locate_onsets, seizures_in
from ._arguments import open_raw

_TYPES = {"onset": float, "duration": float, "side": object, "channels": object}


def locate_seizures(raw: mne.io.BaseRaw | PathLike, seizures: Any = None) -> pd.DataFrame:
    """Say on which side each seizure begins, and in which channels.

    On the scalp it compares the rhythm of 3 to 9 Hz on the two sides in the first 40 s. Among
    intracranial contacts it takes those with the highest onset scores of :func:`rank_contacts`,
    and their side from their positions or names. See :doc:`/reference/localization`. It has been
    tried on very few patients, and must not guide surgery.

    Parameters
    ----------
    raw : mne.io.Raw or path-like
        The recording, which need not be loaded. If it has contacts, its scalp EEG is not used.
    seizures : mne.Annotations or array-like of shape (n_seizures, 2), optional
        Such as a detector's events, or rows of onset and duration in seconds from the first
        sample. By default, the recording's marked seizures, or else its detected ones.

    Returns
    -------
    pandas.DataFrame
        A row for each seizure: its ``onset`` and ``duration``; its ``side``, which is ``"left"``,
        ``"right"``, ``"both"`` or ``"unclear"``; and a tuple of the ``channels`` that lead, the
        strongest first. That is empty if nothing stands out.

    Examples
    --------
    >>> from sktqwt.clinical import locate_seizures
    >>> from sktqwt.datasets import make_implant
    >>> locate_seizures(make_implant(40, [(20, 15)]))[["onset", "side"]]
       onset  side
    0   20.0  left
    """
    raw = open_raw(raw)
    return seizure_table(locate_onsets(raw, seizures_in(raw, seizures)))


def seizure_table(onsets: Sequence[Onset]) -> pd.DataFrame:
    rows = [(start, stop - start, side, names) for (start, stop, *_), side, names, _ in onsets]
    return pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)
