"""From spectra and a bank of gains to bands."""

from functools import lru_cache

import numpy as np
from scipy import fft

from .._core import AnyArray, FloatArray, IntArray, batches, kernel

_BLOCK_BYTES = 2**21  # filtered spectra are inverted while they are still in the CPU cache


def synthesize(spectra: AnyArray, gains: FloatArray, bands: FloatArray) -> None:
    """Fill `bands`, which is (n_signals, n_bands, n_times)."""
    n_times, passes = bands.shape[2], gains > 0
    ends = passes.shape[1] - passes[:, ::-1].argmax(axis=1)
    supports = np.column_stack([passes.argmax(axis=1), ends])
    for rows in batches(len(bands), _BLOCK_BYTES // (8 * n_times * len(gains))):
        if n_times % 2:
            np.fft.irfft(spectra[rows, None] * gains, n_times, out=bands[rows])
            continue
        _fold(spectra[rows], gains, supports, _turns(n_times), folded := bands[rows].view(complex))
        folded[:] = fft.ifft(folded, overwrite_x=True)  # copies nothing if that worked in place


@lru_cache(maxsize=4)
def _turns(n_times: int) -> AnyArray:
    return 0.5j * np.exp(2j * np.pi * np.arange(n_times // 2 + 1) / n_times)


@kernel
def _fold(
    spectra: AnyArray, gains: FloatArray, supports: IntArray, turns: AnyArray, folded: AnyArray
) -> None:
    """The spectra of ``band[::2] + 1j * band[1::2]``, which are half as long as the band's."""
    half = folded.shape[2]
    for row in range(len(spectra)):
        for band in range(len(gains)):
            for k in range(half):
                folded[row, band, k] = 0
            for k in range(supports[band, 0], supports[band, 1]):
                value = spectra[row, k] * gains[band, k]
                turned = value * turns[k]
                if k < half:
                    folded[row, band, k] += 0.5 * value + turned
                if k > 0:
                    folded[row, band, half - k] += (0.5 * value - turned).conjugate()
