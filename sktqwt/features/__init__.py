"""Transformers from signals or bands to a table of named features."""

from ._base import BandFeature
from ._correntropy import Correntropy
from ._descriptors import ChannelDescriptors as _ChannelDescriptors
from ._entropies import (
    BispectralEntropy,
    KNNEntropy,
    PermutationEntropy,
    ShannonEntropy,
    WaveletEntropy,
)
from ._fuzzy import FuzzyEntropy, MultivariateFuzzyEntropy
from ._shape import BandProfile, BandShape
from ._statistics import BandStatistics

__all__ = [
    "BandFeature",
    "BandProfile",
    "BandShape",
    "BandStatistics",
    "BispectralEntropy",
    "Correntropy",
    "FuzzyEntropy",
    "KNNEntropy",
    "MultivariateFuzzyEntropy",
    "PermutationEntropy",
    "ShannonEntropy",
    "WaveletEntropy",
]
