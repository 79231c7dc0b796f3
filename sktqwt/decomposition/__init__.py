"""Steps that split signals into bands, and regroup the bands."""

from ._decomposers import DWTDecomposer, TQWTDecomposer, WaveletDecomposer as _WaveletDecomposer
from ._regrouping import (
    BandSelector,
    BandsToChannels,
    CumulativeReconstructor,
    Regrouper as _Regrouper,
    sum_bands as _sum_bands,
)
from ._sparse import ResonanceDecomposer, TQWTDenoiser

__all__ = [
    "BandSelector",
    "BandsToChannels",
    "CumulativeReconstructor",
    "DWTDecomposer",
    "ResonanceDecomposer",
    "TQWTDecomposer",
    "TQWTDenoiser",
]
