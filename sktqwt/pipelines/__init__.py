"""One ready pipeline for each paper, a default classifier, and a grid to search."""

from ._band_features import make_band_features
from ._classifier import TQWTClassifier
from ._feature_table import feature_table
from ._grid import make_tqwt_grid
from ._papers import (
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
    "make_tqwt_grid",
]
