"""Transformers from signals or bands to a table of named features."""

from ._base import BandFeature
from ._correntropy import Correntropy
from ._energies import LogEnergyEntropy, SpectralEntropy, SureEntropy
from ._entropies import (
    BispectralEntropy,
    KNNEntropy,
    PermutationEntropy,
    ShannonEntropy,
    WaveletEntropy,
)
from ._events import HFORate, SpikeRate
from ._fuzzy import FuzzyEntropy, MultivariateFuzzyEntropy
from ._regularity import ApproximateEntropy, DispersionEntropy, SampleEntropy
from ._roughness import FractalDimension, HjorthComplexity, LineLength, TeagerEnergy
from ._shape import BandProfile, BandShape
from ._statistics import BandStatistics

__all__ = [
    "ApproximateEntropy",
    "BandFeature",
    "BandProfile",
    "BandShape",
    "BandStatistics",
    "BispectralEntropy",
    "Correntropy",
    "DispersionEntropy",
    "FractalDimension",
    "FuzzyEntropy",
    "HFORate",
    "HjorthComplexity",
    "KNNEntropy",
    "LineLength",
    "LogEnergyEntropy",
    "MultivariateFuzzyEntropy",
    "PermutationEntropy",
    "SampleEntropy",
    "ShannonEntropy",
    "SpectralEntropy",
    "SpikeRate",
    "SureEntropy",
    "TeagerEnergy",
    "WaveletEntropy",
]
