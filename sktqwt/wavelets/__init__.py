"""Wavelet transforms as array functions over the last axis."""

from ._denoise import tqwt_denoise
from ._dwt import dwt_band_edges, dwt_bands, dwt_max_levels
from ._filter_bank import tqwt_band_edges, tqwt_bands, tqwt_responses, tqwt_wavelet_norms
from ._resonance import resonance_bands
from ._stages import tqwt_max_levels
from ._tqwt import itqwt, tqwt

__all__ = [
    "dwt_band_edges",
    "dwt_bands",
    "dwt_max_levels",
    "itqwt",
    "resonance_bands",
    "tqwt",
    "tqwt_band_edges",
    "tqwt_bands",
    "tqwt_denoise",
    "tqwt_max_levels",
    "tqwt_responses",
    "tqwt_wavelet_norms",
]
