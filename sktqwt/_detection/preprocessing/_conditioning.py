"""From raw samples to windows that look alike from any site.

Each window is treated on its own, with no filter state. That is what makes the scores
independent of how a recording is cut into blocks, and keeps a gap from ringing into the
windows around it.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ..._core import BoolArray, FloatArray, IntArray, batches, summing_kernel
from ..._recordings import Montage
from ._faults import DAMAGED, DEAD, find_faults

_HIGH_PASS_HZ = (0.25, 0.75)
_LOW_PASS_OF_RATE = (0.40, 0.45)  # clear of the mains at 100 Hz, and of anti-aliasing filters
_LEAST_USABLE = 0.25  # of the derivations; fewer cannot show that there is no seizure
_ICTAL_HZ = (3, 20)
_BLOCK_SAMPLES = 2**17  # so few are still in the CPU cache when they are transformed


class Target(NamedTuple):
    """Windows come out as `n_times` samples at `rate`, fading out over `low_pass` in Hz."""

    n_times: int
    rate: float
    low_pass: tuple[float, float]

    @classmethod
    def at_rate(cls, seconds: float, rate: float) -> "Target":
        start, stop = _LOW_PASS_OF_RATE
        return cls(round(seconds * rate), rate, (start * rate, stop * rate))

    @property
    def hz(self) -> FloatArray:
        return cosine_frequencies(self.n_times, self.rate)


class Windows(NamedTuple):
    """Conditioned windows.

    `signals` is (n_windows, n_derivations, n_times), `usable` marks those to be trusted,
    and `level` is their mean log amplitude at seizure frequencies; NaN if none is usable.
    """

    signals: FloatArray
    usable: BoolArray
    level: FloatArray


def condition(
    samples: FloatArray,
    starts: IntArray,
    length: int,
    montage: Montage,
    target: Target,
    scores_clipped: bool,
) -> Windows:
    """Cut windows of `length` from the montage's sources, and bring them to the target."""
    samples = np.ascontiguousarray(samples, float)
    faults = find_faults(samples, starts, length, target.n_times / target.rate, scores_clipped)
    if faults.any():
        samples = np.where(np.isfinite(samples), samples, 0)
    pairs = np.column_stack([montage.plus, montage.minus])
    spectra = _spectra(samples, pairs, starts, length, target)
    ictal = spectra[..., slice(*target.hz.searchsorted(_ICTAL_HZ))]
    power = np.vecdot(ictal, ictal)

    # An unplugged electrode is simply absent. But where most of the others are damaged,
    # the few that pass are likely to carry the same artefact.
    present = ~montage.involves(faults == DEAD) & (power > 0)
    usable = present & ~montage.involves(faults == DAMAGED)
    usable &= 2 * usable.sum(axis=1, keepdims=True) >= present.sum(axis=1, keepdims=True)
    if scores_clipped:
        usable &= usable.mean(axis=1, keepdims=True) >= _LEAST_USABLE
    level = np.ma.log(power * usable).mean(axis=1).filled(np.nan) / 2  # zeros are left out
    return Windows(_signals(spectra, target), usable, level)


def band_passed(derived: FloatArray, starts: IntArray, length: int, target: Target) -> FloatArray:
    """The signals of `condition`, for derivations that are known to be sound."""
    pairs = np.array([(index, -1) for index in range(len(derived))])
    spectra = _spectra(np.ascontiguousarray(derived, float), pairs, starts, length, target)
    return _signals(spectra, target)


def _signals(spectra: FloatArray, target: Target) -> FloatArray:
    return fft.idct(spectra, n=target.n_times, norm="forward", overwrite_x=True)


def cosine_frequencies(n_times: int, rate: float) -> FloatArray:
    """Those of the terms of a cosine transform, in Hz."""
    return np.arange(n_times) * rate / (2 * n_times)


def _spectra(
    sources: FloatArray, pairs: IntArray, starts: IntArray, length: int, target: Target
) -> FloatArray:
    """Filtered cosine transforms. They mirror a window at its ends, where a DFT sees a step."""
    hz = target.hz[:length]
    gains = np.interp(hz, (*_HIGH_PASS_HZ, *target.low_pass), (0, 1, 1, 0)) / (2 * length)
    n_channels = len(pairs)
    ramp = np.arange(length) - (length - 1) / 2
    ramp /= np.linalg.norm(ramp)
    spectra = np.empty((len(starts), n_channels, len(gains)))
    for block in batches(len(starts), _BLOCK_SAMPLES // (n_channels * length)):
        windows = np.empty((len(starts[block]), n_channels, length))
        _fill_windows(sources, pairs, starts[block], ramp, windows)
        np.multiply(fft.dct(windows, overwrite_x=True)[..., : len(gains)], gains, spectra[block])
    return spectra


@summing_kernel
def _fill_windows(
    sources: FloatArray, pairs: IntArray, starts: IntArray, ramp: FloatArray, windows: FloatArray
) -> None:
    """Each less its least-squares slope, and less its first sample so that a constant is exactly 0.

    Each of the `pairs` is a source to add and one to subtract, where -1 is none. `ramp` is a
    centred line of unit norm.
    """
    for channel, (added, subtracted) in enumerate(pairs):
        for index, start in enumerate(starts):
            plus = sources[added, start:]
            minus = sources[subtracted, start:]
            window = windows[index, channel]
            for i in range(len(ramp)):
                window[i] = (added >= 0) * plus[i] - (subtracted >= 0) * minus[i]
            first = window[0]
            slope = 0.0
            for i in range(len(ramp)):
                slope += (window[i] - first) * ramp[i]
            for i in range(len(ramp)):
                window[i] = window[i] - first - slope * ramp[i]
