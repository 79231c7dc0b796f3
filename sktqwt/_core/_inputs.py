"""Epochs and arrays as checked signals, with their names and groups."""

# Evaluating MNE's class names here would load its plotting, in older versions.
from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import mne
import numpy as np
from sklearn.utils import check_array

from ..exceptions import FlatChannelWarning, SettingError
from ._checks import abridge, check_real, first_non_finite, is_flat, is_same_rate
from ._labels import (
    LabelledArray,
    Labels,
    Signals,
    attach_groups,
    attach_labels,
    default_channel_names,
)
from ._typing import AnyArray

# Of the metadata of Epochs. Plain "group" often means patient or control, and is the user's.
GROUP_COLUMN = "sktqwt_group"
_USUAL_GROUP_COLUMNS = (
    r"(subject|subj|sub|participant)([ _.-]?(id|name|nr|no|number|code))?",
    r"(patient|person)([ _.-]?(id|name|nr|no|number|code))?",
)
_WHETHER_A_PATIENT = {
    "0",
    "1",
    "false",
    "true",
    "n",
    "y",
    "no",
    "yes",
    "control",
    "healthy",
    "patient",
}
# In the description of Epochs, which copies and FIF files keep.
NORMALIZED = "Normalised to each person's background by sktqwt."
WITHOUT_SEIZURES = "Seizures were left out of that background."
OTHER_LABELS = "Its labels are not those of seizures."
_DATA_TYPES = dict.fromkeys(("meg", "eeg", "csd", "seeg", "ecog", "dbs", "fnirs"), True)


def labelled_signals(X: Any) -> LabelledArray:
    """Checked signals as one array, which every step takes as it would X."""
    if (epochs := as_epochs_list(X)) is not None:
        signals = read_epochs(epochs)
    elif (signals := read_array(X, None)[0]).data.ndim == 4:
        raise ValueError(f"Expected signals, (n_epochs, n_channels, n_times), got {np.shape(X)}.")
    check_finite_signals(signals)
    return attach_groups(attach_labels(*signals), groups_of(X))


def sampling_rate(labels: Labels, sfreq: float | None, caller: str) -> float:
    """The one that was given, which must agree with that of the signals; or else theirs."""
    own = labels.sfreq
    if own is None and sfreq is None:
        raise SettingError(f"An array has no sampling rate; give {caller} sfreq in Hz.")
    if own and sfreq is not None and not np.isclose(check_real("sfreq", sfreq), own, rtol=1e-3):
        raise SettingError(f"The Epochs are sampled at {own:g} Hz; leave sfreq out.")
    return check_real("sfreq", own if sfreq is None else sfreq)


def groups_of(X: Any) -> AnyArray | None:
    """Whose each epoch is, if X says so and there are several people."""
    if isinstance(X, LabelledArray):
        groups = list(X.labels.groups or ())
    else:
        groups = _people_in([part.metadata for part in as_epochs_list(X) or ()])
    return np.array(groups, dtype=object) if len(set(groups)) > 1 else None


def _people_in(tables: list[Any]) -> list[Any]:
    """From sktqwt's own column of the metadata, or else from one with a usual name."""
    if not tables or any(table is None for table in tables):
        return []
    for pattern, name in product((GROUP_COLUMN, *_USUAL_GROUP_COLUMNS), tables[0].columns):
        if re.fullmatch(pattern, str(name).lower()) and all(name in table for table in tables):
            people = [person for table in tables for person in table[name]]
            words = {str(person).lower() for person in people}
            if not (name.lower() == "patient" and words <= _WHETHER_A_PATIENT):
                return people
    return []


def as_epochs_list(X: Any) -> list[mne.BaseEpochs] | None:
    """Cross-validation hands over MNE's own `Epochs` as a list of one-epoch `Epochs`."""
    parts = list(X) if isinstance(X, list | tuple) else [X]
    if parts and isinstance(parts[0], np.ndarray | list | tuple):
        return None
    if any(isinstance(part, mne.io.BaseRaw) for part in parts):
        raise TypeError(
            "Got a continuous Raw where epochs are needed. Cut it with "
            "sktqwt.adapters.epochs_from_raw(raw, window, step), or use SeizureDetector."
        )
    return parts if parts and all(isinstance(part, mne.BaseEpochs) for part in parts) else None


def good_data_channels(info: mne.Info) -> list[str]:
    picks = mne.pick_types(info, ref_meg=False, exclude="bads", **_DATA_TYPES)
    if not len(picks):
        raise ValueError(
            "There is no good data channel. Check info['bads'] and the channel types, "
            "or choose channels with EpochsAdapter(picks=...)."
        )
    return [info["ch_names"][index] for index in picks]


def warn_about_flat_channels(signals: Signals) -> bool:
    """Whether there are any."""
    n_epochs, n_channels = signals.data.shape[:2]
    flat = np.asarray(is_flat(signals.data).reshape(n_epochs, n_channels, -1).any(axis=2))
    names = signals.labels.ch_names or default_channel_names(n_channels)
    places = [
        f"{names[channel]} (epoch {abridge(np.flatnonzero(flat[:, channel]), 3)})"
        for channel in np.flatnonzero(flat.any(axis=0))
    ]
    if places:
        warnings.warn(
            f"Flat channel: {abridge(places)}. Measures that are undefined on it are NaN; "
            "mark it bad, or impute them.",
            FlatChannelWarning,
            stacklevel=4,
        )
    return bool(places)


def read_epochs(
    parts: list[mne.BaseEpochs],
    expected: list[str] | None = None,
    pick: Callable[[mne.Info], list[str]] = good_data_channels,
    blanks_bad: bool = False,
) -> Signals:
    """The data may be a view of the Epochs' own."""
    first = parts[0]
    names = expected or pick(first.info)
    data = []
    for part in parts:
        picks = None if names == part.ch_names else channel_indices(names, part.ch_names)
        bad = [name for name in names if name in part.info["bads"] and name not in pick(part.info)]
        if bad and not (blanks_bad and len(bad) < len(names)):
            raise ValueError(
                f"Channel {abridge(bad)} is needed, but marked bad. Repair it with "
                "interpolate_bads(), or mark it bad in all the data and fit again."
            )
        has_same_rate = is_same_rate(part.info["sfreq"], first.info["sfreq"])
        if not has_same_rate or len(part.times) != len(first.times):
            raise ValueError("The Epochs differ in sampling rate or length; resample or crop them.")
        samples = part.get_data(picks, copy=False)
        data.append(np.where(np.isin(names, bad)[:, None], 0, samples) if bad else samples)
    if len({has_note([part], NORMALIZED) for part in parts}) > 1:
        raise ValueError("Only some of the Epochs are normalised; normalise all, or none.")
    if not sum(map(len, data)):
        raise ValueError("The Epochs are empty; see epochs.drop_log for the reason.")
    types = first.get_channel_types(picks=channel_indices(names, first.ch_names))
    labels = Labels(tuple(names), None, float(first.info["sfreq"]), tuple(types))
    return Signals(np.concatenate(data) if data[1:] else data[0], labels)


def has_note(parts: list[mne.BaseEpochs], note: str) -> bool:
    return any(note in str(part.info["description"]) for part in parts)


def kind_of_labels(parts: list[mne.BaseEpochs]) -> str | None:
    """Whether the Epochs were labelled by their "seizures" or by "other" things, if they tell."""
    if has_note(parts, OTHER_LABELS):
        return "other"
    return "seizures" if any("seizure" in part.event_id for part in parts) else None


def read_array(X: Any, expected: list[str] | None) -> tuple[Signals, int]:
    # Steps cut their input into chunks, for which the groups would be wrong.
    labels = replace(X.labels, groups=None) if isinstance(X, LabelledArray) else Labels()
    if isinstance(X, list | tuple) and len({np.shape(epoch) for epoch in X}) > 1:
        raise ValueError("The epochs differ in shape; crop them to one length and channel set.")
    data: AnyArray = np.asarray(X) if isinstance(X, LabelledArray) else X
    if type(data) is not np.ndarray or data.ndim < 3 or data.dtype.kind != "f":
        data = check_array(data, allow_nd=True, ensure_all_finite=False)
    n_features = data.shape[1]
    if data.ndim > 4 or not data.size:
        raise ValueError(
            f"Expected (n_epochs, n_channels, n_times) with no empty axis, got shape {data.shape}."
        )
    if data.ndim < 4:
        labels = replace(labels, band_names=None, band_edges=None)
    if data.ndim == 2:
        data = data[:, None]
    signals = Signals(data, labels)
    if expected and labels.ch_names and list(labels.ch_names) != expected:
        signals = signals.pick(channel_indices(expected, labels.ch_names))
    return signals, n_features


def channel_indices(needed: Sequence[str], found: Sequence[str]) -> list[int]:
    if missing := [name for name in needed if name not in found]:
        raise ValueError(
            f"Channel {abridge(missing)} is missing; there are {abridge(found)}. "
            "Channels are matched by name: rename them, or fit on those that all the data share. "
            "To apply a model to a new recording, use sktqwt.clinical.predict_recording."
        )
    return list(map(found.index, needed))


def check_finite_signals(signals: Signals) -> None:
    if (index := first_non_finite(signals.data)) is not None:
        names = signals.labels.ch_names
        channel = f"{index[1]} ({names[index[1]]})" if names else index[1]
        raise ValueError(
            f"X contains NaN or infinity in epoch {index[0]}, channel {channel}, "
            f"at sample {index[-1]}. Drop that epoch or interpolate the gap."
        )
