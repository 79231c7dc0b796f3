"""Scores, cross-validation by patient, comparisons of pipelines, importances and rank tests."""

from ._comparison import Comparison, compare_pipelines
from ._folds import default_folds as _default_folds
from ._importance import grouped_importance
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
    kruskal_table,
    ranked_accuracy_curve,
)

__all__ = [
    "Comparison",
    "compare_pipelines",
    "cross_validation_table",
    "grouped_importance",
    "kruskal_table",
    "ranked_accuracy_curve",
    "sensitivity_score",
    "sensitivity_scorer",
    "specificity_score",
    "specificity_scorer",
]
