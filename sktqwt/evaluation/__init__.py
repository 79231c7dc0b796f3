"""Sensitivity and specificity, and tables of cross-validated scores and rank tests."""

from ._rates import (
    positive_class as _positive_class,
    sensitivity_score,
    sensitivity_scorer,
    specificity_score,
    specificity_scorer,
)
from ._tables import (
    as_feature_frame as _as_feature_frame,
    cross_validation_table,
    default_folds as _default_folds,
    kruskal_table,
    ranked_accuracy_curve,
)

__all__ = [
    "cross_validation_table",
    "kruskal_table",
    "ranked_accuracy_curve",
    "sensitivity_score",
    "sensitivity_scorer",
    "specificity_score",
    "specificity_scorer",
]
