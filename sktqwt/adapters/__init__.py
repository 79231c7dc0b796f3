"""From MNE's Raw and Epochs to arrays and labels, and back."""

from ._bands import bands_as_mne
from ._epochs import EpochsAdapter
from ._windows import (
    epochs_from_raw,
    labelled_epochs as _labelled_epochs,
    usable_starts as _usable_starts,
)

__all__ = ["EpochsAdapter", "bands_as_mne", "epochs_from_raw"]
