"""Epochs that scikit-learn splits in one step.

scikit-learn takes whatever has no ``shape`` apart item by item. MNE copies the whole ``info`` and
walks the whole drop log for each, which takes several times as long as a search itself.

Import this module only where it is used: in older versions of MNE, its base classes load plotting.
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
