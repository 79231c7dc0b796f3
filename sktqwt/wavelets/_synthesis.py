"""From spectra and a bank of gains to bands, at the least cost for each band's width.

A band's route depends on its own gains alone, so the other signals and bands do not change it.
"""

from functools import lru_cache
from itertools import groupby

import numpy as np
from scipy import fft

from .._core import AnyArray, FloatArray, IntArray, batches, kernel

_BLOCK_BYTES = 2**21  # filtered spectra are inverted while they are still in the CPU cache
# A band of so few bins, and so low, is summed by a matrix product, in runs of so many samples.
_NARROW, _LOW, _RUN, _FEWEST_RUNS = 26, 128, 128, 8


def synthesize(spectra: AnyArray, gains: FloatArray, bands: FloatArray) -> None:
    """Fill `bands`, which is (n_signals, n_bands, n_times)."""
    n_times, passes = bands.shape[2], gains > 0
    ends = passes.shape[1] - passes[:, ::-1].argmax(axis=1)
    supports = np.column_stack([passes.argmax(axis=1), ends])
    is_narrow = (ends - supports[:, 0] <= _NARROW) & (ends <= _LOW)
    is_narrow &= n_times % _RUN == 0 and n_times >= _FEWEST_RUNS * _RUN
    for are_narrow, neighbours in groupby(range(len(gains)), is_narrow.tolist().__getitem__):
        indices = list(neighbours)
        if are_narrow:
            for band, (first, last) in zip(indices, supports[indices].tolist(), strict=True):
                _by_sum(spectra[:, first:last] * gains[band, first:last], first, bands[:, band])
            continue
        wide = slice(indices[0], indices[-1] + 1)
        for rows in batches(len(bands), _BLOCK_BYTES // (8 * n_times * len(indices))):
            _by_fft(spectra[rows], gains, supports, wide, bands[rows])


def _by_fft(
    spectra: AnyArray, gains: FloatArray, supports: IntArray, wide: slice, bands: FloatArray
) -> None:
    """Fill the `wide` bands."""
    n_times = bands.shape[2]
    if n_times % 2:
        np.fft.irfft(spectra[:, None] * gains[wide], n_times, out=bands[:, wide])
        return
    _fold(spectra, gains, supports, _turns(n_times), wide.start, wide.stop, bands.view(complex))
    folded = bands.view(complex)[:, wide]
    if not np.may_share_memory(result := fft.ifft(folded, overwrite_x=True), folded):
        folded[:] = result


@lru_cache(maxsize=4)
def _turns(n_times: int) -> AnyArray:
    return 0.5j * np.exp(2j * np.pi * np.arange(n_times // 2 + 1) / n_times)


@kernel
def _fold(
    spectra: AnyArray,
    gains: FloatArray,
    supports: IntArray,
    turns: AnyArray,
    start: int,
    stop: int,
    folded: AnyArray,
) -> None:
    """The spectra of ``band[::2] + 1j * band[1::2]``, which are half as long as the band's."""
    half = folded.shape[2]
    for row in range(spectra.shape[0]):
        for band in range(start, stop):
            for k in range(half):
                folded[row, band, k] = 0
            for k in range(supports[band, 0], supports[band, 1]):
                value = spectra[row, k] * gains[band, k]
                turned = value * turns[k]
                if k < half:
                    folded[row, band, k] += 0.5 * value + turned
                if k > 0:
                    folded[row, band, half - k] += (0.5 * value - turned).conjugate()


def _by_sum(bins: AnyArray, first: int, band: FloatArray) -> None:
    """Each run is the same sinusoids, from the phases that they have reached at its start."""
    at_starts, within = _sinusoids(band.shape[1])
    last = first + bins.shape[1]
    phases = (bins[:, None] * at_starts[:, first:last]).view(float)
    np.matmul(phases, within[2 * first : 2 * last], out=band.reshape(len(band), -1, _RUN))


@lru_cache(maxsize=4)
def _sinusoids(n_times: int) -> tuple[AnyArray, FloatArray]:
    """The lowest bins at the start of each run; and their cosines and negated sines along one."""
    bins, step = np.arange(_LOW), 2 * np.pi / n_times
    at_starts = np.exp(1j * step * (np.arange(0, n_times, _RUN)[:, None] * bins % n_times))
    angles = step * bins[:, None] * np.arange(_RUN)
    within = np.stack([np.cos(angles), -np.sin(angles)], axis=1).reshape(-1, _RUN)
    return at_starts * np.where(bins, 2, 1) / n_times, within
