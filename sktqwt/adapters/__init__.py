"""From MNE's Raw and Epochs to arrays and labels, and back; and normalising them."""

from ._bands import bands_as_mne
from ._baseline import normalize_baseline
from ._epochs import EpochsAdapter, as_splittable
from ._windows import epochs_from_raw

__all__ = [
    "EpochsAdapter",
    "as_splittable",
    "bands_as_mne",
    "epochs_from_raw",
    "normalize_baseline",
]
