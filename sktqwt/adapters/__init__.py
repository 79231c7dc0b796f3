"""From MNE's Raw and Epochs to arrays and labels."""

from ._epochs import EpochsAdapter
from ._windows import epochs_from_raw, labelled_epochs as _labelled_epochs

__all__ = ["EpochsAdapter", "epochs_from_raw"]
