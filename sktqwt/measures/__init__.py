"""Entropies and other measures, as array functions over the last axis."""

from ._bispectrum import bispectral_entropy
from ._correntropy import correntropy
from ._energy import (
    log_energy_entropy,
    shannon_entropy,
    spectral_entropy,
    sure_entropy,
    wavelet_entropy,
)
from ._events._oscillations import find_hfos, hfo_rate
from ._events._spikes import find_spikes, spike_rate
from ._fuzzy import fuzzy_entropy, multivariate_fuzzy_entropy
from ._knn import knn_entropy
from ._patterns import dispersion_entropy, permutation_entropy
from ._roughness import fractal_dimension, hjorth_complexity, line_length, teager_energy
from ._shape import band_profile, band_shape
from ._statistics import band_statistics
from ._templates import approximate_entropy, sample_entropy

__all__ = [
    "approximate_entropy",
    "band_profile",
    "band_shape",
    "band_statistics",
    "bispectral_entropy",
    "correntropy",
    "dispersion_entropy",
    "find_hfos",
    "find_spikes",
    "fractal_dimension",
    "fuzzy_entropy",
    "hfo_rate",
    "hjorth_complexity",
    "knn_entropy",
    "line_length",
    "log_energy_entropy",
    "multivariate_fuzzy_entropy",
    "permutation_entropy",
    "sample_entropy",
    "shannon_entropy",
    "spectral_entropy",
    "spike_rate",
    "sure_entropy",
    "teager_energy",
    "wavelet_entropy",
]
