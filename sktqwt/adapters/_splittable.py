"""Epochs that scikit-learn splits in one step.

scikit-learn takes whatever has no ``shape`` apart item by item. MNE copies the whole ``info`` and
walks the whole drop log for each, which takes several times as long as a search itself.
"""

import copy
from typing import Any

import mne


class _Splittable(mne.BaseEpochs):
    @property
    def shape(self) -> tuple[int, int, int]:
        """That of ``get_data()``."""
        return len(self), len(self.ch_names), len(self.times)

    def __getitem__(self, item: Any) -> Any:
        # scikit-learn asks for the rows of an array as array[rows, ...].
        if isinstance(item, tuple) and len(item) == 2 and item[1] is Ellipsis:
            # MNE changes an object while it selects from it, and threads may be splitting this one.
            return copy.copy(self)[item[0]]
        return super().__getitem__(item)


# MNE's spectra recognise Epochs only if BaseEpochs is a direct base of their class.
class Epochs(_Splittable, mne.Epochs, mne.BaseEpochs):
    """``mne.Epochs`` that scikit-learn splits in one step."""


class EpochsArray(_Splittable, mne.EpochsArray, mne.BaseEpochs):
    """``mne.EpochsArray`` that scikit-learn splits in one step."""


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
    if not isinstance(epochs, mne.BaseEpochs):
        raise TypeError(f"Expected MNE Epochs, got {type(epochs).__name__}; pass it as it is.")
    with mne.use_log_level("error"):
        own = epochs.copy().load_data()
        result = EpochsArray(own.get_data(copy=False), own.info, tmin=own.tmin, proj=False)
        # The constructor refuses repeated events, which resampled epochs have.
        result.events, result.event_id, result.metadata = own.events, own.event_id, own.metadata
    return result
