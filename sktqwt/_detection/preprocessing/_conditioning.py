"""From raw samples to windows that look alike from any site.

Each window is treated on its own, with no filter state. That is what makes the scores
independent of how a recording is cut into blocks, and keeps a gap from ringing into the
windows around it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..._core import AnyArray, BoolArray, FloatArray, IntArray, kernel, summing_kernel
from ..._recordings import Montage
from ._faults import DAMAGED, DEAD, find_faults

_HIGH_PASS_HZ = (0.25, 0.75)
_LOW_PASS_OF_RATE = (0.40, 0.45)  # clear of the mains at 100 Hz, and of anti-aliasing filters
_LEAST_USABLE = 0.25  # of the derivations; fewer cannot show that there is no seizure
_ICTAL_HZ = (3, 20)
_BLOCK_SAMPLES = 2**17  # windows are transformed while they are still in the CPU cache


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
    def frequencies(self) -> FloatArray:
        """Those of the cosine transform."""
        return np.arange(self.n_times) / (2 * self.n_times / self.rate)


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
    spectra = _spectra(samples, np.array([montage.plus, montage.minus]), starts, length, target)
    ictal = spectra[..., slice(*np.searchsorted(target.frequencies, _ICTAL_HZ))]
    power = np.vecdot(ictal, ictal)

    # An unplugged electrode is simply absent. But where most of the others are damaged,
    # the few that pass are likely to carry the same artefact.
    present = ~montage.involves(faults == DEAD) & (power > 0)
    usable = present & ~montage.involves(faults == DAMAGED)
    usable &= 2 * usable.sum(axis=1, keepdims=True) >= present.sum(axis=1, keepdims=True)
    if scores_clipped:
        usable &= usable.mean(axis=1, keepdims=True) >= _LEAST_USABLE
    counts = np.where(usable.any(axis=1), usable.sum(axis=1), np.nan)
    level = np.log(np.where(usable, power, 1)).sum(axis=1) / (2 * counts)
    return Windows(_signals(spectra, target), usable, level)


def band_passed(derived: FloatArray, starts: IntArray, length: int, target: Target) -> FloatArray:
    """The signals of `condition`, for derivations that are known to be sound."""
    pairs = np.array([np.arange(len(derived)), np.full(len(derived), -1)])
    return _signals(
        _spectra(np.ascontiguousarray(derived, float), pairs, starts, length, target), target
    )


def _signals(spectra: FloatArray, target: Target) -> FloatArray:
    return fft.idct(spectra, n=target.n_times, norm="forward", overwrite_x=True)


def _spectra(
    sources: FloatArray, pairs: IntArray, starts: IntArray, length: int, target: Target
) -> FloatArray:
    """Filtered cosine transforms, which mirror a window at its ends where a DFT would see a step.

    They come from the DFT of the reordered samples (Makhoul, IEEE Trans. Acoust. Speech Signal
    Process. 28, 27, 1980). Unlike SciPy's, this leaves out the terms above the target's rate.
    """
    weights = _weights(length, target)
    spectra = np.empty((len(starts), pairs.shape[1], len(weights)))
    block = max(1, _BLOCK_SAMPLES // (pairs.shape[1] * length))
    for first in range(0, len(starts), block):
        windows = _reordered(sources, pairs, starts[first : first + block], length)
        _cosine_terms(fft.rfft(windows), length, weights, spectra[first : first + block])
    return spectra


@lru_cache(maxsize=16)
def _weights(length: int, target: Target) -> AnyArray:
    """The filter's gain for each term of the cosine transform, times that term's turn."""
    gains = np.interp(target.frequencies[:length], (*_HIGH_PASS_HZ, *target.low_pass), (0, 1, 1, 0))
    return gains / length * np.exp(-0.5j * np.pi * np.arange(len(gains)) / length)


@summing_kernel
def _reordered(sources: FloatArray, pairs: IntArray, starts: IntArray, length: int) -> FloatArray:
    """The derivations' windows less their least-squares lines, in the order that `_spectra` needs.

    That is the even samples, then the odd ones backwards. `pairs` has the sources to add and those
    to subtract, where -1 is none.
    """
    windows, window = np.empty((len(starts), pairs.shape[1], length)), np.empty(length)
    ramp, nothing = np.arange(length) - (length - 1) / 2, np.zeros(length)
    ramp_power = length * (length**2 - 1) / 12
    for channel in range(pairs.shape[1]):
        for index, start in enumerate(starts):
            added, subtracted = pairs[0, channel], pairs[1, channel]
            plus = sources[added, start : start + length] if added >= 0 else nothing
            minus = sources[subtracted, start : start + length] if subtracted >= 0 else nothing
            _subtract(plus, minus, window)
            total, moment = 0.0, 0.0
            for i in range(length):
                total += window[i]
                moment += window[i] * ramp[i]
            mean, slope, out = total / length, moment / ramp_power, windows[index, channel]
            for i in range(length):
                window[i] -= mean + slope * ramp[i]
            # An unsigned index is not checked for counting from the end.
            for i in range((length + 1) // 2):
                out[i] = window[np.uint64(2 * i)]
            for i in range(length // 2):
                out[np.uint64(length - 1 - i)] = window[np.uint64(2 * i + 1)]
    return windows


@kernel
def _subtract(plus: FloatArray, minus: FloatArray, out: FloatArray) -> None:
    """Less the first difference, so that a constant is exactly 0. No sum here may be reordered."""
    first = plus[0] - minus[0]
    for i in range(len(out)):
        out[i] = (plus[i] - minus[i]) - first


@kernel
def _cosine_terms(dfts: AnyArray, length: int, weights: AnyArray, spectra: FloatArray) -> None:
    n_direct = min(len(weights), dfts.shape[2])
    for index in range(dfts.shape[0]):
        for channel in range(dfts.shape[1]):
            dft, out = dfts[index, channel], spectra[index, channel]
            for k in range(n_direct):
                out[k] = dft[k].real * weights[k].real - dft[k].imag * weights[k].imag
            for k in range(n_direct, len(weights)):
                out[k] = (dft[length - k].conjugate() * weights[k]).real
