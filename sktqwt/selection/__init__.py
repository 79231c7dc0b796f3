"""Ranking scores for ``SelectKBest``, and the integrated index."""

from ._forward import ForwardSelector
from ._index import IntegratedIndex
from ._scores import (
    bhattacharyya_score,
    entropy_score,
    kruskal_score,
    roc_score,
    ttest_score,
    wilcoxon_score,
)

__all__ = [
    "ForwardSelector",
    "IntegratedIndex",
    "bhattacharyya_score",
    "entropy_score",
    "kruskal_score",
    "roc_score",
    "ttest_score",
    "wilcoxon_score",
]
