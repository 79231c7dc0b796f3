"""Scores, cross-validation by patient, comparisons of pipelines, importances and tests."""

from ._comparison import Comparison, compare_pipelines
from ._importance import grouped_importance
from ._people import predict_people
from ._rates import sensitivity_score, sensitivity_scorer, specificity_score, specificity_scorer
from ._significance import PermutationTest, kruskal_table, permutation_test, spearman_table
from ._tables import cross_validation_table, ranked_accuracy_curve

__all__ = [
    "Comparison",
    "PermutationTest",
    "compare_pipelines",
    "cross_validation_table",
    "grouped_importance",
    "kruskal_table",
    "permutation_test",
    "predict_people",
    "ranked_accuracy_curve",
    "sensitivity_score",
    "sensitivity_scorer",
    "spearman_table",
    "specificity_score",
    "specificity_scorer",
]
