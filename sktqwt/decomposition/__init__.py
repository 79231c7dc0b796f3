"""Steps that split signals into bands, and regroup the bands."""

from ._decomposers import DWTDecomposer, TQWTDecomposer
from ._regrouping import BandSelector, BandsToChannels, CumulativeReconstructor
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
