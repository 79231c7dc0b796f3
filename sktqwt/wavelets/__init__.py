"""Wavelet transforms as array functions over the last axis."""

from ._denoise import tqwt_denoise
from ._dwt import (
    chosen_dwt_bands as _chosen_dwt_bands,
    dwt_band_edges,
    dwt_bands,
    dwt_max_levels,
    resolve_dwt_levels as _resolve_dwt_levels,
)
from ._filter_bank import (
    chosen_tqwt_bands as _chosen_tqwt_bands,
    tqwt_band_edges,
    tqwt_bands,
    tqwt_responses,
    tqwt_wavelet_norms,
)
from ._resonance import resonance_bands
from ._stages import resolve_levels as _resolve_levels, tqwt_max_levels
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
