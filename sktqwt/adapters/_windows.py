"""Sliding windows over a continuous recording."""

from __future__ import annotations

import mne
import numpy as np

from .._core import IntArray, check_real, good_data_channels
from .._recordings import (
    BRAIN_TYPES,
    EEG_ROLES,
    WindowGrid,
    bad_spans,
    channel_roles,
    mostly_in,
    seizure_spans,
    touches,
    warn_about_labels,
    warn_about_spares,
)
from ..exceptions import SettingError


def epochs_from_raw(
    raw: mne.io.BaseRaw,
    window: float,
    step: float | None = None,
    *,
    min_overlap: float = 0.5,
    preload: bool = True,
) -> tuple[mne.Epochs, IntArray]:
    """Cut a recording into sliding windows, and label those in a seizure.

    See :doc:`/seizure_lists` for the annotations that count as seizures.
    Windows that touch a ``BAD_`` span, and channels that are bad or, by their type or their
    name, hold no brain data, are left out.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is not changed.
    window : float
        Window length in seconds.
    step : float, optional
        Seconds from one window's start to the next. By default, `window`.
    min_overlap : float, default=0.5
        A window that straddles an onset or an end is a seizure if at least this fraction of
        it is annotated.
    preload : bool, default=True
        Read the windows now.

    Returns
    -------
    epochs : mne.Epochs
        The windows, with the event names ``"background"`` and ``"seizure"``.
    labels : ndarray of shape (n_epochs,)
        1 for a seizure, else 0.

    Examples
    --------
    >>> raw = mne.io.RawArray(np.zeros((1, 1000)), mne.create_info(["Cz"], 100.0, "eeg"))
    >>> raw = raw.set_annotations(mne.Annotations(4.5, 2, "seizure"))
    >>> epochs_from_raw(raw, window=2, step=2)[1]
    array([0, 0, 1, 0, 0])
    """
    if check_real("min_overlap", min_overlap) > 1:
        raise SettingError(f"min_overlap is a fraction up to 1, got {min_overlap}.")
    sfreq = raw.info["sfreq"]
    grid = WindowGrid.from_seconds(window, window if step is None else step, sfreq)
    duration = grid.length / sfreq
    starts = grid.starts_in(raw)
    starts = starts[~touches(starts / sfreq, duration, bad_spans(raw))]
    if not len(starts):
        raise ValueError("Every window touches a BAD_ annotation; use a shorter window.")
    labels = mostly_in(starts / sfreq, duration, seizure_spans(raw), min_overlap).astype(np.int64)
    warn_about_labels(raw.annotations, raw)
    roles, types = (
        channel_roles(raw.info),
        dict(zip(raw.ch_names, raw.get_channel_types(), strict=True)),
    )
    warn_about_spares(roles)
    data = good_data_channels(raw.info)
    names = [name for name in data if roles[name] in EEG_ROLES or types[name] not in BRAIN_TYPES]
    if not names:
        raise ValueError("Every data channel is named like ECG or another signal; rename the EEG.")
    epochs = mne.Epochs(
        raw,
        np.column_stack([starts + raw.first_samp, np.zeros_like(starts), labels]),
        {("background", "seizure")[label]: int(label) for label in np.unique(labels)},
        tmin=0,
        tmax=(grid.length - 1) / sfreq,
        baseline=None,
        picks=[raw.ch_names.index(name) for name in names],
        preload=preload,
        proj=False,
        reject_by_annotation=False,
        verbose="error",
    )
    # MNE gives Epochs no length, which cross-validation needs, until it has looked at each.
    return epochs.drop_bad(verbose="error"), labels
