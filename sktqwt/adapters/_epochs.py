"""A user's own Epochs, made ready for scikit-learn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mne

from .._core import (
    AnyArray,
    Labels,
    Signals,
    SignalToSignalTransformer,
    abridge,
    as_epochs_list,
    as_list,
    attach_labels,
    check_choice,
    join_names,
    select_indices,
)
from .._recordings import PER_VOLT
from ..exceptions import SettingError

_NOT_IN_VOLTS = {"mag", "grad", "ref_meg", "csd", "hbo", "hbr", "stim"}


class EpochsAdapter(SignalToSignalTransformer):
    """Choose channels and units, and hand on an array.

    Every step takes ``Epochs`` as it is. This one is for other channels than the good data
    channels, or other units than volts.

    Parameters
    ----------
    picks : str, int, slice or sequence, optional
        Channel names, types or indices. Types leave out bad channels. Arrays have only
        indices. By default, the good data channels.
    units : {"V", "mV", "uV", "nV"}, optional
        Convert ``Epochs`` from volts. An array is taken to be in these units already, unless
        the one in `fit` can only be in volts. Then arrays are converted too.

    Attributes
    ----------
    unit_factor_ : float
        What an array is multiplied by.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from sktqwt import EpochsAdapter
    >>> info = mne.create_info(["Cz", "ECG"], 256.0, ["eeg", "ecg"])
    >>> epochs = mne.EpochsArray(np.full((1, 2, 3), 2e-6), info)
    >>> EpochsAdapter(units="uV").fit_transform(epochs)
    array([[[2., 2., 2.]]])
    """

    _takes_bands = False

    def __init__(self, picks: Any = None, units: str | None = None):
        self.picks = picks
        self.units = units

    def _read(self, X: Any, *, reset: bool) -> Signals:
        signals = super()._read(X, reset=reset)
        if reset:
            # Epochs have been picked on their way through the gate.
            picked = self.picks is None or as_epochs_list(X) is not None
            n_channels = signals.data.shape[1]
            labels = signals.labels
            self.indices_ = (
                None if picked else self._indices(n_channels, labels.ch_names, labels.ch_types)
            )
        return signals

    def _pick(self, info: mne.Info) -> list[str]:
        if self.picks is None or (isinstance(self.picks, str) and self.picks == "data"):
            return super()._pick(info)
        names = info["ch_names"]
        indices = self._indices(len(names), names, info.get_channel_types(), info["bads"])
        return [names[index] for index in indices]

    def _indices(
        self,
        n_channels: int,
        names: Sequence[str] | None,
        types: Sequence[str] | None,
        bads: Sequence[str] = (),
    ) -> list[int]:
        words = as_list(self.picks)
        if not any(isinstance(word, str) for word in words):
            return select_indices("picks", self.picks, n_channels, "channels").tolist()
        if names is None:
            raise SettingError(
                f"picks={self.picks!r} needs Epochs: an array has no channel names or types. "
                "Give indices."
            )
        indices = []
        for word in words:
            of_type = [
                index
                for index, kind in enumerate(types or ())
                if word in (kind, "all", "data") and names[index] not in bads
            ]
            if not (found := [names.index(word)] if word in names else of_type):
                raise SettingError(
                    f"picks={word!r} matches no name and no good channel's type; "
                    f"there are {abridge(names)}."
                )
            indices += found
        return list(dict.fromkeys(indices))

    def _fit(self, signals: Signals) -> None:
        if self.units is not None:
            check_choice("units", self.units, PER_VOLT)
        is_array_in_volts = signals.labels.in_volts and not signals.labels.ch_types
        self.unit_factor_ = PER_VOLT[self.units] if self.units and is_array_in_volts else 1.0

    def _transform(self, signals: Signals) -> AnyArray:
        data, labels = signals if self.indices_ is None else signals.pick(self.indices_)
        if self.units and (other := _NOT_IN_VOLTS.intersection(labels.ch_types or ())):
            raise SettingError(
                f"units={self.units!r} cannot convert channels of type {abridge(other)}; "
                "leave them out with picks."
            )
        if labels.ch_types:  # a product also in volts, so that no change to it reaches the Epochs
            data = data * PER_VOLT[self.units or "V"]
        elif self.unit_factor_ != 1:
            data = data * self.unit_factor_
        in_volts = labels.in_volts and self.units in (None, "V")
        return attach_labels(data, Labels(labels.ch_names, None, labels.sfreq, in_volts=in_volts))

    def _names_out(self, channels: Sequence[str], bands: Sequence[str]) -> AnyArray:
        names = join_names(channels)
        return names if self.indices_ is None else names[self.indices_]


def as_splittable(epochs: mne.BaseEpochs) -> mne.EpochsArray:
    """Copy your own ``Epochs`` to ones that scikit-learn splits as fast as an array.

    ``GridSearchCV`` and ``cross_val_score`` take MNE's ``Epochs`` apart one epoch at a time, which
    can take far longer than the fits. Those of :func:`epochs_from_raw` and
    :func:`~sktqwt.datasets.load_study` are split in one step already.

    Parameters
    ----------
    epochs : mne.Epochs
        They need not be loaded, and are not changed.

    Returns
    -------
    mne.EpochsArray
        With the same samples, ``info``, times, events and metadata, and so the same channel names
        and :ref:`patients <groups>`.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from sklearn.model_selection import train_test_split
    >>> from sktqwt.adapters import as_splittable
    >>> epochs = mne.EpochsArray(np.zeros((8, 1, 100)), mne.create_info(["Cz"], 100.0, "eeg"))
    >>> train, test = train_test_split(as_splittable(epochs))
    >>> len(train), train.ch_names
    (6, ['Cz'])
    """
    from ._splittable import EpochsArray

    if not isinstance(epochs, mne.BaseEpochs):
        raise TypeError(f"Expected MNE Epochs, got {type(epochs).__name__}; pass it as it is.")
    with mne.use_log_level("error"):
        own = epochs.copy().load_data()
        result = EpochsArray(own.get_data(copy=False), own.info, tmin=own.tmin, proj=False)
        # The constructor refuses repeated events, which resampled epochs have.
        result.events, result.event_id, result.metadata = own.events, own.event_id, own.metadata
    return result
