"""A background spectrum, and the filter that turns it into a standard one.

Both are in the cosine transform, which sees no step between an epoch's two ends. Saved models that
were fitted on normalised epochs depend on every number here.
"""

from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, median_filter

from .._core import FloatArray, IntArray, is_flat

_FEW_EPOCHS, _MOST_EPOCHS = 10, 400
# Any epoch may be a seizure, unless someone has marked it as baseline.
_UNMARKED_QUANTILE, _MARKED_QUANTILE = 0.25, 0.5
_OUTPUT_VOLTS = 1e-5  # root mean square of a normalised background
_KNEE = 1 / 64  # of the highest frequency; the output's power falls as 1/f from there
# Widths are in coefficients, of which a 4 s epoch has 8 for each hertz.
_FINE_WIDTH, _MEDIAN_WIDTH, _LEAST_COARSE_WIDTH = 1.5, 33, 6.0
_COARSE_SHARE = 0.15  # of the frequency
_LINE_RATIO = 1.65
_DYNAMIC_RANGE = 1e10
_TYPICAL_BAND = (_KNEE, 5 / 16)  # of the highest frequency
_STOP_BAND_GAIN = 3.0  # times the typical gain
_FADED_SHARE = 0.075  # of an epoch, at each end
# The bands of an epoch's level, as shares of the highest frequency.
_OCTAVE_EDGES = 2.0 ** np.arange(-6, 0)
_QUIET_QUANTILE, _LOUD_RATIO, _FEWEST_QUIET = 0.1, np.e, 12


def evenly_spread(items: IntArray) -> IntArray:
    """As many as a background needs."""
    return items[np.linspace(0, len(items) - 1, min(len(items), _MOST_EPOCHS)).round().astype(int)]


def quiet_epochs(epochs: FloatArray, whose: Any) -> FloatArray:
    """Those with about the power of the quietest tenth, across channels and octaves.

    They stand in for seizure-free ones, so that a background hardly depends on how many of the
    epochs are seizures.
    """
    if len(epochs) < _FEW_EPOCHS:
        raise ValueError(
            f"The background of {whose} would come from fewer than {_FEW_EPOCHS} epochs, so a "
            "seizure among them could be divided out too. Give more, or name a baseline."
        )
    power = fft.dct(_faded(np.nan_to_num(epochs, posinf=0, neginf=0))) ** 2
    edges = np.unique(np.ceil(_OCTAVE_EDGES * epochs.shape[2]).astype(int))
    octaves = np.add.reduceat(power, edges, axis=2)[..., :-1]
    octaves[is_flat(epochs)] = 0
    # Each channel is set against itself, so that a flat one changes no epoch's level.
    logs = np.ma.log(octaves)
    levels = (logs - np.ma.median(logs, axis=0)).mean(axis=(1, 2)).filled(np.inf)
    ordered = np.sort(levels)
    limit = ordered[int(_QUIET_QUANTILE * np.isfinite(levels).sum())] + np.log(_LOUD_RATIO)
    return epochs[levels <= max(limit, ordered[:_FEWEST_QUIET][-1])]


def normalizing_gains(epochs: FloatArray, *, are_marked: bool) -> FloatArray:
    """The filter's gains, (n_channels, n_times); 0 for a channel that has no usable epoch."""
    n_times = epochs.shape[2]
    quantile = _MARKED_QUANTILE if are_marked else _UNMARKED_QUANTILE
    wanted = 1 / np.maximum(np.arange(1, n_times), _KNEE * n_times)
    wanted *= n_times * _OUTPUT_VOLTS**2 / wanted.sum()
    gains = np.zeros(epochs.shape[1:])
    for gain, channel in zip(gains, epochs.swapaxes(0, 1), strict=True):
        if len(alive := channel[~is_flat(channel) & np.isfinite(channel).all(axis=1)]):
            power = fft.dct(_faded(alive), norm="ortho")[:, 1:] ** 2
            gain[1:] = np.sqrt(wanted / _background(power, quantile))
    return gains


def apply_gains(epochs: FloatArray, gains: FloatArray) -> FloatArray:
    """Where an earlier filter left next to nothing, the gain is high, and what an epoch's ends leak
    into that band would ring. So the part of a gain that is far above the typical one acts on a
    copy whose ends are faded.
    """
    first, last = (round(share * gains.shape[1]) for share in _TYPICAL_BAND)
    usual = np.minimum(gains, _STOP_BAND_GAIN * np.median(gains[:, first:last], 1, keepdims=True))
    whole = fft.dct(epochs.astype(float, copy=False))
    faded = fft.dct(_faded(epochs))
    filtered = fft.idct(usual * whole + (gains - usual) * faded)
    filtered[is_flat(epochs)] = 0
    return filtered


def _faded(signals: FloatArray) -> FloatArray:
    """Less their mean, and under a Tukey window."""
    from scipy.signal.windows import tukey  # slow to import, and the detector does not need it

    centred = signals - signals.mean(axis=-1, keepdims=True, dtype=float)
    return centred * tukey(signals.shape[-1], 2 * _FADED_SHARE)


def _background(power: FloatArray, quantile: float) -> FloatArray:
    """From (n_epochs, n_frequencies) to one spectrum.

    Smoothing over wide bands makes it steady, but would spread the mains' peak and a filter's edge
    and leave holes beside them. So it smooths only what remains after dividing by a fine spectrum
    that has those.
    """
    power = power + power.mean(axis=1, keepdims=True) / _DYNAMIC_RANGE
    fine = np.quantile(gaussian_filter1d(power, _FINE_WIDTH), quantile, axis=0)
    shape = np.maximum(median_filter(fine, _MEDIAN_WIDTH, mode="nearest"), fine / _LINE_RATIO)
    bins = 1 + np.arange(power.shape[1])
    centres = [1.0]
    while centres[-1] < bins[-1]:
        centres.append(min(centres[-1] + _coarse_width(centres[-1]) / 2, bins[-1]))
    weights = np.exp(-0.5 * ((bins[:, None] - centres) / _coarse_width(np.array(centres))) ** 2)
    coarse = np.quantile((power / shape) @ (weights / weights.sum(axis=0)), quantile, axis=0)
    return shape * np.exp(np.interp(bins, centres, np.log(coarse)))


def _coarse_width(frequency: Any) -> Any:
    return np.maximum(_LEAST_COARSE_WIDTH, _COARSE_SHARE * frequency)
