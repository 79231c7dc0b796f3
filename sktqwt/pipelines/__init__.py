"""One ready pipeline for each paper, a default classifier, and a grid to search."""

from ._band_features import make_band_features
from ._classifier import TQWTClassifier
from ._feature_table import (
    WINDOW_SECONDS as _WINDOW_SECONDS,
    FeatureJob as _FeatureJob,
    feature_table,
)
from ._grid import make_tqwt_grid
from ._papers import (
    CORRENTROPY_FEATURES as _CORRENTROPY_FEATURES,
    PUBLISHED_INDEX as _PUBLISHED_INDEX,
    make_correntropy_pipeline,
    make_fnfi_pipeline,
    make_mvfe_pipeline,
    make_qen_pipeline,
    make_spectral_pipeline,
)
from ._parts import (
    features_of as _features_of,
    input_steps as _input_steps,
    split_features as _split_features,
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
