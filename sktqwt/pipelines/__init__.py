"""One ready pipeline for each paper, and a default classifier."""

from ._band_features import make_band_features
from ._classifier import TQWTClassifier
from ._feature_table import FeatureJob as _FeatureJob, feature_table
from ._papers import (
    CORRENTROPY_FEATURES as _CORRENTROPY_FEATURES,
    make_correntropy_pipeline,
    make_fnfi_pipeline,
    make_mvfe_pipeline,
    make_qen_pipeline,
    make_spectral_pipeline,
)

__all__ = [
    "TQWTClassifier",
    "feature_table",
    "make_band_features",
    "make_correntropy_pipeline",
    "make_fnfi_pipeline",
    "make_mvfe_pipeline",
    "make_qen_pipeline",
    "make_spectral_pipeline",
]
