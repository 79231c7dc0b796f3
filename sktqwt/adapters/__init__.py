"""From MNE's Raw and Epochs to arrays and labels, and back; and normalising them."""

from ._background import apply_gains as _apply_gains, normalizing_gains as _normalizing_gains
from ._bands import bands_as_mne
from ._baseline import (
    evenly_spread as _evenly_spread,
    normalize_baseline,
    unlabelled_background as _unlabelled_background,
)
from ._epochs import EpochsAdapter
from ._windows import (
    epochs_from_raw,
    labelled_epochs as _labelled_epochs,
    usable_starts as _usable_starts,
)

__all__ = ["EpochsAdapter", "bands_as_mne", "epochs_from_raw", "normalize_baseline"]
