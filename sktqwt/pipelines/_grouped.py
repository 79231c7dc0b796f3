"""The ready pipelines' class, which takes groups past scikit-learn's own steps."""

from typing import Any

from sklearn.pipeline import Pipeline

from .._core import group_arguments, groups_of


class GroupsMixin:
    """An imputer or a scaler returns a plain array, so groups must go past it as arguments."""

    def fit(self, X: Any, y: Any = None, **params: Any) -> Any:
        return super().fit(X, y, **group_arguments(self, groups_of(X)) | params)  # type: ignore[misc]


class GroupedPipeline(GroupsMixin, Pipeline):
    """A ``Pipeline`` that gives the groups of ``Epochs`` to each step whose `fit` takes them."""
