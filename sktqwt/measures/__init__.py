"""Entropies and other measures, as array functions over the last axis."""

from ._bispectrum import bispectral_entropy
from ._correntropy import correntropy
from ._descriptors import describe as _describe
from ._energy import shannon_entropy, wavelet_entropy
from ._fuzzy import fuzzy_entropy, multivariate_fuzzy_entropy, warn_if_slow as _warn_if_slow
from ._knn import knn_entropy
from ._permutation import permutation_entropy
from ._shape import (
    PROFILE_REACH as _PROFILE_REACH,
    PROFILES as _PROFILES,
    SHAPES as _SHAPES,
    band_profile,
    band_shape,
)
from ._statistics import STATISTICS as _STATISTICS, band_statistics

__all__ = [
    "band_profile",
    "band_shape",
    "band_statistics",
    "bispectral_entropy",
    "correntropy",
    "fuzzy_entropy",
    "knn_entropy",
    "multivariate_fuzzy_entropy",
    "permutation_entropy",
    "shannon_entropy",
    "wavelet_entropy",
]
