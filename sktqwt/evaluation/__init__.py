"""Scores, cross-validation by patient, comparisons of pipelines, importances and rank tests."""

from ._comparison import Comparison, compare_pipelines
from ._importance import grouped_importance
from ._rates import sensitivity_score, sensitivity_scorer, specificity_score, specificity_scorer
from ._tables import cross_validation_table, kruskal_table, ranked_accuracy_curve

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
