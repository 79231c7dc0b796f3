"""From signals and a bank of gains to bands."""

from functools import lru_cache

import numpy as np
from scipy import fft

from .._core import AnyArray, FloatArray, kernel


def synthesize(rows: FloatArray, gains: FloatArray, bands: FloatArray) -> None:
    """Fill `bands`, which is (n_signals, n_bands, n_times)."""
    n_times, spectra = rows.shape[1], np.fft.rfft(rows)
    if n_times % 2:
        np.fft.irfft(spectra[:, None] * gains, n_times, out=bands)
        return
    _fold(spectra, gains, _turns(n_times), folded := bands.view(complex))
    if not np.may_share_memory(result := fft.ifft(folded, overwrite_x=True), folded):
        folded[:] = result


@lru_cache(maxsize=4)
def _turns(n_times: int) -> AnyArray:
    return 0.5j * np.exp(2j * np.pi * np.arange(n_times // 2 + 1) / n_times)


@kernel
def _fold(spectra: AnyArray, gains: FloatArray, turns: AnyArray, folded: AnyArray) -> None:
    """The spectra of ``band[::2] + 1j * band[1::2]``, which are half as long as the band's.

    The order of the operations matters: a saved model may weigh a band's mean, which is rounding.
    """
    half = folded.shape[2]
    for band in range(len(gains)):
        passed = np.flatnonzero(gains[band])
        for row in range(len(spectra)):
            folded[row, band] = 0
            for k in passed:
                value = spectra[row, k] * gains[band, k]
                turned = value * turns[k]
                if k < half:
                    folded[row, band, k] += 0.5 * value + turned
                if k > 0:
                    folded[row, band, half - k] += (0.5 * value - turned).conjugate()
