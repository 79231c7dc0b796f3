"""Transformers from signals or bands to a table of named features."""

from ._base import BandFeature
from ._entropies import (
    BispectralEntropy,
    KNNEntropy,
    LogEnergyEntropy,
    PermutationEntropy,
    ShannonEntropy,
    SpectralEntropy,
    SureEntropy,
    WaveletEntropy,
)
from ._events import HFORate, SpikeRate
from ._regularity import (
    ApproximateEntropy,
    Correntropy,
    DispersionEntropy,
    FuzzyEntropy,
    MultivariateFuzzyEntropy,
    SampleEntropy,
)
from ._waveform import (
    BandProfile,
    BandShape,
    BandStatistics,
    FractalDimension,
    HjorthComplexity,
    LineLength,
    TeagerEnergy,
)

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
