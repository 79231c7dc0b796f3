"""From raw samples to windows that look alike from any site.

Each window is treated on its own, with no filter state. That is what makes the scores
independent of how a recording is cut into blocks, and keeps a gap from ringing into the
windows around it.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ..._core import BoolArray, FloatArray, IntArray, kernel, summing_kernel
from ..._recordings import Montage

_HIGH_PASS_HZ = (0.25, 0.75)
_LOW_PASS_OF_RATE = (0.40, 0.45)  # clear of the mains at 100 Hz, and of anti-aliasing filters
_ICTAL_HZ = (3, 20)
_STUCK_SECONDS = 0.25
_CLIPPED_SHARE = 0.02
_DEAD, _DAMAGED = 1, 2
_BLOCK_SAMPLES = 2**16  # windows are transformed while they are still in the CPU cache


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
    samples: FloatArray, starts: IntArray, length: int, montage: Montage, target: Target
) -> Windows:
    """Cut windows of `length` from the montage's sources, and bring them to the target."""
    stuck = max(3, round(_STUCK_SECONDS * length / (target.n_times / target.rate)))
    faults = _find_faults(np.ascontiguousarray(samples), starts, length, stuck)
    finite = np.isfinite(samples)
    derived = montage.derive(samples if finite.all() else np.where(finite, samples, 0))
    spectra = _spectra(derived, starts, length, target)
    ictal = spectra[..., slice(*np.searchsorted(target.frequencies, _ICTAL_HZ))]
    power = np.vecdot(ictal, ictal)

    # An unplugged electrode is simply absent. But where most of the others are damaged,
    # the few that pass are likely to carry the same artefact.
    present = ~montage.involves(faults == _DEAD) & (power > 0)
    usable = present & ~montage.involves(faults == _DAMAGED)
    usable &= 2 * usable.sum(axis=1, keepdims=True) >= present.sum(axis=1, keepdims=True)
    counts = np.where(usable.any(axis=1), usable.sum(axis=1), np.nan)
    level = np.log(np.where(usable, power, 1)).sum(axis=1) / (2 * counts)
    return Windows(fft.idct(spectra, n=target.n_times, norm="forward"), usable, level)


def band_passed(derived: FloatArray, starts: IntArray, length: int, target: Target) -> FloatArray:
    """The signals of `condition`, for derivations that are known to be sound."""
    return fft.idct(_spectra(derived, starts, length, target), n=target.n_times, norm="forward")


def _spectra(derived: FloatArray, starts: IntArray, length: int, target: Target) -> FloatArray:
    derived, n_kept = np.ascontiguousarray(derived, float), min(length, target.n_times)
    spectra = np.empty((len(starts), len(derived), n_kept))
    corners = (*_HIGH_PASS_HZ, *target.low_pass)
    gains = np.interp(target.frequencies[:length], corners, (0, 1, 1, 0))
    block = max(1, _BLOCK_SAMPLES // (len(derived) * length))
    for first in range(0, len(starts), block):
        windows = _detrended(derived, starts[first : first + block], length)
        # The cosine transform mirrors a window at its ends, where a DFT would see a step.
        whole = fft.dct(windows, norm="forward", overwrite_x=True)
        np.multiply(whole[..., :n_kept], gains, out=spectra[first : first + block])
    return spectra


@summing_kernel
def _detrended(signals: FloatArray, starts: IntArray, length: int) -> FloatArray:
    """Each window less its least-squares line."""
    windows, ramp = (
        np.empty((len(starts), len(signals), length)),
        np.arange(length) - (length - 1) / 2,
    )
    ramp_power = length * (length**2 - 1) / 12
    for index, start in enumerate(starts):
        for channel in range(len(signals)):
            window, total, moment = signals[channel, start : start + length], 0.0, 0.0
            for i in range(length):
                total += window[i] - window[0]
                moment += (window[i] - window[0]) * ramp[i]
            mean, slope = window[0] + total / length, moment / ramp_power
            for i in range(length):
                windows[index, channel, i] = window[i] - mean - slope * ramp[i]
    return windows


@kernel
def _find_faults(samples: FloatArray, starts: IntArray, length: int, stuck: int) -> IntArray:
    """Dead: no variation at all. Damaged: a gap, a stuck value, or time spent at the rails."""
    faults = np.zeros((len(starts), len(samples)), np.int64)
    for index, start in enumerate(starts):
        for channel in range(len(samples)):
            window = samples[channel, start : start + length]
            low, high, n_finite, n_repeats, at_rails = np.inf, -np.inf, 0, 0, 0
            for i in range(length):
                n_finite += np.isfinite(window[i])
            for i in range(length):
                if n_finite == length or np.isfinite(window[i]):
                    low, high = min(low, window[i]), max(high, window[i])
            for i in range(length):
                at_rails += (window[i] == low) | (window[i] == high)
            for i in range(length - 1):
                n_repeats += window[i] == window[i + 1]
            run = longest = 1
            for i in range(length - 1 if n_repeats + 1 >= stuck else 0):
                run = run + 1 if window[i] == window[i + 1] else 1
                longest = max(longest, run)
            if high <= low:
                faults[index, channel] = _DEAD
            elif n_finite < length or longest >= stuck or at_rails > 2 + _CLIPPED_SHARE * length:
                faults[index, channel] = _DAMAGED
    return faults
