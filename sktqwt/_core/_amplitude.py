"""Noticing signals in other units than a step needs, or was fitted on."""

import statistics
import warnings
from collections.abc import Callable

import numpy as np

from ..exceptions import UnitsWarning
from ._chunk import as_chunk
from ._labels import Signals
from ._typing import AnyArray

LARGEST_EEG_IN_VOLTS = 0.02  # as a standard deviation; no EEG is this small in microvolts
# Units differ by a thousand or more; a seizure and the quietest background by less than this.
_SUSPECT_RATIO = 200.0
_PROBE_EPOCHS, _PROBE_SAMPLES = 16, 4096
# A feature that shrinks with the signal has a narrower range than this in volts.
_SUSPECT_RANGE = 0.05


def typical_amplitude(data: AnyArray) -> float:
    """The median standard deviation of some of the signals, or of their largest bands.

    It is 0 if all of those are flat.
    """
    probe = _some_epochs(data)[..., :_PROBE_SAMPLES]
    with np.errstate(all="ignore"):
        # This runs in every fit and transform, and is quicker than np.std.
        shifted, n_times = np.subtract(probe, probe[..., :1], dtype=float), probe.shape[-1]
        means = np.einsum("...t->...", shifted) / n_times
        spreads = np.sqrt(np.vecdot(shifted, shifted) / n_times - means**2)
        spreads = spreads.reshape(*probe.shape[:2], -1).max(axis=-1)
    spreads = spreads[(spreads > 0) & (spreads < np.inf)]
    return statistics.median(spreads.tolist()) if len(spreads) else 0.0


def check_units(
    signals: Signals,
    fitted: float | None,
    was_epochs: bool,
    transform: Callable[[Signals], AnyArray],
    name: str,
) -> None:
    """Stop if Epochs and an array differ as their units would, and warn of any such difference.

    `fitted` is the amplitude seen in `fit`, which a model from sktqwt 0.1.0 does not know.
    """
    is_epochs = signals.labels.ch_names is not None
    if fitted is None:
        if signals.labels.ch_types and not was_epochs and _depends_on_gain(transform, signals):
            warnings.warn(
                f"{name} was fitted on an array of unknown units, and Epochs are in volts. Unless "
                "the array was too, pass epochs.get_data(units='uV').",
                UnitsWarning,
                stacklevel=4,
            )
        return
    found = typical_amplitude(signals.data)
    if not (found and fitted) or 1 / _SUSPECT_RATIO < found / fitted < _SUSPECT_RATIO:
        return
    if not _depends_on_gain(transform, signals):
        return
    problem = (
        f"The features of {name} depend on amplitude. It was fitted on signals of about "
        f"{fitted:.2g}, and these are about {found:.2g}: the units seem to differ."
    )
    if is_epochs and not was_epochs and found < fitted:
        raise ValueError(
            f"{problem} Epochs are in volts. Pass epochs.get_data(units='uV'), or fit a pipeline "
            "that starts with EpochsAdapter(units='uV')."
        )
    if was_epochs and not is_epochs and found > fitted:
        raise ValueError(f"{problem} It was fitted on Epochs: pass Epochs, or an array in volts.")
    warnings.warn(f"{problem} Convert them, or fit again.", UnitsWarning, stacklevel=4)


def warn_if_needs_microvolts(
    signals: Signals, output: AnyArray | None, transform: Callable[[Signals], AnyArray], name: str
) -> None:
    """Warn of features that, from these signals in volts, vary far less than from microvolts.

    scikit-learn's trees take values within 1e-7 for equal, and penalties and kernel widths expect
    values near 1. An `output` of the signals can rule that out without another transform.
    """
    if output is not None and (output.ndim != 2 or _narrowest_range(output) > _SUSPECT_RANGE):
        return
    probe = _some_epochs(signals.data).astype(float)
    epoch = probe[np.ptp(probe, axis=-1).reshape(len(probe), -1).sum(axis=1).argmax()]
    with as_chunk():
        one, doubled, converted = transform(
            Signals(np.multiply.outer([1, 2, 2**20], epoch), signals.labels)
        )
    # A logarithm moves 20 times as far under the second gain, and a feature that scales a million.
    shrinks = abs(converted - one) > 1000 * abs(doubled - one) + 1e-5
    if one.ndim == 1 and shrinks.any():
        warnings.warn(
            f"{name} got signals that look like volts. In that unit {shrinks.sum()} of its "
            f"{len(one)} features vary so little that, unless a scaler follows, forests and other "
            "models may take them for constant. Convert an array to microvolts, or start a "
            "pipeline for Epochs with EpochsAdapter(units='uV').",
            UnitsWarning,
            stacklevel=5,
        )


def _some_epochs(data: AnyArray) -> AnyArray:
    return data[:: -(-len(data) // _PROBE_EPOCHS)]


def _narrowest_range(table: AnyArray) -> float:
    """Of any column, passing over NaN."""
    return float(np.fmin.reduce(np.fmax.reduce(table) - np.fmin.reduce(table)))


def _depends_on_gain(transform: Callable[[Signals], AnyArray], signals: Signals) -> bool:
    """Tried out, so that it holds for users' features too. Signals and bands pass a gain on."""
    epoch = np.array(signals.data[:1], dtype=float)
    with as_chunk():
        # A power of two changes no rounding.
        one, other = (transform(Signals(gain * epoch, signals.labels)) for gain in (1, 2**10))
    return one.ndim == 2 and not np.allclose(one, other, rtol=1e-4, atol=1e-12, equal_nan=True)
