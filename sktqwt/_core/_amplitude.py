"""Telling volts by their size, and refusing signals in other units than a step was fitted on."""

import statistics
import warnings
from typing import Any

import numpy as np

from ..exceptions import UnitsWarning
from ._chunk import as_chunk
from ._labels import Signals
from ._typing import AnyArray

LARGEST_EEG_IN_VOLTS = 0.02  # as a standard deviation; no EEG is this small in microvolts
# Units differ by a thousand or more; a seizure and the quietest background by less than this.
_OTHER_UNITS_RATIO = 200.0
# Epochs declare volts, so a disconnected electrode passes, but not microvolts taken for volts.
_OTHER_UNITS_RATIO_OF_EPOCHS = 2e4
_PROBE_EPOCHS, _PROBE_SAMPLES = 16, 4096


def typical_amplitude(data: AnyArray) -> float:
    """The median standard deviation of some of the signals, or of their largest bands.

    It is 0 if all of those are flat.
    """
    probe = data[:: -(-len(data) // _PROBE_EPOCHS), ..., :_PROBE_SAMPLES]
    with np.errstate(all="ignore"):
        # This runs in every fit and transform, and is quicker than np.std.
        shifted = np.subtract(probe, probe[..., :1], dtype=float)
        n_times = probe.shape[-1]
        means = np.einsum("...t->...", shifted) / n_times
        spreads = np.sqrt(np.vecdot(shifted, shifted) / n_times - means**2)
        spreads = spreads.reshape(*probe.shape[:2], -1).max(axis=-1)
    spreads = spreads[(spreads > 0) & (spreads < np.inf)]
    return statistics.median(spreads.tolist()) if len(spreads) else 0.0


def are_volts(signals: Signals) -> bool:
    """Epochs are, unless they are too large. An array must be too small even for millivolts."""
    amplitude = typical_amplitude(signals.data)
    if signals.labels.ch_types:
        return amplitude < LARGEST_EEG_IN_VOLTS
    return 0 < amplitude < LARGEST_EEG_IN_VOLTS / 10


def check_units(step: Any, signals: Signals) -> None:
    """Refuse other units than those of `fit`, if the step's features depend on them.

    If the amplitude seen in `fit` is 0, the units of an array were unknown.
    """
    fitted = step.amplitude_in_
    was_epochs = bool(step.ch_names_in_)
    is_epochs = signals.labels.ch_names is not None
    found = typical_amplitude(signals.data)
    is_new_kind = is_epochs and not was_epochs
    ratio = max(found / fitted, fitted / found) if found and fitted else 0
    is_suspect = ratio > _OTHER_UNITS_RATIO or (is_new_kind and not fitted)
    if not (is_suspect and _depends_on_gain(step, signals)):
        return
    size = f"signals of about {fitted:.2g}" if fitted else "an array of unknown units"
    problem = (
        f"The features of {type(step).__name__} depend on amplitude. It was fitted on {size}, and "
        f"these are about {found:.2g}"
    )
    if is_epochs and was_epochs and ratio < _OTHER_UNITS_RATIO_OF_EPOCHS:
        warnings.warn(f"{problem}. Check the electrodes and the gain.", UnitsWarning, stacklevel=4)
        return
    cure = "Convert them, or fit again."
    if is_new_kind:
        cure = (
            "Epochs are in volts. Pass epochs.get_data(units='uV'), or fit a pipeline that starts "
            "with EpochsAdapter(units='uV')."
        )
    elif was_epochs and found > fitted:
        cure = "It was fitted on Epochs: pass Epochs or an array, in volts."
    raise ValueError(f"{problem}: the units seem to differ. {cure}")


def _depends_on_gain(step: Any, signals: Signals) -> bool:
    """Tried out, so that it holds for users' features too. Signals and bands pass a gain on."""
    epoch = np.array(signals.data[:1], dtype=float)
    with as_chunk():
        # A power of two changes no rounding.
        one, other = (step._transform(Signals(gain * epoch, signals.labels)) for gain in (1, 2**10))
    return one.ndim == 2 and not np.allclose(one, other, rtol=1e-4, atol=1e-12, equal_nan=True)
