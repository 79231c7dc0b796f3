"""From signals and a bank of gains to bands."""

from functools import lru_cache

import numpy as np
from scipy import fft

from .._core import AnyArray, FloatArray, kernel


def synthesize(rows: FloatArray, gains: FloatArray, bands: FloatArray) -> None:
    """Fill `bands`, which is (n_signals, n_bands, n_times)."""
    n_times, spectra = rows.shape[1], fft.rfft(rows)
    if n_times % 2:
        np.fft.irfft(spectra[:, None] * gains, n_times, out=bands)
        return
    _fold(spectra, gains, _turns(n_times), folded := bands.view(complex))
    if not np.may_share_memory(result := fft.ifft(folded, overwrite_x=True), folded):
        folded[:] = result


@lru_cache(maxsize=4)
def _turns(n_times: int) -> AnyArray:
    return 0.5 + 0.5j * np.exp(2j * np.pi * np.arange(n_times // 2 + 1) / n_times)


@kernel
def _fold(spectra: AnyArray, gains: FloatArray, turns: AnyArray, folded: AnyArray) -> None:
    """The spectra of ``band[::2] + 1j * band[1::2]``, which are half as long as the band's."""
    half = folded.shape[2]
    for row in range(len(spectra)):
        for band in range(len(gains)):
            for k in range(half):
                mirror = np.uint64(half - k)
                own = spectra[row, k] * gains[band, k]
                image = (spectra[row, mirror] * gains[band, mirror]).conjugate()
                folded[row, band, k] = image + (own - image) * turns[k]
