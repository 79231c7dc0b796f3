"""Sliding windows over a continuous recording."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core import (
    GROUP_COLUMN,
    FloatArray,
    IntArray,
    abridge,
    as_list,
    channel_indices,
    check_real,
    good_data_channels,
    is_same_rate,
)
from .._recordings import (
    BRAIN_TYPES,
    EEG_ROLES,
    WindowGrid,
    channel_account,
    channel_roles,
    channel_types,
    check_labels,
    projected,
    shared_names,
    usable_windows,
)
from ..exceptions import SettingError

SEIZURE_CLASSES: Any = ("background", "seizure")


def epochs_from_raw(
    raw: mne.io.BaseRaw | Iterable[mne.io.BaseRaw],
    window: float,
    step: float | None = None,
    *,
    min_overlap: float = 0.5,
    preload: bool = True,
    groups: ArrayLike | None = None,
) -> Any:
    """Cut a recording into sliding windows, and label those in a seizure.

    See :doc:`/reference/seizure_lists` for the annotations that count as seizures.
    Windows that touch a ``BAD_`` span, and channels that are bad or, by their type or their
    name, hold no brain data, are left out. Projectors are applied, as by ``mne.Epochs``.

    Parameters
    ----------
    raw : mne.io.Raw or iterable of Raw
        The recording, which is not changed; or several of one rate, of which the channels that
        all have are taken.
    window : float
        Window length in seconds.
    step : float, optional
        Seconds from one window's start to the next. By default, `window`.
    min_overlap : float, default=0.5
        A window that straddles an onset or an end is a seizure if at least this fraction of
        it is annotated.
    preload : bool, default=True
        Read the windows now. Those of several recordings always are.
    groups : array-like of shape (n_recordings,), optional
        Whose each of several recordings is. By default each is another person's.

    Returns
    -------
    epochs : mne.Epochs
        The windows, with the event names ``"background"`` and ``"seizure"``.
    labels : ndarray of shape (n_epochs,)
        1 for a seizure, else 0.
    groups : ndarray of shape (n_epochs,)
        Only for several recordings: each window's group. It is also the column ``sktqwt_group`` of
        the ``metadata``, where sktqwt's steps and tables find it; see :ref:`groups`.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from sktqwt.adapters import epochs_from_raw
    >>> raw = mne.io.RawArray(np.zeros((1, 1000)), mne.create_info(["Cz"], 100.0, "eeg"))
    >>> raw = raw.set_annotations(mne.Annotations(4.5, 2, "seizure"))
    >>> epochs_from_raw(raw, window=2, step=2)[1]
    array([0, 0, 1, 0, 0])
    """
    if check_real("min_overlap", min_overlap) > 1:
        raise SettingError(f"min_overlap is a fraction up to 1, got {min_overlap}.")
    raws = as_list(raw)
    if not (raws and all(isinstance(each, mne.io.BaseRaw) for each in raws)):
        raise TypeError("Expected an MNE Raw, or several. Open a file with sktqwt.io.read_raw.")
    grid = WindowGrid.from_seconds(window, window if step is None else step, raws[0].info["sfreq"])
    if isinstance(raw, mne.io.BaseRaw):
        if groups is not None:
            raise ValueError("groups is for several recordings; pass a list of them.")
        return _cut(raw, grid, min_overlap, preload)
    owners = np.arange(len(raws)) if groups is None else np.asarray(groups)
    if owners.shape != (len(raws),):
        raise ValueError("groups needs one entry for each recording.")
    rates = sorted({each.info["sfreq"] for each in raws})
    if not is_same_rate(rates[0], rates[-1]):
        raise ValueError(
            f"The recordings are sampled at {abridge(rates)} Hz. Resample them, or use "
            "sktqwt.datasets.load_study."
        )
    parts, labels = zip(*(_cut(each, grid, min_overlap, False) for each in raws), strict=True)
    names = shared_names([part.ch_names for part in parts])
    # By index, since MNE refuses to pick a channel whose name is a type, such as "eeg".
    data = np.concatenate(
        [part.get_data(channel_indices(names, part.ch_names), verbose="error") for part in parts]
    )
    info = mne.pick_info(parts[0].info, channel_indices(names, parts[0].ch_names))
    y = np.concatenate(labels)
    by_window = np.repeat(owners, list(map(len, labels)))
    return labelled_epochs(data, info, y, pd.DataFrame({GROUP_COLUMN: by_window})), y, by_window


def labelled_epochs(
    data: FloatArray,
    info: mne.Info,
    codes: IntArray,
    metadata: pd.DataFrame,
    names: Any = SEIZURE_CLASSES,
) -> mne.EpochsArray:
    """Each event has the one of `names` that its code points to."""
    from ._splittable import EpochsArray

    starts = data.shape[2] * np.arange(len(data))
    events = _events(starts, codes, names)
    return EpochsArray(data, info, **events, metadata=metadata, proj=False, verbose="error")


def _events(samples: IntArray, labels: IntArray, names: Any = SEIZURE_CLASSES) -> dict[str, Any]:
    return {
        "events": np.column_stack([samples, np.zeros_like(samples), labels]),
        "event_id": {str(names[label]): int(label) for label in np.unique(labels)},
    }


def _cut(
    raw: mne.io.BaseRaw, grid: WindowGrid, min_overlap: float, preload: bool
) -> tuple[mne.Epochs, IntArray]:
    from ._splittable import Epochs

    starts, labels = usable_windows(raw, grid, min_overlap)
    check_labels(raw.annotations, raw)
    roles = channel_roles(raw.info)
    types = channel_types(raw.info)
    channel_account(roles).warn()
    data = good_data_channels(raw.info)
    names = [name for name in data if roles[name] in EEG_ROLES or types[name] not in BRAIN_TYPES]
    if not names:
        raise ValueError("Every data channel is named like ECG or another signal; rename the EEG.")
    epochs = Epochs(
        projected(raw),  # before any channel is left out, as an average reference needs
        **_events(starts + raw.first_samp, labels),
        tmin=0,
        tmax=(grid.length - 1) / raw.info["sfreq"],
        baseline=None,
        picks=channel_indices(names, raw.ch_names),
        preload=preload,
        proj=False,
        reject_by_annotation=False,
        verbose="error",
    )
    # MNE gives Epochs no length, which cross-validation needs, until it has looked at each.
    epochs.drop_bad(verbose="error")  # returns nothing before MNE 1.13
    return epochs, labels
